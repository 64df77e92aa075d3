"""Reads deliveries and returns from where a truck on the road stays."""

from functools import partial
from itertools import takewhile

from coldroute.live.state.orders import WAITING
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Dwell, Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks, calls, cargo, doubts, loading, progress
from coldroute.live.trips.estimates import opens_for, stop_as_told
from coldroute_solver.network import Place
from coldroute_solver.task import Job

_LEAVING_RADII = 1.5
"""A stay ends farther out than it begins, so that noise at the edge does not cut it in two."""
_CLEARLY_NEARER_METRES = 20.0
_SAME_DOOR_METRES = 40.0
_UNFINISHED_RETURN = 15 * 60.0
"""With stops left, a truck at the depot may only be passing through."""


def watch_trip(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix, is_moving: bool) -> None:
    track, metres, rules = vehicle.track, day.setup.geometry.metres, day.setup.rules
    if not trip.has_been_away and metres(fix.place, day.yard(vehicle)) > rules.depot_radius_m:
        trip.has_been_away = True
    if fix.time < trip.rests_until:
        if metres(fix.place, trip.calls[-1].place) <= rules.stop_radius_m * _LEAVING_RADII:
            return
        trip.rests_until = max(trip.calls[-1].leaves, fix.time - rules.dwell_seconds)
        breaks.cut_short(day, vehicle, trip.calls[-1].starts, fix.time)
    if track.dwell and track.dwell.key and track.dwell.key not in _watched(day, vehicle, trip):
        track.dwell = None  # Its stop has been taken away.
    if track.dwell and not _still_dwells(day, vehicle, track.dwell, fix.place):
        _end_dwell(day, vehicle, trip, track.dwell, fix)
    if track.dwell is None:
        vehicle.paused = max(0.0, vehicle.delayed_until - fix.time)
        track.dwell = None if is_moving else _dwell_at(day, vehicle, trip, fix)
        if track.dwell and track.dwell.key is None and not vehicle.stops and track.fix:
            # It may have stood here for the rest of a gap, and be about to leave again.
            drive = day.setup.leg(track.fix.place, fix.place).seconds
            _stay_at_depot(
                day, vehicle, trip, track.dwell, fix.place, unseen=fix.time - track.fix.time - drive
            )
    elif not is_moving and _is_within_radius(day, vehicle, track.dwell, fix.place):
        track.dwell.until = fix.time
        if track.dwell.key is None:
            _stay_at_depot(day, vehicle, trip, track.dwell, fix.place)
        else:
            _stay_at_door(day, vehicle, trip, track.dwell, track.dwell.key)


