"""Which of the jobs at the depots leave now, and which wait: what is settled, and how a plan votes."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from coldroute_solver.anticipation.futures import is_imagined
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Outlook, Routes, Task, amended
from coldroute_solver.waiting import is_full, postponed

_NEGLIGIBLE_COST = 0.01
"""Of a trip's own cost: waiting for so little keeps a choice open that is worth more."""


class Vote(NamedTuple):
    """Of the plan for one future."""

    leaving: set[str]
    full: set[str]
    """The jobs on trips that could wait, but are full of real orders."""


class Ballot:
    def __init__(self, task: Task, outlook: Outlook) -> None:
        self._outlook, self._limits, self.until = outlook, dict(outlook.limits), outlook.until
        if not task.hard_windows:  # Waiting must not buy a saving with lateness.
            for job in (job for job in task.jobs if job.id in self._limits):
                in_time = task.slowdown.departure(job.closes, task.road(task.depot, job.place).seconds)
                self._limits[job.id] = min(self._limits[job.id], in_time)
        # A mere pickup stays free to join a truck on the road.
        at_stake = (job for job in task.jobs if job.has_goods and job.ready < outlook.until)
        self.open = {job.id for job in at_stake if job.id in self._limits}
        self.leaving: set[str] = set()
        self.waiting: set[str] = set()
        self.settle(leaving={name for name in self.open if self._limits[name] < outlook.until})

    def settle(self, leaving: set[str], waiting: set[str] | None = None) -> None:
        """Only what is still open."""
        self.leaving |= self.open & leaving
        self.waiting |= (self.open - leaving) & (waiting or set())
        self.open -= self.leaving | self.waiting

    def bound(self, jobs: Sequence[Job]) -> list[Job]:
        """Each held to what has been settled, and to its limit."""
        return [self._bound(job) if job.id in self._limits else job for job in jobs]

    def vote(self, task: Task, routes: Routes) -> Vote:
        vote, jobs = Vote(set(), set()), {job.id: job for job in task.jobs}
        for truck in (truck for truck in task.trucks if truck.id in routes):
            trips = [[jobs[name] for name in trip] for trip in routes[truck.id]]
            if truck.open_trip:  # From its stock.
                vote.leaving.update(self.open.intersection(routes[truck.id][0]))
            scheduled = cache(partial(schedule_route, task, truck, trips))
            for number in self._in_question(trips, truck.open_trip is not None):
                names = {name for name in routes[truck.id][number] if not is_imagined(name)}
                if names & self.leaving or not self._can_wait(task, scheduled(), number):
                    vote.leaving.update(names)
                elif len(names) == len(trips[number]) and is_full(scheduled(), number):
                    vote.full.update(names)
        return vote

    def _bound(self, job: Job) -> Job:
        until = self._outlook.until
        if job.id in self.leaving:
            return amended(job, leaves_by=max(job.ready, until - 1))
        ready = until if job.id in self.waiting else job.ready
        return amended(job, ready=ready, leaves_by=max(ready, self._limits[job.id]))

    def _in_question(self, trips: Sequence[Sequence[Job]], is_out: bool) -> Iterator[int]:
        """The trips that have an open job, and need not wait anyway."""
        for number in range(is_out, len(trips)):
            if any(job.ready >= self._outlook.until for job in trips[number]):
                return
            if any(job.id in self.open for job in trips[number]):
                yield number

    def _can_wait(self, task: Task, route: PricedRoute, number: int) -> bool:
        outlook, trip, truck = self._outlook, route.trips[number], route.truck
        if trip.departs >= outlook.until:
            return True
        if truck.id not in outlook.holders or not math.isfinite(trip.returns):
            return False
        held = postponed(task, route, number, outlook.until)
        return (
            held is not None
            and held.bill.total <= route.bill.total + _NEGLIGIBLE_COST * trip.bill.total
            and (not outlook.reserve or held.trips[-1].returns <= truck.last_return - outlook.reserve)
        )
