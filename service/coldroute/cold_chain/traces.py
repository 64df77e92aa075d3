"""The stored readings of a vehicle's zone, put in order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute.live.results import Band, Carriage
from coldroute.live.state.boxes import Spell, Watch
from coldroute.live.state.calendar import KEPT_FOR
from coldroute.store.documents import READINGS
from coldroute.store.readings import unpacked, utc_day
from coldroute.store.records import Document, Wanted

_AROUND = 6 * 3600.0
"""Whether a spell is an excursion also depends on the readings before the loading and after the handover."""


class Samples(NamedTuple):
    times: NDArray[np.int64]
    hundredths: NDArray[np.int64]


class Trace:
    def __init__(self, parts: Sequence[Samples]) -> None:
        """The parts may overlap, and come in any order."""
        times, hundredths = (np.concatenate([np.zeros(0, np.int64), *(p[n] for p in parts)]) for n in (0, 1))
        order = np.lexsort((hundredths, times))
        times, hundredths = times[order], hundredths[order]
        is_new = (np.diff(times, prepend=-1) != 0) | (np.diff(hundredths, prepend=0) != 0)
        self.times, self.celsius = times[is_new].astype(float), hundredths[is_new] / 100
        self._excursions: dict[Band, list[Spell]] = {}

    def excursions(self, band: Band) -> list[Spell]:
        if band not in self._excursions:
            watch, position = Watch(), 0
            for first in np.flatnonzero((self.celsius < band.min_c) | (self.celsius > band.max_c)).tolist():
                while position <= first or (watch.spell and position < len(self.times)):
                    position = position if watch.spell else max(position, first)
                    watch.take(self.times.item(position), self.celsius.item(position), band)
                    position += 1
            self._excursions[band] = watch.excursions(band)
        return self._excursions[band]


class Traces:
    def __init__(self, documents: Iterable[Document]) -> None:
        self._bodies = defaultdict[str, list[bytes]](list)
        for document in documents:
            if document.kind == READINGS:
                self._bodies[document.key.partition("/")[0]].append(document.body)
        self._vehicle: str | None = None
        self._zones: dict[str, Trace] = {}

    def of(self, vehicle: str, zone: str) -> Trace:
        """Only the last vehicle's stay unpacked."""
        if vehicle != self._vehicle:
            parts = defaultdict[str, list[Samples]](list)
            for body in self._bodies[vehicle]:
                for name, columns in unpacked(body).items():
                    parts[name].append(Samples(*(np.cumsum(column, dtype=np.int64) for column in columns)))
            self._vehicle, self._zones = vehicle, {name: Trace(each) for name, each in parts.items()}
        return self._zones.get(zone) or Trace([])


def readings_for(carriages: Sequence[Carriage], now: float) -> Wanted:
    first = min(carriage.loaded for carriage in carriages)
    last = max(c.ends or min(now, c.loaded + KEPT_FOR.total_seconds()) for c in carriages)
    vehicles = {carriage.vehicle for carriage in carriages}
    prefix = f"{vehicles.pop()}/" if len(vehicles) == 1 else ""
    return Wanted(READINGS, utc_day(first - _AROUND), utc_day(max(first, last) + _AROUND), prefix)
