"""Hands each event to the code for its type, together with the day that it is about."""

import datetime as dt
from collections.abc import Iterator

from coldroute.live.events import (
    deferred,
    deliveries,
    desk,
    milestones,
    orders,
    references,
    reissuing,
    repeats,
    reports,
    roster,
)
from coldroute.live.events.clock import When, when_of
from coldroute.live.events.deferred import Amendment
from coldroute.live.events.refusing import RefusedError, no_such_vehicle
from coldroute.live.results import Outcome
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Booking
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.tracking.positions import take_position
from coldroute.live.trips.progress import is_misled
from coldroute_schemas import events
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Event, Refusal

_APPLIED, _IGNORED = Outcome("applied"), Outcome("ignored")
_Confirmation = events.OrderDelivered | events.OrderFailed


def apply(calendar: Calendar, event: Event, when: When) -> Outcome:
    """A refused event has had no effect, so its id may be used again."""
    try:
        if event.fleet != (fleet := calendar.setup.problem.fleet):
            raise RefusedError("unknown_fleet", f"this is fleet {fleet}, not {event.fleet}")
        if isinstance(event, events.VehiclePosition):
            return _position(calendar.today, event, when)
        if repeats.is_repeat(calendar.state, event, when.stated):
            return Outcome("duplicate")
        outcome = _dispatch(calendar, event, when)
    except RefusedError as error:
        return Outcome("refused", [_refusal(event, error)])
    repeats.remember(calendar.state, event, when.stated)
    return outcome


def date_of(calendar: Calendar, event: Event, when: When) -> dt.date:
    """The service day that an event is about. It changes nothing."""
    if isinstance(event, events.DeskEvent):
        return desk.date_of(calendar, event, when)
    if isinstance(event, events.OrderCreated):
        return orders.date_for(calendar, event.order, when.received)
    if isinstance(event, Amendment):
        found = references.to_change(calendar, event.order, when)
        return found.booking.date if found else event.order.date or calendar.ordering_day(when.received)
    today = calendar.today
    if when.time >= today.hours.closes and calendar.state.rolls_over:
        date = calendar.ordering_day(when.time)
        return date if when.time >= calendar.setup.earliest_start(date) else date - dt.timedelta(days=1)
    if event.vehicle in today.vehicles and isinstance(event, _Confirmation):
        found = next(references.to_confirm(calendar, event.order, event.vehicle, when), None)
        return found.booking.date if found else today.date
    if event.vehicle in today.vehicles and isinstance(event, milestones.Milestone):
        return milestones.day_meant(calendar, event, when).date
    return today.date


def _position(day: Workday, event: events.VehiclePosition, when: When) -> Outcome:
    vehicle, location = _vehicle(day, event.vehicle), event.location
    if location and (fault := day.setup.check.location_fault(location)):
        raise RefusedError("bad_location", f"location: {fault}")
    _check_zones(day, "temperatures_c", event.temperatures_c)
    if location:  # A probe does not say what the truck is doing.
        vehicle.last_heard = when.received
    return _APPLIED if take_position(day, vehicle, event, when.time, when.received) else _IGNORED


def _dispatch(calendar: Calendar, event: Event, when: When) -> Outcome:
    if isinstance(event, events.DeskEvent):
        return desk.apply(calendar, event, when)
    if isinstance(event, events.OrderCreated):
        booking = orders.create(calendar, event.order, when, event.from_sheet)
        return Outcome("applied", list(_release_deferred(calendar, booking)))
    if isinstance(event, Amendment):
        if found := references.to_change(calendar, event.order, when):
            return _amend(*found, event, when)
        return Outcome("deferred", deferred.defer(calendar, event, when.received))
    today = calendar.today
    # A van whose hire has ended may still report on the days that it worked.
    is_former = event.vehicle in calendar.state.hires and isinstance(
        event, _Confirmation | milestones.Milestone
    )
    vehicle = (is_former and today.vehicles.get(event.vehicle)) or _vehicle(today, event.vehicle)
    if isinstance(event, events.VehicleUnavailable):
        return (
            Outcome("applied", urgent=True) if roster.take_out(calendar, vehicle, event, when) else _IGNORED
        )
    if isinstance(event, events.VehicleAvailable):
        is_used = roster.put_back(calendar, vehicle, when)
        return Outcome("applied", urgent=is_misled(today, vehicle)) if is_used else _IGNORED
    concerned = _confirm(calendar, event, when) if isinstance(event, _Confirmation) else []
    is_used = bool(concerned) or _report(calendar, vehicle, event, when)
    vehicle.last_heard = when.received
    is_urgent = any(is_misled(today, each) for each in (vehicle, *concerned))
    return Outcome("applied", urgent=is_urgent) if is_used else _IGNORED


