"""Orders are created, changed and cancelled."""

import datetime as dt

from coldroute.live.events.clock import When
from coldroute.live.events.refusing import RefusedError
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import UNDELIVERED, Booking, Consignment, order_key
from coldroute.live.state.workday import Workday
from coldroute.live.trips import cargo
from coldroute.live.trips.estimates import is_being_served
from coldroute_schemas.errors import shown
from coldroute_schemas.limits import MAX_ORDERS
from coldroute_schemas.order import Order, OrderChange
from coldroute_solver.load import SLACK_KG

_KEPT_DESPITE_NULL = {"kg", "zone", "service_minutes", "priority"}
_LEAVES_IT_IN_PLACE = {"kg", "price_per_kg", "priority", "vehicle", "name", "address", "notes"}


def date_for(calendar: Calendar, order: Order, now: float) -> dt.date:
    """After closing, an undated order is for the next day, even while the last trucks are still out."""
    return order.date or max(calendar.ordering_day(now), calendar.state.date)


def create(calendar: Calendar, order: Order, when: When, from_sheet: bool) -> Booking:
    state, date = calendar.state, date_for(calendar, order, when.received)
    if date < state.date:
        raise RefusedError("day_over", f"order {shown(order.id)} is for {date}, and it is {state.date}")
    day, meant_for = calendar.on(date), order.date or calendar.ordering_day(when.time)
    check(day, order, date)
    earlier = day.orders.get(order_key(date, order.id))
    if earlier and from_sheet and not earlier.is_delisted:
        if earlier.cancelled is None:
            raise _duplicate(earlier)
        raise RefusedError(
            "order_cancelled", f"order {shown(order.id)} was cancelled; its row does not undo that"
        )
    if not (earlier and _is_redelivery(day, earlier, order)):
        _check_cutoff(day, order, date, when)
    if earlier and not _may_be_ordered_again(day, earlier, when):
        raise _duplicate(earlier)
    if sum(len(other.orders) for other in state.days.values() if other.date >= state.date) >= MAX_ORDERS:
        raise RefusedError("too_many_orders", f"a fleet may hold {MAX_ORDERS} orders")
    calendar.keep(day)
    order = order.model_copy(update={"date": date})
    listed = order if from_sheet else earlier.listed if earlier and not earlier.is_delisted else None
    return book(day, Booking(order, date, meant_for, when.time, when.stated, listed=listed))


def book(day: Workday, booking: Booking) -> Booking:
    """Enters an order. What became of an earlier one of its id stays on record, for late confirmations."""
    if earlier := day.orders.get(booking.key):
        booking.consignments, booking.consignments_made = earlier.consignments, earlier.consignments_made
        for key in earlier.consignments:
            day.consignments[key].is_superseded, day.consignments[key].job = True, None
        day.unfit.pop(booking.key, None)
    day.orders[booking.key] = booking
    cargo.add_consignment(day, booking, booking.order.kg)
    day.note()
    return booking


def change(day: Workday, booking: Booking, wish: OrderChange, when: When, from_sheet: bool) -> None:
    _check_acts_on(day, booking, when)
    listed = booking.listed or _bare(booking.order) if from_sheet else None
    wished = wished_fields(booking.order, wish)
    wished = {
        name: value for name, value in wished.items() if not (listed and getattr(listed, name) == value)
    }
    fields = {name: value for name, value in wished.items() if when.time >= booking.changed.get(name, 0.0)}
    if listed and fields.get("vehicle", "") is None and listed.vehicle != booking.order.vehicle:
        del fields["vehicle"]  # An emptied cell does not undo a dispatcher's pin.
    order = booking.order.model_copy(update=fields)
    check(day, order, booking.date)
    if is_for_more := _asks_for_more(booking.order, order):
        _check_cutoff(day, order, booking.date, when)
    if booking.cancelled is not None and when.time >= booking.cancelled and (fields or not from_sheet):
        raise RefusedError("order_cancelled", f"order {shown(order.id)} is cancelled")
    different = {name for name, value in fields.items() if getattr(booking.order, name) != value}
    changeable = _changeable(day, booking, when) if different and booking.cancelled is None else []
    loaded = [goods.key for goods in changeable if day.job(goods).carrier]
    if "vehicle" in different and not day.task.bulk:
        _check_pin(order, [goods for goods in changeable if goods.key in loaded])
    if listed:
        booking.listed = listed.model_copy(update=wished)
    booking.order = order
    booking.changed.update(dict.fromkeys(fields, when.time))
    for key in booking.consignments:
        day.consignments[key].job = None
    for goods in changeable:
        day.note(day.vehicle_of(goods), f"order {order.id} changed")
        if _stays_fixed(day, goods, different, is_for_more):
            continue
        if _must_be_planned_again(order, goods, different, is_loaded=goods.key in loaded):
            day.move(goods, "pending")
    if changeable:
        day.unfit.pop(booking.key, None)
        cargo.resize(day, booking)


def cancel(day: Workday, booking: Booking, when: When, from_sheet: bool) -> None:
    _check_acts_on(day, booking, when)
    if booking.cancelled is not None:
        booking.is_delisted = booking.is_delisted and from_sheet
        return
    in_doubt = [goods for goods in day.consignments_of(booking) if goods.status == "unconfirmed"]
    for goods in (*_changeable(day, booking, when, may_have_ended=bool(in_doubt)), *in_doubt):
        day.note(day.vehicle_of(goods), f"order {booking.order.id} was cancelled")
        day.move(goods, "cancelled")
    booking.cancelled, booking.is_delisted = when.time, from_sheet


def _duplicate(booking: Booking) -> RefusedError:
    return RefusedError(
        "duplicate_order", f"there is an order {shown(booking.order.id)} on {booking.date} already"
    )


