"""Cells that hold ids and names. Each function raises ValueError with the cause."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WHOLE_WITH_POINT = re.compile(r"(0|[1-9]\d*)[.,]00?")
_WITH_FRACTION = re.compile(r"\d+[.,]\d+")


def as_written(cell: object) -> str:
    """A workbook's date has no time."""
    is_day = isinstance(cell, dt.datetime) and cell.time() == dt.time()
    return str(cell)[:10] if is_day else str(cell)


def text(cell: object) -> str:
    return " ".join(_text(cell).split())


def identifier(cell: object) -> str:
    if isinstance(cell, dt.date):
        raise ValueError("has been turned into a date; format the column as text")
    written = _text(cell)
    if re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d\d", written):
        raise ValueError("has been rounded by a spreadsheet; format the column as text")
    return written


def whole_number_in(written: str) -> str | None:
    """`1001` of `1001.0`, as programs write a column of numbers that has a gap."""
    return match[1] if (match := _WHOLE_WITH_POINT.fullmatch(written)) else None


def has_needless_points(cells: Iterable[object]) -> bool:
    """Beside `1001.1` or `1001`, the id `1001.0` is meant as it stands."""
    written = {str(cell) for cell in cells}
    wholes = [whole_number_in(cell) for cell in written if _WITH_FRACTION.fullmatch(cell)]
    return bool(wholes) and all(whole and whole not in written for whole in wholes)


class Names:
    """The fleet's own spelling of its zones or vehicles."""

    def __init__(self, names: Iterable[str]) -> None:
        exact = {name: name for name in names}
        self._names = {_folded(name): name for name in exact} | exact

    def get(self, written: str) -> str | None:
        names = self._names
        return names.get(written) or names.get(_folded(written)) or names.get(whole_number_in(written) or "")


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.translate(FULL_WIDTH).casefold())


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        cell = int(cell) if cell == int(cell) and abs(cell) < 1e15 else cell
    elif not isinstance(cell, str | dt.date | dt.time):
        raise ValueError("is not text")
    return unicodedata.normalize("NFC", str(cell))
