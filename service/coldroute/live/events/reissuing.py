"""What an order did not get goes out again, on its own day or on a later one."""

import datetime as dt
from collections.abc import Iterator

from coldroute.live.events import orders, references
from coldroute.live.events.clock import When
from coldroute.live.events.references import Found
from coldroute.live.events.refusing import RefusedError
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Booking, Consignment, order_key
from coldroute.live.state.workday import Workday
from coldroute.live.trips import cargo
from coldroute_schemas.errors import shown
from coldroute_schemas.events import OrderReissued
from coldroute_schemas.limits import MAX_ID_LENGTH
from coldroute_schemas.order import Order
from coldroute_schemas.values import clock_seconds
from coldroute_solver.load import Load


def date_for(calendar: Calendar, event: OrderReissued, when: When) -> dt.date:
    return event.on or max(calendar.ordering_day(when.received), calendar.state.date)


def reissue(calendar: Calendar, event: OrderReissued, when: When) -> None:
    source, booking = _meant(calendar, event, when)
    if (date := date_for(calendar, event, when)) < calendar.state.date:
        raise RefusedError("day_over", f"on: {date} is over; it is {calendar.state.date}")
    target, missed = calendar.on(date), _missed(source, booking)
    order = _what_is_owed(booking.order, missed, date)
    order = order.model_copy(update=orders.wished_fields(order, event.order))
    if target is not source or booking.date != date:
        order = _under_a_free_id(target, order, booking.date)
    orders.check(target, order, date)
    key = order_key(date, order.id)
    calendar.keep(source)
    calendar.keep(target)
    for goods in missed:
        goods.reissued_as = key
    if key == booking.key and any(goods.is_open for goods in source.consignments_of(booking)):
        _add_to(source, booking, missed, order)
    else:
        listed = booking.listed if key == booking.key else None
        orders.book(target, Booking(order, date, date, when.time, when.stated, listed=listed))


def withdraw_needless(calendar: Calendar, day: Workday, booking: Booking) -> Iterator[Consignment]:
    """Word has come that goods were delivered after all, so their reissue under another key is cancelled."""
    reissued = [
        goods for goods in day.consignments_of(booking) if goods.reissued_as not in (None, booking.key)
    ]
    if not reissued or any(goods.missing_kg is not None for goods in reissued):
        return
    key = reissued[0].reissued_as or ""
    later = calendar.on(max(dt.date.fromisoformat(key.partition("/")[0]), calendar.state.date))
    for goods in later.consignments_of(again) if (again := later.orders.get(key)) else ():
        if goods.is_open:
            later.note(later.vehicle_of(goods), f"order {booking.order.id} turns out to be delivered")
            later.move(goods, "cancelled")
            yield goods


def _meant(calendar: Calendar, event: OrderReissued, when: When) -> Found:
    """With no date, that of the latest day which owes something under that id."""
    name, date = event.order.id, event.order.date
    dates = [date] if date else [calendar.state.date, *calendar.past_dates()]
    known = [found for each in dates for found in references.dated(calendar, each, name)]
    known = [found for found in known if not when.precedes(found.booking)]
    if not known:
        raise RefusedError("unknown_order", f"there is no order {shown(name)}{f' on {date}' if date else ''}")
    if (owed := next((found for found in known if _missed(*found)), None)) is None:
        raise RefusedError("nothing_owed", f"order {shown(name)} is not failed, short or unconfirmed")
    return owed


def _missed(day: Workday, booking: Booking) -> list[Consignment]:
    return [] if booking.cancelled is not None else [g for g in day.consignments_of(booking) if g.is_owed]


def _what_is_owed(order: Order, missed: list[Consignment], date: dt.date) -> Order:
    kg = round(sum(goods.missing_kg or 0.0 for goods in missed), 9)
    fields: dict[str, object] = {"kg": kg, "date": date}
    if order.size and order.kg:
        fields["size"] = Load(order.kg, order.size).scaled(kg / order.kg).size
    if not any(goods.picks_up and goods.status != "delivered" for goods in missed):
        fields |= {"pickup_kg": 0.0, "pickup_size": None}
    if days := date - (order.date or date):
        fields |= {
            "window": order.window and tuple(_moved(time, days) for time in order.window),
            "windows": order.windows and [(_moved(a, days), _moved(b, days)) for a, b in order.windows],
            "ready": order.ready and _moved(order.ready, days),
        }
    return order.model_copy(update=fields)


def _moved(time: str, days: dt.timedelta) -> str:
    return time if clock_seconds(time) is not None else (dt.datetime.fromisoformat(time) + days).isoformat()


def _under_a_free_id(day: Workday, order: Order, ordered_for: dt.date) -> Order:
    """A shop that orders daily under one id may have an order of its own on that day."""
    stem, name, number = order.id[: MAX_ID_LENGTH - 20], order.id, 0
    while order_key(day.date, name) in day.orders:
        number += 1
        name = f"{stem} of {ordered_for}" + (f" ({number})" if number > 1 else "")
    return order.model_copy(update={"id": name})


def _add_to(day: Workday, booking: Booking, missed: list[Consignment], again: Order) -> None:
    """Its other parts are still on their way, so it stays the order that it is."""
    for goods in missed:
        goods.is_superseded, goods.job = True, None
    cargo.add_consignment(day, booking, again.kg)
    parts, order = day.consignments_of(booking), booking.order
    kg = round(sum(goods.kg for goods in parts), 9)
    size = Load(order.kg, order.size).scaled(kg / order.kg).size if order.size and order.kg else order.size
    whole = {"kg": kg, "size": size, "pickup_kg": order.pickup_kg, "pickup_size": order.pickup_size}
    booking.order = again.model_copy(update=whole)
    for goods in parts:
        goods.job = None
    day.note()
