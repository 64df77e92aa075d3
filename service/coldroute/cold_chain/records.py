"""A delivery's record, and the excursions of a day. A reading holds until the next, but not across a gap."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute.cold_chain.traces import Trace, Traces
from coldroute.live.results import Band, Carriage
from coldroute.live.state.calendar import KEPT_FOR
from coldroute.store.documents import CARRIED, carriages_in
from coldroute.store.records import Document, Wanted
from coldroute_schemas.temperatures import Excursion, Gap, TemperatureRecord

_KELVIN = 273.15
_ACTIVATION_K = 10_000
"""The usual activation energy, 83.144 kJ/mol, over the gas constant."""


class _Stretch(NamedTuple):
    """The readings that speak for a span of time."""

    times: NDArray[np.float64]
    celsius: NDArray[np.float64]
    held: NDArray[np.float64]
    """The seconds of the span for which each holds."""
    gaps: list[tuple[float, float]]


class Recorder:
    def __init__(self, traces: Traces, zone: dt.tzinfo, now: float) -> None:
        self._traces, self._zone, self._now = traces, zone, now

    def record(self, goods: Carriage, with_readings: bool = True) -> TemperatureRecord:
        band, (since, until) = goods.band, self._span(goods)
        times, celsius, held, gaps = _stretch(self._traces.of(goods.vehicle, goods.zone), band, since, until)
        is_outside, excursions = (celsius < band.min_c) | (celsius > band.max_c), self.excursions([goods])
        readings = zip(map(self._stamp, times.tolist()), celsius.tolist(), strict=True)
        return TemperatureRecord(
            order=goods.order,
            date=goods.date,
            name=goods.name,
            vehicle=goods.vehicle,
            zone=goods.zone,
            kg=goods.kg,
            result=goods.result,
            verdict="excursion" if excursions else _verdict(len(times), gaps),
            loaded=self._stamp(since),
            until=self._stamp(until),
            min_c=band.min_c,
            max_c=band.max_c,
            tolerance_minutes=band.tolerance / 60,
            lowest_c=celsius.min().item() if len(times) else None,
            highest_c=celsius.max().item() if len(times) else None,
            mean_kinetic_c=_mean_kinetic(celsius, held),
            minutes_in_range=_minutes(held[~is_outside].sum().item()),
            minutes_out_of_range=_minutes(held[is_outside].sum().item()),
            minutes_unmeasured=_minutes(sum(ends - starts for starts, ends in gaps)),
            gaps=[Gap(starts=self._stamp(starts), ends=self._stamp(ends)) for starts, ends in gaps],
            excursions=excursions,
            loss=goods.loss,
            readings=list(readings) if with_readings else [],
        )

    def excursions(self, carriages: Iterable[Carriage]) -> list[Excursion]:
        """Each once for every load that it touched."""
        loads = defaultdict[tuple[str, str, float, Band], list[Carriage]](list)
        for goods in carriages:
            loads[goods.vehicle, goods.zone, goods.loaded, goods.band].append(goods)
        return [excursion for load in loads.values() for excursion in self._of_load(load)]

    def _of_load(self, load: Sequence[Carriage]) -> Iterator[Excursion]:
        first, spans = load[0], [self._span(goods) for goods in load]
        trace, band, (since, until) = self._traces.of(first.vehicle, first.zone), first.band, max(spans)
        for spell in trace.excursions(band):
            starts, ends = max(spell.starts, since), spell.end_by(until, band)
            if starts > ends or (starts == ends and starts != spell.starts):
                continue
            is_ongoing = ends == until and spell.ends is None and any(goods.ends is None for goods in load)
            aboard = (goods.order for goods, (_, left) in zip(load, spans, strict=True) if left >= starts)
            yield Excursion(
                vehicle=first.vehicle,
                zone=first.zone,
                starts=self._stamp(starts),
                ends=None if is_ongoing else self._stamp(ends),
                minutes=_minutes(ends - starts),
                peak_c=max(
                    _stretch(trace, band, starts, ends).celsius.tolist() or [spell.peak], key=band.excess
                ),
                orders=list(dict.fromkeys(aboard)),
            )

    def _span(self, goods: Carriage) -> tuple[float, float]:
        """In whole seconds, as the readings are."""
        return round(goods.loaded), round(goods.ends or max(self._now, goods.loaded))

    def _stamp(self, time: float) -> dt.datetime:
        return dt.datetime.fromtimestamp(time, self._zone)


def carriages_for(date: dt.date) -> Wanted:
    """A trip that stays out takes its orders into a later day."""
    return Wanted(CARRIED, date, min(date, dt.date.max - KEPT_FOR) + KEPT_FOR)


def carriages_of_order(documents: Iterable[Document], order: str, date: dt.date) -> list[Carriage]:
    carriages = (goods for document in documents for goods in carriages_in(document))
    return sorted((c for c in carriages if (c.order, c.date) == (order, date)), key=lambda c: c.loaded)


def _stretch(trace: Trace, band: Band, since: float, until: float) -> _Stretch:
    first = max(0, int(np.searchsorted(trace.times, since, "right")) - 1)
    first = int(np.searchsorted(trace.times, trace.times[first])) if len(trace.times) else 0
    last = int(np.searchsorted(trace.times, until, "right"))
    times, celsius = trace.times[first:last], trace.celsius[first:last]
    begins, ends = np.maximum(times, since), np.append(times[1:], until)[: len(times)]
    holds = ends - times <= band.gap
    gaps = [(since, times.item(0) if len(times) else until)]
    gaps += zip(begins[~holds].tolist(), ends[~holds].tolist(), strict=True)
    held = np.where(holds, np.maximum(ends - begins, 0.0), 0.0)
    counts = (times >= since) | (held > 0)
    return _Stretch(times[counts], celsius[counts], held[counts], [gap for gap in gaps if gap[1] > gap[0]])


def _verdict(readings: int, gaps: Sequence[object]) -> Literal["in_range", "incomplete", "not_measured"]:
    return "not_measured" if not readings else "incomplete" if gaps else "in_range"


def _mean_kinetic(celsius: NDArray[np.float64], held: NDArray[np.float64]) -> float | None:
    """Over the time that was measured."""
    if not held.any():
        return None
    mean = np.average(np.exp(-_ACTIVATION_K / (celsius + _KELVIN)), weights=held)
    return round(_ACTIVATION_K / -math.log(mean) - _KELVIN, 2)


def _minutes(seconds: float) -> float:
    return round(seconds / 60, 2)
