"""A sheet's rows, each with its day."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from coldroute.formats.sheets import OrderSheet
from coldroute.formats.sheets.choices import Pairs
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.order import Order, OrderReference


class Key(NamedTuple):
    date: dt.date
    id: str


class Origin(NamedTuple):
    """Which sheet an order was sent from, and which part of it."""

    sheet: str = ""
    selection: Pairs = ()

    @classmethod
    def of(cls, path: Path, tab: str | None, sheet: OrderSheet) -> Self:
        return cls(ascii((str(path.resolve()), tab)), sheet.selection)


@dataclass(frozen=True)
class MasterList:
    rows: dict[Key, Order]
    """As they were read, so some may have no date."""
    columns: frozenset[str]
    origin: Origin
    default_day: dt.date

    @classmethod
    def of(cls, sheet: OrderSheet, origin: Origin, default_day: dt.date) -> Self:
        rows: dict[Key, Order] = {}
        for row in sheet.orders:
            if rows.setdefault(Key(row.date or default_day, row.id), row) is not row:
                raise InputError(
                    f"the id {shown(row.id)} is on a row for {default_day}, and on one with no date, "
                    "which is for that day too; fill in its date, or give another with --date"
                )
        return cls(rows, sheet.fields, origin, default_day)

    def days(self) -> set[dt.date]:
        return {key.date for key in self.rows} or {self.default_day}

    def cells(self, row: Order) -> dict[str, object]:
        """What a row says, by field. An empty cell says the default, and a column that is absent nothing."""
        said = (self.columns | row.model_fields_set).difference(OrderReference.model_fields)
        return {name: value for name, value in row if name in said}

    def filled_cells(self, row: Order) -> dict[str, object]:
        return {name: value for name, value in self.cells(row).items() if name in row.model_fields_set}
