"""A day as people see it, whether it is past, present or to come; and one order within it."""

import datetime as dt

from coldroute.live.output import views
from coldroute.live.output.itinerary import as_it_was_left
from coldroute.live.output.publishing import plan_of
from coldroute.live.results import Carriage, Carried, DayView, OrderOutcome, OrderStatus
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Consignment, order_key
from coldroute.live.state.workday import Workday
from coldroute.live.trips.carriage import carriages_of
from coldroute_schemas.plan import Plan, Route


def day_view(calendar: Calendar, date: dt.date, now: float) -> DayView:
    day = calendar.on(date)
    plan = plan_on(day) or plan_of(day, [], 0)
    return DayView(plan, views.current_orders(day), views.vehicles(day, now), views.figures(day, plan, now))


def plan_on(day: Workday) -> Plan | None:
    """A past day's is what was driven, with the trips of which nothing was heard as they were planned."""
    if not day.is_over:
        return day.plan
    if not day.vehicles:
        return None
    routes = (
        Route(vehicle=name, trips=as_it_was_left(day, vehicle)) for name, vehicle in day.vehicles.items()
    )
    return plan_of(day, [route for route in routes if route.trips], 0)


def order_status(calendar: Calendar, name: str, date: dt.date | None) -> OrderStatus | None:
    key, days = _holders(calendar, name, date)
    return _status(days, key) if days else None


def carriages_of_order(calendar: Calendar, name: str, date: dt.date, now: float) -> list[Carriage]:
    _, days = _holders(calendar, name, date)
    found = (each for day in days for v in day.vehicles.values() for each in carriages_of(day, v, now))
    return [each for each in found if (each.order, each.date) == (name, date)]


def carried_today(day: Workday, now: float) -> list[Carried]:
    by_vehicle = ((name, list(carriages_of(day, vehicle, now))) for name, vehicle in day.vehicles.items())
    return [Carried(day.date, name, carriages) for name, carriages in by_vehicle if carriages]


def _holders(calendar: Calendar, name: str, date: dt.date | None) -> tuple[str, list[Workday]]:
    """With no date: today's, or else the next day's that has one, or else the last day's."""
    today = calendar.state.date
    for own in [date] if date else [today, *calendar.later_dates(), *calendar.past_dates()]:
        key = order_key(own, name)
        holders = [own] if own >= today else [today, *(past for past in calendar.past_dates() if past >= own)]
        if days := [day for day in map(calendar.on, holders) if key in day.orders]:
            return key, days
    return "", []


def _status(days: list[Workday], key: str) -> OrderStatus:
    booking = days[0].orders[key]
    view = views.joined([views.order_view(day, day.orders[key]) for day in days])
    stops = [
        (route.vehicle, stop)
        for plan in filter(None, map(plan_on, days))
        for route in plan.routes
        for trip in route.trips
        for stop in trip.stops
        if stop.order == booking.order.id and (stop.date or plan.date) == booking.date
    ]
    ahead = [pair for pair in stops if pair[1].status in ("planned", "driving", "serving")]
    vehicle, stop = min(ahead, key=lambda pair: pair[1].starts) if ahead else (None, None)
    parts = [(day, day.consignments[part]) for day in days for part in day.orders[key].consignments]
    outcomes = sorted(filter(None, (_outcome(*part) for part in parts)), key=lambda outcome: outcome.time)
    reasons = (goods.reason.detail for _, goods in parts if goods.reason)
    return OrderStatus(
        order=view.order,
        date=booking.date,
        state=view.state,
        vehicle=vehicle or (outcomes[-1].vehicle if outcomes else None),
        eta=stop.starts if stop and view.state in ("planned", "aboard", "pending", "unassigned") else None,
        outcome=outcomes[-1] if outcomes else None,
        outcomes=outcomes,
        unassigned=next(reasons, None),
    )


def _outcome(day: Workday, goods: Consignment) -> OrderOutcome | None:
    vehicle = day.vehicle_of(goods)
    for trip in reversed(vehicle.trips if vehicle else ()):
        for call in (*trip.calls, *trip.unconfirmed.values()):
            if (made := call.handover) and made.job.id == goods.key:
                is_known = goods.key not in trip.unconfirmed
                is_short = goods.status == "delivered" and goods.missing_kg is not None
                return OrderOutcome(
                    result="unconfirmed" if not is_known else "short" if is_short else made.result,
                    vehicle=goods.vehicle or "",
                    time=day.hours.stamp(call.leaves),
                    kg=made.job.kg if is_known and made.result == "delivered" else 0.0,
                    reason=goods.confirmation and goods.confirmation.reason,
                    is_confirmed=made.confirmed is not None,
                )
    return None
