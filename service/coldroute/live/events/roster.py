"""Vans are hired, taken out and put back, and their drivers get links."""

import datetime as dt
import math

from coldroute.live.events.clock import When, instant_of
from coldroute.live.events.refusing import RefusedError
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.days import State
from coldroute.live.state.roster import Absence, Hire, Link
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.trips import absences, progress
from coldroute_schemas import events
from coldroute_schemas.checks import vehicle_like
from coldroute_schemas.errors import InputError, shown, suggestion
from coldroute_schemas.limits import MAX_ABSENCES, MAX_LINKS, MAX_VEHICLES
from coldroute_schemas.values import date_in


def hire(calendar: Calendar, event: events.VehicleAdded, when: When) -> None:
    """Hiring a van again replaces what was said of it from today on."""
    state, fleet_file = calendar.state, calendar.setup.fleet_file
    own = fleet_file.vehicles_by_id()
    kinds = {kind.id: kind for kind in fleet_file.vehicles} | own
    if event.vehicle in own:
        raise RefusedError("duplicate_vehicle", f"vehicle: the fleet file has {event.vehicle} already")
    if event.like not in kinds:
        hint = suggestion(event.like, list(kinds))
        raise RefusedError(
            "unknown_vehicle", f"like: the fleet file has no vehicle {shown(event.like)}{hint}"
        )
    if len(calendar.setup.vehicles) >= MAX_VEHICLES:
        raise RefusedError("too_many_vehicles", f"a fleet may have {MAX_VEHICLES} vehicles")
    first = max(event.since or state.date, state.date)
    last = event.until or max(first, calendar.ordering_day(when.received))
    if last < first:
        raise RefusedError("bad_period", f"until: {last} is before {first}")
    try:
        vehicle = vehicle_like(kinds[event.like], event.vehicle, event.model_extra or {}, fleet_file)
    except InputError as error:
        raise RefusedError("invalid", str(error)) from None
    earlier = state.hires[event.vehicle].periods if event.vehicle in state.hires else []
    eve = first - dt.timedelta(days=1)
    state.hires[event.vehicle] = Hire(
        vehicle, [*((a, min(b, eve)) for a, b in earlier if a <= eve), (first, last)]
    )
    calendar.follow_hires()
    if (known := calendar.today.vehicles.get(event.vehicle)) and known.is_retired:
        known.is_retired = False
        progress.resume(calendar.today, known, when.time)
    calendar.note_for_all_days()


def take_out(calendar: Calendar, vehicle: Vehicle, event: events.VehicleUnavailable, when: When) -> bool:
    """Returns whether it changed anything. The later of two reports holds, whichever comes first."""
    today, state = calendar.today, calendar.state
    since = _instant(calendar, event.since, when, is_end=False) if event.since else when.time
    until = _instant(calendar, event.until, when, is_end=True) if event.until else math.inf
    if until <= since:
        raise RefusedError("bad_period", f"until: {event.until} is not after {event.since or 'the event'}")
    has_begun = since <= when.received
    if has_begun and when.time < vehicle.availability_as_of:
        return False
    others = [a for a in state.absences.get(vehicle.id, ()) if a.until <= since or a.since >= until]
    if len(others) >= MAX_ABSENCES:
        raise RefusedError("too_many_absences", f"a vehicle may have {MAX_ABSENCES} absences ahead")
    if has_begun:
        vehicle.availability_as_of = when.time
    if has_begun and event.until is None:
        was_out, vehicle.absent_until = absences.is_out_for_good(vehicle), None
        if vehicle.broken_since is None:
            progress.break_down(today, vehicle, since)
        return not was_out
    _replace_absences(calendar, vehicle.id, sorted([*others, Absence(since, until)]))
    if has_begun and vehicle.broken_since is not None:
        vehicle.absent_until = until
    absences.follow(today, vehicle, when.received)
    return True


def put_back(calendar: Calendar, vehicle: Vehicle, when: When) -> bool:
    """For a vehicle that is in service, it calls off the absences to come."""
    if when.time < vehicle.availability_as_of:
        return False
    vehicle.availability_as_of, today = when.time, calendar.today
    planned, present = (
        calendar.state.absences.get(vehicle.id, []),
        absences.in_force(today, vehicle, when.time),
    )
    was_out = vehicle.broken_since is not None
    if planned:
        _replace_absences(
            calendar, vehicle.id, [a for a in planned if a != present] if was_out or present else []
        )
    if was_out:
        vehicle.absent_until = None
        progress.resume(today, vehicle, when.time)
    return was_out or bool(planned)


def issue_link(calendar: Calendar, event: events.LinkIssued, when: When) -> None:
    links = calendar.state.links
    own = [digest for digest, link in links.items() if link.vehicle == event.vehicle]
    for digest in own[: max(0, len(own) + 1 - MAX_LINKS)]:
        del links[digest]
    links[event.digest] = Link(event.vehicle, instant_of(calendar, event.expires, when.received))


def revoke_links(state: State, vehicle: str) -> None:
    state.links = {digest: link for digest, link in state.links.items() if link.vehicle != vehicle}


def _replace_absences(calendar: Calendar, name: str, planned: list[Absence]) -> None:
    ended = {absence.until for absence in calendar.state.absences.get(name, ()) if absence not in planned}
    calendar.state.absences[name] = planned
    for day in calendar.state.days.values():
        if (vehicle := day.vehicles.get(name)) and vehicle.delayed_until in ended:
            vehicle.delayed_until = 0.0
    calendar.note_for_all_days()


def _instant(calendar: Calendar, text: str, when: When, is_end: bool) -> float:
    """A date stands for the whole of its service day."""
    if (date := date_in(text)) is None:
        return instant_of(calendar, text, when.received)
    hours = calendar.setup.hours(date)
    if is_end:
        return hours.closes
    return max(calendar.setup.earliest_start(date), calendar.setup.hours(date - dt.timedelta(days=1)).closes)
