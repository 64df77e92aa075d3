"""What people see of a fleet: its vehicles, its orders and its figures."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Sequence
from typing import Literal, get_args

from coldroute.live.output.alerts import late_stops
from coldroute.live.output.punctuality import punctuality
from coldroute.live.results import Figures, OrderView, VehicleView
from coldroute.live.settling.day_end import undelivered
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Booking, Status
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import is_silent
from coldroute_schemas.plan import Plan
from coldroute_solver.load import NOTHING, Load
from coldroute_solver.pricing import add_up, goods_of

_Activity = Literal["idle", "loading", "driving", "serving", "returning", "unavailable"]
_STATES: tuple[Status, ...] = (
    "unassigned",
    "pending",
    "planned",
    "aboard",
    "unconfirmed",
    "not_served",
    "failed",
    "delivered",
    "cancelled",
)
"""An order in several consignments is in the first state that one of them is in."""


def vehicles(day: Workday, now: float = 0.0) -> list[VehicleView]:
    links = {link.vehicle: link.expires for link in sorted(day.state.links.values()) if link.expires > now}
    return [_view_of(day, _vehicle(day, name), now, links.get(name)) for name in day.trucks]


def current_orders(day: Workday) -> list[OrderView]:
    return [order_view(day, b) for b in day.orders.values() if not b.is_history]


def orders_of(calendar: Calendar, date: dt.date) -> list[OrderView]:
    """A day's own orders, wherever they are held now."""
    today, views = calendar.state.date, dict[str, OrderView]()
    holders = [date] if date >= today else [*(d for d in calendar.past_dates() if d >= date), today]
    for day in map(calendar.on, holders):
        for booking in (booking for booking in day.orders.values() if booking.date == date):
            view = order_view(day, booking)
            views[booking.key] = joined([view, views[booking.key]]) if booking.key in views else view
    return list(views.values())


def joined(parts: Sequence[OrderView]) -> OrderView:
    """An order of which several days hold a share."""
    whole = parts[0].order.model_copy(update={"kg": sum(part.order.kg for part in parts)})
    state = min((part.state for part in parts), key=_STATES.index)
    return parts[0]._replace(order=whole, state=state, owed=[entry for part in parts for entry in part.owed])


def figures(day: Workday, plan: Plan, now: float = 0.0) -> Figures:
    state, is_today = day.state, day.date == day.state.date
    calls = (call for vehicle in day.vehicles.values() for trip in vehicle.trips for call in trip.calls)
    order_states = Counter(_state_of(day, b) for b in day.orders.values() if not b.is_history)
    activities = Counter(_activity(day, _vehicle(day, name), now) for name in day.trucks)
    late = {(stop.order, stop.date) for route in plan.routes for stop in late_stops(day, route, now)}
    return Figures(
        planned=day.record.planned_bill,
        incurred_today=state.accounts.today
        if is_today
        else add_up([c.booked.bill for c in calls if c.booked]),
        incurred_ever=state.accounts.highest_ever,
        orders={name: order_states[name] for name in _STATES if name != "not_served" or day.is_over},
        late_orders=len(late),
        vehicles={name: activities[name] for name in get_args(_Activity)},
        route_changes=state.route_changes,
        punctuality=punctuality(day),
        drift=day.record.drift,
    )


def _zones_in_use(vehicle: Vehicle) -> set[str]:
    """Those aboard, or about to be. A truck with one box may report its probe under every zone."""
    if vehicle.trip:
        return {zone for zone, kg in vehicle.trip.stock().items() if kg > 1e-6}
    return {stop.zone for trip in vehicle.told[:1] for stop in trip.stops if stop.zone}


def _vehicle(day: Workday, name: str) -> Vehicle:
    """A day that is not planned has none of its own."""
    return day.vehicles.get(name) or Vehicle(name)


def _view_of(day: Workday, vehicle: Vehicle, now: float, link_expires: float | None) -> VehicleView:
    hire, absences = day.state.hires.get(vehicle.id), day.state.absences.get(vehicle.id, ())
    track, trip, zones = vehicle.track, vehicle.trip, _zones_in_use(vehicle)
    fresh = ((zone, box) for zone, box in track.boxes.items() if box.is_fresh(day.setup.bands[zone], now))
    made = (call.handover for call in trip.calls) if trip else ()
    served = [handover.job for handover in made if handover and handover.result == "delivered"]
    goods = Load(0.0, trip.size) - goods_of(served) if trip and trip.size else NOTHING
    pickups = sum((job.pickup for job in served if job.pickup), NOTHING)
    return VehicleView(
        id=vehicle.id,
        state=_activity(day, vehicle, now),
        location=day.setup.geometry.location(track.fix.place) if track.fix else None,
        heading=track.heading,
        last_seen=day.hours.stamp(vehicle.last_heard) if vehicle.last_heard else None,
        capacity_kg=day.trucks[vehicle.id].capacity_kg,
        capacity=dict(day.trucks[vehicle.id].capacity_size),
        size={unit: round(max(0.0, amount), 6) for unit, amount in (goods + pickups).size.items()},
        pickup_kg=round(pickups.kg, 6),
        load_kg={zone: round(kg, 6) for zone, kg in trip.stock().items()} if trip else {},
        temperatures_c={zone: box.celsius for zone, box in fresh if zone in zones or not zones},
        revision=vehicle.message.revision if vehicle.message else 0,
        accepted_revision=vehicle.accepted,
        is_silent=not day.is_over and is_silent(day, vehicle, now),
        absences=[(since, None if math.isinf(until) else until) for since, until in absences if until > now],
        hired_until=hire and hire.periods[-1][1],
        link_expires=link_expires,
    )


def _activity(day: Workday, vehicle: Vehicle, now: float) -> _Activity:
    is_away = day.date == day.state.date and any(
        s <= now < u for s, u in day.state.absences.get(vehicle.id, ())
    )
    if vehicle.broken_since is not None or is_away:
        return "unavailable"
    if not vehicle.trip_on_road:
        return "loading" if vehicle.trip else "idle"
    if not vehicle.stops:
        return "returning"
    return "serving" if vehicle.dwell_at_next_stop else "driving"


def order_view(day: Workday, booking: Booking) -> OrderView:
    missed = (goods for goods in day.consignments_of(booking) if goods.is_owed and booking.cancelled is None)
    owed = [undelivered(day, goods) for goods in missed]
    return OrderView(
        day.resolved(booking), _state_of(day, booking), booking.listed, booking.is_delisted, owed
    )


def _state_of(day: Workday, booking: Booking) -> Status:
    if len(booking.consignments) == 1 and (goods := day.consignments[booking.consignments[0]]).counts:
        return goods.status  # Each scrape asks this of every order.
    return min(
        (goods.status for goods in day.consignments_of(booking)), key=_STATES.index, default="cancelled"
    )
