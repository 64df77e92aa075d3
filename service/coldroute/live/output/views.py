"""What people see of a fleet: its vehicles, its orders and its figures."""

import datetime as dt
from collections import Counter
from typing import Literal, get_args

from coldroute.live.output.alerts import zones_in_use
from coldroute.live.output.punctuality import punctuality
from coldroute.live.results import Figures, OrderView, VehicleView
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Booking, Status
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_solver.load import NOTHING, Load
from coldroute_solver.pricing import goods_of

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


def vehicles(day: Workday) -> list[VehicleView]:
    return [_view_of(day, day.vehicles[name]) for name in day.trucks]


def current_orders(day: Workday) -> list[OrderView]:
    return [_order_view(day, b) for b in day.orders.values() if not b.is_history]


def orders_of(calendar: Calendar, date: dt.date) -> list[OrderView]:
    """A day's own orders, wherever they are held now."""
    today, views = calendar.state.date, dict[str, OrderView]()
    holders = [date] if date >= today else [*(d for d in calendar.past_dates() if d >= date), today]
    for day in map(calendar.on, holders):
        for booking in (booking for booking in day.orders.values() if booking.date == date):
            view = _order_view(day, booking)
            if other := views.get(booking.key):
                whole = view.order.model_copy(update={"kg": booking.order.kg + other.order.kg})
                view = view._replace(order=whole, state=min(view.state, other.state, key=_STATES.index))
            views[booking.key] = view
    return list(views.values())


def figures(day: Workday) -> Figures:
    state = day.state
    order_states = Counter(_state_of(day, b) for b in day.orders.values() if not b.is_history)
    activities = Counter(_activity(day.vehicles[name]) for name in day.trucks)
    stops = (stop for route in state.plan.routes for trip in route.trips for stop in trip.stops)
    return Figures(
        planned=day.record.planned_bill,
        incurred_today=state.accounts.today,
        incurred_ever=state.accounts.highest_ever,
        orders={name: order_states[name] for name in _STATES if name != "not_served"},
        late_orders=len({(stop.order, stop.date) for stop in stops if stop.late_minutes}),
        vehicles={name: activities[name] for name in get_args(_Activity)},
        route_changes=state.route_changes,
        punctuality=punctuality(day),
        drift=day.record.drift,
    )


def _view_of(day: Workday, vehicle: Vehicle) -> VehicleView:
    track, trip, zones = vehicle.track, vehicle.trip, zones_in_use(vehicle)
    made = (call.handover for call in trip.calls) if trip else ()
    served = [handover.job for handover in made if handover and handover.result == "delivered"]
    goods = Load(0.0, trip.size) - goods_of(served) if trip and trip.size else NOTHING
    pickups = sum((job.pickup for job in served if job.pickup), NOTHING)
    return VehicleView(
        id=vehicle.id,
        state=_activity(vehicle),
        location=day.setup.geometry.location(track.fix.place) if track.fix else None,
        heading=track.heading,
        last_seen=day.hours.stamp(vehicle.last_heard) if vehicle.last_heard else None,
        capacity_kg=day.trucks[vehicle.id].capacity_kg,
        capacity=dict(day.trucks[vehicle.id].capacity_size),
        size={unit: round(max(0.0, amount), 6) for unit, amount in (goods + pickups).size.items()},
        pickup_kg=round(pickups.kg, 6),
        load_kg={zone: round(kg, 6) for zone, kg in trip.stock().items()} if trip else {},
        temperatures_c={zone: r.celsius for zone, r in track.readings.items() if zone in zones or not zones},
        revision=vehicle.message.revision if vehicle.message else 0,
        accepted_revision=vehicle.accepted,
    )


def _activity(vehicle: Vehicle) -> _Activity:
    if vehicle.broken_since is not None:
        return "unavailable"
    if not vehicle.trip_on_road:
        return "loading" if vehicle.trip else "idle"
    if not vehicle.stops:
        return "returning"
    return "serving" if vehicle.dwell_at_next_stop else "driving"


def _order_view(day: Workday, booking: Booking) -> OrderView:
    return OrderView(day.resolved(booking), _state_of(day, booking), booking.listed, booking.is_delisted)


def _state_of(day: Workday, booking: Booking) -> Status:
    return min(
        (goods.status for goods in day.consignments_of(booking)), key=_STATES.index, default="cancelled"
    )
