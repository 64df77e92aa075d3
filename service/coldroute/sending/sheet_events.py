"""A sheet's orders as events."""

import datetime as dt
import hashlib
import uuid

from coldroute_schemas.events import OrderChanged, OrderCreated
from coldroute_schemas.order import Order, OrderChange
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day


def creations(problem: Problem, date: dt.date | None, now: dt.datetime) -> list[OrderCreated]:
    """An event's id follows from its row and its day, so a sheet that is sent twice takes effect once."""
    default_day, events = date or current_day(problem, now.timestamp()).date, []
    for row in problem.orders:
        order = row.model_copy(update={"date": date}) if date and not row.date else row
        events.append(
            OrderCreated(
                type="order.created",
                id=_id_of(order, order.date or default_day),
                fleet=problem.fleet,
                time=now.isoformat(),
                order=order,
            )
        )
    return events


def as_change(created: OrderCreated) -> OrderChanged:
    """Holds only the cells that are filled, so that it does not undo a dispatcher's pin."""
    return OrderChanged(
        type="order.changed",
        id=f"sheet-{uuid.uuid4().hex}",
        fleet=created.fleet,
        time=created.time,
        order=OrderChange.model_validate(created.order.model_dump(exclude_unset=True)),
    )


def _id_of(order: Order, day: dt.date) -> str:
    content = f"{day}{order.model_dump_json(exclude={'date'})}"
    return f"sheet-{hashlib.sha256(content.encode()).hexdigest()[:32]}"
