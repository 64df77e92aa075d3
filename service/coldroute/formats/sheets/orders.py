"""A sheet's rows as orders of one fleet."""

import datetime as dt
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pydantic import ValidationError

from coldroute.formats.sheets.choices import Pairs, SheetChoices, pairs_of
from coldroute.formats.sheets.naming import unknown_fields
from coldroute.formats.sheets.order_fields import ORDER_SHEET
from coldroute.formats.sheets.places import take_location
from coldroute.formats.sheets.sheet import Sheet
from coldroute.formats.text import FilePath
from coldroute_schemas.checks import OrderCheck, day_of
from coldroute_schemas.errors import InputError, explain, shown
from coldroute_schemas.limits import MAX_ORDERS
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay


class OrderSheet(NamedTuple):
    orders: list[Order]
    fields: frozenset[str]
    """Those of an order that the sheet has a column for."""
    selection: Pairs
    """The `--where` that picked its rows, unless that picked whole days."""


def load_orders(
    path: FilePath, problem: Problem, encoding: str | None = None, choices: SheetChoices | None = None
) -> list[Order]:
    return load_order_sheet(path, problem, encoding, choices).orders


def load_order_sheet(
    path: FilePath, problem: Problem, encoding: str | None = None, choices: SheetChoices | None = None
) -> OrderSheet:
    """Raises InputError with the row and the cause of every fault."""
    required = ["kg", "zone"] if len(problem.zones) > 1 else ["kg"]
    sheet = Sheet(ORDER_SHEET, path, problem, required, encoding, choices or SheetChoices())
    if len(sheet.rows) > MAX_ORDERS:
        raise InputError(f"has {len(sheet.rows)} rows; the limit is {MAX_ORDERS}", source=sheet.source)
    maker, has_repeats = _OrderMaker(problem), False
    orders, faults, first_rows = [], [], dict[tuple[dt.date | None, str], int]()
    for row in sheet.rows:
        try:
            order = maker.order(sheet.values(row))
        except InputError as error:
            faults += [f"row {row.number}: {fault}" for fault in error.faults]
            continue
        if (first := first_rows.setdefault((order.date or problem.date, order.id), row.number)) != row.number:
            faults.append(f"row {row.number}: the id {shown(order.id)} is repeated from row {first}")
            has_repeats = True
        orders.append(order)
    if faults:
        raise InputError(*([sheet.repeated_ids_hint()] if has_repeats else []), *faults, source=sheet.source)
    sheet.report_assumptions()
    return OrderSheet(orders, frozenset(sheet.fields().intersection(Order.model_fields)), sheet.selection())


def check_columns(problem: Problem, source: str | None) -> None:
    """A mistake in the fleet file shows at once, and not on the day that a sheet is read."""
    if faults := [f"columns: {fault}" for fault in unknown_fields(ORDER_SHEET, pairs_of(problem.columns))]:
        raise InputError(*faults, source=source)


class _OrderMaker:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._check = problem, OrderCheck(problem)
        self._day = lru_cache(maxsize=1024)(partial(ServiceDay, problem))

    def order(self, fields: dict[str, Any]) -> Order:
        depot = self._problem.depot
        fields["location"] = take_location(fields, depot.location)
        fields.setdefault("zone", self._problem.zones[0].id)
        if "opens" in fields or "closes" in fields:
            opens, closes = fields.get("window", (depot.opens, depot.closes))
            fields["window"] = fields.pop("opens", opens), fields.pop("closes", closes)
        try:
            order = Order.model_validate(fields)
        except ValidationError as error:
            raise InputError(*explain(error, Order)) from None
        day = self._day(day_of(order, self._problem))
        if faults := [f"{fault.field}: {fault.detail}" for fault in self._check.objections(order, day)]:
            raise InputError(*faults)
        return order
