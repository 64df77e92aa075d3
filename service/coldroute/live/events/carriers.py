"""On which trip a vehicle handed over some goods. That may be a trip of which nothing else was heard."""

import math

from coldroute.live.events.clock import SAME_MOMENT
from coldroute.live.state.orders import Consignment
from coldroute.live.state.trips import LoadedTrip, loaded_for
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, cargo, loading, progress
from coldroute.live.trips.estimates import BRISK
from coldroute_solver.load import SLACK_KG
from coldroute_solver.task import Job

PAPERWORK = 15 * 60.0
"""A confirmation this soon after a return is about the trip that has ended."""


def trip_that_had(
    day: Workday, vehicle: Vehicle, goods: Consignment, time: float | None, last_visit: float | None
) -> LoadedTrip | None:
    """The trip, under way or over; None, with nothing changed, if the vehicle cannot have had the goods.

    `time` is None where it is not known. `last_visit` is when the vehicle last left that order's door.
    """
    trip = _by_the_goods(day, vehicle, goods, time, last_visit)
    if trip is None or time is None:
        return trip
    out = _out_at(day, vehicle, goods, time)
    # A confirmation may be entered on a later trip, but never on an earlier one.
    if out is trip or (out.departs > trip.departs and trip.was_loaded_with(goods.key)):
        return trip
    _note_if_stray(day, out, goods)
    calls.shift_goods(day.job(goods), trip, out)
    return out


def _note_if_stray(day: Workday, trip: LoadedTrip, goods: Consignment) -> None:
    job = day.job(goods)
    if job.has_goods and not (trip.load_list or trip.may_have_had(goods.key) or _has_stock(day, trip, job)):
        trip.strays.append(goods.key)


def _has_stock(day: Workday, trip: LoadedTrip, job: Job) -> bool:
    """Bulk goods come from any stock of their zone, and a pickup needs none."""
    return not job.has_goods or (day.task.bulk and trip.stock().get(job.zone, -1.0) + SLACK_KG >= job.kg)


def _out_at(day: Workday, vehicle: Vehicle, goods: Consignment, time: float) -> LoadedTrip:
    """The last trip that had left in time to be at the door then, or else the first."""
    driven = [trip for trip in vehicle.trips if trip.calls]
    drive = day.setup.leg(driven[0].calls[0].place, day.place_at(goods.key)).seconds / BRISK
    for before, trip in reversed(list(zip([None, *driven], driven, strict=False))):
        has_it = goods.key in trip.picked or (trip is vehicle.trip and goods.key in vehicle.stops)
        if trip.departs + (0.0 if has_it else drive) <= time + SAME_MOMENT:
            return trip
        if before and "departure" in trip.inferred and goods.key in trip.picked.keys() - before.picked.keys():
            last = before.calls[-2]
            home = calls.end_of(last) + day.setup.leg(last.place, trip.calls[0].place).seconds / BRISK
            if home + drive <= time and ("return" in before.inferred or before.calls[-1].starts < time):
                return trip  # It left sooner than was thought.
    return driven[0]


