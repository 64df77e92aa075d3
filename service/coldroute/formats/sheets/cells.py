"""Reads a cell as the field that its column holds."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

from coldroute.formats.sheets import texts
from coldroute.formats.sheets.fields import TIMED_FORMS, Column, SheetKind
from coldroute.formats.sheets.grids.cell import Unusable
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.numbers import (
    coordinate,
    decimal_marks,
    degrees,
    is_either_way,
    number,
    quantity,
)
from coldroute.formats.sheets.table import Table
from coldroute.formats.sheets.times import Calendar, duration_seconds, is_bare_number, time_unit
from coldroute_schemas.errors import shown
from coldroute_schemas.limits import MAX_TEXT_LENGTH
from coldroute_schemas.problem import Problem

_DECIMAL_FORMS = ("latitude", "longitude", "distance", "quantity", "duration")
LONGEST_VALUE = 200
"""Of a number or a time. The patterns for those are slow on a whole page of text."""
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan", "nil", "\\n"}
_ANY_TIME = {"any", "anytime", "any time", "all day"}
_PRIORITY_WORDS = {
    -1: ("low", "l", "economy"),
    0: ("normal", "standard", "medium", "m", "regular", "not specified"),
    1: ("high", "h", "express", "important"),
    2: ("urgent", "critical", "c", "rush", "very high"),
}
_PRIORITIES = {word: level for level, words in _PRIORITY_WORDS.items() for word in words}


def says_nothing(cell: object) -> bool:
    return str(cell).lower() in _NOTHING or str(cell).lower() in _ANY_TIME


class CellReader:
    """Knows one sheet's way of writing numbers and dates, which all its rows show, picked or not."""

    def __init__(self, kind: SheetKind, table: Table, columns: Sequence[Column], problem: Problem) -> None:
        self._kind, self._table, self._columns = kind, table, columns
        cells = {c: _values_in(table, c) for c in columns if c.field.form not in ("text", "note")}
        self._marks = {c: decimal_marks(cells[c]) for c in columns if c.field.form in _DECIMAL_FORMS}
        in_sheet = set[str]().union(*self._marks.values())
        self._decimals = {
            c: _decimal_mark(own, in_sheet, table.grid.separator) for c, own in self._marks.items()
        }
        timed = [column for column in columns if column.field.form in TIMED_FORMS]
        self._calendar = Calendar((cell for column in timed for cell in cells[column]), problem.date)
        self._time_units = {column: time_unit(column.scale, cells[column]) for column in timed}
        self._pointed_ids = {
            c for c in columns if c.field.form == "id" and texts.has_needless_points(cells[c])
        }
        self._names = {
            "zone": texts.Names(zone.id for zone in problem.zones),
            "vehicle": texts.Names(problem.vehicles_by_id()),
            "depot": texts.Names(problem.depots_by_id()),
            "site": texts.site_names(problem),
        }
        self._skills = texts.Names(skill for vehicle in problem.vehicles for skill in vehicle.skills)
        self.read = lru_cache(maxsize=4096, typed=True)(self._read)
        """None for an empty cell. Raises ValueError with the cause."""

    def assumptions(self, rows: Sequence[Row]) -> Iterator[str]:
        """For rows that have been read: where a value could have meant something else."""
        if self._calendar.assumed:
            yield self._calendar.assumed
        for column in self._columns:
            if column.field.form == "note":
                yield from islice(_spoilt_notes(column, rows), 1)
            cells = (row.at(column.position) for row in rows)
            for cell in islice((cell for cell in cells if self._is_doubtful(column, cell)), 1):
                reading = f"{shown(cell)} in {shown(column.heading)} as {shown(self.read(column, cell))}"
                yield f"read {reading}, and others like it the same way{self.minutes_hint(column, cell)}"

    def minutes_hint(self, column: Column, cell: object) -> str:
        if column.field.form != "time" or column.scale or not is_bare_number(cell):
            return ""
        flag = self._kind.flag(column.field.name, f"{self._table.heading(column.position)} (min)")
        return f"; for minutes after midnight, add {flag}"

    def _is_doubtful(self, column: Column, cell: object) -> bool:
        match column.field.form:
            case "id":
                return column in self._pointed_ids and bool(texts.whole_number_in(str(cell)))
            case "quantity" | "duration":
                return not self._marks[column] and is_either_way(cell)
            case "time" if not column.scale and re.fullmatch(r"[1-9]\d\d|1[0-4]\d\d", str(cell)):
                # 540 is a likelier number of minutes than 05:40 is a time.
                return int(str(cell)) % 15 == 0 and int(str(cell)) % 100 % 15 != 0
        return False

    def _read(self, column: Column, cell: object) -> object:
        form, word = column.field.form, str(cell).lower()
        if form == "id":
            written = texts.identifier(cell)
            return (column in self._pointed_ids and texts.whole_number_in(written)) or written or None
        if form == "text":
            return texts.text(cell) or None
        if form == "note":
            return None if word in _NOTHING else texts.note(cell)[:MAX_TEXT_LENGTH] or None
        if form in self._names:
            written = texts.text(cell)
            return self._names[form].get(written) or (None if word in _NOTHING else written)
        if word in _NOTHING or (form in TIMED_FORMS and word in _ANY_TIME):
            return None
        if form == "skills":
            return self._skills.listed(cell) or None
        if form == "switch":
            return texts.switch(cell)
        if len(word) > LONGEST_VALUE:
            raise ValueError("is too long for a number or a time")
        if isinstance(cell, str) and not cell.isascii():
            cell = cell.translate(texts.FULL_WIDTH)
        return self._timed(column, cell) if form in TIMED_FORMS else self._numeric(column, cell)

    def _timed(self, column: Column, cell: object) -> object:
        if column.field.form == "date":
            return self._calendar.date(cell)
        read = self._calendar.windows if column.field.form == "window" else self._calendar.time
        return read(cell, self._time_units[column])

    def _numeric(self, column: Column, cell: object) -> object:
        match column.field.form:
            case "latitude":
                return degrees(cell, "NS")
            case "longitude":
                return degrees(cell, "EW")
            case "position":
                return _lat_and_lon(str(cell))
            case "distance" if column.scale in (None, 1):
                return coordinate(cell)
            case "priority":
                return _priority(cell)
            case "number":
                return number(cell, None)
            case "duration" if (seconds := duration_seconds(cell)) is not None:
                return seconds / 60
        return quantity(cell, self._decimals[column], column.field.units, column.scale or 1)


