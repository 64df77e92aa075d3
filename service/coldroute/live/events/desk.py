"""Hands a dispatcher's event to the code for its type."""

import datetime as dt

from coldroute.live.events import fixing, reissuing, roster
from coldroute.live.events.clock import When
from coldroute.live.events.refusing import RefusedError, no_such_vehicle
from coldroute.live.results import Outcome
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas import events
from coldroute_schemas.errors import shown

_REPLAN, _APPLIED = Outcome("applied", urgent=True), Outcome("applied")


def apply(calendar: Calendar, event: events.DeskEvent, when: When) -> Outcome:
    """The dispatcher waits to see the effect, so most close the slice."""
    match event:
        case events.OrderReissued():
            reissuing.reissue(calendar, event, when)
        case events.VehicleAdded():
            roster.hire(calendar, event, when)
        case events.AlertAcknowledged():
            return _acknowledge(calendar, event, when)
        case events.LinkIssued() | events.LinksRevoked():
            return _link(calendar, event, when)
        case _:
            _fix_routes(calendar, event, when)
    return _REPLAN


def date_of(calendar: Calendar, event: events.DeskEvent, when: When) -> dt.date:
    if isinstance(event, events.OrderReissued):
        return reissuing.date_for(calendar, event, when)
    stated = event.since if isinstance(event, events.VehicleAdded) else getattr(event, "date", None)
    return stated or calendar.state.date


def _fix_routes(
    calendar: Calendar, event: events.RoutePinned | events.PlanFrozen | events.PlanUnfrozen, when: When
) -> None:
    if (date := event.date or calendar.state.date) < calendar.state.date:
        raise RefusedError("day_over", f"date: {date} is over; it is {calendar.state.date}")
    day = calendar.on(date)
    names = [event.vehicle] if isinstance(event, events.RoutePinned) else event.vehicles
    vehicles = [_vehicle(day, name) for name in (day.trucks if names is None else names)]
    if isinstance(event, events.RoutePinned):
        day.vehicles[event.vehicle] = vehicles[0]
        fixing.pin(day, vehicles[0], event, when.received)
    else:
        (fixing.freeze if isinstance(event, events.PlanFrozen) else fixing.unfreeze)(day, vehicles)


def _vehicle(day: Workday, name: str) -> Vehicle:
    """A later day has its vehicles only once it is planned."""
    if name not in day.trucks:
        raise no_such_vehicle(name)
    return day.vehicles.get(name) or Vehicle(name)


def _link(calendar: Calendar, event: events.LinkIssued | events.LinksRevoked, when: When) -> Outcome:
    if isinstance(event, events.LinksRevoked):
        roster.revoke_links(calendar.state, event.vehicle)
    elif event.vehicle in calendar.setup.vehicles:
        roster.issue_link(calendar, event, when)
    else:
        raise no_such_vehicle(event.vehicle)
    return _APPLIED


def _acknowledge(calendar: Calendar, event: events.AlertAcknowledged, when: When) -> Outcome:
    log = calendar.state.alerts
    for cause, alert in log.standing.items():
        if alert.id == event.alert:
            time = calendar.today.hours.stamp(when.time)
            log.enter(cause, alert, state="acknowledged", acknowledged=time, note=event.note)
            return _REPLAN
    if any(alert.id == event.alert for alert in log.closed):
        return Outcome("ignored")
    raise RefusedError("unknown_alert", f"alert: there is no alert {shown(event.alert)}")
