"""Which day's order an event means. Ids recur from day to day, and most events name no date."""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from coldroute.live.events.clock import When
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import UNDELIVERED, Booking, order_key
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import QUICKEST
from coldroute_schemas.order import OrderReference
from coldroute_solver.network import place_of


class Found(NamedTuple):
    day: Workday
    """The one that holds it, which for goods carried over is later than its own."""
    booking: Booking


def dated(calendar: Calendar, date: dt.date, name: str) -> Iterator[Found]:
    """An order in two consignments may be held by two days."""
    key, today = order_key(date, name), calendar.state.date
    holders = [date] if date >= today else [today, *(d for d in calendar.past_dates() if d >= date)]
    for day in map(calendar.on, holders):
        if booking := day.orders.get(key):
            yield Found(day, booking)


def to_change(calendar: Calendar, reference: OrderReference, when: When) -> Found | None:
    """With no date: of the day that a new order would have been for, or still open, or else the next."""
    if reference.date:
        return next(dated(calendar, reference.date, reference.id), None)
    sent_on, state = calendar.ordering_day(when.time), calendar.state
    past = [date for date in calendar.past_dates() if date >= sent_on]
    ranked: list[tuple[tuple[bool, bool, dt.date], Found]] = []
    for found in (found for date in (*past, *state.days) for found in _held(calendar, date, reference.id)):
        day, booking = found
        is_open = any(goods.is_open for goods in day.consignments_of(booking))
        if booking.date >= sent_on or (is_open and day is calendar.today):
            is_another = booking.meant_for != sent_on
            ranked.append(((when.precedes(booking), is_another, booking.date), found))
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def to_confirm(calendar: Calendar, reference: OrderReference, vehicle: str, when: When) -> Iterator[Found]:
    """The orders that a driver may mean, the likeliest first."""
    if reference.date:
        yield from _by_departure(dated(calendar, reference.date, reference.id), vehicle, when.time)
        return
    name, today = reference.id, calendar.today
    held = list(_held(calendar, today.date, name))
    if not is_of_today(calendar, vehicle, when.time):
        yesterday = today.date - dt.timedelta(days=1)
        last = min(calendar.current_at(when.time), calendar.ordering_day(when.time), yesterday)
        earlier = [*held, *(found for date in calendar.past_dates() for found in _held(calendar, date, name))]
        latest = max((found.booking.date for found in earlier if found.booking.date <= last), default=None)
        yield from _by_departure((f for f in earlier if f.booking.date == latest), vehicle, when.time)
        return
    owed = (
        found
        for date in calendar.past_dates()
        if calendar.may_owe(date, name)
        for found in _held(calendar, date, name)
        if any(goods.status in UNDELIVERED - {"failed"} for goods in found.day.consignments_of(found.booking))
    )
    within_reach = [found for found in held if _is_within_reach(found, vehicle, when.time)]
    yield from sorted(within_reach, key=lambda found: not _is_aboard(found, vehicle))
    yield from (found for found in owed if not held or _was_given_to(found, vehicle))
    yield from (found for found in held if found not in within_reach)


def is_of_today(calendar: Calendar, vehicle: str, time: float) -> bool:
    """Whether what a truck did at that time can be part of one of today's own trips."""
    today = calendar.today
    if any(t.calls and not t.carry_over and t.departs <= time for t in today.vehicles[vehicle].trips):
        return True
    return time >= max(today.record.began, calendar.setup.earliest_start(today.date))


def _held(calendar: Calendar, date: dt.date, name: str) -> Iterator[Found]:
    """A day's own order of that id, and those that its trucks have carried over."""
    day = calendar.on(date)
    for own in (date, *day.record.carries_from):
        if booking := day.orders.get(order_key(own, name)):
            yield Found(day, booking)


def _by_departure(holders: Iterable[Found], name: str, time: float) -> list[Found]:
    """A day that holds only trips which had not left by then comes last."""

    def is_later(found: Found) -> bool:
        trips = vehicle.trips if (vehicle := found.day.vehicles.get(name)) else []
        return not trips or trips[0].departs > time

    return sorted(holders, key=is_later)


def _is_aboard(found: Found, vehicle: str) -> bool:
    return any(
        g.status == "aboard" and g.vehicle == vehicle for g in found.day.consignments_of(found.booking)
    )


def _was_given_to(found: Found, vehicle: str) -> bool:
    known = found.day.vehicles.get(vehicle)
    told = {entry.stop.key for entry in known.withdrawn} if known else set()
    return any(g.vehicle == vehicle or g.key in told for g in found.day.consignments_of(found.booking))


def _is_within_reach(found: Found, name: str, time: float) -> bool:
    """Whether the vehicle can have got there since it left the depot, or since the depot opened."""
    day, vehicle = found.day, found.day.vehicles[name]
    driven = [trip for trip in vehicle.trips if trip.calls]
    drive = day.setup.leg(day.yard(vehicle), place_of(day.resolved(found.booking).location))
    # A trip that has left it unconfirmed may have been given a later trip's departure.
    is_in_doubt = any(key in trip.unconfirmed for trip in driven for key in found.booking.consignments)
    is_guess = not driven or (driven[0].is_surmised and "departure" in driven[0].inferred)
    left = day.hours.opens if is_guess or is_in_doubt else driven[0].departs
    return left + drive.seconds / QUICKEST <= time
