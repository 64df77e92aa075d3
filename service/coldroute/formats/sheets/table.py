"""Finds the table of orders in a CSV file or a workbook."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coldroute.formats.sheets.columns import UNITS, Column, columns_of
from coldroute.formats.text import FilePath, decode, read_bytes, remarks
from coldroute_schemas.errors import InputError, shown

_SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADER = 50
_FEWEST_HEADINGS = 2
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BLANKS = " \t\n\u00a0\u202f\u2009\u200b\ufeff\u3000"


class Row(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    cells: Sequence[object]
    """Trimmed text, or a workbook's own numbers and times. An empty cell is ""."""


class Table(NamedTuple):
    header: Row
    columns: list[Column]
    rows: list[Row]
    """Those below the header that are not empty."""
    separator: str | None
    """None in a workbook."""


def read_table(path: FilePath, encoding: str | None, timezone: str) -> Table:
    """The kind of file is told by its content, whatever its name."""
    data, source = read_bytes(path), str(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError("is an old .xls workbook, or has a password; save it as .xlsx or CSV", source=source)
    if data.startswith(_ZIP):
        table = _from_workbook(data, source)
    else:
        table = _from_text(decode(data, source, encoding, timezone), source)
    if table is None:
        raise InputError("has no header row with names such as id, lat, lon, kg and zone", source=source)
    return table


def _from_workbook(data: bytes, source: str) -> Table | None:
    from coldroute.formats.sheets.workbook import sheets_of

    sheets = ((name, _table(_trimmed(rows), None)) for name, rows in sheets_of(data, source))
    tables = [(name, table) for name, table in sheets if table]
    if not tables:
        return None
    name, table = max(tables, key=lambda entry: (bool(entry[1].rows), _names_orders(entry[1])))
    if others := [shown(other) for other, rival in tables if other != name and _names_orders(rival)]:
        remarks.warning("%s: read the sheet %s, and not %s", source, shown(name), ", ".join(others))
    return table


def _names_orders(table: Table) -> bool:
    return {"id", "kg"} <= {column.field for column in table.columns}


def _from_text(text: str, source: str) -> Table | None:
    """The separator is the one that reveals the most headings."""
    top = "\n".join(text.split("\n", _ROWS_ABOVE_HEADER)[:_ROWS_ABOVE_HEADER])[: csv.field_size_limit()]
    trials = {mark: _table(_trimmed(_records(top, mark, source)), mark) for mark in _SEPARATORS}
    found = {mark: len(table.columns) for mark, table in trials.items() if table}
    if not found:
        return None
    separator = max(found, key=found.__getitem__)
    return _table(_trimmed(_records(text, separator, source)), separator)


def _records(text: str, separator: str, source: str) -> Iterator[Sequence[object]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote not closed?", source=source) from None


def _trimmed(records: Iterator[Sequence[object]]) -> list[Row]:
    rows = (Row(number, [_trim(cell) for cell in cells]) for number, cells in enumerate(records, 1))
    return [row for row in rows if any(cell != "" for cell in row.cells)]


def _trim(cell: object) -> object:
    """Also undoes the two ways of keeping a cell as text: `="007"` and `'007`."""
    if not isinstance(cell, str):
        return "" if cell is None else cell
    text = cell.strip(_BLANKS)
    if formula := re.fullmatch(r'="(.*)"', text):
        return formula[1]
    return text[1:] if re.match(r"'[-+=@0-9]", text) else text


def _table(rows: list[Row], separator: str | None) -> Table | None:
    """The header is the row near the top that names the most fields."""
    named = [len({column.field for column in columns_of(row.cells)}) for row in rows[:_ROWS_ABOVE_HEADER]]
    if max(named, default=0) < _FEWEST_HEADINGS:
        return None
    header, *below = rows[named.index(max(named)) :]
    body, columns = [row for row in below if row.cells != header.cells], columns_of(header.cells)
    if body and not any(re.search(r"\d", str(cell)) for cell in body[0].cells):  # A row of units.
        headings, units = list(header.cells), dict(enumerate(body.pop(0).cells))
        for column in (column for column in columns if column.field in UNITS):
            headings[column.position] = f"{column.heading} {units.get(column.position, '')}"
        columns = columns_of(headings)
    return Table(header, columns, body, separator)
