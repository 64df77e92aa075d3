"""Writes rows as a CSV file that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path

from coldroute.formats.exports.cells import as_text


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """With no rows there is no file, nor one left over from an earlier report."""
    lines = ({name: as_text(c) if isinstance(c, str) else c for name, c in row.items()} for row in rows)
    if (first := next(lines, None)) is None:
        path.unlink(missing_ok=True)
        return
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(chain([first], lines))
