"""Tries a few answers to a ballot on the same futures. A vote counts plans, and is blind to their cost."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coldroute_solver.anticipation.depots import after_its_trips
from coldroute_solver.anticipation.panel import Panel, real_part
from coldroute_solver.planning import schedule_routes
from coldroute_solver.portions import Portions
from coldroute_solver.task import Job, Routes, Solution, Task, Truck, amended

_FOR_THE_TRIPS_THAT_LEAVE = 0.4
"""Of the race's budget."""
_ROOT_STEPS_PER_CONTENDER, _ROOT_STEPS_PER_FUTURE = 10, 6
_FEWEST_CONTENDERS, _MOST_CONTENDERS = 3, 10
_OVERHEAD = 0.15
"""The share of a short search's time that goes into posing it."""


@dataclass
class Contender:
    """What leaves now, and all that has been planned for it."""

    leaving: frozenset[str]
    now: Solution
    trucks: list[Truck]
    """As they are left for the jobs that wait."""
    later: list[Solution] = field(default_factory=list)
    waiting: Routes = field(default_factory=dict)
    """The real jobs, in the last of those plans."""

    @property
    def rank(self) -> tuple[float, float]:
        """On an average future."""
        count = max(1, len(self.later))
        left_out = len(self.now.unassigned) + sum(len(each.unassigned) for each in self.later) / count
        return left_out, self.now.cost + sum(each.cost for each in self.later) / count

    @property
    def routes(self) -> Routes:
        now = self.now.routes
        return {**now, **{name: [*now.get(name, ()), *trips] for name, trips in self.waiting.items()}}


def most_contenders(steps_per_job: float) -> int:
    """0 where the budget is too short for a race."""
    count = min(round(math.sqrt(steps_per_job) / _ROOT_STEPS_PER_CONTENDER), _MOST_CONTENDERS)
    return count if count >= _FEWEST_CONTENDERS else 0


class Race:
    def __init__(self, panel: Panel, known: list[Job], until: float, portions: Portions) -> None:
        """No trip that waits leaves before `until`."""
        self._panel, self._known, self._until, self._portions = panel, known, until, portions

    def run(
        self,
        answers: Sequence[frozenset[str]],
        futures: Iterator[list[Job]],
        steps_per_job: float,
        until_left: float,
    ) -> Contender:
        """The dearer half drops out when half the futures have been tried."""
        portions, count = self._portions, math.ceil(math.sqrt(steps_per_job) / _ROOT_STEPS_PER_FUTURE)
        share = _FOR_THE_TRIPS_THAT_LEAVE * (portions.left - until_left) / len(answers)
        known, finalists = self._panel.scenario(self._known, []), max(2, len(answers) // 2)
        running = [self._entered(known, leaving, share) for leaving in answers]
        share = (1 - _OVERHEAD) * (portions.left - until_left) / (count * (len(running) + finalists) / 2)
        for number, future in enumerate(futures, 1):
            scenario = self._at_the_next_look(future)
            for contender in running:
                self._try(contender, scenario, share)
            if 2 * number >= count:
                running = sorted(running, key=lambda contender: contender.rank)[:finalists]
            if number > 2 * count or portions.left - share * len(running) < until_left:
                break
        return min(running, key=lambda contender: contender.rank)

    def _entered(self, known: Task, leaving: frozenset[str], share: float) -> Contender:
        task = replace(known, jobs=[job for job in known.jobs if job.id in leaving])
        now = self._portions.solve(task, share, is_rough=True)
        busy = {r.truck.id: after_its_trips(r.truck, r.trips) for r in schedule_routes(task, now.routes)}
        free = filter(None, (busy.get(truck.id, truck) for truck in task.trucks))
        return Contender(leaving, now, [amended(t, ready=max(t.ready, self._until)) for t in free])

    def _at_the_next_look(self, future: list[Job]) -> Task:
        """No truck leaves sooner anyway, and jobs that are all ready are quicker to plan."""
        task = self._panel.scenario(self._known, future)
        jobs = [amended(job, ready=-math.inf) if job.ready <= self._until else job for job in task.jobs]
        return replace(task, jobs=jobs)

    def _try(self, contender: Contender, scenario: Task, share: float) -> None:
        jobs = [job for job in scenario.jobs if job.id not in contender.leaving]
        task = replace(scenario, jobs=jobs, trucks=contender.trucks)
        contender.later.append(solution := self._portions.solve(task, share, is_rough=True))
        contender.waiting = real_part(task, solution.routes)
