"""Where a truck should be by now, going by its last known place and the rest of its stops."""

from collections.abc import Iterator

from coldroute.live.state.orders import Consignment
from coldroute.live.state.trips import Call, Handover, LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute_solver.network import Network, Place

QUICKEST = 3.0
"""No truck is so many times quicker than the travel model."""
BRISK = 4 / 3
"""A good day's driving is."""


def last_known(vehicle: Vehicle, trip: LoadedTrip) -> Fix:
    """The last fix on this leg, or else its beginning."""
    fix = vehicle.track.fix
    return fix if fix and fix.time > trip.sets_off else Fix(trip.sets_off, trip.calls[-1].place)


def expected_at(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, place: Place, network: Network | None = None
) -> float:
    known = last_known(vehicle, trip)
    drive = day.setup.leg(known.place, place, network).seconds
    return max(known.time + vehicle.paused, off_duty_until(day, vehicle, trip)) + drive


def off_duty_until(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> float:
    """A truck that is parked away overnight goes on with its shift, or in time to be at the depot for it."""
    if not (trip.carry_over and vehicle.track.is_parked and vehicle.id in day.trucks):
        return 0.0
    shift_starts = day.trucks[vehicle.id].ready
    if vehicle.stops:
        return shift_starts
    way_home = day.setup.leg(last_known(vehicle, trip).place, day.task.depot)
    return shift_starts - day.task.reload - way_home.seconds


def calls_ahead(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, network: Network | None = None
) -> Iterator[Call]:
    """The stops that are left, and then the return, if all has gone by the book since the last news."""
    arrives, pause = expected_at(day, vehicle, trip, day.next_place(vehicle), network), 0.0
    if dwell := vehicle.dwell_at_next_stop:
        arrives, pause = dwell.since, vehicle.paused
    places = [*map(day.place_at, vehicle.stops), day.task.depot]
    for number, key in enumerate(vehicle.stops):
        call = stop_call(day, trip, day.consignments[key], arrives)
        call.leaves, pause = max(call.leaves + pause, last_known(vehicle, trip).time), 0.0
        yield call
        arrives = call.leaves + day.setup.leg(call.place, places[number + 1], network).seconds
    yield Call("return", day.task.depot, arrives, arrives, arrives)


def next_call(day: Workday, vehicle: Vehicle, trip: LoadedTrip, now: float, network: Network) -> Call | None:
    """None while the truck is not yet committed to a place. Silence moves times on, but ends no stop."""
    if trip.target is None or now < trip.rests_until:
        return None
    call = next(calls_ahead(day, vehicle, trip, network))
    if call.leaves >= now:
        return call
    if call.handover is None:
        return Call("return", call.place, now, now, now)
    if not vehicle.dwell_at_next_stop:
        call = stop_call(day, trip, day.consignments[vehicle.stops[0]], now - call.handover.job.service)
    call.leaves = now
    return call


def stop_call(day: Workday, trip: LoadedTrip, goods: Consignment, arrives: float) -> Call:
    """A delivery that takes its planned time."""
    job, booking = day.job(goods), day.orders[goods.order]
    starts, order = max(arrives, job.opens), booking.order
    handover = Handover(job, order.id, booking.date, order.name, order.location, "delivered")
    handover.warmth = trip.warmth_at(job.zone, starts)
    return Call("stop", job.place, arrives, starts, starts + job.service, handover)


def stop_as_told(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, goods: Consignment, arrives: float, time: float
) -> Call:
    """The same, as it stood on the driver's route at `time`, or else as it last did."""
    earlier = [entry for entry in vehicle.withdrawn if entry.stop.key == goods.key]
    then = (entry.stop for entry in earlier if time <= entry.until)
    now = (stop for told in vehicle.told for stop in told.stops if stop.key == goods.key)
    told = next(then, None) or next(now, None) or (earlier[-1].stop if earlier else None)
    call = stop_call(day, trip, goods, arrives)
    assert call.handover
    handover, job = call.handover, call.handover.job
    if told and (told.zone, told.kg, told.place) != (job.zone, job.kg, job.place):
        handover.location, call.place = day.setup.geometry.location(told.place), told.place
        order = day.order_of(goods).model_copy(update={"zone": told.zone, "location": handover.location})
        handover.job = day.job_of(order, handover.date, goods.key, told.kg)
    return call


def silent_since(day: Workday, vehicle: Vehicle) -> float | None:
    """From when the vehicle has owed a word."""
    if vehicle.broken_since is not None:
        return None
    heard, trip = vehicle.last_heard or 0.0, vehicle.trip_on_road
    if trip is None:
        return vehicle.overdue_since and max(vehicle.overdue_since, heard)
    if vehicle.track.fix and vehicle.track.fix.time >= trip.departs:
        return max(heard, off_duty_until(day, vehicle, trip))
    # A truck without GPS has nothing to say until its next stop is done.
    return max(heard, next(calls_ahead(day, vehicle, trip)).leaves)


def is_being_served(day: Workday, goods: Consignment, now: float) -> bool:
    vehicle = day.vehicle_of(goods)
    dwell = vehicle.dwell_at_next_stop if vehicle else None
    return bool(dwell and dwell.key == goods.key and now >= day.job(goods).opens)
