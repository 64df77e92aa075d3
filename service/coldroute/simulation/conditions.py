"""How long roads and doors take for simulated trucks."""

import random
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from coldroute_schemas.plan import Stop
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.traffic import Traffic
from coldroute_solver.learnt import Timing
from coldroute_solver.morning import slowdown_of
from coldroute_solver.network import Place
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.task import Job


class Service(NamedTuple):
    starts: float
    seconds: float


class Conditions:
    """Exactly as the planner expects."""

    def __init__(self, problem: Problem, timing: Timing | None = None) -> None:
        self._problem, self._timing = problem, timing

    def slowdown(self, day: date) -> Slowdown:
        hours = ServiceDay(self._problem, day)
        filed = slowdown_of(self._problem, hours)
        return self._timing.slowdown(filed, hours) if self._timing else filed

    def luck(self, origin: Place, destination: Place) -> float:
        """The factor on one leg."""
        return 1.0

    def service(self, stop: Stop, arrives: float) -> Service:
        opens = stop.starts.timestamp() if stop.starts > stop.arrives else arrives
        return Service(max(arrives, opens), (stop.setup_minutes + stop.service_minutes) * 60)


class UnderTraffic(Conditions):
    """Luck goes with the leg or the order, so two plans of one day meet the same where they do the same."""

    def __init__(
        self, problem: Problem, traffic: Traffic, day: date, as_filed: Callable[[Stop], Job]
    ) -> None:
        if traffic.slowdown is not None:
            travel = problem.travel.model_copy(update={"slowdown": traffic.slowdown})
            problem = problem.model_copy(update={"travel": travel})
        super().__init__(problem)
        self._traffic, self._day, self._as_filed = traffic, day, as_filed

    def luck(self, origin: Place, destination: Place) -> float:
        return self._factor(self._traffic.leg_spread, self._day, origin, destination)

    def service(self, stop: Stop, arrives: float) -> Service:
        job, traffic = self._as_filed(stop), self._traffic
        door = self._factor(traffic.door_spread, *(value for _, value in stop.location))
        factor = traffic.service_factor * door * self._factor(traffic.service_spread, self._day, stop.order)
        stated = job.service + (job.setup if stop.setup_minutes else 0.0)
        return Service(max(arrives, job.window_at(arrives)[0]), stated * factor)

    def _factor(self, spread: float, *of: object) -> float:
        """Lognormal with a mean of 1, and the same whenever it is asked for."""
        dice = random.Random(" ".join(map(str, (self._traffic.seed, *of))))
        return dice.lognormvariate(-(spread**2) / 2, spread)
