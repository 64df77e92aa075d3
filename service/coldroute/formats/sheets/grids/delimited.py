"""The cells of a CSV file."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from coldroute.formats.sheets.grids.cell import text_cell
from coldroute.formats.sheets.grids.grid import Grid, GridBuilder, Row, cell_allowance
from coldroute.formats.sheets.grids.limits import MAX_LINES, TooLargeError
from coldroute_schemas.errors import InputError

SEPARATORS = ",;\t|"
_LONGEST_LINE = 1_000_000


def top_of(text: str, lines: int) -> str:
    """Short enough to be tried with any separator."""
    return "".join(islice(_lines(text[: csv.field_size_limit()]), lines))


def delimited_grid(text: str, separator: str, source: str) -> Grid:
    if text.count("\n") > MAX_LINES:
        raise TooLargeError(f"has more than {MAX_LINES:,} lines, which is the limit")
    builder = GridBuilder("", cell_allowance())
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    try:
        for number, record in enumerate(reader, 1):
            if any(record):
                builder.put_row(Row(number, [text_cell(cell) for cell in record]))
            if builder.excess:
                break
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote not closed?", source=source) from None
    grid = builder.grid(is_calculated=True)
    grid.separator = separator
    return grid


def _lines(text: str) -> Iterator[str]:
    """StringIO would copy the text at four bytes a character."""
    for line in re.finditer(r"[^\n]*\n|[^\n]+", text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise TooLargeError(f"has a line of more than {_LONGEST_LINE:,} characters, which is the limit")
        yield line[0]
