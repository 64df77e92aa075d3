"""What a fleet's past days say of its times and of its orders, and how that enters a task."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import Place
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.task import Job, PastOrder, Spread, Task

Steps = tuple[tuple[float, float], ...]
"""Seconds since the service day's midnight, and the factor from then on."""
Pace = tuple[Steps, ...]


class Door(NamedTuple):
    factor: float
    """On the time that the fleet as a whole takes for such a stop."""
    spread: float
    """The standard deviation of a stay, as a share of its mean."""


def door_key(place: Place) -> str:
    """On Earth, places within some ten metres are one door."""
    return f"{place.x:.4f},{place.y:.4f}"


@dataclass(frozen=True, slots=True)
class Timing:
    """Corrections to the fleet file's times. The defaults change no mean."""

    pace: Pace = ()
    """For each day of the week from Monday, factors on the file's driving times."""
    service: float = 1.0
    """The factor on stated service and setup times."""
    unstated: float = 0.0
    """The seconds that an order takes which states none."""
    doors: dict[str, Door] = field(default_factory=dict)
    new_door_spread: float = 0.0
    per_second: float = 0.0
    leg_spread: float = 0.0
    day_spread: float = 0.0
    """These three are those of `Spread`."""

    def slowdown(self, filed: Slowdown, day: ServiceDay) -> Slowdown:
        steps = self.pace[day.date.weekday()] if self.pace else ()
        return filed.times(Slowdown(tuple((day.midnight + at, factor) for at, factor in steps)))

    def door(self, place: Place) -> Door:
        return self.doors.get(door_key(place)) or Door(1.0, self.new_door_spread)

    def spread(self, on_time_share: float) -> Spread:
        return Spread(on_time_share, self.per_second, self.leg_spread, self.day_spread)

    def job(self, job: Job) -> Job:
        """With its expected times, in whole seconds as drivers get them."""
        door = self.door(job.place)
        service = door.factor * (self.service * job.service if job.service or job.setup else self.unstated)
        setup = door.factor * self.service * job.setup
        return replace(
            job, service=round(service), setup=round(setup), spread=door.spread * (service + setup)
        )

    def task(self, task: Task, day: ServiceDay, on_time_share: float) -> Task:
        jobs, slowdown = list(map(self.job, task.jobs)), self.slowdown(task.slowdown, day)
        return replace(task, jobs=jobs, slowdown=slowdown, spread=self.spread(on_time_share))


@dataclass(frozen=True, slots=True)
class Forecast:
    """For one day, the orders that came during each past day like it, the earliest first."""

    date: dt.date
    days: Sequence[Sequence[PastOrder]]
    since: float
    """An order placed by then is known to the day's first plan."""
    places: Sequence[Place] = ()
    """Theirs, for a fleet that has to ask a road server."""

    @property
    def last_order(self) -> float:
        """After this, orders came on no more than one day in four."""
        lasts = sorted(day[-1].placed if day else -math.inf for day in self.days)
        return lasts[math.ceil(0.75 * len(lasts)) - 1]


class Learnt(NamedTuple):
    """Each part is there only if the fleet uses it, and it has been borne out on held-out days."""

    timing: Timing | None = None
    forecast: Forecast | None = None
