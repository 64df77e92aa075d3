"""A truck reports its loading, its departure or its return. A report overrides what was inferred."""

from coldroute.live.events.clock import REPORTED_WITHIN, SAME_MOMENT, When
from coldroute.live.events.regrouping import is_before_a_stop, regroup
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, doubts, loading, progress
from coldroute.live.trips.estimates import BRISK, QUICKEST, calls_ahead, last_known
from coldroute_schemas.events import VehicleDeparted, VehicleLoading, VehicleReturned

Milestone = VehicleLoading | VehicleDeparted | VehicleReturned


def day_meant(calendar: Calendar, event: Milestone, when: When) -> Workday:
    today, date = calendar.today, calendar.current_at(when.time)
    vehicle = today.vehicles[event.vehicle]
    if any(trip.calls and trip.departs <= when.time + SAME_MOMENT for trip in vehicle.trips):
        return today
    is_stray_return = isinstance(event, VehicleReturned) and not _may_have_driven(today, vehicle, when.time)
    if is_stray_return and date == today.date and when.time < today.hours.opens:
        date = next(iter(calendar.past_dates()), date)  # It was still out when that day was closed.
    for day in map(calendar.on, sorted(past for past in calendar.past_dates() if past >= date)):
        then = day.vehicles.get(event.vehicle)
        if then and (then.carried_after is None or when.time <= then.carried_after):
            return day
    return today


def report(day: Workday, vehicle: Vehicle, event: Milestone, when: When) -> bool:
    """Returns whether it changed anything."""
    if isinstance(event, VehicleReturned):
        is_used, reported = _returned(day, vehicle, when.time), vehicle.returns
    else:
        is_used, reported = _left_or_loaded(day, vehicle, event, when), vehicle.departures
    carried = (trip.departs for trip in vehicle.trips if trip.carry_over)
    is_of_this_day = when.time >= min([day.setup.earliest_start(day.date), *carried]) or is_used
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
    trip, out = _trip_begun_at(day, vehicle, when.time, is_leaving), vehicle.trip_on_road
    if trip is None and out and not _may_be_back(day, vehicle, out, when.time):
        return is_leaving and _left_a_stop(day, vehicle, out, when.time)
    due = progress.earliest_departure(vehicle) if vehicle.may_have_left or vehicle.overdue_since else None
    trip = trip or _next_trip(day, vehicle, when, is_leaving)
    if trip is None:
        return False
    loading.correct_load(day, vehicle, trip, when.known_by, when.received)
    if not is_leaving:
        trip.loaded = when.time
    elif not trip.calls:
        progress.depart(day, vehicle, trip, when.time)
        if due:
            doubts.note_late_departure(day, vehicle, trip, due, when.time)
    elif "departure" in trip.inferred or when.time < trip.departs:
        trip.inferred = [what for what in trip.inferred if what != "departure"]
        thought = trip.departs
        calls.retime_departure(vehicle, trip, when.time)
        if trip.departs < thought - day.setup.drift:
            doubts.note_early_departure(day, vehicle, trip)
    if trip is vehicle.trip_on_road and trip.target is not None and trip.left_behind:
        progress.set_off(day, vehicle, trip, trip.sets_off)
    if event.load_kg:
        loading.weigh(day, vehicle, trip, event.load_kg)
    return True


def _trip_begun_at(day: Workday, vehicle: Vehicle, time: float, is_leaving: bool) -> LoadedTrip | None:
    """The known trip whose loading or departure can have been at that time."""
    for trip in vehicle.trips:
        if not trip.calls:
            return trip
        first_stop = next((call for call in trip.calls if call.handover), None)
        if first_stop and time >= calls.end_of(first_stop):
            continue
        if time <= trip.departs + (SAME_MOMENT if is_leaving and not trip.inferred else REPORTED_WITHIN):
            return trip
        is_open_to_it = "departure" in trip.inferred or not (is_leaving or first_stop)
        if trip.carry_over and vehicle.told_next and time >= day.setup.earliest_start(day.date):
            continue
        is_before_return = first_stop or not trip.is_over or (is_leaving and time < trip.calls[-1].starts)
        if is_open_to_it and is_before_return and _may_be_at_depot(day, vehicle, time):
            return trip
    return None


