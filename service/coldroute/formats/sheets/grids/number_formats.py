"""What a cell's format makes of its number."""

import datetime as dt
import re
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from coldroute.formats.sheets.grids.cell import error_cell


def formatted(number: float, code: str, is_1904: bool) -> object:
    """A date, a time, a duration, text with the leading zeros that the sheet shows, or the number."""
    match _kind_of(code):
        case "number":
            return plain_number(number)
        case "zeros":
            return f"{int(number):0{len(code)}}" if number.is_integer() else number
        case kind:
            epoch: dt.datetime = MAC_EPOCH if is_1904 else WINDOWS_EPOCH
            try:
                return from_excel(number, epoch, timedelta=kind == "duration")
            except (OverflowError, ValueError):
                return error_cell("#VALUE!")


def plain_number(number: float) -> float:
    """Whole where it is, and where a float holds all its digits."""
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


@lru_cache(maxsize=1024)
def _kind_of(code: str) -> str:
    if re.fullmatch(r"0{2,30}", code):
        return "zeros"
    if is_date_format(code[:255]):
        return "duration" if is_timedelta_format(code[:255]) else "date"
    return "number"
