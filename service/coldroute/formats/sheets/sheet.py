"""A sheet of any kind, as the values of its fields row by row."""

from collections.abc import Iterator
from typing import Any

from coldroute.formats.remarks import remark
from coldroute.formats.sheets.cells import CellReader, says_nothing
from coldroute.formats.sheets.choices import IGNORE, Pairs, SheetChoices, where_flag
from coldroute.formats.sheets.expectations import Expectations
from coldroute.formats.sheets.fields import Column
from coldroute.formats.sheets.grids.cell import Unusable, cell_name
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.layout import Layout
from coldroute.formats.sheets.naming import named_keys, naming_of
from coldroute.formats.sheets.selection import entry_rows, picked_rows, several_days_hint, wanted_values
from coldroute.formats.sheets.suspects import suspect_faults
from coldroute.formats.sheets.table import TableFinder
from coldroute.formats.text import FilePath
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.limits import MAX_ORDERS, MAX_QUANTITY

_MOST_HEADINGS_SHOWN = 20


class Sheet:
    def __init__(
        self, expected: Expectations, path: FilePath, encoding: str | None, choices: SheetChoices
    ) -> None:
        """Raises InputError where the columns will not do."""
        kind, problem, in_file = expected.kind, expected.problem, expected.named_in_file
        self.source, self._kind, self._expected = str(path), kind, expected
        finder = TableFinder(kind, named_keys(choices.columns + in_file), self.source)
        self._table = table = finder.read(path, encoding, problem.timezone, choices.sheet)
        naming = naming_of(kind, table, choices.columns, in_file, self.source)
        self._layout = layout = Layout(kind, table, naming, list(type(problem.depot.location).model_fields))
        for line in expected.settle(table, layout):
            remark(self.source, line)
        wanted = wanted_values(kind, table, layout, choices.where, self.source)
        rows = entry_rows(kind, table, layout, self.source)
        if wanted and (faults := [f"row {row.number}: {f}" for row in rows if (f := self._shape_fault(row))]):
            raise InputError(*faults, source=self.source)  # Such a row may hide one that is wanted.
        self.rows = picked_rows(table, rows, wanted, problem, self.source)
        naming.ignored.update(wanted)
        self._kind, self._wanted = kind, wanted
        self._required = ["id", *expected.required, *layout.place]
        self._hinted = set[Column]()
        if expected.doubts_extras:
            self._decline_misfits()
        if "id" not in layout.chosen:
            self._find_id()
        self._report_unread()
        needed = [
            name for name in self._required if not expected.excuses(name, dict.fromkeys(layout.chosen, 1))
        ]
        faults = [
            *layout.faults(needed, self.rows),
            *suspect_faults(kind, table, layout, self.rows),
        ]
        if faults:
            raise InputError(*(f"row {table.header.number}: {fault}" for fault in faults), source=self.source)
        if len(self.rows) > MAX_ORDERS:
            raise InputError(f"has {len(self.rows)} rows; the limit is {MAX_ORDERS}", source=self.source)
        self._prepare_cells()

    def values(self, row: Row) -> dict[str, Any]:
        """Those of the filled cells, by field. Raises InputError with each fault, but not its row."""
        if fault := self._shape_fault(row):
            raise InputError(fault)
        values, faults = {}, {}
        for column in self._columns:
            try:
                if (value := self._value(row, column)) is not None:
                    values[column.field.name] = value
            except ValueError as error:
                faults[column.field.name] = f"{error}{self._hint(column, row.at(column.position))}"
        filled = values | faults
        for name in self._required:
            if name not in filled and not self._expected.excuses(name, filled):
                faults[name] = self._lack(row, name)
        if faults:
            raise InputError(*dict.fromkeys(faults.values()))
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

    def remedy(self, name: str) -> str:
        """For a value that was read, but does not fit the fleet."""
        column = self._layout.chosen.get(name)
        return self._hint(column, "") if column and column.field.is_extra else ""

    def report_assumptions(self) -> None:
        """Once all rows have been read without a fault."""
        for assumption in self._cells.assumptions(self.rows):
            remark(self.source, assumption)

    def repeated_ids_hint(self) -> str:
        hint = several_days_hint(self._table, self._layout, self.rows, self._keys(self._layout.chosen["id"]))
        return hint or (
            f"ids repeat; if another column holds the ids, add {self._kind.flag('id', 'HEADING')}, "
            f"or pick one day's rows with {where_flag('HEADING', 'VALUE')}"
        )

    def _prepare_cells(self) -> None:
        self._columns = sorted(self._layout.chosen.values(), key=lambda column: column.position)
        self._cells = CellReader(self._kind, self._table, self._columns, self._expected.problem)

    def _decline_misfits(self) -> None:
        """`Ready` over yes and no is no time of day."""
        if doubted := [column for column in self._layout.guessed_extras() if column.field.form != "note"]:
            self._prepare_cells()
        for column in doubted:
            if misfit := next(self._misfits(column), None):
                self._layout.decline(column)
                remark(self.source, f"ignored the column {shown(column.heading)}, as in {misfit}")
                if column.field.name.startswith(("window", "opens", "closes")):
                    self._layout.declined.remove(column.position)  # A lost window must still stop the run.
            elif column.field.name in ("ready", "split"):
                flag = self._kind.flag(IGNORE, self._table.heading(column.position))
                remark(self.source, f"took {shown(column.heading)} for a routing rule; {flag} leaves it out")

    def _misfits(self, column: Column) -> Iterator[str]:
        for row in self.rows:
            try:
                if isinstance(value := self._value(row, column), float) and not 0 <= value <= MAX_QUANTITY:
                    yield f"row {row.number} {shown(row.at(column.position))} is out of range"
            except ValueError as error:
                yield f"row {row.number} {error}"

    def _lack(self, row: Row, name: str) -> str:
        """Of a field that other rows may do without, the sheet need not have a column."""
        if name in self._layout.place and "site" in self._layout.chosen:
            is_bare = all(
                says_nothing(row.at(c.position)) for c in self._columns if c.field.name in self._layout.place
            )
            if is_bare:
                return f"{shown(self._layout.chosen['site'].heading)} is empty, and the row has no location"
        if (column := self._layout.chosen.get(name)) is None:
            return f"needs a column for {name}; name it with {self._kind.flag(name, 'HEADING')}"
        cell = row.at(column.position)
        return f"{shown(column.heading)} " + (f"is {shown(cell)}" if cell else "is empty")

    def _find_id(self) -> None:
        """The best stand-in that tells the rows apart; else the best, whose repeats are then faults."""
        if candidates := self._layout.id_stand_ins():
            column = next(filter(self._tells_rows_apart, candidates), candidates[0])
            self._layout.chosen["id"] = column
            taken = f"has no id column, so {shown(column.heading)} was taken for the id"
            remark(self.source, f"{taken}; {self._kind.flag('id', 'HEADING')} takes another")

    def _tells_rows_apart(self, column: Column) -> bool:
        is_filled = all(row.at(column.position) != "" for row in self.rows)
        return is_filled and len(set(self._keys(column))) == len(self.rows)

    def _keys(self, ids: Column) -> list[object]:
        date = self._layout.chosen.get("date")
        return [(row.at(ids.position), row.at(date.position) if date else "") for row in self.rows]

    def _report_unread(self) -> None:
        header = self._table.header
        unread = [n for n in self._layout.unread() if n not in self._layout.declined]
        names = [shown(header.at(n)) for n in unread if header.at(n) != ""]
        width = max((len(row.cells) for row in self.rows), default=0) if not self._table.grid.separator else 0
        blank = [*(n for n in self._layout.unread() if header.at(n) == ""), *range(len(header.cells), width)]
        names += [f"#{n + 1} (no heading)" for n in blank if any(row.at(n) != "" for row in self.rows)]
        if names:
            more = f" and {extra} more" if (extra := len(names) - _MOST_HEADINGS_SHOWN) > 0 else ""
            remark(self.source, f"ignored the columns {', '.join(names[:_MOST_HEADINGS_SHOWN])}{more}")

    def _value(self, row: Row, column: Column) -> object:
        cell = row.at(column.position)
        if column.field.form == "note":
            return self._cells.read(column, cell)
        if isinstance(cell, Unusable):
            raise ValueError(f"{cell} is in {_place(row, column)}; {cell.remedy}")
        try:
            value = self._cells.read(column, cell)
        except (ValueError, OverflowError) as error:
            raise ValueError(f"{shown(cell, 100)} in {shown(column.heading)} {error}") from None
        if value is not None and (area := self._table.grid.merged.get((row.number, column.position))):
            is_counted_twice = column.field.adds_up and area.bottom > area.top
            others = (other.position for other in self._columns if other.field.form != "note")
            if is_counted_twice or any(area.left < other <= area.right for other in others):
                raise ValueError(f"{_place(row, column)} is merged over {area}; give each cell its own value")
        return value

    def _hint(self, column: Column, cell: object) -> str:
        """The flag that would mend a fault, said once for each column."""
        if column in self._hinted or column.field.name in self._required:
            return ""
        self._hinted.add(column)
        flag = self._kind.flag(IGNORE, self._table.heading(column.position))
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
