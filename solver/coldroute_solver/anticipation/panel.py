"""Plans one future after another together with the known jobs, and takes each plan's vote."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from coldroute_solver.anticipation.ballot import Ballot, Vote
from coldroute_solver.anticipation.depots import open_trips
from coldroute_solver.anticipation.futures import is_imagined
from coldroute_solver.anticipation.slack import slack_in, tightened
from coldroute_solver.portions import Portions
from coldroute_solver.task import Job, Routes, Solution, Task, Truck, amended

_FEWEST_SPARE_TRUCKS = 4
_FOR_THE_LATER_JOBS = 0.25


class Opinion(NamedTuple):
    vote: Vote
    scenario: Task
    plan: Routes
    """With the imagined jobs."""

    def real_routes(self) -> Routes:
        out, real = {truck.id for truck in self.scenario.trucks if truck.open_trip}, {}
        for name, trips in self.plan.items():
            left = ([job for job in trip if not is_imagined(job)] for trip in trips)
            if kept := [trip for number, trip in enumerate(left) if trip or (number == 0 and name in out)]:
                real[name] = kept
        return real


class Panel:
    """A short search stays near its start, and trips that have begun to wait seldom leave again.

    So the first future is planned twice: as usual, and from a plan in which all that can leaves now. The
    others start in the way that was cheaper.
    """

    def __init__(self, task: Task, futures: Iterator[list[Job]], is_afresh: bool) -> None:
        self._task = replace(task, change_cost=0.0, start=open_trips(task) if is_afresh else task.start)
        self._slack, self._futures = slack_in(task, task.start), futures
        self._trucks, self._is_short_of_trucks = task.trucks, False
        self._starts_apart: bool | None = None if is_afresh else False
        self._at_once: Routes | None = None
        self._overhead = 0.0
        """What a future takes of the budget besides its search. Unheeded, it leaves the last ones nothing."""

    def confer(self, ballot: Ballot, count: int, portions: Portions, until_left: float) -> list[Opinion]:
        """On so many new futures, or on as many as there is time for. Where nothing is pressing, a few do."""
        known, opinions, self._at_once = ballot.bound(self._task.jobs), list[Opinion](), None
        while len(opinions) < count and (portions.left > until_left or not opinions):
            before, searches = portions.left, 1 + (self._starts_apart is None)
            turn = (before - until_left) / (count - len(opinions) + searches - 1)
            share = max(turn - self._overhead, turn / 2)
            scenario = self._scenario(known, next(self._futures))
            solution = self._solved(scenario, ballot, portions, share)
            opinions.append(Opinion(ballot.vote(scenario, solution.routes), scenario, solution.routes))
            self._overhead = max(0.0, (self._overhead + before - portions.left - searches * share) / 2)
            if any(why.code == "fleet_full" for why in solution.unassigned.values()):
                self._trucks, self._is_short_of_trucks = self._task.trucks, True
            elif self._trucks is self._task.trucks and not self._is_short_of_trucks:
                self._trucks = _enough_trucks(self._task, solution.routes)
                self._at_once = None
            if 3 * len(opinions) >= count and not any(opinion.vote.leaving for opinion in opinions):
                break
        return opinions

    def _solved(self, scenario: Task, ballot: Ballot, portions: Portions, share: float) -> Solution:
        if self._starts_apart:
            return self._from_apart(scenario, ballot, portions, share)
        usual = portions.solve(scenario, share, is_rough=True)
        if self._starts_apart is False:
            return usual
        apart = self._from_apart(scenario, ballot, portions, share)
        self._starts_apart = apart.rank < usual.rank
        return apart if self._starts_apart else usual

    def _from_apart(self, scenario: Task, ballot: Ballot, portions: Portions, share: float) -> Solution:
        now, later = list[Job](), list[Job]()
        for job in scenario.jobs:
            (later if is_imagined(job.id) or job.id in ballot.waiting else now).append(job)
        if self._at_once is None:
            self._at_once = portions.solve(replace(scenario, jobs=now), share / 2, is_rough=True).routes
        rest = replace(scenario, jobs=later, trucks=[t for t in scenario.trucks if t.id not in self._at_once])
        start = {**self._at_once, **portions.solve(rest, share * _FOR_THE_LATER_JOBS, is_rough=True).routes}
        return portions.solve(
            replace(scenario, start=start), share * (1 - _FOR_THE_LATER_JOBS), is_rough=True
        )

    def _scenario(self, known: list[Job], imagined: list[Job]) -> Task:
        """Real jobs rank above imagined ones only where trucks are short: the search keeps ranks apart."""
        if self._is_short_of_trucks:
            lowest = min(job.priority for job in known) - 1
            jobs = [*known, *(amended(job, priority=lowest) for job in imagined)]
        else:
            plain = (
                amended(j, priority=0, promised_to=None) if j.priority or j.promised_to else j for j in known
            )
            jobs = [*plain, *imagined]
        return tightened(replace(self._task, trucks=self._trucks, jobs=jobs), self._slack)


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
