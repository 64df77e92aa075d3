"""Chooses a column for each field, and tells the rows of orders from the rest."""

import re
from collections.abc import Iterator

from coldroute.formats.sheets.cells import cell_of
from coldroute.formats.sheets.columns import Column
from coldroute.formats.sheets.table import Row, Table
from coldroute.formats.text import remarks
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.problem import Problem

_LOCATION_FIELDS = {"lat", "lon", "lat_lon", "x_km", "y_km", "index"}
_EXAMPLES = {"id": "Order ID", "lat": "Latitude", "lon": "Longitude", "kg": "Weight (kg)"}
_TOTAL = re.compile(r"(?i)((grand |sub-?)?totals?|sum(me)?|gesamt)(:|[ :].*)?")


def chosen_columns(table: Table, problem: Problem, source: str) -> list[Column]:
    """Raises InputError where one is missing, or is there twice."""
    found = {column.field for column in table.columns}
    place = list(type(problem.depot.location).model_fields)
    if "lat" in place and "lat_lon" in found and not found >= set(place):
        place = ["lat_lon"]
    chosen: dict[str, Column] = {}
    faults = []
    for column in sorted(table.columns, key=lambda column: column.rank):
        if column.field in place or column.field not in _LOCATION_FIELDS:
            first = chosen.setdefault(column.field, column)
            if first is not column and first.rank == column.rank and _differ(table, first, column):
                faults.append(
                    f"{shown(first.heading)} and {shown(column.heading)} name the same field; keep one"
                )
    required = ["id", *place, "kg", *(["zone"] if len(problem.zones) > 1 else [])]
    missing = [field for field in required if field not in chosen]
    faults += [f"no column for {field}; head one {_EXAMPLES.get(field, field)!r}" for field in missing]
    if ignored := _ignored_headings(table, list(chosen.values())):
        remarks.warning("%s: ignored the columns %s", source, ", ".join(map(shown, ignored[:20])))
    if faults:
        raise InputError(*(f"row {table.header.number}: {fault}" for fault in faults), source=source)
    return sorted(chosen.values(), key=lambda column: column.position)


def order_rows(table: Table, columns: list[Column], source: str) -> Iterator[Row]:
    """All but totals, comments and the notes below the table."""
    places = [column for column in columns if column.field in _LOCATION_FIELDS]
    ids = next(column for column in columns if column.field == "id")
    last_full = max((row.number for row in table.rows if len(_filled(row)) > 2), default=0)
    for row in table.rows:
        first, *others = (str(cell) for cell in _filled(row))
        is_placed = any(re.search(r"\d", str(cell_of(row, column))) for column in places)
        is_total = _TOTAL.fullmatch(first) and (not is_placed or cell_of(row, ids) in ("", first))
        is_note = row.number > last_full and not others and not re.fullmatch(r"[\w./-]+", first)
        if is_total or is_note or (first.startswith("#") and not is_placed):
            remarks.warning("%s: row %d is no order, and was left out: %s", source, row.number, shown(first))
        else:
            yield row


def _filled(row: Row) -> list[object]:
    return [cell for cell in row.cells if cell != ""]


def _differ(table: Table, one: Column, other: Column) -> bool:
    return one.scale == other.scale and any(cell_of(r, one) != cell_of(r, other) for r in table.rows)


def _ignored_headings(table: Table, chosen: list[Column]) -> list[object]:
    used = {column.position for column in chosen}
    return [cell for position, cell in enumerate(table.header.cells) if cell != "" and position not in used]
