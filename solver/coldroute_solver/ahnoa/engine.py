"""The Python side of the kernels: one workspace, and the plans that go in and out of it."""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.kernels import workspace as layout
from coldroute_solver.kernels.annealing import Moves, Run, improve
from coldroute_solver.kernels.instance import Records, dtype_of
from coldroute_solver.kernels.workspace import LIST_COUNT, UNASSIGNED, Workspace

Jobs = NDArray[np.int32]
NO_JOBS: Jobs = np.zeros(0, np.int32)
_SHORTLISTED = 3


class Candidate(NamedTuple):
    """A valid plan."""

    seats: Records
    missing: tuple[int, ...]
    """Unserved jobs by tier."""
    cost: float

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


class Walk(NamedTuple):
    """The outcome of some annealing."""

    last: Candidate
    best: Candidate
    steps: int
    improvements: int


class Engine:
    """For one thread."""

    def __init__(self, encoding: Encoding, moves: Moves, seed: int) -> None:
        self._encoding, self._moves = encoding, moves
        self._tiers = encoding.nodes["tier"][1 : len(encoding.jobs) + 1]
        self._tier_count = int(self._tiers.max()) + 1
        rows, length, nodes = 2 * len(encoding.trucks) + 1, encoding.longest_row(), len(encoding.nodes)
        self._routes, tally = _zeros(layout.Route, rows), _zeros(layout.Tally, 1)
        tally["random"] = seed | 1
        self.work = Workspace(
            routes=self._routes,
            stops=_zeros(layout.Stop, rows, length),
            sums=_zeros(layout.Sums, rows, length),
            trips=_zeros(layout.TripSpan, rows, length // 2 + 1),
            seats=_zeros(layout.Seat, nodes),
            lists=np.zeros((LIST_COUNT, max(nodes, rows, length) + 1), np.int32),
            bounds=np.zeros(max(length, nodes)),
            absences=np.zeros(nodes, np.int64),
            halts=_zeros(layout.Halt, 2, length),
            wanted=np.zeros(length),
            shortlist=_zeros(layout.Listing, _SHORTLISTED),
            tally=tally,
        )

    def build(self, seats: Records, trips: Jobs, rest: Jobs, thorough: bool = False) -> Candidate:
        """Mends `seats`, adds `trips` (each ended by 0), and inserts those of `rest` that are still out."""
        moves = self._moves._replace(thorough=float(thorough), neighbours=0 if thorough else 40)
        by_tier = rest[np.argsort(self._tiers[rest - 1], kind="stable")]
        return self._run(moves, Run(trips, by_tier, NO_JOBS, 0, 0.0, 1.0), seats).last

    def price(self, seats: Records) -> Candidate:
        return self.build(seats, NO_JOBS, NO_JOBS)

    def anneal(
        self,
        seats: Records,
        seeds: Jobs,
        steps: int,
        heat: tuple[float, float],
        frozen: NDArray[np.bool_] | None = None,
    ) -> Walk:
        """From the first temperature of `heat` to the second, leaving the `frozen` trucks alone."""
        cooling = (heat[1] / heat[0]) ** (1 / steps) if heat[0] else 1.0
        return self._run(self._moves, Run(NO_JOBS, NO_JOBS, seeds, steps, heat[0], cooling), seats, frozen)

    def squeeze(self, seats: Records, steps: int, frozen: NDArray[np.bool_]) -> Candidate:
        """Works the unserved jobs in without the `frozen` trucks, if need be by leaving others out."""
        jobs = np.arange(1, len(seats), dtype=np.int32)
        moves = self._moves._replace(squeezing=True, thorough=0.0)
        return self._run(moves, Run(NO_JOBS, jobs, jobs, steps, 0.0, 1.0), seats, frozen).last

    def _run(self, moves: Moves, run: Run, seats: Records, frozen: NDArray[np.bool_] | None = None) -> Walk:
        self._routes["frozen"][: len(self._encoding.trucks)] = False if frozen is None else frozen
        last, best = seats.copy(), seats.copy()
        cost, best_cost, improvements = improve(self._encoding.instance, self.work, moves, run, last, best)
        unserved = self._tiers[last["truck"][1:] == UNASSIGNED]
        missing = tuple(np.bincount(unserved, minlength=self._tier_count).tolist())
        return Walk(
            Candidate(last, missing, cost), Candidate(best, missing, best_cost), run.steps, improvements
        )


def _zeros(kind: type, *shape: int) -> Any:
    """Rows are sized for the worst case; mapped like this, only the pages that are used take memory."""
    dtype = dtype_of(kind)
    return np.frombuffer(mmap.mmap(-1, int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)
