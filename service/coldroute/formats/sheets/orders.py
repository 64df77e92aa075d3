"""A sheet's rows as orders of one fleet."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from coldroute.formats.sheets.choices import Pairs, SheetChoices
from coldroute.formats.sheets.entries import checked, entries_of
from coldroute.formats.sheets.order_expectations import OrderExpectations, only_picks_up
from coldroute.formats.sheets.places import take_location
from coldroute.formats.sheets.sheet import Sheet
from coldroute.formats.sheets.windows import take_windows, working_hours
from coldroute.formats.text import FilePath
from coldroute_schemas.checks import Objection, OrderCheck, day_of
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
    choices = choices or SheetChoices()
    sheet = Sheet(OrderExpectations(problem, choices.columns), path, encoding, choices)
    make = _OrderMaker(sheet, problem).order
    orders = entries_of(
        sheet, make, lambda order: (order.date or problem.date, order.id), sheet.repeated_ids_hint
    )
    return OrderSheet(orders, _order_fields(sheet), sheet.selection())


def _order_fields(sheet: Sheet) -> frozenset[str]:
    """A window's column may hold several, and a size has one for each unit."""
    names = {name.partition(".")[0] for name in sheet.fields()}
    return frozenset((names | ({"windows"} if "window" in names else set())) & Order.model_fields.keys())


class _OrderMaker:
    def __init__(self, sheet: Sheet, problem: Problem) -> None:
        self._sheet, self._problem, self._check = sheet, problem, OrderCheck(problem)
        self._day = lru_cache(maxsize=1024)(partial(ServiceDay, problem))
        self._hours = working_hours(problem, self._day(day_of(None, problem)))

    def order(self, fields: dict[str, Any]) -> Order:
        if location := take_location(fields, self._problem.depot.location):
            fields["location"] = location
        if only_picks_up(fields):
            fields["kg"] = 0
        else:
            fields.setdefault("zone", self._problem.zones[0].id)
        if windows := take_windows(fields, self._hours):
            fields |= {"windows": windows} if len(windows) > 1 else {"window": windows[0]}
        for name in sorted(name for name in fields if "." in name):
            size, _, unit = name.partition(".")
            fields.setdefault(size, {})[unit] = fields.pop(name)
        return checked(self._sheet, Order, fields, self._objections)

    def _objections(self, order: Order) -> Iterator[Objection]:
        return self._check.objections(order, self._day(day_of(order, self._problem)))