def _values_in(table: Table, column: Column) -> set[object]:
    cells = {row.at(column.position) for row in table.rows}
    return {cell for cell in cells if not isinstance(cell, str) or len(cell) <= LONGEST_VALUE}


def _spoilt_notes(column: Column, rows: Sequence[Row]) -> Iterator[str]:
    """No route depends on a note, so none stops a sheet."""
    for row in rows:
        cell, place = row.at(column.position), f"{shown(column.heading)}, as in row {row.number}"
        if isinstance(cell, Unusable):
            yield f"left out {cell} and its like in {place}"
        elif len(texts.note(cell)) > MAX_TEXT_LENGTH:
            yield f"kept the first {MAX_TEXT_LENGTH:,} characters of long text in {place}"


def _decimal_mark(in_column: set[str], in_sheet: set[str], separator: str | None) -> str | None:
    """For a number like 1,250: by its own column, or else by the others; None where that is unsafe."""
    if not in_column and separator == ";" and "," not in in_sheet:
        return None  # Semicolons go with decimal commas, but coordinates are often pasted in with points.
    marks = in_column or in_sheet or ({"."} if separator == "," else set())
    return min(marks) if len(marks) == 1 else None


def _priority(cell: object) -> float:
    word = " ".join(re.findall(r"[^\W_]+", str(cell).lower())).removesuffix(" priority")
    if word in _PRIORITIES:
        return _PRIORITIES[word]
    if not re.search(r"[^\W\d_]", word) or re.fullmatch(r"[\d ]+e[\d ]+", word):
        return number(cell, None)
    known = "; ".join(f"{', '.join(words)} ({level})" for level, words in _PRIORITY_WORDS.items())
    raise ValueError(f"is no priority; write a whole number, or one of {known}")


def _lat_and_lon(text: str) -> tuple[float, float]:
    for marks in (";", r",\s+", ",", r"\s+"):
        if len(parts := re.split(marks, text.strip("()[] "))) == 2:
            return degrees(parts[0].strip(), "NS"), degrees(parts[1].strip(), "EW")
    raise ValueError("is not a latitude and a longitude, such as 45.764, 4.836")
