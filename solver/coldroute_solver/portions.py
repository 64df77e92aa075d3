"""One budget, shared out among several searches."""

import time
from collections import Counter
from dataclasses import replace

from coldroute_solver.search import Progress, Stop, solve, steps_of_an_iteration
from coldroute_solver.settings import DEFAULT_SECONDS, Search
from coldroute_solver.task import Solution, Task

_STEPS_PER_SECOND = 60_000
"""Roughly. It only sizes the portions, and the clock ends them."""
_SHORTEST_SEARCH = 0.01


class Portions:
    def __init__(self, search: Search, progress: Progress | None = None, stop: Stop | None = None) -> None:
        self.search, self._progress, self.stop = search, progress, stop
        self._began, self._searches, self._iterations = time.perf_counter(), 0, 0.0
        self._steps, self._improvements = Counter[str](), Counter[str]()

    @property
    def left(self) -> float:
        """As a share of the whole."""
        if self.search.iterations:
            return max(0.0, 1 - self._iterations / self.search.iterations)
        return max(0.0, 1 - (time.perf_counter() - self._began) / (self.search.seconds or DEFAULT_SECONDS))

    def steps_per_job(self, jobs: int) -> float:
        """Of local search, in the whole budget."""
        return self.search.iterations or (self.search.seconds or DEFAULT_SECONDS) * _STEPS_PER_SECOND / jobs

    def solve(self, task: Task, share: float, is_rough: bool = False) -> Solution:
        """With a `share` of the whole. A rough search is one of many short ones, and only anneals."""
        search, spent, tell = self.search, 1 - self.left, self._progress
        if search.iterations:
            search = replace(search, iterations=max(1, round(share * search.iterations)))
            self._iterations += search.iterations or 0
        else:
            search = replace(
                search, seconds=max(_SHORTEST_SEARCH, share * (search.seconds or DEFAULT_SECONDS))
            )
        if is_rough:
            search = replace(
                search, preset="tuned", without=frozenset(["clustering", "nutcracker", "genetic"])
            )
        solution = solve(
            task,
            replace(search, seed=self.next_seed()),
            None if tell is None else lambda done, cost: tell(spent + share * done, cost),
            self.stop,
        )
        self._steps.update(solution.steps)
        self._improvements.update(solution.improvements)
        return solution

    def next_seed(self) -> int:
        self._searches += 1
        return self.search.seed + 1000 * self._searches

    def count(self, steps: int, jobs: int) -> None:
        """Of a local search on so many jobs, which the caller runs itself."""
        self._steps["local_search"] += steps
        self._iterations += steps / steps_of_an_iteration(jobs)

    def credited(self, solution: Solution) -> Solution:
        """With the effort of all the searches."""
        seconds = time.perf_counter() - self._began
        return replace(
            solution, steps=dict(self._steps), improvements=dict(self._improvements), seconds=seconds
        )
