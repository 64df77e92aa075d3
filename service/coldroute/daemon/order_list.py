"""A fleet's orders as JSON, for a sender that compares them with its own."""

import datetime as dt

from pydantic_core import to_json

from coldroute.live.fleet import LiveFleet
from coldroute.live.results import OrderView


def order_list(live: LiveFleet, date: dt.date | None) -> bytes:
    """Those of one day, or else today's and later days'."""
    rows = [_row(view, day) for day in ([date] if date else live.order_dates()) for view in live.orders(day)]
    head = to_json({"fleet": live.problem.fleet, "date": live.date})
    return b'%s,"orders":[%s]}' % (head[:-1], b",".join(rows))


def _row(view: OrderView, date: dt.date) -> bytes:
    """One call each, since a call holds the interpreter lock to its end."""
    order = view.order if view.order.date else view.order.model_copy(update={"date": date})
    return to_json(
        {"order": order, "state": view.state, "listed": view.listed, "is_delisted": view.is_delisted}
    )
