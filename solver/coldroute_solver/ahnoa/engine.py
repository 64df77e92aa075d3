"""The Python side of the kernels: one workspace, and the plans that go in and out of it."""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.features import is_rough
from coldroute_solver.ahnoa.leniency import Fines, Leniency
from coldroute_solver.ahnoa.stopping import Stop
from coldroute_solver.kernels import workspace as layout
from coldroute_solver.kernels.annealing import Moves, Run, improve
from coldroute_solver.kernels.instance import IMPOSSIBLE, Instance, Records, dtype_of
from coldroute_solver.kernels.workspace import LIST_COUNT, UNASSIGNED, Workspace

Jobs = NDArray[np.int32]
NO_JOBS: Jobs = np.zeros(0, np.int32)
GREEDY = 0.0, 0.0
"""The heat at which no worse plan is accepted."""
_REMEMBERED = 2**16
_SHORTLISTED = 3


class Candidate(NamedTuple):
    seats: Records
    missing: tuple[int, ...]
    """Unserved jobs by tier."""
    cost: float
    is_valid: bool = True
    """Else the cost has fines in it, or is at a bird's own prices, and the plan is only a stage."""

    @property
    def rank(self) -> tuple[tuple[int, ...], float]:
        """Serving orders comes before cost."""
        return self.missing, self.cost

    def beats(self, other: "Candidate") -> bool:
        """By more than rounding."""
        return (self.missing, self.cost + 1e-9 * abs(self.cost)) < other.rank

    def tour(self) -> Jobs:
        """Every job in the order of the trucks, the unserved ones first."""
        return np.lexsort((self.seats["position"][1:], self.seats["truck"][1:])).astype(np.int32) + 1


class Draft(NamedTuple):
    """The makings of a plan."""

    seats: Records
    trips: Jobs = NO_JOBS
    """To be given to the cheapest trucks; each is ended by 0."""
    rest: Jobs = NO_JOBS
    """To be inserted, where they are still out."""


class Course(NamedTuple):
    """A stretch of annealing."""

    steps: int
    heat: tuple[float, float]
    """At its start and at its end."""
    leniency: Leniency | None = None
    priced: Instance | None = None
    """The task at other prices than its own."""


class Walk(NamedTuple):
    """The outcome of a course."""

    last: Candidate
    best: Candidate | None
    """Of the valid plans that it passed, if any."""
    steps: int
    improvements: int


class Engine:
    """For one thread."""

    def __init__(self, encoding: Encoding, moves: Moves, seed: int, stop: Stop | None = None) -> None:
        self._encoding, self._moves, self._stop = encoding, moves, stop or Stop()
        self._tiers = encoding.nodes["tier"][1 : len(encoding.jobs) + 1]
        self._tier_count = int(self._tiers.max()) + 1
        rows, length, nodes = 2 * len(encoding.trucks) + 1, encoding.longest_row(), len(encoding.nodes)
        self._routes, self._tally = _zeros(layout.Route, rows), _zeros(layout.Tally, 1)
        self._trips = _zeros(layout.TripSpan, rows, length // 2 + 1)
        self._tally["random"], self._fines = seed | 1, Fines(encoding)
        self.work = Workspace(
            routes=self._routes,
            stops=_zeros(layout.Stop, rows, length),
            sums=_zeros(layout.Sums, rows, length),
            trips=self._trips,
            seats=_zeros(layout.Seat, nodes),
            lists=np.zeros((LIST_COUNT, max(nodes, rows, length, 64) + 1), np.int32),
            bounds=np.zeros(max(length, nodes)),
            absences=np.zeros(nodes, np.int64),
            usual_costs=np.zeros(nodes),
            halts=_zeros(layout.Halt, 2, length),
            wanted=np.zeros(length),
            shortlist=_zeros(layout.Listing, _SHORTLISTED if is_rough(encoding.instance.rules) else 1),
            surcharges=_zeros(layout.Memo, _REMEMBERED if encoding.task.spread else 1),
            leniency=self._fines.record,
            escalation=self._fines.escalation,
            spare=np.zeros(encoding.holds.shape[1]),
            tally=self._tally,
            is_stopped=self._stop.flag,
        )

    def build(self, draft: Draft, thorough: bool = False, priced: Instance | None = None) -> Candidate:
        """Mends the draft's seats, and completes them."""
        moves = self._moves._replace(thorough=float(thorough), neighbours=0 if thorough else 40)
        return self._run(moves, draft, NO_JOBS, Course(0, GREEDY, priced=priced)).last

    def mended(self, plan: Candidate) -> Candidate:
        """A valid plan at the task's own prices."""
        return plan if plan.is_valid else self.build(Draft(plan.seats, rest=plan.tour()))

    def anneal(
        self, draft: Draft, seeds: Jobs, course: Course, frozen: NDArray[np.bool_] | None = None
    ) -> Walk:
        """With moves that start from `seeds`, leaving the `frozen` trucks alone."""
        return self._run(self._moves, draft, seeds, course, frozen)

    def squeeze(self, seats: Records, steps: int, frozen: NDArray[np.bool_]) -> Candidate:
        """Works the unserved jobs in without the `frozen` trucks, if need be by leaving others out."""
        jobs = np.arange(1, len(seats), dtype=np.int32)
        moves = self._moves._replace(squeezing=True, thorough=0.0, refit=0.0)
        return self._run(moves, Draft(seats, rest=jobs), jobs, Course(steps, GREEDY), frozen).last

    def must_leave(self, last: Candidate) -> NDArray[np.bool_]:
        """After a course with leanings, for each job of its `last` plan, whether its trip cannot wait."""
        trucks, positions = last.seats["truck"], last.seats["position"]
        counts = np.where(trucks >= 0, self._routes["trip_count"][trucks], 0)
        numbers = np.arange(counts.max())
        trips = self._trips[:, : len(numbers)][trucks]
        is_on = (trips["first"] < positions[:, None]) & (positions[:, None] < trips["last"])
        return np.asarray((is_on & trips["must_leave"] & (numbers < counts[:, None])).any(axis=1))

    def _run(
        self, moves: Moves, draft: Draft, seeds: Jobs, course: Course, frozen: NDArray[np.bool_] | None = None
    ) -> Walk:
        self._routes["frozen"][:-1] = False if frozen is None else np.tile(frozen, 2)
        (hot, cold), last, best = course.heat, draft.seats.copy(), draft.seats.copy()
        by_tier = draft.rest[np.argsort(self._tiers[draft.rest - 1], kind="stable")]
        cooling = (cold / hot) ** (1 / course.steps) if hot and course.steps else 1.0
        run = Run(draft.trips, by_tier, seeds, course.steps, hot, cooling)
        with self._fines.applied(course.leniency):
            instance = course.priced or self._encoding.instance
            cost, best_cost, improvements = improve(instance, self.work, moves, run, last, best)
        self._stop.check()
        unserved = self._tiers[last["truck"][1:] == UNASSIGNED]
        missing = tuple(np.bincount(unserved, minlength=self._tier_count).tolist())
        is_true = course.priced is None
        return Walk(
            Candidate(last, missing, cost, is_true and not self._tally["fined"][0]),
            Candidate(best, missing, best_cost) if is_true and best_cost < IMPOSSIBLE else None,
            course.steps,
            improvements,
        )


def _zeros(kind: type, *shape: int) -> Any:
    """Rows are sized for the worst case; mapped like this, only the pages that are used take memory."""
    dtype = dtype_of(kind)
    return np.frombuffer(mmap.mmap(-1, int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)
