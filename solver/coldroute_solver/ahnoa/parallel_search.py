"""Runs the local search on one core or several, in threads: the kernels release the interpreter lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Engine, Jobs, Walk
from coldroute_solver.kernels.workspace import ELSEWHERE, UNASSIGNED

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
        self._seeds = _seeds_of(encoding)

    def regions(self, plan: Candidate) -> int:
        """How many cores can work on one plan, each on its own routes."""
        if self.size == 1:
            return 1
        by_routes = len(np.unique(plan.seats["truck"])) // _FEWEST_ROUTES_IN_A_REGION
        return max(1, min(self.size, len(self._encoding.jobs) // _FEWEST_JOBS_IN_A_REGION, by_routes))

    def anneal(self, plans: Sequence[Candidate], steps: int, heat: tuple[float, float]) -> list[Walk]:
        """Each core makes about `steps` steps."""
        if len(plans) == 1 and (regions := self.regions(plans[0])) > 1:
            return [self._anneal_by_region(plans[0], regions, steps, heat)]
        walks: list[Walk] = []
        rounds = range(0, len(plans), self.size)
        for first in rounds:
            walks += self._together(
                [
                    partial(engine.anneal, plan.seats, self._seeds, max(1, steps // len(rounds)), heat)
                    for engine, plan in zip(self._engines, plans[first:], strict=False)
                ]
            )
        return walks

    def _together(self, calls: Sequence[Callable[[], Walk]]) -> list[Walk]:
        others = [self._threads.submit(call) for call in calls[1:]]
        return [calls[0](), *(other.result() for other in others)]

    def _anneal_by_region(self, plan: Candidate, regions: int, steps: int, heat: tuple[float, float]) -> Walk:
        job_regions, truck_regions = self._divide(plan, regions)
        calls = []
        for region, engine in enumerate(self._engines[:regions]):
            seats = plan.seats.copy()
            seats["truck"][job_regions != region] = ELSEWHERE
            if len(seeds := self._seeds[job_regions[self._seeds] == region]):
                calls.append(
                    (region, partial(engine.anneal, seats, seeds, steps, heat, truck_regions != region))
                )
        walks, last, best = self._together([call for _, call in calls]), plan.seats.copy(), plan.seats.copy()
        for (region, _), walk in zip(calls, walks, strict=True):
            own = job_regions == region
            last[own], best[own] = walk.last.seats[own], walk.best.seats[own]
        priced = self.engine.price
        return Walk(priced(last), priced(best), steps * len(walks), sum(walk.improvements for walk in walks))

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


def _seeds_of(encoding: Encoding) -> Jobs:
    """Every job; and after a warm start the new ones more often, as that is where the plan is weakest."""
    jobs = np.arange(1, len(encoding.jobs) + 1, dtype=np.int32)
    new = jobs[encoding.starting_seats()["truck"][1:] == UNASSIGNED] if encoding.is_warm else jobs[:0]
    return np.concatenate([jobs, np.repeat(new, min(30, len(jobs) // (2 * len(new) + 1)))])
