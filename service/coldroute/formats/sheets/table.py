"""Finds the table in a CSV file or a workbook."""

import re
from collections.abc import Collection
from typing import NamedTuple

from coldroute.formats.remarks import remark
from coldroute.formats.sheets.fields import Column, SheetKind
from coldroute.formats.sheets.grids.delimited import SEPARATORS, delimited_grid, top_of
from coldroute.formats.sheets.grids.grid import Grid, Row
from coldroute.formats.sheets.grids.limits import MAX_FILE_BYTES, TooLargeError
from coldroute.formats.sheets.grids.workbook import is_workbook, workbook_grids
from coldroute.formats.sheets.headings import column_of, columns_of, fits, words_of
from coldroute.formats.text import FilePath, decode, read_bytes
from coldroute_schemas.errors import InputError, shown

_ROWS_ABOVE_HEADER = 50
_FEWEST_HEADINGS = 2
_COMMONEST_FIELDS = ("id", "lat", "lon", "kg", "zone")


class Table(NamedTuple):
    grid: Grid
    header: Row
    """Its cells are text."""
    columns: list[Column]
    """Those that are known by their headings."""
    rows: list[Row]
    """Those below the header that are not empty."""
    second_header: Row | None
    """A row of units, or of the parts of the headings above."""

    def heading(self, position: int) -> str:
        """As `--column` takes it: by its number where the heading is blank or is there twice."""
        text = str(self.header.at(position))
        keys = [heading_key(cell) for cell in self.header.cells]
        return text if text and keys.count(heading_key(text)) == 1 else f"#{position + 1}"


def heading_key(heading: object) -> str:
    text = str(heading)[:200]
    return "".join(words_of(text)) or text


class TableFinder(NamedTuple):
    kind: SheetKind
    named: Collection[str]
    """The keys of the headings that the user has named."""
    source: str

    def read(self, path: FilePath, encoding: str | None, timezone: str, sheet: str | None) -> Table:
        data = read_bytes(path, MAX_FILE_BYTES + 1)
        try:
            if len(data) > MAX_FILE_BYTES:
                raise TooLargeError(f"has more than {MAX_FILE_BYTES:,} bytes, which is the limit")
            if is_workbook(data):
                table = self._from_workbook(workbook_grids(data, self.source), sheet)
            elif sheet is not None:
                raise InputError("--sheet: this is no workbook, so it has no sheets", source=self.source)
            else:
                table = self._from_text(decode(data, self.source, encoding, timezone))
            if table and table.grid.excess:
                raise TooLargeError(table.grid.excess)
        except TooLargeError as error:
            raise InputError(str(error), source=self.source) from None
        if table is None:
            names = [field.name for field in self.kind.fields if field.name in _COMMONEST_FIELDS]
            flag = self.kind.flag("kg" if "kg" in names else "id", "HEADING")
            raise InputError(
                f"has no header row with names such as {', '.join(names[:-1])} and {names[-1]}; "
                f"name each of its columns, as in {flag}",
                source=self.source,
            )
        if table.grid.first_hidden_row:
            remark(self.source, f"hidden rows are read too, such as row {table.grid.first_hidden_row}")
        if table.second_header:
            remark(self.source, f"row {table.second_header.number} was read as part of the header")
        return table

    def _from_workbook(self, grids: list[Grid], wanted: str | None) -> Table | None:
        if wanted is not None:
            names = ", ".join(shown(grid.name) for grid in grids[:20])
            if not (grids := [grid for grid in grids if grid.name.casefold() == wanted.casefold()]):
                raise InputError(f"--sheet: there is no {shown(wanted)}, but {names}", source=self.source)
        if not (tables := [table for grid in grids if (table := self._table(grid))]):
            return self._no_table(grids)
        tables = [table for table in tables if heading_key(table.grid.name) in self.kind.tabs] or tables
        table = max(tables, key=lambda table: (bool(table.rows), self._fitness(table)))
        if others := [shown(t.grid.name) for t in tables if t is not table and self._fitness(t)]:
            choice = f"read the sheet {shown(table.grid.name)}, and not {', '.join(others[:20])}"
            remedy = f"the name {self.kind.tabs[0]!r} marks" if self.kind.tabs else "--sheet NAME reads"
            remark(self.source, f"{choice}; {remedy} another")
        return table

    def _no_table(self, grids: list[Grid]) -> None:
        """A limit may have cut the header short."""
        for grid in grids:
            if grid.excess:
                raise TooLargeError(grid.excess)

    def _fitness(self, table: Table) -> int:
        """2 for a sheet of this kind, 1 for one that needs a stand-in for the id or a user's names."""
        fields, headings = {column.field.name for column in table.columns}, table.header.cells
        if not (missing := self.kind.telltale - fields):
            return 2
        has_stand_in = "name" in fields or any(
            fits(self.kind, wording, str(cell)) for wording in self.kind.id_stand_ins for cell in headings
        )
        is_named = any(heading_key(cell) in self.named for cell in headings)
        return int(is_named or (missing == {"id"} and has_stand_in))

    def _from_text(self, text: str) -> Table | None:
        """The separator is the one that reveals the most headings."""
        top = top_of(text, _ROWS_ABOVE_HEADER)
        trials = {mark: delimited_grid(top, mark, self.source) for mark in SEPARATORS}
        found = {mark: max(self._scores(grid), default=0) for mark, grid in trials.items()}
        separator = max(found, key=found.__getitem__)
        if found[separator] < _FEWEST_HEADINGS:
            return self._no_table(list(trials.values()))
        return self._table(delimited_grid(text, separator, self.source))

    def _scores(self, grid: Grid) -> list[int]:
        """How many fields each row near the top would name."""
        scores = []
        for row in grid.rows[:_ROWS_ABOVE_HEADER]:
            named = [
                cell for cell in row.cells if self.named and cell != "" and heading_key(cell) in self.named
            ]
            known = {
                column.field for column in columns_of(self.kind, row.cells) if column.heading not in named
            }
            scores.append(len(named) + len(known))
        return scores

    def _table(self, grid: Grid) -> Table | None:
        scores = self._scores(grid)
        if max(scores, default=0) < _FEWEST_HEADINGS:
            return None
        top, *below = grid.rows[scores.index(max(scores)) :]
        body = [row for row in below if row.cells != top.cells]
        is_second = body and all(isinstance(c, str) and not re.search(r"\d", c) for c in body[0].cells)
        second = body.pop(0) if is_second else None
        headings = self._joined(top, second) if second else [str(cell) for cell in top.cells]
        return Table(grid, Row(top.number, list(headings)), columns_of(self.kind, headings), body, second)

    def _joined(self, top: Row, second: Row) -> list[str]:
        """`Weight` over `lb`, or `Time window` over both `From` and `To`."""
        headings, above = [], ""
        for position in range(max(len(top.cells), len(second.cells))):
            own, below = str(top.at(position)), str(second.at(position))
            above = own or above
            joined = f"{above} {below}" if below not in ("", own) else own
            alone = column_of(self.kind, position, own)
            together = column_of(self.kind, position, joined)
            if alone and together and (alone.field, alone.scale) == (together.field, together.scale):
                joined = own
            is_telling = together or not own or (alone and alone.field.is_measure)
            headings.append(joined if is_telling and heading_key(own) not in self.named else own)
        return headings
