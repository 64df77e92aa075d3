"""A trip's milestones, whether a driver confirms them or GPS shows them."""

from dataclasses import replace

from coldroute.live import cargo
from coldroute.live.state import Call, Handover, Loaded, LoadList, Part, Result, ToldTrip, Trip, Vehicle
from coldroute.live.temperatures import start_warming
from coldroute.live.world import World, add_cause
from coldroute_solver.network import Place

DEPARTED = "departed"


def load_list(vehicle: Vehicle, time: float) -> dict[str, Loaded]:
    """What the dock knew to load at `time`. Later revisions came too late, unless they were accepted."""
    lists = vehicle.load_lists
    known = [entry for entry in lists if entry.issued <= time or entry.revision <= (vehicle.accepted or 0)]
    # No truck leaves before its first route: such a time comes from a clock that is behind.
    return (known or lists)[-1].parts if lists else {}


def parts_to_load(told: ToldTrip) -> dict[str, Loaded]:
    return {stop.part: Loaded(stop.zone, stop.kg) for stop in told.stops}


def fix_load(world: World, vehicle: Vehicle, picked: dict[str, Loaded], departs: float) -> Trip:
    """From here on the trip carries these goods, whatever becomes of their orders."""
    state, ordered = world.state, dict[str, float]()
    for zone, kg in picked.values():
        ordered[zone] = ordered.get(zone, 0.0) + kg
    trip = Trip(departs, cargo.with_spare(world, vehicle.id, ordered), dict(picked))
    expected = vehicle.planned.pop(0) if vehicle.planned else []
    vehicle.trips.append(trip)
    vehicle.load_lists = [LoadList(0.0, 0, parts_to_load(told)) for told in vehicle.told[1:2]]
    for key in expected:
        cargo.release(world, state.parts[key])
    for key in picked:
        if key in state.parts:
            cargo.reclaim(world, vehicle, state.parts[key])
    if vehicle.stops != expected:
        world.note(vehicle, "the truck was loaded for an earlier revision")
    return trip


def depart(world: World, vehicle: Vehicle, trip: Trip, time: float) -> None:
    if len(vehicle.trips) > 1:
        time = max(time, vehicle.trips[-2].calls[-1].leaves)
    trip.departs, trip.is_booked = time, False
    trip.calls.append(Call("departure", world.task.depot, time, time, time))
    vehicle.track.dwell = vehicle.track.last_in_yard = vehicle.overdue_since = None
    start_warming(world, vehicle, trip)
    add_cause(vehicle, DEPARTED)
    set_off(world, vehicle, trip, time)


def set_off(world: World, vehicle: Vehicle, trip: Trip, time: float) -> None:
    """The driver makes for the next stop of the last route sent."""
    told = vehicle.told[0].stops if vehicle.told else []
    trip.target = told[0].place if told else world.task.depot
    vehicle.paused = max(0.0, vehicle.delayed_until - time)


def next_place(world: World, vehicle: Vehicle) -> Place:
    return world.place_at(vehicle.stops[0]) if vehicle.stops else world.task.depot


def is_misled(world: World, vehicle: Vehicle) -> bool:
    """Whether the driver is heading for a place that is no longer the next."""
    trip = vehicle.trip_on_road
    return trip is not None and trip.target is not None and trip.target != next_place(world, vehicle)


def add_call(trip: Trip, call: Call) -> None:
    """Keeps the calls in the order of time, and the return last."""
    position = len(trip.calls) - trip.is_over
    while position > 1 and trip.calls[position - 1].starts > call.leaves:
        position -= 1
    before = trip.calls[position - 1]
    if position == len(trip.calls):
        before.leaves, before.shown = trip.sets_off, None
    else:
        trip.calls[position].leg = None
    call.arrives, call.starts, call.leaves = (max(before.starts, t) for t in _times(call))
    before.leaves = min(before.leaves, call.arrives)
    trip.calls.insert(position, call)
    trip.is_booked, trip.rests_until = False, 0.0


