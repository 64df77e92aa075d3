"""What drivers and dispatchers report about a vehicle. A report overrides what was inferred.

Each handler returns whether the report changed anything.
"""

from coldroute.live.events.clock import SAME_MOMENT, When
from coldroute.live.events.regrouping import regroup
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Rest, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks, loading, progress
from coldroute.live.trips.estimates import BRISK, QUICKEST, calls_ahead, last_known
from coldroute_schemas.events import VehicleDeparted, VehicleLoading, VehicleReturned

_Milestone = VehicleLoading | VehicleDeparted | VehicleReturned
_REPORTED_WITHIN = 5 * 60.0
"""A driver presses the button about when it happens."""


def day_meant(calendar: Calendar, event: _Milestone, when: When) -> Workday:
    today, date = calendar.today, calendar.current_at(when.time)
    vehicle = today.vehicles[event.vehicle]
    if any(trip.calls and trip.departs <= when.time + SAME_MOMENT for trip in vehicle.trips):
        return today
    if (
        isinstance(event, VehicleReturned)
        and date == today.date
        and not _may_have_driven(today, vehicle, when.time)
    ):
        date = next(iter(calendar.past_dates()), date)  # It was still out when that day was closed.
    for day in map(calendar.on, sorted(past for past in calendar.past_dates() if past >= date)):
        then = day.vehicles.get(event.vehicle)
        if then and (then.carried_after is None or when.time <= then.carried_after):
            return day
    return today


def milestone(day: Workday, vehicle: Vehicle, event: _Milestone, when: When) -> bool:
    if isinstance(event, VehicleReturned):
        is_used, reported = _returned(day, vehicle, when.time), vehicle.returns
    else:
        is_used, reported = _left_or_loaded(day, vehicle, event, when), vehicle.departures
    is_of_this_day = when.time >= day.setup.earliest_start(day.date) or is_used
    if isinstance(event, VehicleLoading) or when.time in reported or not is_of_this_day:
        return is_used
    reported.append(when.time)
    trips = len(vehicle.trips)
    regroup(day, vehicle)
    return is_used or len(vehicle.trips) > trips


def _left_or_loaded(
    day: Workday, vehicle: Vehicle, event: VehicleLoading | VehicleDeparted, when: When
) -> bool:
    is_leaving = isinstance(event, VehicleDeparted)
    trip = _trip_begun_at(day, vehicle, when.time, is_leaving)
    if (
        trip is None
        and vehicle.trip_on_road
        and not _may_be_back(day, vehicle, vehicle.trip_on_road, when.time)
    ):
        return is_leaving and _left_a_stop(day, vehicle, vehicle.trip_on_road, when.time)
    trip = trip or _next_trip(day, vehicle, when, is_leaving)
    if trip is None:
        return False
    loading.correct_load(day, vehicle, trip, when.known_by, when.received)
    if is_leaving and not trip.calls:
        progress.depart(day, vehicle, trip, when.time)
    elif is_leaving and ("departure" in trip.inferred or when.time < trip.departs):
        trip.inferred = [what for what in trip.inferred if what != "departure"]
        progress.retime_departure(vehicle, trip, when.time)
    if trip is vehicle.trip_on_road and trip.target is not None and trip.left_behind:
        progress.set_off(day, vehicle, trip, trip.sets_off)
    if event.load_kg:
        loading.weigh(day, vehicle, trip, event.load_kg)
    return True


def delayed(day: Workday, vehicle: Vehicle, minutes: float, time: float) -> bool:
    if time < day.record.began and not any(trip.carry_over for trip in vehicle.trips):
        return False
    vehicle.delayed_until = max(vehicle.delayed_until, time) + minutes * 60
    vehicle.paused += minutes * 60
    vehicle.may_have_left, vehicle.taken_unseen = None, []
    day.note(vehicle, f"delayed by {minutes:g} min")
    return True


def rested(day: Workday, vehicle: Vehicle, minutes: float, time: float) -> bool:
    rest = Rest(time, time + minutes * 60, "reported")
    if rest.ends < day.setup.earliest_start(day.date) or not breaks.record(vehicle, rest):
        return False
    if trip := vehicle.trip_on_road:
        if time < trip.rests_until:
            trip.rests_until = max(rest.ends, trip.calls[-1].leaves)
        vehicle.paused = max(vehicle.paused, rest.ends - max(time, last_known(vehicle, trip).time))
    vehicle.delayed_until = max(vehicle.delayed_until, rest.ends)
    day.note(vehicle, f"a break of {minutes:g} min")
    return True


def availability(day: Workday, vehicle: Vehicle, is_available: bool, time: float) -> bool:
    """The later of two reports holds, whichever comes first."""
    if time < vehicle.availability_as_of:
        return False
    vehicle.availability_as_of = time
    if is_available == (vehicle.broken_since is None):
        return False
    (progress.resume if is_available else progress.break_down)(day, vehicle, time)
    return True


def accepted(vehicle: Vehicle, revision: int, time: float) -> bool:
    if vehicle.message is None or not (vehicle.accepted or -1) < revision <= vehicle.message.revision:
        return False
    vehicle.accepted = revision
    for change in vehicle.load_list:
        if change.revision <= revision and change.accepted is None:
            change.accepted = time
    return True


