"""Reports come in any order, so a stop may be put on the wrong trip before the rest of them are in.

Every reported departure and return is kept, and after each report the day's trips are made to agree with all.
Between two stops the truck was at the depot if it had the time, and

- it reported a return then,
- or a departure that was not from the first stop,
- or the second stop got goods that the trip cannot have had.

A visit that only the plan speaks for is undone once the stops around it leave no time for it.
"""

from collections.abc import Iterator
from itertools import pairwise

from coldroute.live.events.clock import REPORTED_WITHIN
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, cutting, progress
from coldroute.live.trips.estimates import BRISK

_LEEWAY = 60.0


def regroup(day: Workday, vehicle: Vehicle) -> None:
    while any(_cut_at_a_visit(day, vehicle, trip) for trip in vehicle.trips):
        pass
    if out := vehicle.trip_on_road:  # Its return may have been reported before its departure.
        since = max(calls.end_of(call) for call in out.calls if call.kind != "turn") + _LEEWAY
        if later := [time for time in vehicle.returns if time > since]:
            progress.come_home(day, vehicle, out, Fix(min(later), progress.homeward(day, vehicle)))
    for before, trip in pairwise([None, *(trip for trip in vehicle.trips if trip.calls), None]):
        if trip:
            _time_departure(day, vehicle, before, trip)
        if before and "return" in before.inferred:
            _time_return(vehicle, before, trip)
        if before and trip and _was_one_trip(day, vehicle, before, trip):
            cutting.join(day, vehicle, before, trip)


def is_before_a_stop(day: Workday, vehicle: Vehicle, time: float) -> bool:
    """Whether a return at that time lies within a known trip, and so does not end it."""
    return any(
        _may_be_at_depot(day, trip, trip.calls[last], trip.calls[position], time)
        for trip in vehicle.trips
        for last, position in _gaps(trip)
    )


def _gaps(trip: LoadedTrip) -> Iterator[tuple[int, int]]:
    """The position of each stop, after that of the stop or the departure before it."""
    return pairwise([0, *(position for position, call in enumerate(trip.calls) if call.handover)])


def _cut_at_a_visit(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> bool:
    for last, position in _gaps(trip):
        if (time := _depot_visit(day, vehicle, trip, trip.calls[last], trip.calls[position])) is not None:
            later = (n for n in range(last + 1, position) if trip.calls[n].starts > time)
            cutting.cut(day, vehicle, trip, next(later, position), time)
            if trip is vehicle.trip and time in vehicle.returns:
                likely = [key for key in vehicle.stops if trip.suspected.get(key) == "likely"]
                progress.leave_in_doubt(day, vehicle, trip, likely)
            return True
    return False


def _depot_visit(day: Workday, vehicle: Vehicle, trip: LoadedTrip, before: Call, stop: Call) -> float | None:
    """When the truck was at the depot between two calls, if it was."""
    assert stop.handover
    key, times = stop.handover.job.id, list(vehicle.returns)
    if before.handover:
        # Some apps say `departed` at every stop, so against a known load it takes more to be believed.
        is_known = trip.was_loaded_with(key)
        times += [t for t in vehicle.departures if not is_known or _is_after_reload(day, vehicle, before, t)]
    if possible := [time for time in times if _may_be_at_depot(day, trip, before, stop, time)]:
        return min(possible)
    if before.handover and key in trip.strays and _had_time_to_reload(day, vehicle, before, stop):
        depot, leg = trip.calls[0].place, day.setup.leg
        reloaded = before.leaves + leg(before.place, depot).seconds + day.truck_of(vehicle).depot.reload
        return max(calls.end_of(before), min(reloaded, stop.arrives - leg(depot, stop.place).seconds))
    return None


def _may_be_at_depot(day: Workday, trip: LoadedTrip, before: Call, stop: Call, time: float) -> bool:
    if not before.starts < time < stop.leaves:
        return False
    depot, leg = trip.calls[0].place, day.setup.leg
    earliest = calls.end_of(before) + max(_LEEWAY, leg(before.place, depot).seconds / BRISK)
    return earliest <= time <= calls.end_of(stop) - leg(depot, stop.place).seconds / BRISK


def _is_after_reload(day: Workday, vehicle: Vehicle, before: Call, time: float) -> bool:
    """Whether a departure is too late to be from that stop, for a driver who reports none from a stop."""
    way_home = day.setup.leg(before.place, day.yard(vehicle)).seconds / BRISK
    if time < calls.end_of(before) + max(REPORTED_WITHIN, way_home + day.truck_of(vehicle).depot.reload):
        return False
    if any(rest.source != "assumed" and abs(rest.ends - time) <= REPORTED_WITHIN for rest in vehicle.rests):
        return False
    own = {trip.departs for trip in vehicle.trips}
    ends = [calls.end_of(call) for trip in vehicle.trips for call in trip.calls if call.handover]
    return not any(0 <= t - end < REPORTED_WITHIN for t in vehicle.departures if t not in own for end in ends)


def _had_time_to_reload(day: Workday, vehicle: Vehicle, before: Call, stop: Call) -> bool:
    depot, leg = day.truck_of(vehicle).depot, day.setup.leg
    needs = leg(before.place, depot.place).seconds + depot.reload + leg(depot.place, stop.place).seconds
    return _as_reported(stop) - _as_reported(before) >= (needs + stop.service) / BRISK


def _as_reported(stop: Call) -> float:
    """Its own times may have been squeezed in before a return."""
    return (stop.handover and stop.handover.confirmed) or stop.leaves


def _was_one_trip(day: Workday, vehicle: Vehicle, first: LoadedTrip, second: LoadedTrip) -> bool:
    is_guess = second.is_surmised and "return" in first.inferred and "departure" in second.inferred
    if not is_guess or first.carry_over or second.carry_over:
        return False
    before = next((call for call in reversed(first.calls) if call.handover), None)
    stop = next((call for call in second.calls if call.handover), None)
    if not (before and stop and stop.handover and stop.handover.confirmed):
        return False
    ordered = day.orders[day.consignments[stop.handover.job.id].order].created
    is_newer = not day.task.bulk and stop.handover.job.has_goods and ordered > calls.end_of(before)
    return not is_newer and not _had_time_to_reload(day, vehicle, before, stop)


def _time_departure(day: Workday, vehicle: Vehicle, before: LoadedTrip | None, trip: LoadedTrip) -> None:
    """Gives it the first time that was reported between the trip before it and its own first stop."""
    if (stop := next((call for call in trip.calls if call.handover), None)) is None:
        return
    depot, leg, since = trip.calls[0].place, day.setup.leg, 0.0
    if before and "return" in before.inferred:  # One from before the truck can have been home is from a stop.
        since = calls.end_of(before.calls[-2]) + leg(before.calls[-2].place, depot).seconds / BRISK
    elif before:
        since = before.calls[-1].starts
    until = calls.end_of(stop) - leg(depot, stop.place).seconds / BRISK
    reported = [t for t in vehicle.departures if since <= t <= until and not (before and t <= before.departs)]
    if reported and trip.departs not in reported:
        calls.retime_departure(vehicle, trip, min(reported))
    if reported:
        trip.inferred = [what for what in trip.inferred if what != "departure"]


def _time_return(vehicle: Vehicle, trip: LoadedTrip, following: LoadedTrip | None) -> None:
    since = calls.end_of(next(call for call in reversed(trip.calls[:-1]) if call.reckoned_from is None))
    reported = [t for t in vehicle.returns if t > since and not (following and t > following.departs)]
    if reported:
        trip.inferred.remove("return")
        calls.retime_return(vehicle, trip, min(reported))
