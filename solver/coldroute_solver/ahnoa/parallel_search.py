"""Runs the local search on one core or several, in threads: the kernels release the interpreter lock."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Course, Draft, Engine, Jobs, Walk
from coldroute_solver.kernels.workspace import ELSEWHERE, UNASSIGNED

_T = TypeVar("_T")
_FEWEST_JOBS_IN_A_REGION = 150
_FEWEST_ROUTES_IN_A_REGION = 5


class ParallelSearch:
    def __init__(
        self, encoding: Encoding, engines: Sequence[Engine], threads: Executor, random: np.random.Generator
    ) -> None:
        self._encoding, self._engines, self._threads, self._random = encoding, engines, threads, random
        self.size = len(engines)
        self.engine = engines[0]
        """For the calling thread's other work."""
        self.seeds = _seeds_of(encoding)

    def regions(self, plan: Candidate) -> int:
        """How many cores can work on one plan, each on its own routes."""
        if self.size == 1:
            return 1
        by_routes = len(np.unique(plan.seats["truck"])) // _FEWEST_ROUTES_IN_A_REGION
        return max(1, min(self.size, len(self._encoding.jobs) // _FEWEST_JOBS_IN_A_REGION, by_routes))

    def anneal(self, plans: Sequence[Candidate], courses: Sequence[Course]) -> list[Walk]:
        """The plans share the steps of a course, which are those of one core."""
        pairs = list(zip(plans, courses, strict=True))
        if len(plans) % self.size and (regions := min(map(self.regions, plans))) > 1:
            return [
                self._anneal_by_region(plan, regions, _part(course, len(plans))) for plan, course in pairs
            ]
        rounds = math.ceil(len(plans) / self.size)
        return self.each(
            [
                partial(
                    Engine.anneal, draft=Draft(plan.seats), seeds=self.seeds, course=_part(course, rounds)
                )
                for plan, course in pairs
            ]
        )

    def each(self, works: Sequence[Callable[[Engine], _T]]) -> list[_T]:
        """Dealt out in turn, and not to whichever core is free, so that a seed gives one result."""

        def share(core: int) -> list[_T]:
            return [work(self._engines[core]) for work in works[core :: self.size]]

        others = [self._threads.submit(share, core) for core in range(1, min(self.size, len(works)))]
        shares = [share(0), *(other.result() for other in others)]
        return [shares[number % self.size][number // self.size] for number in range(len(works))]

    def _anneal_by_region(self, plan: Candidate, regions: int, course: Course) -> Walk:
        job_regions, truck_regions = self._divide(plan, regions)
        works, owned, fleets = [], [], []
        if course.leniency:  # Each core makes only its share of the steps between two revisions.
            period = max(1, course.leniency.period // regions)
            course = course._replace(leniency=course.leniency._replace(period=period))
        for region in range(regions):
            seats, own = plan.seats.copy(), job_regions == region
            seats["truck"][~own] = ELSEWHERE
            if len(seeds := self.seeds[own[self.seeds]]):
                frozen = truck_regions != region
                works.append(
                    partial(Engine.anneal, draft=Draft(seats), seeds=seeds, course=course, frozen=frozen)
                )
                owned.append(own)
                fleets.append(~frozen)
        walks = self.each(works)
        for source, fleet in zip(self._engines, fleets, strict=False):
            for engine in self._engines:  # A truck keeps its fine, whichever core has it next.
                engine.work.escalation[fleet] = source.work.escalation[fleet]

        def joined(parts: Sequence[Candidate]) -> Draft:
            seats = plan.seats.copy()
            for own, part in zip(owned, parts, strict=True):
                seats[own] = part.seats[own]
            return Draft(seats)

        standstill = course._replace(steps=0)
        bests = [walk.best for walk in walks if walk.best]
        return Walk(
            self.engine.anneal(joined([walk.last for walk in walks]), self.seeds, standstill).last,
            self.engine.build(joined(bests)) if len(bests) == len(walks) else None,
            course.steps * len(walks),
            sum(walk.improvements for walk in walks),
        )

    def _divide(self, plan: Candidate, regions: int) -> tuple[np.ndarray, np.ndarray]:
        """Slabs of routes with equal numbers of jobs, along a new direction each time."""
        count, trucks = len(self._encoding.trucks), plan.seats["truck"]
        coordinates = self._encoding.coordinates[: len(trucks)]
        along = coordinates @ self._random.normal(size=coordinates.shape[1])
        served = trucks >= 0
        sizes = np.bincount(trucks[served], minlength=count)
        order = np.argsort(np.bincount(trucks[served], along[served], count) / np.maximum(sizes, 1))
        truck_regions = np.empty(count, int)
        truck_regions[order] = (np.cumsum(sizes[order]) - sizes[order]) * regions // max(1, served.sum())
        truck_regions[sizes == 0] = self._random.integers(regions, size=(sizes == 0).sum())
        return np.where(served, truck_regions[trucks], self._random.integers(regions)), truck_regions


def _part(course: Course, parts: int) -> Course:
    return course._replace(steps=max(1, course.steps // parts))


def _seeds_of(encoding: Encoding) -> Jobs:
    """Every job, near ones of a zone together. New ones come more often: there a warm start is weakest."""
    count = len(encoding.jobs)
    jobs: Jobs = KDTree(encoding.coordinates[1 : count + 1]).indices.astype(np.int32) + 1
    jobs = jobs[np.argsort(encoding.nodes["zone"][jobs], kind="stable")]
    if not encoding.is_warm:
        return jobs
    new = jobs[encoding.starting_seats()["truck"][jobs] == UNASSIGNED]
    extra = np.tile(new, min(30, count // (2 * len(new) + 1)))
    return np.insert(jobs, np.linspace(0, count, len(extra)).astype(int), extra)
