"""Where a truck should be by now, going by its last known place and the rest of its stops."""

from collections.abc import Iterator

from coldroute.live.state.orders import Consignment
from coldroute.live.state.trips import Call, Handover, LoadedTrip, loaded_for
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks
from coldroute_solver.network import Network, Place
from coldroute_solver.task import Job, OpenTrip
from coldroute_solver.timeline import Timeline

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
    leaves = max(known.time + vehicle.paused, off_duty_until(day, vehicle, trip))
    return _arrival(day, known.place, place, leaves, network)


def off_duty_until(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> float:
    """A truck that is parked away overnight goes on with its shift, or in time to be at the depot for it."""
    if not (trip.carry_over and vehicle.is_parked_away):
        return 0.0
    truck = day.truck_of(vehicle)
    if vehicle.stops:
        return truck.ready
    return (
        truck.ready
        - truck.depot.reload
        - day.setup.leg(last_known(vehicle, trip).place, truck.depot.place).seconds
    )


def calls_ahead(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, network: Network | None = None
) -> Iterator[Call]:
    """The stops that are left, and then the return, if all has gone by the book since the last news."""
    arrives, pause = expected_at(day, vehicle, trip, day.next_place(vehicle), network), 0.0
    if dwell := vehicle.dwell_at_next_stop:
        arrives, pause = dwell.since, vehicle.paused
    before, end = trip.calls[-1], day.trip_end(vehicle)
    for number, key in enumerate(vehicle.stops, 1):
        call = before = stop_call(day, vehicle, day.job_at(key), arrives, before, trip)
        call.leaves, pause = max(call.leaves + pause, last_known(vehicle, trip).time), 0.0
        yield call
        leaves = max([call.leaves, *(ends for _, ends in breaks.due_after(day, vehicle, call))])
        following = day.place_at(vehicle.stops[number]) if number < len(vehicle.stops) else end
        arrives = _arrival(day, call.place, following, leaves, network)
    yield Call("return", end, arrives, arrives, arrives)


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
        call = stop_call(day, vehicle, call.handover.job, now - call.service, trip.calls[-1], trip)
    call.leaves = max(call.leaves, now)
    return call


def stop_call(
    day: Workday, vehicle: Vehicle, job: Job, arrives: float, before: Call, trip: LoadedTrip
) -> Call:
    """A stop that takes its planned time."""
    booking, timeline = day.orders[day.consignments[job.id].order], Timeline(day.task, day.truck_of(vehicle))
    timeline.resume(
        OpenTrip(job.place, arrives, trip.departs, {}, door=before.place if before.handover else None)
    )
    service, order = timeline.serve(job), day.resolved(booking)
    handover = Handover(job, order.id, booking.date, order.name, order.location, "delivered")
    handover.warmth = trip.warmth_at(job.zone, service.starts)
    return Call("stop", job.place, arrives, service.starts, timeline.now, handover, service.setup)


def stop_as_told(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, goods: Consignment, arrives: float, time: float
) -> Call:
    """The same, as it stood on the driver's route at `time`, or else as it last did."""
    earlier = [entry for entry in vehicle.withdrawn if entry.stop.key == goods.key]
    then = (entry.stop for entry in earlier if time <= entry.until)
    now = (stop for told in vehicle.told for stop in told.stops if stop.key == goods.key)
    is_lowered = earlier and goods.vehicle == vehicle.id and goods.kg < earlier[-1].stop.kg
    is_gone = earlier and goods.key not in trip.unconfirmed and not is_lowered
    told = next(then, None) or next(now, None) or (earlier[-1].stop if is_gone else None)
    job, order = day.job(goods), day.order_of(goods)
    if told and (told.zone, told.kg, told.place) != (*loaded_for(job), job.place):
        changes = {"zone": told.zone or order.zone, "location": day.setup.geometry.location(told.place)}
        order = order.model_copy(update=changes)
        job = day.job_of(order, goods, told.kg)
    if not day.task.bulk and (loaded := trip.picked.get(goods.key)) and 0 < loaded.kg < job.kg:
        is_sure = trip.was_loaded_with(goods.key) and trip.departs <= time
        was_lowered_since = order.kg < job.kg and not is_sure
        if not was_lowered_since:  # It was raised after the truck had left unheard.
            job = day.job_of(order, goods, loaded.kg)
    passed = (call for call in reversed(trip.calls) if call.kind != "return" and call.starts <= time)
    call = stop_call(day, vehicle, job, arrives, next(passed, trip.calls[0]), trip)
    assert call.handover
    call.handover.location = order.location
    return call


def opens_for(job: Job, arrives: float) -> float:
    return job.window_at(arrives)[0]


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


def is_silent(day: Workday, vehicle: Vehicle, now: float) -> bool:
    patience = day.setup.rules.silent_minutes * 60
    since = silent_since(day, vehicle) if now - (vehicle.last_heard or 0.0) > patience else None
    return since is not None and now - since > patience


def is_presumed_gone(day: Workday, vehicle: Vehicle, now: float) -> bool:
    """Long overdue and unseen, like a van that is driven from paper; unless the fleet may be on trial."""
    if vehicle.overdue_since is None or vehicle.trip_on_road:
        return False
    seen = vehicle.track.fix.time if vehicle.track.fix else 0.0
    if now - max(presumed_departure(vehicle), seen) <= day.setup.rules.silent_minutes * 60:
        return False
    return bool(vehicle.frozen or vehicle.pinned) or any(other.last_heard for other in day.vehicles.values())


def presumed_departure(vehicle: Vehicle) -> float:
    return max(vehicle.overdue_since or 0.0, vehicle.track.last_in_yard or 0.0, vehicle.delayed_until)


def is_being_served(day: Workday, goods: Consignment, now: float) -> bool:
    vehicle = day.vehicle_of(goods)
    dwell = vehicle.dwell_at_next_stop if vehicle else None
    return bool(dwell and dwell.key == goods.key and now >= opens_for(day.job(goods), dwell.since))


def _arrival(day: Workday, origin: Place, place: Place, leaves: float, network: Network | None) -> float:
    return leaves + day.slowdown.driving(leaves, day.setup.leg(origin, place, network).seconds)
