"""A sheet's rows as orders of one fleet."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from coldroute.formats.sheets.cells import CellReader, cell_of
from coldroute.formats.sheets.columns import Column
from coldroute.formats.sheets.layout import chosen_columns, order_rows
from coldroute.formats.sheets.table import Row, Table, read_table
from coldroute.formats.text import FilePath
from coldroute_schemas.checks import OrderCheck, day_of
from coldroute_schemas.errors import InputError, explain, shown
from coldroute_schemas.limits import MAX_ORDERS
from coldroute_schemas.location import GeoLocation
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import Place, place_of, straight_km

_PLACE_FIELDS = ("lat", "lon", "x_km", "y_km", "index")
_REQUIRED = {"id", "kg", "lat_lon", *_PLACE_FIELDS}
_NEAR_KM = 100
_TIMES_NEARER_IF_SWAPPED = 4


def load_orders(path: FilePath, problem: Problem, encoding: str | None = None) -> list[Order]:
    """Raises InputError with the row and the cause of every fault."""
    source, table = str(path), read_table(path, encoding, problem.timezone)
    if len(table.rows) > MAX_ORDERS:
        raise InputError(f"has {len(table.rows)} rows; the limit is {MAX_ORDERS}", source=source)
    columns = chosen_columns(table, problem, source)
    reader = _RowReader(table, columns, problem)
    orders, faults, first_rows = [], [], dict[tuple[dt.date | None, str], int]()
    for row in order_rows(table, columns, source):
        try:
            order = reader.order(row)
        except InputError as error:
            faults += [f"row {row.number}: {fault}" for fault in error.faults]
            continue
        if (first := first_rows.setdefault((order.date or problem.date, order.id), row.number)) != row.number:
            faults.append(f"row {row.number}: the id {shown(order.id)} is repeated from row {first}")
        orders.append(order)
    if faults:
        raise InputError(*faults, source=source)
    return orders


class _RowReader:
    def __init__(self, table: Table, columns: list[Column], problem: Problem) -> None:
        self._table, self._columns, self._problem = table, columns, problem
        self._cells, self._check = CellReader(table, columns, problem), OrderCheck(problem)
        self._required = _REQUIRED | ({"zone"} if len(problem.zones) > 1 else set())

    def order(self, row: Row) -> Order:
        self._check_shape(row)
        fields = self._fields(row)
        if "lat_lon" in fields:
            fields["lat"], fields["lon"] = fields.pop("lat_lon")
        if "lat" in fields:
            self._check_place(fields["lat"], fields["lon"])
        fields["location"] = {name: fields.pop(name) for name in _PLACE_FIELDS if name in fields}
        fields.setdefault("zone", self._problem.zones[0].id)
        if "opens" in fields or "closes" in fields:
            depot = self._problem.depot
            fields["window"] = fields.pop("opens", depot.opens), fields.pop("closes", depot.closes)
        try:
            order = Order.model_validate(fields)
        except ValidationError as error:
            raise InputError(*explain(error, Order)) from None
        day = ServiceDay(self._problem, day_of(order, self._problem))
        if faults := [f"{fault.field}: {fault.detail}" for fault in self._check.objections(order, day)]:
            raise InputError(*faults)
        return order

    def _fields(self, row: Row) -> dict[str, Any]:
        fields, faults = {}, []
        for column in self._columns:
            cell = cell_of(row, column)
            try:
                if (value := self._cells.read(column, cell)) is not None:
                    fields[column.field] = value
                elif column.field in self._required:
                    faults.append(f"{shown(column.heading)} " + (f"is {shown(cell)}" if cell else "is empty"))
            except (ValueError, OverflowError) as error:
                faults.append(f"{shown(cell, 100)} in {shown(column.heading)} {error}")
        if faults:
            raise InputError(*faults)
        return fields

    def _check_shape(self, row: Row) -> None:
        """A separator or a quote in the wrong place shifts cells, or swallows the rows that follow."""
        if separator := self._table.separator:
            width = len(self._table.header.cells)
            if any(cell != "" for cell in row.cells[width:]):
                hint = f"put quotes round a value with {separator!r} in it"
                raise InputError(f"has {len(row.cells)} cells, but the header has {width}; {hint}")
            if any(line.count(separator) >= width - 1 for line in _later_lines(row)):
                raise InputError("a quote is not closed, so the next rows have run into this one")

    def _check_place(self, lat: float, lon: float) -> None:
        depot = self._problem.depot.location
        assert isinstance(depot, GeoLocation)
        if lat == lon == 0:
            raise InputError("latitude and longitude are 0, 0, which usually means an address was not found")
        if not (abs(lat) <= 180 and abs(lon) <= 90):
            return  # Wrong either way round, or right as it is.
        km, swapped_km = (straight_km(place_of(depot), Place(*xy), True) for xy in ((lon, lat), (lat, lon)))
        if abs(lat) > 90 or km > max(_NEAR_KM, swapped_km * _TIMES_NEARER_IF_SWAPPED):
            where = f"{km:,.0f} km from the depot" if abs(lat) <= 90 else "not on Earth"
            raise InputError(
                f"latitude and longitude look swapped: {lat:g}, {lon:g} is {where}, "
                f"and {lon:g}, {lat:g} is {swapped_km:,.0f} km from the depot"
            )


def _later_lines(row: Row) -> Iterator[str]:
    return (line for cell in row.cells for line in str(cell).split("\n")[1:])
