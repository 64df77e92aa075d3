"""Temperature readings as they are stored: all of them, to the second and to a hundredth of a degree."""

import datetime as dt
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

from coldroute.live.results import Readings

_DAY = 86_400


class Samples(NamedTuple):
    times: NDArray[np.int64]
    hundredths: NDArray[np.int64]


def utc_day(time: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(time // _DAY)


def packed_by_day(readings: Readings) -> Iterator[tuple[dt.date, bytes]]:
    """By the UTC day of their own times. Differences compress to about a byte a reading."""
    zones = {z: Samples(np.cumsum(s.steps), np.array(s.hundredths)) for z, s in readings.by_zone.items()}
    for day in sorted({int(day) for samples in zones.values() for day in np.unique(samples.times // _DAY)}):
        content = {
            zone: [np.diff(column[samples.times // _DAY == day], prepend=0).tolist() for column in samples]
            for zone, samples in zones.items()
        }
        yield utc_day(day * _DAY), zlib.compress(to_json(content))


def unpacked(body: bytes) -> dict[str, Samples]:
    content = from_json(zlib.decompress(body))
    return {
        zone: Samples(*(np.cumsum(c, dtype=np.int64) for c in columns)) for zone, columns in content.items()
    }
