"""The chance that a stop misses its window. Delays add up along a route, and a wait absorbs them."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

from coldroute_solver.network import Leg
from coldroute_solver.pricing import HOUR, PricedRoute
from coldroute_solver.task import Job, Spread, Task, amended
from coldroute_solver.thresholds import MOST_LENIENCE, ROOMY_WINDOW, SKEW, USUAL_LEG

_NORMAL = NormalDist()
_USUAL_TIME_OUT = 3 * HOUR


class Chance(NamedTuple):
    """Of one stop that has a window."""

    risk: float
    """That it is late."""
    allowed: float
    """The most risk with which the fleet keeps its share."""
    slack: float
    """The seconds before its window closes at which it must be planned for that."""
    lateness: float
    """The mean of the seconds that it is late, beyond those that are planned."""


class RealDay(NamedTuple):
    """How a route is likely to differ from its plan. Seconds are means."""

    chances: dict[str, Chance]
    longer_aboard: list[list[float]]
    """By trip and stop."""
    back_later: float


class _Delay:
    """How much later than planned a truck is, taken as normal."""

    def __init__(self, spread: Spread, mean: float = 0.0) -> None:
        self._spread, self.mean, self._variance = spread, mean, 0.0
        self._of_the_day = 0.0
        """The deviation that comes from the day's pace, and so adds up without evening out."""

    @property
    def deviation(self) -> float:
        return max(1.0, math.sqrt(self._variance + self._of_the_day**2))

    def drive(self, seconds: float) -> None:
        self._variance += self._spread.variance(seconds)
        self._of_the_day += self._spread.day * seconds

    def serve(self, job: Job) -> None:
        self._variance += job.spread**2

    def wait(self, planned: float, earliest: float) -> None:
        """A `planned` wait absorbs delay, and the truck goes on no sooner than `earliest` (0 or less).

        These are the moments of the greater of a normal variable and a constant.
        """
        mean, deviation = self.mean - planned, self.deviation
        if (above := (mean - earliest) / deviation) > 5:
            self.mean = mean
            return
        passes, density = _NORMAL.cdf(above), _NORMAL.pdf(above)
        first, second = above * passes + density, (above**2 + 1) * passes + above * density
        self.mean, self._of_the_day = earliest + deviation * first, self._of_the_day * passes
        self._variance = max(0.0, deviation**2 * (second - first**2) - self._of_the_day**2)

    def chance(self, job: Job, arrives: float) -> Chance:
        deviation, width = SKEW * self.deviation, job.closes - job.window_at(math.inf)[0]
        lenience = min(max(width / deviation / ROOMY_WINDOW, 1.0), MOST_LENIENCE)
        allowed = min(0.5, lenience * (1 - self._spread.on_time_share))
        risk = _NORMAL.cdf(beyond := (arrives + self.mean - job.closes) / deviation)
        lateness = deviation * (beyond * risk + _NORMAL.pdf(beyond)) - max(0.0, arrives - job.closes)
        return Chance(risk, allowed, max(0.0, self.mean - _NORMAL.inv_cdf(allowed) * deviation), lateness)


def chances_of(task: Task, route: PricedRoute) -> dict[str, Chance]:
    """For each job with a window; none where times are taken as certain."""
    return real_day(task, route).chances


def real_day(task: Task, route: PricedRoute, shift: float = 0.0) -> RealDay:
    """If the truck first leaves so many seconds later than planned."""
    if task.spread is None or not route.trips or not math.isfinite(route.trips[-1].returns):
        return RealDay({}, [], 0.0)
    chances, longer_aboard, delay, back = {}, list[list[float]](), _Delay(task.spread, shift), None

    def drive(leg: Leg, arrives: float) -> None:
        seconds = task.slowdown.moved(arrives - leg.seconds, arrives, delay.mean)
        delay.drive(seconds)
        delay.mean += seconds - leg.seconds

    if route.truck.open_trip:
        delay.drive(USUAL_LEG)  # It is not yet through with its locked stop.
    for trip in route.trips:
        if back is not None:
            delay.wait(max(0.0, trip.departs - back - route.truck.depot.reload), 0.0)
        left = delay.mean
        longer_aboard.append([])
        for visit in trip.visits:
            drive(visit.leg, visit.arrives)
            if math.isfinite(visit.job.closes):
                chances[visit.job.id] = delay.chance(visit.job, visit.arrives)
                delay.wait(visit.starts - visit.arrives, visit.window[0] - visit.starts)
            longer_aboard[-1].append(delay.mean - left)
            delay.serve(visit.job)
        drive(trip.way_home, back := trip.returns)
    return RealDay(chances, longer_aboard, delay.mean)


def risk_of_next_stop(spread: Spread, job: Job, arrives: float, driving: float) -> float:
    """For a truck that has so many seconds to go."""
    if not math.isfinite(job.closes):
        return 0.0
    delay = _Delay(spread)
    delay.drive(driving)
    return delay.chance(job, arrives).risk


def undue_risk(chances: Mapping[str, Chance]) -> float:
    """The windows that are expected to be missed beyond what is allowed."""
    return sum(max(0.0, chance.risk - chance.allowed - 1e-3) for chance in chances.values())


def likely_slack(spread: Spread, job: Job, earliest: float, driving: float) -> float:
    """For a job that has no place yet. It could be reached at `earliest`, after `driving` from a depot."""
    delay, step = _Delay(spread), USUAL_LEG + job.service
    delay.drive(driving)
    for _ in range(int(min(job.closes - earliest, _USUAL_TIME_OUT) / step)):
        delay.serve(job)
        delay.drive(USUAL_LEG)
    return delay.chance(job, job.closes).slack


def with_slack(job: Job, seconds: float) -> Job:
    """Its last window closes so much earlier. For more slack than that is long, the truck comes and waits."""
    if seconds <= 0 or not math.isfinite(job.closes):
        return job
    closes, opens = job.closes - seconds, job.window_at(math.inf)[0]
    if closes >= opens or job.shut:
        return amended(job, closes=max(closes, opens))
    return amended(job, opens=closes, closes=closes, service=job.service + opens - closes)
