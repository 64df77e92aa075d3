"""Spends a search's seconds, or its iterations, generation by generation."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from coldroute_solver.ahnoa.nutcracker import Season
from coldroute_solver.settings import DEFAULT_SECONDS, Search

GENERATIONS = 200
"""The paper's T, which a budget of seconds is spread over."""
_LONGEST_GENERATION = 0.1
_FIRST_STEPS = 100
_ENOUGH_STEPS_PER_PAIR = 3000
"""A handful of jobs needs no seconds."""


class Generation(NamedTuple):
    season: Season
    start: float
    """The share of the budget that is spent when it begins."""
    end: float
    steps: int
    """Of local search, on each core."""


class Budget:
    def __init__(self, search: Search, began: float, job_count: int) -> None:
        self._iterations, self._job_count = search.iterations, job_count
        self._deadline = began + (search.seconds or DEFAULT_SECONDS)
        self._enough_steps = _ENOUGH_STEPS_PER_PAIR * job_count**2
        self._steps, self._slowest_build = 0, 0.0
        self._timed_steps, self._timed_seconds = 0.0, 0.0

    def has_left(self, seconds: float = 0.0) -> bool:
        return self._iterations is not None or time.perf_counter() + seconds < self._deadline

    def share_of_the_rest(self, share: float) -> Callable[[], bool]:
        """Tells whether that share of the seconds that are left now has not yet passed."""
        reserve = (1 - share) * max(0.0, self._deadline - time.perf_counter())
        return lambda: self.has_left(reserve)

    def has_time_to_build(self) -> bool:
        """Building a plan cannot be cut short, and takes a while on a very large day."""
        return self.has_left(2 * self._slowest_build)

    @contextmanager
    def building(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self._slowest_build = max(self._slowest_build, time.perf_counter() - began)

    def record(self, steps: int, seconds: float) -> None:
        """Tells how fast the local search runs; recent figures count the most."""
        self._timed_steps = 0.7 * self._timed_steps + steps
        self._timed_seconds = 0.7 * self._timed_seconds + seconds

    def expected_steps(self) -> float:
        """In the whole search, on each core."""
        if self._iterations is not None:
            return self._iterations * self._steps_per_iteration()
        return min(
            self._steps + self._rate() * max(0.0, self._deadline - time.perf_counter()), self._enough_steps
        )

    def generations(self) -> Iterator[Generation]:
        if (total := self._iterations) is not None:
            for t in range(1, total + 1):
                yield Generation(Season(t, total), (t - 1) / total, t / total, self._steps_per_iteration())
            return
        began = time.perf_counter()
        span = self._deadline - began
        while (now := time.perf_counter()) < self._deadline and self._steps < self._enough_steps:
            seconds = min(max(span / GENERATIONS, 0.005), _LONGEST_GENERATION, self._deadline - now)
            steps = max(1, min(int(seconds * self._rate()), self._enough_steps // 20))
            start = max((now - began) / span, self._steps / self._enough_steps)
            self._steps += steps
            end = min(1.0, max(start + seconds / span, self._steps / self._enough_steps))
            yield Generation(Season(1 + int(start * GENERATIONS), GENERATIONS), start, end, steps)

    def _steps_per_iteration(self) -> int:
        return _FIRST_STEPS + self._job_count

    def _rate(self) -> float:
        return self._timed_steps / self._timed_seconds if self._timed_seconds else _FIRST_STEPS / 0.005