def finish_stop(
    world: World, vehicle: Vehicle, trip: Trip, part: Part, result: Result, arrives: float | None, time: float
) -> Handover:
    """The truck is through with a stop at `time`. Its arrival is known only from GPS."""
    job, order = replace(world.job(part), carrier=None), world.state.orders[part.order].order
    starts = time - job.service if arrives is None else min(max(arrives, job.opens), time)
    handover = Handover(job, order.id, order.name, order.location, result)
    handover.warmth = trip.warmth_at(job.zone, starts)
    was_next = vehicle.stops[:1] == [part.key]
    call = Call("stop", job.place, starts if arrives is None else arrives, starts, time, handover)
    add_call(trip, call)
    if part.vehicle != vehicle.id:
        world.note(world.state.vehicles.get(part.vehicle or ""), f"{vehicle.id} has served order {order.id}")
    cargo.release(world, part)
    part.status, part.vehicle, trip.has_been_away = result, vehicle.id, True
    if trip is vehicle.trip:
        holds_until = _strike_off(vehicle, part.key)
        if trip.calls[-1] is call:
            vehicle.track.dwell, trip.rests_until = None, holds_until
            set_off(world, vehicle, trip, time)
            if not was_next:
                trip.target = None
                world.note(vehicle, f"the driver took order {order.id} out of turn")
    return handover


def come_home(world: World, vehicle: Vehicle, trip: Trip, time: float) -> None:
    """Ends the trip. What it has not delivered is planned again."""
    time = max(time, trip.calls[-1].starts)
    add_call(trip, Call("return", world.task.depot, time, time, time))
    if vehicle.stops or (vehicle.told and abs(vehicle.told[0].returns - time) > world.drift):
        world.note(vehicle, "back at the depot")
    for key in list(vehicle.stops):
        cargo.release(world, world.state.parts[key])
    del vehicle.told[:1]
    vehicle.track.dwell, vehicle.track.last_in_yard = None, time


def imply_return(world: World, vehicle: Vehicle, by: float) -> None:
    """A truck that starts another trip has come back, even if no one said so."""
    trip = vehicle.trips[-1]
    drive = world.leg(world.task.network, trip.calls[-1].place, world.task.depot)
    come_home(world, vehicle, trip, min(by, trip.sets_off + drive.seconds))
    trip.inferred.append("return")


def break_down(world: World, vehicle: Vehicle, time: float) -> None:
    """Its orders are planned again; goods that are on the road stay on the truck."""
    for key in [*vehicle.stops, *(key for trip in vehicle.planned for key in trip)]:
        cargo.release(world, world.state.parts[key])
    if vehicle.trip and not vehicle.trip_on_road:
        vehicle.trips.pop()
    vehicle.broken_since, vehicle.planned, vehicle.load_lists = time, [], []
    world.note(vehicle, "out of service")


def resume(world: World, vehicle: Vehicle, time: float) -> None:
    """A truck that broke down on the road takes back the orders that no other has loaded meanwhile."""
    vehicle.broken_since = None
    world.note(vehicle, "back in service")
    if trip := vehicle.trip_on_road:
        if trip.target is None:
            trip.calls[-1].leaves, trip.calls[-1].shown = max(time, trip.calls[-1].leaves), None
            vehicle.paused = max(0.0, vehicle.delayed_until - time)
        for key in trip.picked:
            if key in world.state.parts:
                cargo.reclaim(world, vehicle, world.state.parts[key])


def _times(call: Call) -> tuple[float, float, float]:
    return call.arrives, call.starts, call.leaves


def _strike_off(vehicle: Vehicle, key: str) -> float:
    """Takes a stop off what the driver was told; returns until when the truck was to hold there."""
    told = vehicle.told[0].stops if vehicle.told else []
    for number, stop in enumerate(told):
        if stop.part == key:
            return told.pop(number).holds_until
    return 0.0