def _bare(order: Order) -> Order:
    """What a sheet is taken to have said of an order that came another way."""
    return Order.model_construct(
        **{name: getattr(order, name) for name in ("id", "date", "site", "location", "kg", "zone")}
    )


def wished_fields(order: Order, wish: OrderChange) -> dict[str, object]:
    """The fields that a change sets. An order has a window or several, and its own place or a site's."""
    fields = {name: getattr(wish, name) for name in sorted(wish.model_fields_set - {"id", "date"})}
    kept = _KEPT_DESPITE_NULL if fields.get("site", order.site) else {*_KEPT_DESPITE_NULL, "location"}
    for one, other in (("window", "windows"), ("windows", "window")):
        if one in fields:
            fields.setdefault(other, None)
    return {
        name: Order.model_fields[name].default if value is None else value
        for name, value in fields.items()
        if value is not None or name not in kept
    }


def check(day: Workday, order: Order, date: dt.date) -> None:
    if order.location is None and order.site is None:
        raise RefusedError("invalid", "order.location: is needed, unless it has a site")
    if order.zone is None and (order.kg or not (order.pickup_kg or any((order.pickup_size or {}).values()))):
        raise RefusedError("invalid", "order.zone: is needed, unless it only picks up")
    for objection in day.setup.check.objections(order, day.setup.hours(date)):
        raise RefusedError(objection.reason, f"order.{objection.field}: {objection.detail}")


def _check_cutoff(day: Workday, order: Order, date: dt.date, when: When) -> None:
    hours = day.setup.hours(date)
    if when.stated > (cutoff := hours.cutoff_for(order.depot)):
        raise RefusedError("after_cutoff", f"orders for {date} closed at {hours.stamp(cutoff):%H:%M:%S}")


def _check_acts_on(day: Workday, booking: Booking, when: When) -> None:
    name = shown(booking.order.id)
    if when.precedes(booking):
        created = day.hours.stamp(booking.created)
        detail = f"order {name} was created after this event, on {created:%Y-%m-%d at %H:%M:%S}"
        raise RefusedError("unknown_order", detail)
    if day.is_over:
        raise RefusedError("day_over", f"order {name} is for {booking.date}, and it is {day.state.date}")


def _asks_for_more(old: Order, new: Order) -> bool:
    """Goods of another zone are other goods."""
    before, after = _amounts(old), _amounts(new)
    return (
        any(amount > before.get(what, 0.0) + SLACK_KG for what, amount in after.items())
        or new.zone != old.zone
    )


def _amounts(order: Order) -> dict[tuple[str, str], float]:
    goods, pickup = (
        {**(order.size or {}), "kg": order.kg},
        {**(order.pickup_size or {}), "kg": order.pickup_kg},
    )
    return {(way, unit): n for way, sizes in (("out", goods), ("back", pickup)) for unit, n in sizes.items()}


def _is_redelivery(day: Workday, earlier: Booking, order: Order) -> bool:
    has_missed = any(goods.status in UNDELIVERED for goods in day.consignments_of(earlier))
    return has_missed and not _asks_for_more(earlier.order, order)


def _may_be_ordered_again(day: Workday, booking: Booking, when: When) -> bool:
    """The id of a cancelled, failed or unconfirmed order is free again."""
    states = {goods.status for goods in day.consignments_of(booking)}
    if booking.cancelled is not None:
        return when.time >= booking.cancelled and states <= UNDELIVERED
    is_repeat = when.stated <= booking.created_as_stated and when.time < when.received - day.setup.drift
    return bool(states & UNDELIVERED) and states <= UNDELIVERED | {"delivered"} and not is_repeat


def _changeable(
    day: Workday, booking: Booking, when: When, may_have_ended: bool = False
) -> list[Consignment]:
    everything, name = day.consignments_of(booking), shown(booking.order.id)
    if any(is_being_served(day, goods, when.received) for goods in everything):
        raise RefusedError("being_served", f"order {name} is being served")
    if everything and not may_have_ended and not any(goods.is_open for goods in everything):
        if (status := everything[-1].status) == "delivered":
            raise RefusedError("already_delivered", f"order {name} has been delivered")
        what = "has failed" if status == "failed" else "is unconfirmed"
        raise RefusedError(f"order_{status}", f"order {name} {what}; create it again for a new attempt")
    return [goods for goods in everything if goods.is_open]


def _check_pin(order: Order, loaded: list[Consignment]) -> None:
    for goods in loaded:
        if order.vehicle not in (None, goods.vehicle):
            raise RefusedError("already_loaded", f"order {shown(order.id)} is aboard {goods.vehicle}")


def _stays_fixed(day: Workday, goods: Consignment, different: set[str], is_for_more: bool) -> bool:
    """A pinned order keeps its place, and so does a frozen one, unless it now needs more than fits."""
    vehicle = day.vehicle_of(goods)
    if vehicle is None or goods.status != "planned" or goods.key not in (*vehicle.pinned, *vehicle.frozen):
        return False
    is_pinned_away = "vehicle" in different and day.order_of(goods).vehicle not in (None, vehicle.id)
    needs_more = is_for_more or bool(different & {"skills", "depot", "site"})
    if is_pinned_away or (needs_more and goods.key not in vehicle.pinned):
        vehicle.release(goods.key)
    return not is_pinned_away


def _must_be_planned_again(order: Order, goods: Consignment, different: set[str], is_loaded: bool) -> bool:
    is_pinned_away = "vehicle" in different and order.vehicle not in (None, goods.vehicle)
    if is_loaded:
        return "zone" in different or is_pinned_away
    needs_goods = goods.status == "aboard" and "kg" in different
    return (
        goods.status == "unassigned" or is_pinned_away or needs_goods or bool(different - _LEAVES_IT_IN_PLACE)
    )
