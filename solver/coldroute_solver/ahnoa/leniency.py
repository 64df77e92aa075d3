"""How lenient the search is with weights and windows, and at what fines. `kernels/fines.py` imposes them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from coldroute_solver.ahnoa.encoding import MOST_OVERLOAD, Encoding
from coldroute_solver.kernels import workspace as layout
from coldroute_solver.kernels.instance import Records, dtype_of

_PROHIBITIVE = 1e60
"""For an hour overdue: any lateness at all then costs more than IMPOSSIBLE."""
_HEAVY_SHARE, _LATE_SHARE = 0.5, 0.04
_OVERLOAD_IN_JOBS = 4
_OVERDUE_IN_ROUND_TRIPS = 0.03
_FIRST_PER_KG = 1.0
_FIRST_PER_HOUR, _LEAST_PER_HOUR = 3.0, 0.1
"""As multiples of what an hour's driving costs."""


class Leniency(NamedTuple):
    degree: float
    """At 1 the usual share of routes pays a fine. At 0 the fines rise until none does."""
    period: int
    pace: float
    """These two as in the kernels' record."""
    is_fresh: bool = False
    """The fines start low again."""


class Fines:
    """For one engine. Their level carries over from one course to the next."""

    def __init__(self, encoding: Encoding) -> None:
        self.record = np.zeros(1, dtype_of(layout.Leniency))
        self.escalation = np.ones(len(encoding.trucks))
        self._strict, self._fresh = self.record.copy(), _first_record(encoding)
        self._strict["per_hour"], self._lenient = _PROHIBITIVE, self._fresh.copy()

    @contextmanager
    def applied(self, leniency: Leniency | None) -> Iterator[None]:
        if leniency is None:
            self.record[:] = self._strict
            yield
            return
        if leniency.is_fresh:
            self._lenient[:], self.escalation[:] = self._fresh, 1.0
        self.record[:] = self._lenient
        record, degree = self.record[0], leniency.degree
        record["period"], record["pace"] = leniency.period, leniency.pace
        record["heavy_share"], record["late_share"] = degree * _HEAVY_SHARE, degree * _LATE_SHARE
        yield
        self._lenient[:] = self.record


def _first_record(encoding: Encoding) -> Records:
    rules, pace, jobs = (
        encoding.instance.rules,
        encoding.travel.pace,
        encoding.nodes[1 : len(encoding.jobs) + 1],
    )
    record = np.zeros(1, dtype_of(layout.Leniency))
    record["is_on"], record["per_kg"], record["per_hour"] = True, _FIRST_PER_KG, _PROHIBITIVE
    largest = encoding.fleet["capacity"].max()
    record["most_overload"] = min(_OVERLOAD_IN_JOBS * jobs["kg"].mean(), MOST_OVERLOAD * largest)
    # Prices and breaks that depend on the time have no meaning on a clock that is put back.
    is_plain = not (rules.priced or rules.scheduled or rules.irregular or rules.released)
    most_overdue = _OVERDUE_IN_ROUND_TRIPS * jobs["depot_km"].mean() * pace
    if rules.windowed and is_plain and most_overdue > 0:
        an_hour, record["most_overdue"] = rules.least_per_km / pace, most_overdue
        record["per_hour"], record["least_per_hour"] = _FIRST_PER_HOUR * an_hour, _LEAST_PER_HOUR * an_hour
    return record
