"""What drivers and dispatchers report about a vehicle. A report overrides what GPS suggested."""

from collections.abc import Mapping

from coldroute.live import cargo, progress
from coldroute.live.clock import as_of, is_of_another_day
from coldroute.live.state import Trip, Vehicle
from coldroute.live.world import World
from coldroute_schemas.events import VehicleDeparted, VehicleLoading


def loading(world: World, vehicle: Vehicle, event: VehicleLoading, time: float, now: float) -> bool:
    """Each of these returns whether the report changed anything."""
    trip = _trip_meant(world, vehicle, time, now, may_start_anew=not vehicle.stops)
    if trip and event.load_kg:
        _weigh(world, vehicle, trip, event.load_kg)
    return trip is not None


def departed(world: World, vehicle: Vehicle, event: VehicleDeparted, time: float, now: float) -> bool:
    is_second = vehicle.trip is not None and "departure" not in vehicle.trip.inferred
    trip = _trip_meant(world, vehicle, time, now, may_start_anew=is_second or not vehicle.stops)
    if trip is None:
        return False
    if not trip.calls:
        progress.depart(world, vehicle, trip, time)
    elif "departure" in trip.inferred:
        trip.inferred.remove("departure")
        first = trip.calls[0]
        trip.departs = min([time, *(call.arrives for call in trip.calls[1:2])])
        first.arrives = first.starts = first.leaves = trip.departs
        trip.is_booked = False
    if event.load_kg:
        _weigh(world, vehicle, trip, event.load_kg)
    return True


def returned(world: World, vehicle: Vehicle, time: float) -> bool:
    driven = [trip for trip in vehicle.trips if trip.calls]
    trip = next((trip for trip in reversed(driven) if as_of(time, trip.departs) >= trip.departs), None)
    if trip and not trip.is_over:
        progress.come_home(world, vehicle, trip, time)
    elif trip and "return" in trip.inferred:
        trip.inferred.remove("return")
        last = trip.calls[-1]
        last.arrives = last.starts = last.leaves = max(time, trip.calls[-2].starts)
        trip.is_booked = False
    else:
        return False
    return True


def delayed(world: World, vehicle: Vehicle, minutes: float, time: float) -> bool:
    vehicle.delayed_until = max(vehicle.delayed_until, time) + minutes * 60
    vehicle.paused += minutes * 60
    world.note(vehicle, f"delayed by {minutes:g} min")
    return True


def availability(world: World, vehicle: Vehicle, is_available: bool, time: float) -> bool:
    """The later of two reports holds, whichever comes first."""
    if time < vehicle.availability_as_of:
        return False
    vehicle.availability_as_of = time
    if is_available == (vehicle.broken_since is None):
        return False
    (progress.resume if is_available else progress.break_down)(world, vehicle, time)
    return True


def accepted(vehicle: Vehicle, revision: int) -> bool:
    if vehicle.message is None or not (vehicle.accepted or -1) < revision <= vehicle.message.revision:
        return False
    vehicle.accepted = revision
    return True


def load_next_trip(world: World, vehicle: Vehicle, time: float) -> Trip | None:
    """None where the vehicle had been told of no trip."""
    picked = progress.load_list(vehicle, time)
    if not picked:
        return None
    return progress.fix_load(world, vehicle, picked, vehicle.told[0].departs if vehicle.told else time)


def _trip_meant(world: World, vehicle: Vehicle, time: float, now: float, may_start_anew: bool) -> Trip | None:
    """The trip whose loading or departure is reported: one that is over, this one, or the next."""
    for trip in vehicle.trips:
        if trip.is_over and time <= trip.calls[-2].starts:
            return trip
    out = vehicle.trip_on_road
    is_past_last_call = out is not None and len(out.calls) > 1 and time > out.calls[-1].leaves
    if may_start_anew and is_past_last_call and progress.load_list(vehicle, time):
        progress.imply_return(world, vehicle, time)
    if out is None and is_of_another_day(world, time):
        return None
    return vehicle.trip or load_next_trip(world, vehicle, as_of(time, now))


def _weigh(world: World, vehicle: Vehicle, trip: Trip, load_kg: Mapping[str, float]) -> None:
    """Zones that the report does not name are as planned, and none can be below what was handed over."""
    stock = trip.stock()
    load = trip.load | {
        zone: max(kg, trip.load.get(zone, 0.0) - stock.get(zone, 0.0))
        for zone, kg in load_kg.items()
        if kg or zone in trip.load
    }
    if load != trip.load:
        trip.load, trip.is_booked = load, False
        if trip is vehicle.trip:
            world.note(None)
            cargo.fit_to_stock(world, vehicle, trip)