def _trip_begun_at(day: Workday, vehicle: Vehicle, time: float, is_leaving: bool) -> LoadedTrip | None:
    """The known trip whose loading or departure can have been at that time."""
    for trip in vehicle.trips:
        if not trip.calls:
            return trip
        first_stop = next((call for call in trip.calls if call.handover), None)
        if (
            first_stop
            and first_stop.handover
            and time >= (first_stop.handover.confirmed or first_stop.starts)
        ):
            continue
        if time <= trip.departs + (SAME_MOMENT if is_leaving and not trip.inferred else _REPORTED_WITHIN):
            return trip
        is_open_to_it = "departure" in trip.inferred or not (is_leaving or first_stop)
        if is_open_to_it and (first_stop or not trip.is_over) and _may_be_at_depot(day, vehicle, time):
            return trip
    return None


def _next_trip(day: Workday, vehicle: Vehicle, when: When, is_leaving: bool) -> LoadedTrip | None:
    """Loads it, if the vehicle had been told of one."""
    changes, time = vehicle.load_list, when.time
    if time < day.record.began - _REPORTED_WITHIN and not vehicle.trip_on_road:
        return None
    # The evening before, a truck may be loaded; if it leaves then, its driver is taking it home.
    is_eve = time < day.setup.earliest_start(day.date) and not vehicle.trip_on_road
    if is_eve and (is_leaving or not changes or changes[0].issued > when.known_by):
        return None
    if vehicle.broken_since is not None and time >= vehicle.broken_since:
        return None
    if any(
        trip.is_over and not trip.inferred and time < trip.calls[-1].starts - _REPORTED_WITHIN
        for trip in vehicle.trips
    ):
        return None  # It has left a stop of that trip.
    if not (picked := loading.listed_at(changes, when.known_by, when.received)):
        return None
    if vehicle.trip_on_road:
        progress.imply_return(day, vehicle, time)
    return loading.fix_load(day, vehicle, picked, time)


def _may_be_back(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> bool:
    """Whether the truck can have finished its trip, and be at the depot."""
    since = min(last_known(vehicle, trip).time, time)
    *_, home = calls_ahead(day, vehicle, trip)
    needs = max((home.starts - vehicle.paused - since) / BRISK, SAME_MOMENT)
    if (fix := vehicle.track.fix) and fix.time >= trip.departs:
        is_home = day.setup.geometry.metres(fix.place, day.yard(vehicle)) <= day.setup.rules.depot_radius_m
        if is_home and trip.has_been_away and abs(time - fix.time) <= _REPORTED_WITHIN:
            return True
        if fix.time > time:
            needs = day.setup.leg(trip.calls[-1].place, day.yard(vehicle)).seconds / BRISK
            since = trip.sets_off
    return time >= since + needs and _may_be_at_depot(day, vehicle, time)


def _may_be_at_depot(day: Workday, vehicle: Vehicle, time: float) -> bool:
    if (fix := vehicle.track.fix) is None:
        return True
    return (
        day.setup.leg(fix.place, day.yard(vehicle)).seconds / QUICKEST
        <= abs(time - fix.time) + _REPORTED_WITHIN / QUICKEST
    )


def _left_a_stop(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> bool:
    """Some apps say `departed` at every stop."""
    last = trip.calls[-1]
    if last.handover and last.leaves < time < next(calls_ahead(day, vehicle, trip)).arrives:
        last.leaves, last.shown, trip.rests_until = time, None, 0.0
    return True


def _returned(day: Workday, vehicle: Vehicle, time: float) -> bool:
    driven = (trip for trip in reversed(vehicle.trips) if trip.calls)
    trip = next((trip for trip in driven if time + SAME_MOMENT >= trip.departs), None)
    if trip and trip.is_over and time < trip.departs + SAME_MOMENT and trip is not vehicle.trips[0]:
        trip = next(driven, None)
    if trip and not trip.is_over:
        progress.come_home(day, vehicle, trip, Fix(time, progress.homeward(day, vehicle)))
    elif _may_have_driven(day, vehicle, time):
        left = progress.earliest_departure(vehicle)
        if not (trip := progress.imply_departure(day, vehicle, left, left)):
            return False
        progress.come_home(day, vehicle, trip, Fix(time, day.trip_end(vehicle)))
    elif trip and "return" in trip.inferred:
        trip.inferred.remove("return")
        progress.retime_return(vehicle, trip, time)
    else:
        return False
    return True


def _may_have_driven(day: Workday, vehicle: Vehicle, time: float) -> bool:
    """Whether a whole trip, of which nothing was heard, can have ended by that time."""
    if (
        vehicle.trip_on_road
        or not (vehicle.trip or vehicle.may_have_left)
        or vehicle.broken_since is not None
    ):
        return False
    left = progress.earliest_departure(vehicle)
    picked = vehicle.trip.picked if vehicle.trip else loading.listed_at(vehicle.load_list, left, left)
    jobs = [day.job_at(key) for key in picked if key in day.consignments]
    farthest = max((day.setup.leg(day.yard(vehicle), job.place).seconds for job in jobs), default=None)
    return farthest is not None and time >= left + (2 * farthest + sum(job.service for job in jobs)) / BRISK
