"""Times, windows and dates as people write them. Each function raises ValueError with the cause."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from coldroute.formats.sheets.numbers import coordinate

_DAY = 86_400
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_EXCEL_DAYS = range(30_000, 80_000)
_HALF_DAY = r"(?P<half>[ap])\.? ?m?\.?"
_CLOCK = re.compile(
    r"(?P<hours>\d{1,2})(?:(?: ?[:.h] ?)?(?P<minutes>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d)(?:\.\d+)?)?)?"
    rf" ?(?:{_HALF_DAY}|h|hrs?|uhr)?"
)
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "00:00"}
_DAY_FRACTION = re.compile(r"0[.,]\d+")
_DATE_AND_TIME = re.compile(r"(?P<date>.*\d{4}.*?|\S{6,}),? (?P<time>\d{1,2}[:.]\d\d.*)")
_RANGE_MARKS = ("(?i)\\s+(?:[-/]|to|until|bis|à)\\s+|\\s*[\u2013\u2014~]\\s*", "-", "/")
_BETWEEN_WINDOWS = r"(?i)[;|&\n]|\s(?:and|or|und|et|\+)\s"
_LIST_MARKS = (_BETWEEN_WINDOWS, f"{_BETWEEN_WINDOWS}|,", "/", r"\s")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-./])(\d{1,2})\2(\d{4}|\d\d)")
_LOOSE_ISO = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[Tt]| (?=.*[-+Z]))(\d\d?)(:\d\d.*)")
_BARE_NUMBER = re.compile(r"[0-9]{1,9}(?:[.,][0-9]+)?")
_HOURS_OR_CLOCK = re.compile(r"\d\d?[.,]([0-5]\d|[1-4])")  # A workbook makes 8.3 of 8.30.
_DATE_FORMATS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


class TimeUnit(NamedTuple):
    """What a column's bare numbers count from midnight."""

    minutes: float
    has_fractions: bool
    """A value such as 9.5 or 9.75 shows that 9.25 is no 09:25."""


def time_unit(minutes: float | None, cells: Iterable[object]) -> TimeUnit | None:
    if minutes is None:
        return None
    decimals = (number for cell in cells for number in re.findall(r"\d+[.,]\d+", str(cell)))
    return TimeUnit(minutes, any(not _HOURS_OR_CLOCK.fullmatch(number) for number in decimals))


def is_bare_number(cell: object) -> bool:
    return bool(_BARE_NUMBER.fullmatch(str(cell)))


