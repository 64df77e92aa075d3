"""A plan without a search, and without compiled code."""

import math
import time
from collections.abc import Iterable, Mapping

from coldroute_solver.insertion import Inserter
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.reasons import why_unassigned
from coldroute_solver.repair import repaired, trips_of
from coldroute_solver.task import Job, Solution, Task


class _TimedInserter(Inserter):
    """Past its deadline it tries no more jobs, once it has placed one: so each run gets further."""

    def __init__(self, task: Task, routes: Mapping[str, PricedRoute], deadline: float) -> None:
        super().__init__(task, routes)
        self.misfits: list[Job] = []
        self._deadline, self._has_placed = deadline, False

    def insert(self, job: Job, trucks: Iterable[str] | None = None) -> bool:
        if self._has_placed and time.monotonic() > self._deadline:
            return False
        if is_placed := super().insert(job, trucks):
            self._has_placed = True
        else:
            self.misfits.append(job)
        return is_placed


def solve_by_insertion(task: Task, seconds: float = math.inf) -> Solution:
    """The task's start, repaired, with each job that it lacks put in its cheapest place.

    Jobs for which the time did not last are neither on a route nor unassigned.
    """
    deadline, jobs = time.monotonic() + seconds, {job.id: job for job in task.jobs}
    routes = {
        truck.id: repaired(task, truck, [[jobs[name] for name in trip] for trip in task.start[truck.id]])
        for truck in task.trucks
        if truck.id in task.start
    }
    for route in routes.values():
        for job in (job for trip in trips_of(route) for job in trip):
            del jobs[job.id]
    inserter = _TimedInserter(task, routes, deadline)
    inserter.insert_all(jobs.values())
    used = {name: route for name, route in inserter.routes.items() if route.trips}
    return Solution(
        routes={name: [[job.id for job in trip] for trip in trips_of(route)] for name, route in used.items()},
        unassigned={job.id: why_unassigned(task, job) for job in inserter.misfits},
        cost=sum(route.bill.total for route in used.values()),
    )