def _report(calendar: Calendar, vehicle: Vehicle, event: Event, when: When) -> bool:
    if isinstance(event, events.VehicleDelayed):
        return reports.delayed(calendar.today, vehicle, event.minutes, when.time)
    if isinstance(event, events.BreakTaken):
        return reports.rested(calendar.today, vehicle, event.minutes, when.time)
    if isinstance(event, events.RouteAccepted):
        return reports.accepted(vehicle, event.revision, when.time)
    assert isinstance(event, milestones.Milestone)
    if not isinstance(event, events.VehicleReturned):
        _check_zones(calendar.today, "load_kg", event.load_kg)
    if calendar.has_forgotten(when.time):
        return False
    day = milestones.day_meant(calendar, event, when)
    calendar.keep(day)
    return milestones.report(day, day.vehicles[vehicle.id], event, when)


def _confirm(calendar: Calendar, event: _Confirmation, when: When) -> list[Vehicle]:
    """Returns today's vehicles whose stops it may have changed."""
    today, refused = calendar.today, []
    for day, booking in references.to_confirm(calendar, event.order, event.vehicle, when):
        holders = _holders(day, booking) if day is today else []
        try:
            deliveries.confirm(day, booking, event, when.time, _is_timed(calendar, day, when))
        except RefusedError as error:
            refused.append(error)
        else:
            calendar.keep(day)
            needless = map(today.vehicle_of, list(reissuing.withdraw_needless(calendar, day, booking)))
            return [today.vehicles[event.vehicle], *holders, *filter(None, needless)]
    if refused:
        raise refused[0]
    if event.order.date is None and not references.is_of_today(calendar, event.vehicle, when.time):
        detail = f"no order {shown(event.order.id)} is kept from before the trips of {today.date}"
        raise RefusedError("day_over", detail)
    raise RefusedError(
        "unknown_order", f"there is no order {shown(event.order.id)} on {event.order.date or today.date}"
    )


def _is_timed(calendar: Calendar, day: Workday, when: When) -> bool:
    """False for a note that bears the time at which it was entered, on a later day."""
    return not day.is_over or when.time < calendar.setup.last_report(day.date)


def _amend(day: Workday, booking: Booking, event: Amendment, when: When) -> Outcome:
    holders = _holders(day, booking)
    if isinstance(event, events.OrderChanged):
        orders.change(day, booking, event.order, when, event.from_sheet)
    else:
        orders.cancel(day, booking, when, event.from_sheet)
    return Outcome("applied", urgent=any(is_misled(day, vehicle) for vehicle in holders))


def _release_deferred(calendar: Calendar, booking: Booking) -> Iterator[Refusal]:
    waiting = deferred.waiting_for(calendar.state, booking)
    timed = [(when_of(calendar, event.time, received), event) for event, received in waiting]
    for when, event in sorted(timed, key=lambda pair: pair[0].stated):
        try:
            _amend(calendar.on(booking.date), booking, event, when)
        except RefusedError as error:
            yield _refusal(event, error)


def _holders(day: Workday, booking: Booking) -> list[Vehicle]:
    return [vehicle for goods in day.consignments_of(booking) if (vehicle := day.vehicle_of(goods))]


def _refusal(event: Event, error: RefusedError) -> Refusal:
    return Refusal(event=event.id, reason=error.reason, detail=error.detail)


def _vehicle(day: Workday, name: str) -> Vehicle:
    if name not in day.trucks:
        raise no_such_vehicle(name)
    return day.vehicles[name]


def _check_zones(day: Workday, field: str, by_zone: dict[str, float] | None) -> None:
    for zone in by_zone or ():
        if zone not in day.setup.zones:
            raise RefusedError("unknown_zone", f"{field}: {day.setup.check.unknown_zone(zone)}")