def _by_the_goods(
    day: Workday, vehicle: Vehicle, goods: Consignment, time: float | None, last_visit: float | None
) -> LoadedTrip | None:
    """A known trip that had them, or else one that the driver was told of and must have made."""
    job, instant = day.job(goods), day.hours.closes if time is None else time
    there = day.setup.leg(day.yard(vehicle), job.place).seconds
    latest_departure = max(instant - job.setup - job.service - there, day.setup.earliest_start(day.date))
    way_round = day.setup.leg(job.place, day.yard(vehicle)).seconds + instant - latest_departure
    is_too_soon = last_visit is not None and (time is None or time < last_visit + way_round / BRISK / 2)
    if time is not None and not is_too_soon:
        _load_as_listed(day, vehicle, goods, latest_departure)
    is_on_board = goods.vehicle == vehicle.id and goods.status in ("aboard", "unconfirmed")
    trips_ahead = None if is_on_board else _trips_ahead(vehicle, goods, latest_departure, instant)
    if trip := _known_trip(day, vehicle, goods, instant):
        is_later = last_visit is not None and (not trip.calls or trip.departs >= last_visit)
        if is_later and is_too_soon and not (trip.calls and trip.departs <= instant):
            return None
        is_back = trip.is_over and instant > trip.calls[-1].starts + PAPERWORK and time is not None
        if is_back and day.is_over and trip.is_surmised and "return" in trip.inferred:  # No one saw it end.
            is_back = not (
                goods.key in loading.listed_on_leaving(trip) or _was_withdrawn(vehicle, trip, goods)
            )
        if not (is_back and trips_ahead is not None and cargo.is_at_depot(goods)):
            if not trip.calls:
                _leave(day, vehicle, goods, latest_departure)
            return trip
    if trips_ahead is None or is_too_soon:
        return None
    if time is not None and _last_report(vehicle) > time:
        _note_if_stray(day, out := _out_at(day, vehicle, goods, time), goods)
        return out  # It was on none of the trips still to come.
    if not _had_time(day, vehicle, trips_ahead, latest_departure):
        return _ever_listed_for(vehicle, goods, instant)
    return _drive_unheard(day, vehicle, goods, trips_ahead, latest_departure)


def _ever_listed_for(vehicle: Vehicle, goods: Consignment, time: float) -> LoadedTrip | None:
    """With no time for the trip that they are planned on, the goods left on one that was to take them."""
    for trip in (trip for trip in reversed(vehicle.trips) if trip.calls and trip.departs <= time):
        if trip.may_have_had(goods.key) or goods.key in loading.listed_at(trip.load_list, trip.departs, time):
            return trip
    return None


def _load_as_listed(day: Workday, vehicle: Vehicle, goods: Consignment, left_by: float) -> None:
    """A trip that is thought to stand loaded at the depot may have left before its list lost these goods."""
    trip = vehicle.trip
    if trip and not trip.calls and goods.key not in trip.picked and trip.load_list:
        is_known = any(goods.key in each.picked for each in vehicle.trips)
        if not is_known and goods.key in loading.listed_at(trip.load_list, left_by, left_by):
            trip.departs = min(trip.departs, left_by)
            loading.correct_load(day, vehicle, trip, left_by, left_by)


def _last_report(vehicle: Vehicle) -> float:
    """Of a departure, a stop or a return, on the trips that are known."""
    departures = (trip.calls[0] for trip in vehicle.trips if trip.calls and "departure" not in trip.inferred)
    stops = (call for trip in vehicle.trips for call in trip.calls if call.handover)
    returns = (trip.calls[-1] for trip in vehicle.trips if trip.is_over and "return" not in trip.inferred)
    return max(map(calls.end_of, (*departures, *stops, *returns)), default=0.0)


def _known_trip(day: Workday, vehicle: Vehicle, goods: Consignment, time: float) -> LoadedTrip | None:
    """One that was loaded for them or sent to them; else the one that was out, if they can have joined it."""
    key = goods.key
    had = [
        trip
        for trip in vehicle.trips
        if key in trip.picked or key in trip.unconfirmed or (trip is vehicle.trip and key in vehicle.stops)
    ]
    begun = [trip for trip in vehicle.trips if trip.calls and trip.departs <= time]
    out = begun[-1] if begun else None
    # On a past day, a return may have been assumed only because that day was closed.
    if out and out.is_over and time > out.calls[-1].starts and not (day.is_over and "return" in out.inferred):
        out = None
    if out and any(out is trip for trip in had):
        return out
    if out and not had and _may_have_joined(day, vehicle, out, goods):
        return out
    return next((trip for trip in reversed(had) if trip.departs <= time), had[0] if had else None)


