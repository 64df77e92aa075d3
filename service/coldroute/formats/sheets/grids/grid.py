"""The filled rows of one sheet. Empty ones cost nothing, however many a file declares."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from coldroute.formats.sheets.grids.cell import cell_name, uncalculated
from coldroute.formats.sheets.grids.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Allowance


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    cells: list[object]

    def at(self, position: int) -> object:
        return self.cells[position] if position < len(self.cells) else ""


class Area(NamedTuple):
    """Merged cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{cell_name(self.top, self.left)}:{cell_name(self.bottom, self.right)}"


@dataclass
class Grid:
    rows: list[Row]
    name: str = ""
    separator: str | None = None
    """None in a workbook."""
    merged: dict[tuple[int, int], Area] = field(default_factory=dict)
    """By row number and position. An area ends at the last filled row that it covers."""
    first_hidden_row: int | None = None
    excess: str | None = None
    """The limit at which reading stopped. That is no fault in a sheet that is not wanted."""


def cell_allowance() -> Allowance:
    return Allowance(MAX_CELLS, "cells")


class GridBuilder:
    """Takes cells in any order."""

    def __init__(self, name: str, cells: Allowance) -> None:
        self.excess: str | None = None
        self._name, self._allowance = name, cells
        self._rows: dict[int, list[object]] = {}
        self._areas: list[Area] = []
        self._hidden: list[range] = []
        self._placeholders: list[tuple[int, int, str]] = []
        self._has_results = False

    def put(self, number: int, position: int, cell: object) -> None:
        if cell != "" and self._has_room(number, position):
            cells = self._rows.setdefault(number, [])
            if (missing := position + 1 - len(cells)) > 0:
                self._allowance.spend(missing)
                cells += [""] * missing
            cells[position] = cell

    def put_row(self, row: Row) -> None:
        """Keeps the empty cells at its end, which in a header show how wide the table is."""
        last = next((n for n in reversed(range(len(row.cells))) if row.cells[n] != ""), None)
        if last is not None and self._has_room(row.number, last):
            self._rows[row.number] = row.cells[:MAX_COLUMNS]
            self._allowance.spend(len(self._rows[row.number]))

    def note_formula(self, number: int, position: int, formula: str, may_be_placeholder: bool) -> None:
        if may_be_placeholder:
            self._allowance.spend(1)
            self._placeholders.append((number, position, formula))
        else:
            self._has_results = True

    def merge(self, area: Area) -> None:
        self._allowance.spend(1)
        self._areas.append(area)

    def hide(self, rows: range) -> None:
        if self._hidden and self._hidden[-1].stop == rows.start:
            rows = range(self._hidden.pop().start, rows.stop)
        self._hidden.append(rows)

    def grid(self, is_calculated: bool | None) -> Grid:
        """Where the file does not say whether it `is_calculated`, one real result shows that it is."""
        if not (self._has_results if is_calculated is None else is_calculated):
            for number, position, formula in self._placeholders:
                self.put(number, position, uncalculated(formula))
        numbers = sorted(self._rows)
        merged = dict(entry for area in self._areas for entry in self._filled_down(area, numbers))
        hidden = (n for rows in self._hidden for n in _between(numbers, rows.start, rows.stop - 1))
        rows = [Row(number, self._rows[number]) for number in numbers]
        return Grid(rows, self._name, None, merged, next(hidden, None), self.excess)

    def _has_room(self, number: int, position: int) -> bool:
        if position >= MAX_COLUMNS:
            self.excess = (
                f"has a value in {cell_name(number, position)}; the limit is {MAX_COLUMNS:,} columns"
            )
        elif len(self._rows) == MAX_ROWS and number not in self._rows:
            self.excess = f"has more than {MAX_ROWS:,} filled rows, which is the limit"
        return self.excess is None

    def _filled_down(self, area: Area, numbers: list[int]) -> Iterable[tuple[tuple[int, int], Area]]:
        """A cell that is merged down a column holds for each of its rows."""
        value = Row(area.top, self._rows.get(area.top, [])).at(area.left)
        if value == "" or not (covered := _between(numbers, area.top, area.bottom)):
            return ()
        self._allowance.spend(4 * len(covered))  # An entry takes the memory of several cells.
        for number in covered[1:]:
            self.put(number, area.left, value)
        filled = area._replace(bottom=covered[-1])
        return (((number, area.left), filled) for number in covered)


def _between(numbers: list[int], first: int, last: int) -> list[int]:
    return numbers[bisect_left(numbers, first) : bisect_right(numbers, last)]
