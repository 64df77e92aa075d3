"""An order, as it stands in a problem file and in events."""

import datetime as dt
from typing import Annotated

from pydantic import BeforeValidator, Field

from coldroute_schemas.location import Location
from coldroute_schemas.values import WHOLE, Amount, Label, Message, Text, Time, TopicId


def _no_number(value: object) -> object:
    """pydantic would take it for seconds since 1970."""
    if isinstance(value, int | float):
        raise ValueError("write a date as 2026-01-31")
    return value


ServiceDate = Annotated[
    dt.date, Field(ge=dt.date(1970, 1, 2), le=dt.date(2999, 12, 30)), BeforeValidator(_no_number)
]
Priority = Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True), WHOLE]


class Order(Message):
    """Goods of one zone to be delivered at one place."""

    id: Label
    """Any printable text, unique on the order's day."""
    date: ServiceDate | None = None
    """The service day; by default the current one."""
    location: Location
    kg: Amount
    zone: Label
    window: tuple[Time, Time] | None = None
    """The earliest and the latest start of service."""
    service_minutes: Amount = 0
    price_per_kg: Amount | None = None
    """Replaces the zone's price."""
    priority: Priority = 0
    """Where not every order fits, the higher is served first."""
    vehicle: TopicId | None = None
    """A dispatcher's pin: only this vehicle may serve the order."""
    name: Text | None = None


class OrderReference(Message):
    """Names an order."""

    id: Label
    date: ServiceDate | None = None


class OrderChange(OrderReference):
    """The fields that change. `null` clears a window, a price, a pin or a name."""

    location: Location | None = None
    kg: Amount | None = None
    zone: Label | None = None
    window: tuple[Time, Time] | None = None
    service_minutes: Amount | None = None
    price_per_kg: Amount | None = None
    priority: Priority | None = None
    vehicle: TopicId | None = None
    name: Text | None = None
