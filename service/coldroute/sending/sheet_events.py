"""A sheet's orders as events."""

import datetime as dt
import hashlib
import uuid
from collections.abc import Mapping
from dataclasses import dataclass

from coldroute.sending.master_list import Key
from coldroute_schemas.events import OrderCancelled, OrderChanged, OrderCreated
from coldroute_schemas.order import Order, OrderChange, OrderReference

_ALWAYS_IN_ID = {
    "id", "location", "kg", "zone", "window", "service_minutes", "price_per_kg", "priority", "vehicle", "name"
}  # fmt: skip
"""What earlier versions made an id of. It must not follow the model."""


@dataclass(frozen=True)
class SheetEvents:
    fleet: str
    now: dt.datetime
    adds_dates: bool = True
    """Otherwise the day of an undated row is left to whoever takes the events."""

    def creation(self, key: Key, row: Order, event_id: str) -> OrderCreated:
        order = row.model_copy(update={"date": key.date}) if self.adds_dates else row
        return OrderCreated.model_validate(self._envelope("order.created", order) | {"id": event_id})

    def change(
        self, key: Key, row: Order, fields: Mapping[str, object], from_sheet: bool = True
    ) -> OrderChanged:
        date = {"date": key.date} if self.adds_dates or row.date else {}
        order = OrderChange.model_validate({"id": key.id, **date, **fields})
        return OrderChanged.model_validate(self._envelope("order.changed", order, from_sheet))

    def cancellation(self, key: Key) -> OrderCancelled:
        order = OrderReference(id=key.id, date=key.date)
        return OrderCancelled.model_validate(self._envelope("order.cancelled", order))

    def _envelope(self, kind: str, order: object, from_sheet: bool = True) -> dict[str, object]:
        return {
            "type": kind,
            "id": fresh_id(),
            "fleet": self.fleet,
            "time": self.now.isoformat(),
            "from_sheet": from_sheet,
            "order": order,
        }


def fresh_id() -> str:
    return f"sheet-{uuid.uuid4().hex}"


def content_id(key: Key, row: Order) -> str:
    """Follows from a row and its day, so a daemon that keeps no listed form still knows the row again."""
    content = f"{key.date}{row.model_dump_json(include=(_ALWAYS_IN_ID | row.model_fields_set) - {'date'})}"
    return f"sheet-{hashlib.sha256(content.encode()).hexdigest()[:32]}"