def _watched(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> tuple[str, ...]:
    """The stops left, those that it has passed or lost, and those of a trip that it may have begun unseen."""
    lost = map(day.consignments.get, sorted(trip.picked.keys() - vehicle.stops))
    passed = [
        *(day.consignments[key] for key in trip.unconfirmed),
        *(goods for goods in lost if goods and goods.status in WAITING),
    ]
    again = (goods.key for goods in passed if goods.counts and vehicle.broken_since is None)
    taken = (day.consignments.get(key) for key in loading.may_have_taken(vehicle) if vehicle.may_have_left)
    return (*vehicle.stops, *again, *(goods.key for goods in taken if goods and goods.status in WAITING))


def _dwell_at(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix) -> Dwell | None:
    """The next stop gets the benefit of the doubt, but not against the depot or the stop just made."""
    metres, rules = day.setup.geometry.metres, day.setup.rules
    to_depot = metres(fix.place, _home(day, vehicle, fix.place))
    last = trip.calls[-1]
    rival = min(to_depot, metres(fix.place, last.place)) if last.kind != "turn" else to_depot
    standing = vehicle.track.standing
    may_be_back = (
        vehicle.may_have_left and standing and standing.time > max(last.leaves, vehicle.may_have_left)
    )
    nearest, least = None, rules.stop_radius_m
    for key in _watched(day, vehicle, trip):
        distance = metres(fix.place, day.place_at(key))
        if (key,) == vehicle.stops[:1] and distance <= min(least, rival + _CLEARLY_NEARER_METRES):
            if trip.has_been_away or distance < to_depot - _CLEARLY_NEARER_METRES:
                return Dwell(key, fix.time, fix.time)
        elif distance < min(least, (to_depot if may_be_back else rival) - _CLEARLY_NEARER_METRES):
            nearest, least = key, distance
    if nearest:
        return Dwell(nearest, fix.time, fix.time)
    is_home = to_depot <= min(rules.depot_radius_m, rival + _CLEARLY_NEARER_METRES)
    return Dwell(None, fix.time, fix.time) if is_home and (trip.has_been_away or not vehicle.stops) else None


def _is_within_radius(day: Workday, vehicle: Vehicle, dwell: Dwell, place: Place) -> bool:
    metres, rules = day.setup.geometry.metres, day.setup.rules
    if dwell.key is None:
        return metres(place, _home(day, vehicle, place)) <= rules.depot_radius_m
    return metres(place, day.place_at(dwell.key)) <= rules.stop_radius_m


def _still_dwells(day: Workday, vehicle: Vehicle, dwell: Dwell, place: Place) -> bool:
    metres, rules = day.setup.geometry.metres, day.setup.rules
    to_depot = metres(place, _home(day, vehicle, place))
    if dwell.key is None:
        door = metres(place, day.next_place(vehicle))
        is_next_door = door <= rules.stop_radius_m and door < to_depot - _CLEARLY_NEARER_METRES
        return to_depot <= rules.depot_radius_m * _LEAVING_RADII and not is_next_door
    distance = metres(place, day.place_at(dwell.key))
    if distance > rules.stop_radius_m * _LEAVING_RADII or to_depot < distance - _CLEARLY_NEARER_METRES:
        return False
    if distance <= rules.stop_radius_m:
        return True
    return all(metres(place, day.place_at(key)) > rules.stop_radius_m for key in vehicle.stops)


def _stay_at_depot(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, dwell: Dwell, place: Place, unseen: float = 0.0
) -> None:
    is_finished = all(doubts.is_likely_made(trip, key) for key in vehicle.stops)
    if dwell.until - dwell.since + unseen >= (
        day.setup.rules.dwell_seconds if is_finished else _UNFINISHED_RETURN
    ):
        progress.come_home(day, vehicle, trip, Fix(dwell.since, _home(day, vehicle, place)))
        trip.counts = trip.counts and bool(trip.unconfirmed or any(call.handover for call in trip.calls))
        trip.inferred.append("return")
        vehicle.track.last_in_yard, vehicle.may_have_left = vehicle.track.last_in_yard and dwell.until, None


def _stay_at_door(day: Workday, vehicle: Vehicle, trip: LoadedTrip, dwell: Dwell, key: str) -> None:
    job = day.job_at(key)
    if dwell.until - dwell.since >= doubts.SHORTEST_HANDOVER:
        if key not in (*vehicle.stops, *trip.unconfirmed, *vehicle.taken_unseen):
            vehicle.taken_unseen.append(key)
        for other in _at_door(day, vehicle, job.place):
            if opens_for(other, dwell.since) <= dwell.until:
                trip.suspected[other.id] = "likely"
            else:
                trip.suspected.setdefault(other.id, "possible")
    # A queue outside a later stop must not pass for a call, so that takes twice as long.
    enough = max(2 * day.setup.rules.dwell_seconds, job.service / 2)
    if vehicle.dwell_at_next_stop or dwell.until - max(dwell.since, opens_for(job, dwell.since)) < enough:
        return
    if key not in (*vehicle.stops, *trip.unconfirmed, *trip.picked):
        latest = dwell.since - day.setup.leg(day.yard(vehicle), job.place).seconds
        progress.imply_return(day, vehicle, latest)
        progress.imply_departure(day, vehicle, min(latest, progress.earliest_departure(vehicle)), latest)
        vehicle.track.dwell = dwell
        if key not in vehicle.stops:
            return
    vehicle.trips[-1].has_been_away = True
    progress.take_up_again(day, vehicle, vehicle.trips[-1], key)


def _end_dwell(day: Workday, vehicle: Vehicle, trip: LoadedTrip, dwell: Dwell, fix: Fix) -> None:
    """A stay at the next stop counts for all its orders that are due, but not for a later call there."""
    was_next, vehicle.track.dwell = vehicle.dwell_at_next_stop, None
    door = day.next_place(vehicle)
    here = takewhile(partial(_is_at, day, door), map(day.job_at, vehicle.stops if was_next else ()))
    jobs = [job for job in here if opens_for(job, dwell.since) <= dwell.until]
    if (
        jobs and jobs[0].id in trip.suspected
    ):  # One that no fix there has marked came after the truck had left.
        jobs = [job for job in jobs if job.id in trip.suspected]
    if not jobs:
        return
    left = max(dwell.until, fix.time - day.setup.leg(door, fix.place).seconds)
    shortest = max(day.setup.rules.dwell_seconds, min(job.service for job in jobs) / 3)
    stayed = dwell.until - max(dwell.since, min(opens_for(job, dwell.since) for job in jobs))
    is_delivered = stayed >= shortest and not _may_have_lingered(day, vehicle, trip, door)
    if not is_delivered:
        calls.add_call(trip, Call("turn", door, dwell.since, dwell.since, dwell.until))
    arrives = dwell.since
    for job in (job for job in jobs if job.id in vehicle.stops):
        call = stop_as_told(day, vehicle, trip, day.consignments[job.id], arrives, left)
        call.leaves = left if job is jobs[-1] else min(call.leaves, dwell.until)
        is_made = is_delivered and _had_the_goods(trip, job)
        (progress.finish_stop if is_made else progress.leave_unconfirmed)(day, vehicle, trip, call)
        cargo.count_as_handed_over(day, call)
        arrives, trip.rests_until = call.leaves, 0.0
    if is_delivered and trip.target is None:
        progress.set_off(day, vehicle, trip, left)


def _had_the_goods(trip: LoadedTrip, job: Job) -> bool:
    """Not for sure, if their kilos changed while it may have been leaving."""
    if (loaded := trip.picked.get(job.id)) is None:
        # Until a slice has closed on its departure, the driver has not been asked to use the spare goods.
        return trip.calls[0].booked is not None
    return loading.listed_on_leaving(trip).get(job.id, loaded).kg >= loaded.kg


def _may_have_lingered(day: Workday, vehicle: Vehicle, trip: LoadedTrip, door: Place) -> bool:
    """Whether it stood at this door for another reason: it was turned away there, or broke down."""
    turn, last = trip.calls[-1], next(call for call in reversed(trip.calls) if call.kind != "turn")
    if turn.kind == "turn" and vehicle.availability_as_of >= turn.starts:
        return day.setup.geometry.metres(turn.place, door) <= day.setup.rules.stop_radius_m * _LEAVING_RADII
    return bool(last.handover and last.handover.result == "failed" and _is_at(day, door, last.handover.job))


def _home(day: Workday, vehicle: Vehicle, place: Place) -> Place:
    """The nearest place where a stay ends the trip. One that ends at its last stop needs no stay."""
    if not (vehicle.told and isinstance(vehicle.told[0].ends_at, Place)):
        return day.yard(vehicle)
    return min(
        progress.homeward(day, vehicle), day.yard(vehicle), key=partial(day.setup.geometry.metres, place)
    )


def _at_door(day: Workday, vehicle: Vehicle, door: Place) -> list[Job]:
    return [job for job in map(day.job_at, vehicle.stops) if _is_at(day, door, job)]


def _is_at(day: Workday, door: Place, job: Job) -> bool:
    return day.setup.geometry.metres(door, job.place) <= _SAME_DOOR_METRES
