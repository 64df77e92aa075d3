"""Keeps a vehicle's calls in the order of time, whatever the order in which they become known."""

from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import BRISK
from coldroute_solver.task import Job


def retime_departure(vehicle: Vehicle, trip: LoadedTrip, time: float) -> None:
    """It stays before the first stop, and after the return before it, unless that was only inferred."""
    reckoned = [call for call in trip.calls[1:] if call.handover and call.handover.confirmed]
    time = min([time, *(end_of(c) if c in reckoned[:1] else c.arrives for c in trip.calls[1:2])])
    if earlier := _neighbour(vehicle, trip, -1):
        if "return" in earlier.inferred:
            retime_return(vehicle, earlier, min(time, earlier.calls[-1].starts))
        time = max(time, earlier.calls[-1].leaves)
    first = trip.calls[0]
    trip.departs = first.arrives = first.starts = first.leaves = time
    for call in (call for call in reckoned if call.arrives < time <= call.leaves):
        call.arrives, call.starts, call.shown = time, max(call.starts, time), None
    trip.is_booked = False


def retime_return(vehicle: Vehicle, trip: LoadedTrip, time: float) -> None:
    later, last = _neighbour(vehicle, trip, 1), trip.calls[-1]
    if later and later.calls:
        time = min(time, later.departs)
    if trip.calls[-2].kind == "turn" and trip.calls[-2].reckoned_from is not None:
        last.leg = None if _end_turns(trip.calls[:-1], time) else last.leg
    last.arrives = last.starts = last.leaves = max(time, trip.calls[-2].starts)
    trip.is_booked = False


def end_turns_by(trip: LoadedTrip, time: float) -> None:
    """The last turns were only reckoned, and the truck turns out to have been home before them."""
    if _end_turns(trip.calls, time):
        trip.is_booked = False


def _end_turns(calls: list[Call], time: float) -> bool:
    known = max(number for number, call in enumerate(calls) if call.reckoned_from is None)
    time = max(time, calls[known].starts)
    late = [call for call in calls[known + 1 :] if call.starts > time]
    for call in late:
        call.arrives = call.starts = call.leaves = time
        call.place, call.leg = calls[known].place, None
    return bool(late)


def add_call(trip: LoadedTrip, call: Call) -> None:
    """Keeps the calls in the order of time, and the return last."""
    position = len(trip.calls) - trip.is_over
    while position > 1 and call.kind != "return" and end_of(trip.calls[position - 1]) > call.leaves:
        position -= 1
    before = trip.calls[position - 1]
    if position == len(trip.calls):
        before.leaves, before.shown, trip.rests_until = trip.sets_off, None, 0.0
    call.arrives, call.starts, call.leaves = (
        max(before.starts, time) for time in (call.arrives, call.starts, call.leaves)
    )
    before.leaves = min(before.leaves, call.arrives)
    trip.calls.insert(position, call)
    trip.is_booked = False
    for later in trip.calls[position + 1 :]:
        later.leg = later.shown = None
        later.arrives, later.starts = max(later.arrives, call.starts), max(later.starts, call.starts)
        if later.reckoned_from is None:
            break
        if later.reckoned_from < call.leaves:  # The estimate did not know of this call.
            later.place = call.place


def void_call(vehicle: Vehicle, trip: LoadedTrip, call: Call) -> None:
    """For one of several calls at a door. The truck stayed there all the same."""
    position = next(number for number, each in enumerate(trip.calls) if each is call)
    vehicle.voided.append(trip.calls.pop(position))
    if (before := trip.calls[position - 1]).place == call.place:
        before.leaves, before.shown = call.leaves, None
    for later in trip.calls[position : position + 1]:
        later.leg = None
    trip.is_booked = False


def shift_goods(job: Job, source: LoadedTrip, trip: LoadedTrip) -> None:
    """The goods turn out to have been on another trip than was thought."""
    if (loaded := source.picked.pop(job.id, None)) and loaded.zone:
        source.load[loaded.zone] -= min(loaded.kg, source.stock()[loaded.zone])
    if job.has_goods:
        trip.load[job.zone] = trip.load.get(job.zone, 0.0) + job.kg
    source.is_booked = trip.is_booked = False


def _neighbour(vehicle: Vehicle, trip: LoadedTrip, step: int) -> LoadedTrip | None:
    number = next(number for number, each in enumerate(vehicle.trips) if each is trip) + step
    return vehicle.trips[number] if 0 <= number < len(vehicle.trips) else None


def end_of(call: Call) -> float:
    """What orders calls. A stop's start is only reckoned back from its confirmation."""
    return (
        call.handover and call.handover.confirmed and min(call.handover.confirmed, call.leaves)
    ) or call.starts


def make_room_for(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call) -> None:
    """Moves a departure or a return that a confirmed call contradicts."""
    assert call.handover
    is_known_load = trip.was_loaded_with(call.handover.job.id)
    leg, depot = day.setup.leg, day.yard(vehicle)
    left_by = max(call.arrives - leg(depot, call.place).seconds, day.setup.earliest_start(call.handover.date))
    is_first = not any(other.handover and end_of(other) <= call.leaves for other in trip.calls)
    if is_first and left_by < trip.departs and ("departure" in trip.inferred or call.leaves < trip.departs):
        retime_departure(vehicle, trip, left_by)
    if trip.is_over:
        end = call.place if trip.calls[-1].reckoned_from is not None else trip.calls[-1].place
        home = call.leaves + leg(call.place, end).seconds
        back = trip.calls[-1].starts
        # Goods that it is not known to have had went out on another trip, which `regroup` cuts off.
        # So did any for which it reported a departure that no known trip accounts for.
        at_latest = call.leaves - leg(depot, call.place).seconds / BRISK
        known = {each.departs for each in vehicle.trips}
        has_left_again = any(back <= time <= at_latest for time in vehicle.departures if time not in known)
        is_other_trip = has_left_again or (not is_known_load and back <= at_latest)
        if is_other_trip or ("return" in trip.inferred and back < call.leaves + (home - call.leaves) / BRISK):
            trip.inferred = ["return", *(what for what in trip.inferred if what != "return")]
            retime_return(vehicle, trip, home)
        latest = trip.calls[-1].starts
        call.arrives, call.starts, call.leaves = (
            min(latest, t) for t in (call.arrives, call.starts, call.leaves)
        )
