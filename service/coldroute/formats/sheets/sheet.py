"""A sheet of any kind, as the values of its fields row by row."""

from collections.abc import Iterator, Sequence
from typing import Any

from coldroute.formats.remarks import remark
from coldroute.formats.sheets.cells import CellReader
from coldroute.formats.sheets.choices import IGNORE, Pairs, SheetChoices, column_flag, pairs_of, where_flag
from coldroute.formats.sheets.fields import Column, SheetKind
from coldroute.formats.sheets.grids.cell import Unusable, cell_name
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.layout import Layout
from coldroute.formats.sheets.naming import named_keys, naming_of
from coldroute.formats.sheets.selection import entry_rows, picked_rows, several_days_hint, wanted_values
from coldroute.formats.sheets.suspects import suspect_faults
from coldroute.formats.sheets.table import TableFinder
from coldroute.formats.text import FilePath
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.problem import Problem

_MOST_HEADINGS_SHOWN = 20


class Sheet:
    def __init__(
        self,
        kind: SheetKind,
        path: FilePath,
        problem: Problem,
        required: Sequence[str],
        encoding: str | None,
        choices: SheetChoices,
    ) -> None:
        """An id and a location are always required. Raises InputError where the columns will not do."""
        self.source, in_file = str(path), pairs_of(problem.columns)
        finder = TableFinder(kind, named_keys(choices.columns + in_file), self.source)
        self._table = table = finder.read(path, encoding, problem.timezone, choices.sheet)
        naming = naming_of(kind, table, choices.columns, in_file, self.source)
        self._layout = layout = Layout(kind, table, naming, list(type(problem.depot.location).model_fields))
        wanted = wanted_values(kind, table, layout, choices.where, self.source)
        rows = entry_rows(table, layout, self.source)
        if wanted and (faults := [f"row {row.number}: {f}" for row in rows if (f := self._shape_fault(row))]):
            raise InputError(*faults, source=self.source)  # Such a row may hide one that is wanted.
        self.rows = picked_rows(table, rows, wanted, problem, self.source)
        naming.ignored.update(wanted)
        self._kind, self._wanted = kind, wanted
        if "id" not in layout.chosen:
            self._find_id()
        self._report_unread()
        faults = [
            *layout.faults(["id", *required], self.rows),
            *suspect_faults(kind, table, layout, self.rows),
        ]
        if faults:
            raise InputError(*(f"row {table.header.number}: {fault}" for fault in faults), source=self.source)
        self._required = {"id", *required, *layout.place}
        self._columns = sorted(layout.chosen.values(), key=lambda column: column.position)
        self._cells, self._hinted = CellReader(table, self._columns, problem), set[Column]()

    def values(self, row: Row) -> dict[str, Any]:
        """Those of the filled cells, by field. Raises InputError with each fault, but not its row."""
        if fault := self._shape_fault(row):
            raise InputError(fault)
        values, faults = {}, []
        for column in self._columns:
            try:
                if (value := self._value(row, column)) is not None:
                    values[column.field.name] = value
            except ValueError as error:
                faults.append(f"{error}{self._hint(column, row.at(column.position))}")
        if faults:
            raise InputError(*faults)
        return values

    def fields(self) -> set[str]:
        """Those that have a column, whole or for one of their parts."""
        chosen = self._layout.chosen.keys()
        return {*chosen, *(field.name for field in self._kind.fields if chosen & field.parts)}

    def selection(self) -> Pairs:
        """The headings and values that picked the rows, but for the date's."""
        date = self._layout.chosen.get("date")
        picking = {n: values for n, values in self._wanted.items() if not date or n != date.position}
        return tuple(sorted({(self._table.heading(n), v.casefold()) for n in picking for v in picking[n]}))

    def report_assumptions(self) -> None:
        """Once all rows have been read without a fault."""
        for assumption in self._cells.assumptions(self.rows):
            remark(self.source, assumption)

    def repeated_ids_hint(self) -> str:
        hint = several_days_hint(self._table, self._layout, self.rows, self._keys(self._layout.chosen["id"]))
        return hint or (
            f"ids repeat; if another column holds the ids, add {column_flag('id', 'HEADING')}, "
            f"or pick one day's rows with {where_flag('HEADING', 'VALUE')}"
        )

    def _find_id(self) -> None:
        """The best stand-in that tells the rows apart; else the best, whose repeats are then faults."""
        if candidates := self._layout.id_stand_ins():
            column = next(filter(self._tells_rows_apart, candidates), candidates[0])
            self._layout.chosen["id"] = column
            taken = f"has no id column, so {shown(column.heading)} was taken for the id"
            remark(self.source, f"{taken}; {column_flag('id', 'HEADING')} takes another")

    def _tells_rows_apart(self, column: Column) -> bool:
        is_filled = all(row.at(column.position) != "" for row in self.rows)
        return is_filled and len(set(self._keys(column))) == len(self.rows)

    def _keys(self, ids: Column) -> list[object]:
        date = self._layout.chosen.get("date")
        return [(row.at(ids.position), row.at(date.position) if date else "") for row in self.rows]

    def _report_unread(self) -> None:
        header = self._table.header
        names = [shown(header.at(n)) for n in self._layout.unread() if header.at(n) != ""]
        width = max((len(row.cells) for row in self.rows), default=0) if not self._table.grid.separator else 0
        blank = [*(n for n in self._layout.unread() if header.at(n) == ""), *range(len(header.cells), width)]
        names += [f"#{n + 1} (no heading)" for n in blank if any(row.at(n) != "" for row in self.rows)]
        if names:
            more = f" and {extra} more" if (extra := len(names) - _MOST_HEADINGS_SHOWN) > 0 else ""
            remark(self.source, f"ignored the columns {', '.join(names[:_MOST_HEADINGS_SHOWN])}{more}")

    def _value(self, row: Row, column: Column) -> object:
        cell = row.at(column.position)
        if isinstance(cell, Unusable):
            raise ValueError(f"{cell} is in {_place(row, column)}; {cell.remedy}")
        try:
            value = self._cells.read(column, cell)
        except (ValueError, OverflowError) as error:
            raise ValueError(f"{shown(cell, 100)} in {shown(column.heading)} {error}") from None
        if value is None and column.field.name in self._required:
            raise ValueError(f"{shown(column.heading)} " + (f"is {shown(cell)}" if cell else "is empty"))
        if value is not None and (area := self._table.grid.merged.get((row.number, column.position))):
            is_counted_twice = column.field.adds_up and area.bottom > area.top
            if is_counted_twice or any(area.left < other.position <= area.right for other in self._columns):
                raise ValueError(f"{_place(row, column)} is merged over {area}; give each cell its own value")
        return value

    def _hint(self, column: Column, cell: object) -> str:
        """The flag that would mend a fault, said once for each column."""
        if column in self._hinted or column.field.name in self._required:
            return ""
        self._hinted.add(column)
        flag = column_flag(IGNORE, self._table.heading(column.position))
        return self._cells.minutes_hint(column, cell) or f"; or leave the column out with {flag}"

    def _shape_fault(self, row: Row) -> str | None:
        """A separator or a quote in the wrong place shifts cells, or swallows the rows that follow."""
        if separator := self._table.grid.separator:
            width = len(self._table.header.cells)
            if any(cell != "" for cell in row.cells[width:]):
                hint = f"put quotes round a value with {separator!r} in it"
                return f"has {len(row.cells)} cells, but the header has {width}; {hint}"
            if any(line.count(separator) >= width - 1 for line in _later_lines(row)):
                return "a quote is not closed, so the next rows have run into this one"
        return None


def _place(row: Row, column: Column) -> str:
    return f"cell {cell_name(row.number, column.position)} ({shown(column.heading)})"


def _later_lines(row: Row) -> Iterator[str]:
    return (
        line for cell in row.cells if isinstance(cell, str) and "\n" in cell for line in cell.split("\n")[1:]
    )
