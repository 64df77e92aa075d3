"""The stretches of all past days as columns, and what a timing expects of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coldroute.history.digests import Digest, Stretch
from coldroute.live.state.setup import Setup
from coldroute_schemas.problem import RoadTravel
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.learnt import Timing, door_key
from coldroute_solver.morning import slowdown_of
from coldroute_solver.slowdown import Slowdown

Column = NDArray[np.float64]
Mask = NDArray[np.bool_]
Numbers = NDArray[np.int64]
_READING_ERROR = 15.0
"""Seconds, in the times that fixes and reports give."""


class Expected(NamedTuple):
    driving: Column
    service: Column

    @property
    def seconds(self) -> Column:
        return self.driving + self.service


@dataclass(frozen=True)
class Samples:
    days: Sequence[tuple[ServiceDay, Slowdown]]
    """Each with the fleet file's rush hours."""
    door_keys: Sequence[str]
    day: Numbers
    shift: Numbers
    """The same for one truck on one day."""
    door: Numbers
    """-1 for a leg alone."""
    begins: Column
    seconds: Column
    road: Column
    """0 for a stay alone."""
    stated: Column
    unstated: Column
    may_hide_a_pause: Mask

    @classmethod
    def of(cls, setup: Setup, digests: Sequence[Digest]) -> Self:
        days, keys, rows = list[tuple[ServiceDay, Slowdown]](), dict[str, int](), list[tuple[float, ...]]()
        for digest in (digest for digest in digests if digest.stretches):
            hours = setup.hours(digest.date)
            for each in digest.stretches:
                road, is_served = _road(setup, each), bool(each.stated or each.unstated)
                if each.seconds > 0 and math.isfinite(road) and (road or is_served):
                    door = keys.setdefault(door_key(each.place), len(keys)) if is_served else -1
                    times = each.begins, each.seconds, road, each.stated, each.unstated, each.may_hide_a_pause
                    rows.append((len(days), len(days) * 2**20 + each.truck, door, *times))
            days.append((hours, slowdown_of(setup.problem, hours)))
        table: Any = np.array(rows, float).reshape(-1, 9).T
        return cls(days, list(keys), *table[:3].astype(np.int64), *table[3:8], table[8] > 0)  # type: ignore[call-arg]

    def __len__(self) -> int:
        return len(self.seconds)

    def where(self, mask: Mask) -> Self:
        columns = (each.name for each in fields(self) if each.name not in ("days", "door_keys"))
        return replace(self, **{name: getattr(self, name)[mask] for name in columns})

    @property
    def weekday(self) -> Numbers:
        return np.array([hours.date.weekday() for hours, _ in self.days], np.int64)[self.day]

    def driving(self, timing: Timing) -> Column:
        slowdowns = [(timing.slowdown(filed, hours).driving, hours.midnight) for hours, filed in self.days]
        legs = zip(self.day.tolist(), self.begins.tolist(), self.road.tolist(), strict=True)
        return np.array([road and slowdowns[day][0](slowdowns[day][1] + at, road) for day, at, road in legs])

    def usual_service(self, timing: Timing) -> Column:
        """At a door like any other."""
        return timing.service * self.stated + timing.unstated * self.unstated

    def door_factors(self, timing: Timing) -> Column:
        factors = [door.factor if (door := timing.doors.get(key)) else 1.0 for key in self.door_keys]
        return np.array([*factors, 1.0])[self.door]

    def expected(self, timing: Timing) -> Expected:
        return Expected(self.driving(timing), self.usual_service(timing) * self.door_factors(timing))


def variance_of(expected: Expected, timing: Timing, service_spread: float) -> Column:
    of_legs = timing.per_second * expected.driving + (timing.leg_spread * expected.driving) ** 2
    return of_legs + (service_spread * expected.service) ** 2 + _READING_ERROR**2


def _road(setup: Setup, stretch: Stretch) -> float:
    """By the fleet file as it is now, unless a road server had to be asked."""
    if stretch.origin is None:
        return 0.0
    if isinstance(setup.problem.travel, RoadTravel):
        return math.inf if stretch.road is None else stretch.road
    return setup.network.leg(stretch.origin, stretch.place).seconds
