"""Orders are created, changed and cancelled, in whatever order the events come."""

from datetime import date, timedelta

from coldroute.live import cargo
from coldroute.live.clock import believed_time, stated_time
from coldroute.live.state import Booking, Part
from coldroute.live.world import RefusedError, World
from coldroute_schemas.errors import shown
from coldroute_schemas.events import OrderCancelled, OrderChanged, OrderCreated
from coldroute_schemas.limits import MAX_ORDERS
from coldroute_schemas.order import Order, OrderReference
from coldroute_schemas.service_day import ServiceDay

_CLEARABLE = {"window", "price_per_kg", "vehicle", "name"}
_PLACES_IT_ON_A_ROUTE = {"location", "window", "service_minutes", "vehicle", "zone"}


def default_date(world: World, now: float) -> date:
    """After closing, new orders are for the next day, even while the last trucks are still out."""
    is_over = world.state.rolls_over and now >= world.day.closes
    return world.day.date + timedelta(days=is_over)


def find(world: World, reference: OrderReference) -> Booking | None:
    """With no date given, today's order of that id, or else the next."""
    state = world.state
    booking = state.orders.get(reference.id)
    if reference.date is not None:
        is_it = booking and booking.order.date == reference.date
        return booking if is_it else state.later.get(reference.date, {}).get(reference.id)
    days = () if booking else (state.later[when] for when in sorted(state.later))
    return booking or next((day[reference.id] for day in days if reference.id in day), None)


def is_today(world: World, booking: Booking) -> bool:
    return world.state.orders.get(booking.order.id) is booking


def create(world: World, event: OrderCreated, now: float) -> None:
    state, time = world.state, stated_time(world, event.time)
    when = event.order.date or default_date(world, now)
    order = event.order.model_copy(update={"date": when})
    if when < state.date:
        raise RefusedError("day_over", f"order {shown(order.id)} is for {when}, and it is {state.date}")
    _check(world, order, time)
    earlier = find(world, OrderReference(id=order.id, date=when))
    if earlier and not _may_be_ordered_again(world, earlier, time):
        raise RefusedError("duplicate_order", f"there is an order {shown(order.id)} on {when} already")
    if len(state.orders) + sum(map(len, state.later.values())) >= MAX_ORDERS:
        raise RefusedError("too_many_orders", f"a fleet may hold {MAX_ORDERS} orders")
    book(world, Booking(order, believed_time(world, event.time, now)))


def book(world: World, booking: Booking) -> None:
    """Enters an order for today, or puts it aside for its day."""
    state, order = world.state, booking.order
    earlier = state.orders.get(order.id)
    old_parts = cargo.parts_of(world, earlier) if earlier else []
    if order.date != state.date or any(part.is_open for part in old_parts):
        state.later.setdefault(order.date or state.date, {})[order.id] = booking
        return
    for part in old_parts:
        del state.parts[part.key]
    booking.parts_made = earlier.parts_made if earlier else 0
    state.orders[order.id] = booking
    world.check_fit(order)
    if booking.cancelled is None:
        cargo.add_part(world, booking, order.kg)
        world.note(None)


def change(world: World, booking: Booking, event: OrderChanged, now: float) -> None:
    time = believed_time(world, event.time, now)
    fields = {
        name: value
        for name in sorted(event.order.model_fields_set - {"id", "date"})
        if ((value := getattr(event.order, name)) is not None or name in _CLEARABLE)
        and time >= booking.changed.get(name, time)
    }
    order = booking.order.model_copy(update=fields)
    _check(world, order, stated_time(world, event.time))
    if booking.cancelled is not None and time >= booking.cancelled:
        raise RefusedError("order_cancelled", f"order {shown(order.id)} is cancelled")
    different = {name for name, value in fields.items() if getattr(booking.order, name) != value}
    is_live = bool(different) and is_today(world, booking) and booking.cancelled is None
    parts = _changeable_parts(world, booking, now) if is_live else []
    if "vehicle" in different and not world.task.bulk:
        _check_pin(order, parts)
    booking.order = order
    booking.changed.update(dict.fromkeys(fields, time))
    for part in parts:
        part.job = None
        world.note(world.state.vehicles.get(part.vehicle or ""), f"order {order.id} changed")
        if _must_be_planned_again(world, part, different):
            cargo.release(world, part)
    if parts:
        world.check_fit(order)
        cargo.resize(world, booking)


def cancel(world: World, booking: Booking, event: OrderCancelled, now: float) -> None:
    time = believed_time(world, event.time, now)
    if booking.cancelled is not None or (booking.parts_made > len(booking.parts) and time < booking.created):
        return
    for part in _changeable_parts(world, booking, now) if is_today(world, booking) else []:
        world.note(world.state.vehicles.get(part.vehicle or ""), f"order {part.order} was cancelled")
        cargo.remove(world, part)
    booking.cancelled = time


def is_being_served(world: World, part: Part, now: float) -> bool:
    if part.status != "aboard":
        return False
    vehicle = world.state.vehicles[part.vehicle or ""]
    dwell = vehicle.track.dwell
    return bool(dwell and dwell.part == part.key == vehicle.stops[0] and now >= world.job(part).opens)


def check_cutoff(day: ServiceDay, time: float) -> None:
    if time > day.cutoff:
        closed = day.stamp(day.cutoff)
        raise RefusedError("after_cutoff", f"orders for {day.date} closed at {closed:%H:%M:%S}")


def _check(world: World, order: Order, time: float) -> None:
    day = world.day_of(order.date)
    for objection in world.check.objections(order, day):
        raise RefusedError(objection.reason, f"order.{objection.field}: {objection.detail}")
    check_cutoff(day, time)


def _may_be_ordered_again(world: World, booking: Booking, time: float) -> bool:
    """The id of a cancelled or failed order is free again."""
    results = {part.status for part in cargo.parts_of(world, booking)}
    if booking.cancelled is not None:
        return time >= booking.cancelled and results <= {"failed"}
    return results == {"failed"}


def _changeable_parts(world: World, booking: Booking, now: float) -> list[Part]:
    parts, name = cargo.parts_of(world, booking), shown(booking.order.id)
    if any(is_being_served(world, part, now) for part in parts):
        raise RefusedError("being_served", f"order {name} is being served")
    if parts and not any(part.is_open for part in parts):
        if parts[-1].status == "failed":
            raise RefusedError("order_failed", f"order {name} has failed; create it again for a new attempt")
        raise RefusedError("already_delivered", f"order {name} has been delivered")
    return [part for part in parts if part.is_open]


def _check_pin(order: Order, parts: list[Part]) -> None:
    for part in parts:
        if part.status == "aboard" and order.vehicle not in (None, part.vehicle):
            raise RefusedError("already_loaded", f"order {shown(order.id)} is aboard {part.vehicle}")


def _must_be_planned_again(world: World, part: Part, different: set[str]) -> bool:
    pin = world.state.orders[part.order].order.vehicle
    is_pinned_away = "vehicle" in different and pin not in (None, part.vehicle)
    if part.status == "aboard":
        return "zone" in different or is_pinned_away
    moves = different & _PLACES_IT_ON_A_ROUTE - {"vehicle"}
    return part.status == "unassigned" or is_pinned_away or bool(moves)