def _next_trip(day: Workday, vehicle: Vehicle, when: When, is_leaving: bool) -> LoadedTrip | None:
    """Loads it, if the vehicle had been told of one."""
    changes, time = vehicle.load_list, when.time
    if time < day.record.began - REPORTED_WITHIN and not vehicle.trip_on_road:
        return None
    # The evening before, a truck may be loaded; if it leaves then, its driver is taking it home.
    is_eve = time < day.setup.earliest_start(day.date) and not vehicle.trip_on_road
    if is_eve and (is_leaving or not changes or changes[0].issued > when.known_by):
        return None
    if vehicle.broken_since is not None and time >= vehicle.broken_since:
        return None
    back_later = [
        trip
        for trip in vehicle.trips
        if trip.is_over and "return" not in trip.inferred and time < trip.calls[-1].starts - REPORTED_WITHIN
    ]
    if any(not (is_leaving and _may_have_ended(day, vehicle, trip, time)) for trip in back_later):
        return None  # It has left a stop of that trip.
    if not (picked := loading.listed_at(changes, when.known_by, when.received)):
        return None
    for trip in back_later:  # That return was from the trip which leaves now.
        trip.inferred.append("return")
    if vehicle.trip_on_road:
        progress.imply_return(day, vehicle, time)
    return loading.fix_load(day, vehicle, picked, time)


def _may_have_ended(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> bool:
    """Whether the last known trip can have been home by `time`, before the return that it was given."""
    last = trip.calls[-2]
    home = last.leaves + day.setup.leg(last.place, day.yard(vehicle)).seconds / BRISK
    return trip is vehicle.trips[-1] and last.kind != "departure" and not trip.unconfirmed and home <= time


def _may_be_back(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> bool:
    """Whether the truck can have finished its trip, and be at the depot."""
    since = min(last_known(vehicle, trip).time, time)
    *_, home = calls_ahead(day, vehicle, trip)
    needs = max((home.starts - vehicle.paused - since) / BRISK, SAME_MOMENT)
    if (fix := vehicle.track.fix) and fix.time >= trip.departs:
        is_home = day.setup.geometry.metres(fix.place, day.yard(vehicle)) <= day.setup.rules.depot_radius_m
        if is_home and (trip.has_been_away or not vehicle.stops) and abs(time - fix.time) <= REPORTED_WITHIN:
            return True
        if fix.time > time:
            needs = day.setup.leg(trip.calls[-1].place, day.yard(vehicle)).seconds / BRISK
            since = trip.sets_off
    return time >= since + needs and _may_be_at_depot(day, vehicle, time)


def _may_be_at_depot(day: Workday, vehicle: Vehicle, time: float) -> bool:
    if (fix := vehicle.track.fix) is None:
        return True
    drive = day.setup.leg(fix.place, day.yard(vehicle)).seconds
    return drive <= QUICKEST * abs(time - fix.time) + REPORTED_WITHIN


def _left_a_stop(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> bool:
    """Some apps say `departed` at every stop."""
    last = trip.calls[-1]
    if last.handover and last.leaves < time < next(calls_ahead(day, vehicle, trip)).arrives:
        last.leaves, last.shown, trip.rests_until = time, None, 0.0
    return True


def _returned(day: Workday, vehicle: Vehicle, time: float) -> bool:
    if is_before_a_stop(day, vehicle, time):
        return time not in vehicle.returns
    driven = (trip for trip in reversed(vehicle.trips) if trip.calls)
    trip = next((trip for trip in driven if time + SAME_MOMENT >= trip.departs), None)
    if trip and trip.is_over and time < trip.departs + SAME_MOMENT and trip is not vehicle.trips[0]:
        trip = next(driven, None)
    if trip and not trip.is_over:
        progress.come_home(day, vehicle, trip, Fix(time, progress.homeward(day, vehicle)))
    elif _may_have_driven(day, vehicle, time):
        left = progress.earliest_departure(vehicle)
        if not vehicle.trip:
            loading.fix_load(day, vehicle, loading.possible_load(day, vehicle, left, time), left)
        progress.imply_departure(day, vehicle, left, left)
        progress.come_home(day, vehicle, vehicle.trips[-1], Fix(time, day.trip_end(vehicle)))
    elif trip and "return" in trip.inferred:
        trip.inferred.remove("return")
        calls.retime_return(vehicle, trip, time)
    else:
        return False
    return True


def _may_have_driven(day: Workday, vehicle: Vehicle, time: float) -> bool:
    """Whether a whole trip, of which nothing was heard, can have ended by that time."""
    was_due = (vehicle.trip or vehicle.may_have_left) and vehicle.broken_since is None
    if vehicle.trip_on_road or not was_due:
        return False
    if day.is_over and time >= day.setup.last_report(day.date):
        return False
    left = progress.earliest_departure(vehicle)
    picked = vehicle.trip.picked if vehicle.trip else loading.listed_at(vehicle.load_list, left, left)
    jobs = [day.job_at(key) for key in picked if key in day.consignments]
    farthest = max((day.setup.leg(day.yard(vehicle), job.place).seconds for job in jobs), default=None)
    return farthest is not None and time >= left + (2 * farthest + sum(job.service for job in jobs)) / BRISK
