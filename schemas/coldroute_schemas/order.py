"""An order, as it stands in a problem file and in events."""

import datetime as dt
from typing import Annotated

from pydantic import BeforeValidator, Field, StrictBool, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from coldroute_schemas.location import Location
from coldroute_schemas.values import (
    WHOLE,
    Amount,
    Label,
    Message,
    Size,
    Skills,
    Text,
    Time,
    TopicId,
    Window,
    Windows,
)


def _no_number(value: object) -> object:
    """pydantic would take it for seconds since 1970."""
    if isinstance(value, int | float):
        raise ValueError("write a date as 2026-01-31")
    return value


ServiceDate = Annotated[
    dt.date, Field(ge=dt.date(1970, 1, 2), le=dt.date(2999, 12, 30)), BeforeValidator(_no_number)
]
Priority = Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True), WHOLE]


def _not_beside_a_window(windows: list[Window] | None, info: ValidationInfo) -> list[Window] | None:
    if windows and info.data.get("window"):
        raise ValueError("give window or windows, not both")
    return windows


class Order(Message):
    """Goods of one zone to be delivered at one place, or something to be picked up there."""

    id: Label
    """Any printable text, unique on the order's day."""
    date: ServiceDate | None = None
    """The service day; by default the current one."""
    site: Label | None = None
    """It takes from this site each field that it does not give."""
    location: Location | None = Field(default=None, validate_default=True)
    """Needed, unless it has a site."""
    kg: Amount
    size: Size | None = None
    """Its amount in each of the fleet's own units, such as pallets."""
    pickup_kg: Amount = 0
    """Empties or returns, taken on there and carried to the trip's end."""
    pickup_size: Size | None = None
    zone: Label | None = Field(default=None, validate_default=True)
    """Needed, unless it only picks up."""
    window: Window | None = None
    """The earliest and the latest start of service."""
    windows: Windows | None = None
    """In place of `window`. Service starts in the first that has not closed."""
    service_minutes: Amount = 0
    setup_minutes: Amount | None = None
    """Added to the service, unless the trip's previous stop has the same location."""
    price_per_kg: Amount | None = None
    """Replaces the zone's price."""
    priority: Priority = 0
    """Where not every order fits, the higher is served first."""
    vehicle: TopicId | None = None
    """A dispatcher's pin: only this vehicle may serve the order."""
    name: Text | None = None
    address: Text | None = None
    notes: Text | None = None
    skills: Skills | None = None
    """It needs a vehicle with all of these."""
    ready: Time | None = None
    """Its trip does not leave before this time."""
    split: StrictBool = False
    """Where it fits no one trip, it is delivered in parts."""
    depot: Label | None = None
    """The only depot that stocks it."""

    _one_kind_of_window = field_validator("windows")(_not_beside_a_window)

    @property
    def all_windows(self) -> list[Window]:
        """In whichever of the two fields they are given."""
        return [self.window] if self.window else self.windows or []

    @field_validator("location")
    @classmethod
    def _is_somewhere(cls, location: Location | None, info: ValidationInfo) -> Location | None:
        if location is None and info.data.get("site", "refused already") is None:
            raise PydanticKnownError("missing")
        return location

    @field_validator("zone")
    @classmethod
    def _has_a_zone_for_its_goods(cls, zone: str | None, info: ValidationInfo) -> str | None:
        picks_up = info.data.get("pickup_kg") or any((info.data.get("pickup_size") or {}).values())
        if zone is None and (info.data.get("kg") or not picks_up):
            raise PydanticKnownError("missing")
        return zone


class OrderReference(Message):
    """Names an order."""

    id: Label
    date: ServiceDate | None = None


class OrderChange(OrderReference):
    """The fields that change. `null` clears one that an order need not have."""

    location: Location | None = None
    kg: Amount | None = None
    zone: Label | None = None
    window: Window | None = None
    service_minutes: Amount | None = None
    price_per_kg: Amount | None = None
    priority: Priority | None = None
    vehicle: TopicId | None = None
    name: Text | None = None
    site: Label | None = None
    address: Text | None = None
    notes: Text | None = None
    windows: Windows | None = None
    setup_minutes: Amount | None = None
    size: Size | None = None
    pickup_kg: Amount | None = None
    pickup_size: Size | None = None
    skills: Skills | None = None
    ready: Time | None = None
    split: StrictBool | None = None
    depot: Label | None = None

    _one_kind_of_window = field_validator("windows")(_not_beside_a_window)
