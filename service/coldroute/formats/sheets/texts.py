"""Cells that hold ids and names. Each function raises ValueError with the cause."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable

from coldroute.formats.sheets.grids.cell import Unusable
from coldroute_schemas.problem import Problem

_YES = {"yes", "y", "true", "1", "x", "\u2713", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux"}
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


def note(cell: object) -> str:
    """Text for a driver, which no cell is unfit for. It may be longer than an order can hold."""
    return "" if isinstance(cell, Unusable) else text(str(cell) if isinstance(cell, dt.timedelta) else cell)


def switch(cell: object) -> bool:
    word = whole_number_in(str(cell)) or str(cell).lower()
    if word not in _YES | _NO:
        raise ValueError("is neither yes nor no")
    return word in _YES


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.translate(FULL_WIDTH).casefold())


class Names:
    """The fleet's own spelling of its zones, vehicles and the like."""

    def __init__(self, names: Iterable[str], fold: Callable[[str], str] = _folded) -> None:
        exact = {name: name for name in names}
        self._fold, self._names = fold, {fold(name): name for name in exact} | exact

    def get(self, written: str) -> str | None:
        names, folded = self._names, self._fold(written)
        return names.get(written) or names.get(folded) or names.get(whole_number_in(written) or "")

    def listed(self, cell: object) -> tuple[str, ...]:
        """Of a cell with several. A name that the fleet does not have stays as it is."""
        found: list[str] = []
        for part in [text(cell)] if self.get(text(cell)) else re.split(r"[,;|/+&\n]", _text(cell)):
            words = part.split()
            is_several = not self.get(text(part)) and all(map(self.get, words))
            found += [self.get(name) or name for name in (words if is_several else [text(part)])]
        return tuple(dict.fromkeys(found))


def site_names(problem: Problem) -> Names:
    """Only case is overlooked: among thousands of codes, 1-23 and 12-3 are different customers."""
    return Names(problem.sites_by_id(), str.casefold)


def _text(cell: object) -> str:
    if isinstance(cell, int | float):
        cell = int(cell) if cell == int(cell) and abs(cell) < 1e15 else cell
    elif not isinstance(cell, str | dt.date | dt.time):
        raise ValueError("is not text")
    return unicodedata.normalize("NFC", str(cell))
