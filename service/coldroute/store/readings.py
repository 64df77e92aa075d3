"""Temperature readings as they are stored: all of them, to the second and to a hundredth of a degree."""

import datetime as dt
import zlib
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import sub

from pydantic_core import from_json, to_json

from coldroute.live.results import Readings

_DAY = 86_400


def utc_day(time: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(time // _DAY)


def packed_by_day(readings: Readings) -> Iterator[tuple[dt.date, bytes]]:
    """By the UTC day of their own times. Differences compress to about a byte a reading."""
    times = {zone: list(accumulate(series.steps)) for zone, series in readings.by_zone.items()}
    for day in sorted({time // _DAY for column in times.values() for time in column}):
        content = {}
        for zone, series in readings.by_zone.items():
            own = [number for number, time in enumerate(times[zone]) if time // _DAY == day]
            columns = times[zone], series.hundredths
            content[zone] = [_differences([column[number] for number in own]) for column in columns]
        yield utc_day(day * _DAY), zlib.compress(to_json(content))


def unpacked(body: bytes) -> dict[str, list[list[int]]]:
    """For each zone, the differences of its times and those of its hundredths."""
    content: dict[str, list[list[int]]] = from_json(zlib.decompress(body))
    return content


def _differences(values: Sequence[int]) -> list[int]:
    return list(map(sub, values, [0, *values]))