class Calendar:
    """Reads the dates and times of one sheet."""

    def __init__(self, cells: Iterable[object], expected: dt.date | None) -> None:
        """Any of `cells` may show whether the day comes first; failing that, the `expected` date may."""
        dates = [m for cell in cells if isinstance(cell, str) for m in _NUMERIC_DATE.finditer(cell)]
        shown = {int(m[1]) > 12 for m in dates if max(int(m[1]), int(m[3])) > 12 and _stands_alone(m)}
        self._day_first = shown.pop() if len(shown) == 1 else None
        self._expected = expected
        self.assumed: str | None = None
        """Says so once the `expected` date has settled one."""

    def date(self, cell: object) -> dt.date:
        if isinstance(cell, dt.date):
            return cell.date() if isinstance(cell, dt.datetime) else cell
        text = _tidied(cell)
        if re.fullmatch(r"\d{5}(\.0+)?", text) and int(text[:5]) in _EXCEL_DAYS:
            return (_EXCEL_EPOCH + dt.timedelta(int(text[:5]))).date()
        with suppress(ValueError):
            return dt.datetime.fromisoformat(text).date()
        if match := _DATE_AND_TIME.fullmatch(text):
            text = match["date"]
        if match := _NUMERIC_DATE.fullmatch(text):
            return self._numeric_date(match)
        text = re.sub(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b", "", text)
        for spelling in _DATE_FORMATS:
            with suppress(ValueError):
                return dt.datetime.strptime(" ".join(re.findall(r"[A-Za-z\d]+", text)), spelling).date()
        raise ValueError("is not a date; write it as 2026-01-31")

    def time(self, cell: object, unit: TimeUnit | None = None) -> str:
        """`HH:MM[:SS]`, or ISO 8601 where the cell has a date too."""
        if isinstance(cell, dt.datetime) and cell.year > 1904:
            return cell.isoformat()
        if (seconds := native_seconds(cell)) is not None:
            return _on_the_clock(seconds)
        if unit and is_bare_number(cell) and (counted := _counted_time(str(cell), unit)):
            return counted
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return self._numeric_time(cell)
        text = _tidied(cell)
        if len(text) > len("2026-01-31"):
            with suppress(ValueError):
                return dt.datetime.fromisoformat(text).isoformat()
            if match := _DATE_AND_TIME.fullmatch(text):
                return f"{self.date(match['date'])}T{_clock(match['time'])}"
        return _clock(text)

    def window(self, cell: object, unit: TimeUnit | None = None) -> tuple[str, str]:
        """Such as `08:00-12:00`, `8 to 12` or `1-3pm`."""
        for marks in _RANGE_MARKS:
            if len(ends := [end.strip() for end in re.split(marks, str(cell))]) == 2:
                opens, closes = (self.time(end, unit) for end in ends)
                if re.search(r"(?i)p\.?m", ends[1]) and re.fullmatch(r"([1-9]|1[01])([:.]\d\d)?", ends[0]):
                    afternoon = _clock(f"{ends[0]} pm")
                    opens = afternoon if afternoon <= closes else opens
                return opens, closes
        raise ValueError("is not a window; write it as 08:00-12:00, or several as 08:00-12:00; 14:00-17:00")

    def windows(self, cell: object, unit: TimeUnit | None = None) -> tuple[tuple[str, str], ...]:
        """One, or several such as `08:00-11:30; 14:30-17:00`."""
        try:
            return (self.window(cell, unit),)
        except ValueError:
            for marks in _LIST_MARKS:
                parts = [part.strip() for part in re.split(marks, str(cell)) if part.strip()]
                with suppress(ValueError):
                    if len(parts) > 1:
                        return tuple(self.window(part, unit) for part in parts)
            raise

    def _numeric_date(self, match: re.Match[str]) -> dt.date:
        first, second, year = int(match[1]), int(match[3]), int(match[4].rjust(4, "0"))
        readings = {}
        for day_first, (day, month) in ((True, (first, second)), (False, (second, first))):
            with suppress(ValueError):
                readings[day_first] = dt.date(year if year > 99 else 2000 + year, month, day)
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        if not readings:
            raise ValueError("is no day of the calendar")
        if self._day_first is not None or match[2] == ".":
            return readings[self._day_first is not False]
        if self._expected and self._expected in readings.values():
            self.assumed = f"read {match[0]!r} as {self._expected}, since that is the fleet file's date"
            return self._expected
        raise ValueError(f"could be {readings[True]} or {readings[False]}; write it as one of these")

    def _numeric_time(self, value: float) -> str:
        """A workbook counts time in days; but a plain 8 or 830 is meant as on a clock."""
        if 0 <= value < 1:
            return _on_the_clock(value * _DAY)
        if int(value) in _EXCEL_DAYS:
            return (_EXCEL_EPOCH + dt.timedelta(seconds=round(value * _DAY))).isoformat()
        return _clock(str(int(value) if value == int(value) else value))


def native_seconds(cell: object) -> float | None:
    """Of a workbook's own time or duration, which counts from the turn of 1900."""
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if not isinstance(cell, dt.time | dt.datetime):
        return None
    seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    return _DAY if cell == dt.datetime(1900, 1, 1) else seconds


def duration_seconds(cell: object) -> float | None:
    """Where the cell is a time. `10:00` alone could be hours or minutes."""
    if not isinstance(cell, str):
        return native_seconds(cell)
    if match := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)|(0?[01]):([0-5]\d)()", cell):
        hours, minutes, seconds = (int(part or 0) for part in match.groups() if part is not None)
        return hours * 3600 + minutes * 60 + seconds
    return None


def _tidied(cell: object) -> str:
    """With single spaces, and the leading zeros that ISO 8601 wants."""
    text = " ".join(str(cell).split())
    if match := _LOOSE_ISO.fullmatch(text):
        year, month, day, hour, rest = match.groups()
        mark = " " if re.search(r"(?i)[a-y]", rest) else "T"  # AM and PM are no ISO 8601.
        return f"{year}-{month:0>2}-{day:0>2}{mark}{hour:0>2}{rest}"
    return text


def _counted_time(text: str, unit: TimeUnit) -> str | None:
    """None where it is written as on a clock (0830, or 8.30 for hours) or as a workbook's part of a day."""
    count = coordinate(text)
    if re.fullmatch(r"0\d{3}", text) or (0 < count < 1 and not (unit.minutes == 60 and len(text) < 5)):
        return None
    if unit.minutes == 60:
        if count > 24:
            return None
        if (match := _HOURS_OR_CLOCK.fullmatch(text)) and not unit.has_fractions:
            if int(match[1]) % 5 or match[1] in ("25", "50"):
                both = f"{int(count):02}:{match[1]:0<2} or {_on_the_clock(count * 3600)}"
                raise ValueError(f"could be {both}; write one of these")
            return None
    return _on_the_clock(count * unit.minutes * 60)


def _stands_alone(match: re.Match[str]) -> bool:
    """`26-06-15` is no date of its own inside `2026-06-15`."""
    return not match.string[: match.start()][-1:].isdigit()


def _clock(text: str) -> str:
    text = _NAMED_TIMES.get(text.lower(), text.lower())
    if _DAY_FRACTION.fullmatch(text):
        as_fraction = _on_the_clock(coordinate(text) * _DAY)
        if _CLOCK.fullmatch(text):
            raise ValueError(
                f"could be 00:{text[2:]} or, as a part of a day, {as_fraction}; write one of these"
            )
        return as_fraction
    match = _CLOCK.fullmatch(text)
    if match is None or (match["half"] and not 1 <= int(match["hours"]) <= 12):
        raise ValueError("is not a time; write it as 08:30")
    hours = int(match["hours"])
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    return _on_the_clock(hours * 3600 + int(match["minutes"] or 0) * 60 + int(match["seconds"] or 0))


def _on_the_clock(seconds: float) -> str:
    if not 0 <= round(seconds) <= _DAY:
        raise ValueError("is not a time between 00:00 and 24:00")
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")
