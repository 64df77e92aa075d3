"""Plans one future after another together with the known jobs, and takes each plan's vote."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from coldroute_solver.anticipation.ballot import Ballot, Vote
from coldroute_solver.anticipation.futures import is_imagined
from coldroute_solver.portions import Portions
from coldroute_solver.punctuality import slack_in, tightened
from coldroute_solver.task import Job, Routes, Task, Truck

_FEWEST_SPARE_TRUCKS = 4


class Opinion(NamedTuple):
    vote: Vote
    routes: Routes
    """Of the real jobs."""


class Panel:
    def __init__(self, task: Task, futures: Iterator[list[Job]], start: Routes) -> None:
        self._task, self._slack = replace(task, change_cost=0.0, start=start), slack_in(task, task.start)
        self._futures, self._trucks, self._is_short_of_trucks = futures, task.trucks, False

    def confer(self, ballot: Ballot, count: int, portions: Portions, until_left: float) -> list[Opinion]:
        """On so many new futures, or on as many as there is time for."""
        known, opinions = ballot.bound(self._task.jobs), list[Opinion]()
        while len(opinions) < count and (portions.left > until_left or not opinions):
            scenario = self._scenario(known, next(self._futures))
            solution = portions.solve(scenario, (portions.left - until_left) / (count - len(opinions)), True)
            opinions.append(
                Opinion(ballot.vote(scenario, solution.routes), _real_part(scenario, solution.routes))
            )
            if any(why.code == "fleet_full" for why in solution.unassigned.values()):
                self._trucks, self._is_short_of_trucks = self._task.trucks, True
            elif self._trucks is self._task.trucks and not self._is_short_of_trucks:
                self._trucks = _enough_trucks(self._task, solution.routes)
        return opinions

    def _scenario(self, known: list[Job], imagined: list[Job]) -> Task:
        """Real jobs rank above imagined ones only where trucks are short: the search keeps ranks apart."""
        if self._is_short_of_trucks:
            lowest = min(job.priority for job in known) - 1
            jobs = [*known, *(replace(job, priority=lowest) for job in imagined)]
        else:
            plain = (
                replace(j, priority=0, promised_to=None) if j.priority or j.promised_to else j for j in known
            )
            jobs = [*plain, *imagined]
        return tightened(replace(self._task, trucks=self._trucks, jobs=jobs), self._slack)


def _real_part(task: Task, routes: Routes) -> Routes:
    out, real = {truck.id for truck in task.trucks if truck.open_trip}, {}
    for name, trips in routes.items():
        left = ([job for job in trip if not is_imagined(job)] for trip in trips)
        if kept := [trip for number, trip in enumerate(left) if trip or (number == 0 and name in out)]:
            real[name] = kept
    return real


def _enough_trucks(task: Task, used: Collection[str]) -> list[Truck]:
    """Each idle truck slows a short search down."""
    needed, spares = {*used, *task.start, *(job.pin for job in task.jobs)}, Counter[Hashable]()
    most, trucks = max(_FEWEST_SPARE_TRUCKS, len(used) // 2), []
    for truck in task.trucks:
        if not (truck.id in needed or truck.open_trip):
            spares[kind := truck.kind()] += 1
            if spares[kind] > most:
                continue
        trucks.append(truck)
    return trucks
