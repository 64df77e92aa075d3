"""Reads a cell as the field that its column holds."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Sequence

from coldroute.formats.sheets.columns import UNITS, Column
from coldroute.formats.sheets.numbers import coordinate, decimal_marks, degrees, number, quantity
from coldroute.formats.sheets.table import Row, Table
from coldroute.formats.sheets.times import Calendar, native_seconds
from coldroute_schemas.problem import Problem

_NUMERIC_FIELDS = ("lat", "lon", "x_km", "y_km", "kg", "service_minutes", "price_per_kg")
_TIMED_FIELDS = ("date", "window", "opens", "closes")
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "#n/a", "null", "none", "nan", "nil", "\\n"}
_ANY_TIME = {"any", "anytime", "any time", "all day"}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_PRIORITIES = {"low": -1, "normal": 0, "medium": 0, "standard": 0, "high": 1, "urgent": 2}


def cell_of(row: Row, column: Column) -> object:
    return row.cells[column.position] if column.position < len(row.cells) else ""


class CellReader:
    """Knows one sheet's way of writing numbers and dates."""

    def __init__(self, table: Table, columns: Sequence[Column], problem: Problem) -> None:
        cells = {column.field: [cell_of(row, column) for row in table.rows] for column in columns}
        marks = {field: decimal_marks(cells[field]) for field in _NUMERIC_FIELDS if field in cells}
        in_sheet = set[str]().union(*marks.values())
        self._decimals = {
            field: _decimal_mark(own, in_sheet, table.separator) for field, own in marks.items()
        }
        self._calendar = Calendar((c for field in _TIMED_FIELDS for c in cells.get(field, ())), problem.date)
        self._names = {
            "zone": _by_spelling(zone.id for zone in problem.zones),
            "vehicle": _by_spelling(problem.vehicles_by_id()),
        }

    def read(self, column: Column, cell: object) -> object:
        """None for an empty cell. Raises ValueError with the cause."""
        field, word = column.field, str(cell).lower()
        if field in ("id", "name"):
            return _text(cell, is_id=field == "id") or None
        if field in self._names:
            text, names = _text(cell), self._names[field]
            return names.get(text) or names.get(_folded(text)) or (None if word in _NOTHING else text)
        if word in _NOTHING or (field in _TIMED_FIELDS and word in _ANY_TIME):
            return None
        cell = cell.translate(_FULL_WIDTH) if isinstance(cell, str) else cell
        return self._timed(field, cell) if field in _TIMED_FIELDS else self._numeric(column, cell)

    def _timed(self, field: str, cell: object) -> object:
        if field == "date":
            return self._calendar.date(cell)
        return self._calendar.window(cell) if field == "window" else self._calendar.time(cell)

    def _numeric(self, column: Column, cell: object) -> object:
        field = column.field
        match field:
            case "lat" | "lon":
                return degrees(cell, "NS" if field == "lat" else "EW")
            case "lat_lon":
                return _lat_and_lon(str(cell))
            case "x_km" | "y_km" if column.scale == 1:
                return coordinate(cell)
            case "priority" if str(cell).lower() in _PRIORITIES:
                return _PRIORITIES[str(cell).lower()]
            case "priority" | "index":
                return number(cell, None)
            case "service_minutes" if (seconds := _duration(cell)) is not None:
                return seconds / 60
        return quantity(cell, self._decimals[field], UNITS.get(field, {}), column.scale)


def _decimal_mark(in_column: set[str], in_sheet: set[str], separator: str | None) -> str | None:
    """For a number like 1,250: by its own column, or else by the others; None where that is unsafe."""
    if not in_column and separator == ";" and "," not in in_sheet:
        return None  # Semicolons go with decimal commas, but coordinates are often pasted in with points.
    marks = in_column or in_sheet or ({"."} if separator == "," else set())
    return min(marks) if len(marks) == 1 else None


def _text(cell: object, is_id: bool = False) -> str:
    if isinstance(cell, int | float):
        cell = int(cell) if cell == int(cell) and abs(cell) < 1e15 else cell
    elif isinstance(cell, dt.date) and is_id:
        raise ValueError("has been turned into a date; format the column as text")
    elif not isinstance(cell, str | dt.date | dt.time):
        raise ValueError("is not text")
    text = unicodedata.normalize("NFC", str(cell))
    if is_id and re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d\d", text):
        raise ValueError("has been rounded by a spreadsheet; format the column as text")
    return text if is_id else " ".join(text.split())


def _by_spelling(names: Iterable[str]) -> dict[str, str]:
    exact = {name: name for name in names}
    return {_folded(name): name for name in exact} | exact


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.translate(_FULL_WIDTH).casefold())


def _lat_and_lon(text: str) -> tuple[float, float]:
    for marks in (";", r",\s+", ",", r"\s+"):
        if len(parts := re.split(marks, text.strip("()[] "))) == 2:
            return degrees(parts[0].strip(), "NS"), degrees(parts[1].strip(), "EW")
    raise ValueError("is not a latitude and a longitude, such as 45.764, 4.836")


def _duration(cell: object) -> float | None:
    """Seconds, where the cell is a time. `10:00` alone could be hours or minutes."""
    if not isinstance(cell, str):
        return native_seconds(cell)
    if match := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)|(0?[01]):([0-5]\d)()", cell):
        hours, minutes, seconds = (int(part or 0) for part in match.groups() if part is not None)
        return hours * 3600 + minutes * 60 + seconds
    return None