def _may_have_joined(day: Workday, vehicle: Vehicle, trip: LoadedTrip, goods: Consignment) -> bool:
    job = day.job(goods)
    is_told = any(stop.key == job.id for told in vehicle.told[:1] for stop in told.stops)
    was_sent = is_told or _was_withdrawn(vehicle, trip, goods)
    is_on_later_trip = vehicle.may_have_left and any(job.id in later for later in vehicle.planned)
    # Where the load is only a guess, it had no room for all that the dock had been told of.
    was_listed = trip.load_list and job.id in dict(
        loading.listed_between(trip.load_list, trip.departs, math.inf)
    )
    if was_listed and cargo.is_at_depot(goods) and not is_on_later_trip:
        return True
    return _has_stock(day, trip, job) and not is_on_later_trip and (was_sent or cargo.is_at_depot(goods))


def _was_withdrawn(vehicle: Vehicle, trip: LoadedTrip, goods: Consignment) -> bool:
    """From the route, after the trip had left."""
    return any(entry.stop.key == goods.key and entry.until >= trip.departs for entry in vehicle.withdrawn)


def _trips_ahead(vehicle: Vehicle, goods: Consignment, left_by: float, time: float) -> int | None:
    """How many unloaded trips come before the one that the driver was told to take them on."""
    since = min(progress.earliest_departure(vehicle), left_by) if vehicle.may_have_left else left_by
    lists = dict(loading.listed_between(vehicle.load_list, since, left_by))
    if goods.key in lists:
        return 0
    unloaded = vehicle.told[vehicle.trip is not None :]
    for number, told in enumerate(unloaded):
        if any(stop.key == goods.key for stop in told.stops):
            return number
    was_told = any(entry.stop.key == goods.key for entry in vehicle.withdrawn)
    was_listed = goods.key in dict(loading.listed_between(vehicle.load_list, since, time))
    return 0 if was_told or was_listed else None


def _had_time(day: Workday, vehicle: Vehicle, trips_ahead: int, left_by: float) -> bool:
    """Whether the vehicle can have finished what came first. With nothing left to do, its word is enough."""
    if vehicle.broken_since is not None and left_by >= vehicle.broken_since:
        return False
    trip, depot = vehicle.trip, day.yard(vehicle)
    if not trips_ahead and not (trip and vehicle.stops):
        return True
    free = progress.earliest_departure(vehicle)
    if trip and trip.calls:
        earlier = [call for call in trip.calls if call.leaves <= left_by] or trip.calls[:1]
        free = earlier[-1].leaves + day.setup.leg(earlier[-1].place, depot).seconds / BRISK
    before = vehicle.told[bool(trip and trip.calls) : (trip is not None) + trips_ahead]
    for told in before:
        farthest = max((day.setup.leg(depot, stop.place).seconds for stop in told.stops), default=0.0)
        free += 2 * farthest / BRISK
    return free <= left_by + SAME_MOMENT


def _drive_unheard(
    day: Workday, vehicle: Vehicle, goods: Consignment, trips_ahead: int, left_by: float
) -> LoadedTrip:
    """Plays the trips up to the one with these goods, as no one reported them."""
    for _ in range(trips_ahead + (vehicle.trip is not None)):
        if not vehicle.trip_on_road:
            left = min(progress.earliest_departure(vehicle), left_by)
            if (trip := progress.imply_departure(day, vehicle, left, left)) is None:
                break
            trip.is_surmised = True
        progress.imply_return(day, vehicle, left_by)
        if goods.key in vehicle.trips[-1].unconfirmed:
            return vehicle.trips[-1]
    earliest = progress.earliest_departure(vehicle)
    picked = loading.likely_load(day, vehicle, earliest, min(left_by, day.hours.closes))
    picked.setdefault(goods.key, loaded_for(day.job(goods)))
    loading.fix_load(day, vehicle, picked, left_by).departs = min(earliest, left_by)
    _leave(day, vehicle, goods, left_by)
    return vehicle.trips[-1]


def _leave(day: Workday, vehicle: Vehicle, goods: Consignment, left_by: float) -> None:
    """No one saw the loaded trip leave: it left just in time for its first stop, or else when it was due."""
    is_first = vehicle.stops[:1] in ((goods.key,), ()) and not day.is_over
    left = left_by if is_first else min(left_by, progress.earliest_departure(vehicle))
    progress.imply_departure(day, vehicle, left, left_by)
    vehicle.trips[-1].is_surmised = True
