"""Anneals one plan again and again, under changing prices on whether its jobs leave now or wait."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding, plannable_jobs
from coldroute_solver.ahnoa.engine import Course, Draft, Engine, Jobs
from coldroute_solver.ahnoa.outcome import routes_of
from coldroute_solver.ahnoa.presets import recipe_for
from coldroute_solver.ahnoa.schedules import typical_leg_cost, with_premium
from coldroute_solver.ahnoa.stopping import Stop
from coldroute_solver.settings import Search
from coldroute_solver.task import Routes, Task

_HOT, _WARM, _COLD = 0.8, 0.27, 0.09
_PREMIUM = 0.3
_MOST_EXTRA_SEEDS = 8
"""For each job that is not where it leans to."""


class Reviser:
    """The plan stays in the kernels' terms: posing it anew would take as long as a revision."""

    def __init__(
        self, task: Task, jobs: Sequence[str], next_look: float, seed: int, stop: Stop | None
    ) -> None:
        """Of the task's start. `jobs` are those that get prices."""
        encoding = self._encoding = Encoding(task, plannable_jobs(task))
        self._engine = Engine(encoding, recipe_for(Search(), encoding).moves, seed, stop)
        self._plan = self._engine.build(Draft(encoding.starting_seats()))
        self.leg = typical_leg_cost(encoding, self._plan)
        """What a typical one costs."""
        rules = encoding.instance.rules._replace(next_look=encoding.hours(next_look))
        self._steered = encoding.instance._replace(rules=rules)
        numbers = {job.id: number for number, job in enumerate(encoding.jobs, 1)}
        self._nodes = np.array([numbers.get(name, 0) for name in jobs], np.int32)

    def revise(
        self, leanings: NDArray[np.float64], leaves: NDArray[np.bool_], steps: int
    ) -> NDArray[np.bool_]:
        """From whether each job leaves now, to the same afterwards."""
        encoding, leg = self._encoding, self.leg
        if not encoding.instance.rules.released:  # No order is to come, so there is nothing to wait for.
            return leaves
        encoding.nodes["leaning"][self._nodes] = leanings
        seeds = self._seeds(self._nodes[(leaves != (leanings > 0)) & (self._nodes > 0)])
        drained = with_premium(encoding, self._steered, self._plan, _PREMIUM)
        for heat, priced in (
            ((_HOT * leg, _WARM * leg), drained),
            ((_WARM * leg, _COLD * leg), self._steered),
        ):
            course = Course(steps // 2, heat, priced=priced)
            self._plan = self._engine.anneal(Draft(self._plan.seats), seeds, course).last
        return self._engine.must_leave(self._plan)[self._nodes]

    def routes(self) -> Routes:
        return routes_of(self._encoding, self._plan.seats)

    def _seeds(self, misplaced: Jobs) -> Jobs:
        count = len(self._encoding.jobs)
        extra = np.tile(misplaced, min(_MOST_EXTRA_SEEDS, count // (len(misplaced) + 1)))
        return np.sort(np.concatenate([np.arange(1, count + 1, dtype=np.int32), extra]))
