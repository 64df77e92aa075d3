"""Works out what a truck may have done while its tracker was silent."""

from itertools import takewhile

from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.tracking.fixes import NOISE_METRES
from coldroute.live.trips import doubts, loading, progress
from coldroute.live.trips.estimates import BRISK, calls_ahead, last_known


def note_hidden_trip(day: Workday, vehicle: Vehicle, fix: Fix) -> None:
    """A gap may hide the next trip's departure, its stops, and even its return."""
    last = vehicle.track.fix
    if last is None or fix.time - last.time < doubts.LONG_GAP or not vehicle.told:
        return
    depot = day.yard(vehicle)
    leaves, trip = last.time + day.setup.leg(last.place, depot).seconds / BRISK, vehicle.trip
    if trip and not trip.calls:
        since = Fix(max(leaves, trip.departs), depot)
        trip.suspected |= {
            key: "likely" for key in vehicle.stops if doubts.had_time_for(day, key, since, fix, BRISK)
        }
    elif told := vehicle.told_next:
        since = Fix(max(leaves, min(told.departs, vehicle.may_have_left or told.departs)), depot)
        for key, _ in loading.listed_between(vehicle.load_list, since.time, fix.time):
            is_new = key in day.consignments and key not in vehicle.taken_unseen
            if is_new and doubts.had_time_for(day, key, since, fix, BRISK):
                vehicle.taken_unseen.append(key)


def look_back(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix) -> None:
    """To be called before `fix` replaces the last one. A stop that the gap has hidden is unconfirmed."""
    if trip.calls[-1].reckoned_from is not None:
        _doubt_turns(day, vehicle, trip, fix)
    if (last := vehicle.track.fix) and not trip.suspected and _is_just_after(last, fix, trip):
        return
    known = last_known(vehicle, trip)
    is_gap = fix.time - known.time > doubts.SHORTEST_HANDOVER and vehicle.broken_since is None
    if is_gap:
        doubts.note_silence(day, vehicle, trip, fix.time)
    doubts.note_gap(day, vehicle, trip, fix)
    if not (is_gap and vehicle.stops and doubts.is_likely_made(trip, vehicle.stops[0])):
        return
    metres, origin = day.setup.geometry.metres, known.place
    for call in list(calls_ahead(day, vehicle, trip))[:-1]:
        key, way = vehicle.stops[0], metres(origin, call.place)
        is_there = metres(fix.place, call.place) <= 2 * day.setup.rules.stop_radius_m
        is_nearing = max(metres(origin, fix.place), metres(fix.place, call.place)) < way
        if is_there or is_nearing or not doubts.had_time_for(day, key, known, fix, pace=1.0):
            return
        if call.starts >= fix.time:
            return
        progress.leave_unconfirmed(day, vehicle, trip, call)
        origin = call.place


def _is_just_after(last: Fix, fix: Fix, trip: LoadedTrip) -> bool:
    """As nearly all fixes are."""
    return fix.time - last.time <= doubts.SHORTEST_HANDOVER and last.time > max(trip.departs, trip.sets_off)


def _doubt_turns(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix) -> None:
    """Those reckoned during the gap are taken back, if the truck has not moved or cannot have been there."""
    last = vehicle.track.fix
    since = last.time if last else 0.0
    turns = list(takewhile(lambda c: c.reckoned_from is not None and c.starts > since, reversed(trip.calls)))
    if not turns or fix.time < turns[0].starts:
        return
    before = trip.calls[-1 - len(turns)]
    origin = last.place if last and last.time >= before.starts else before.place
    way_back = day.setup.leg(turns[0].place, fix.place).seconds / BRISK
    is_too_far = way_back > fix.time - turns[0].starts + doubts.SHORTEST_HANDOVER
    standing = (
        vehicle.track.standing if day.setup.geometry.metres(origin, fix.place) <= NOISE_METRES else None
    )
    for turn in turns if is_too_far or standing else ():
        turn.place, turn.leg, trip.is_booked = origin, None, False
        if standing:
            turn.arrives = turn.starts = min(turn.starts, max(standing.time, before.leaves))
