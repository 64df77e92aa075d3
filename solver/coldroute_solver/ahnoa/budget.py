"""Spends a search's seconds, or its iterations, generation by generation."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from coldroute_solver.ahnoa.nutcracker import Season
from coldroute_solver.settings import DEFAULT_SECONDS, Search

GENERATIONS = 200
"""The paper's T, which a budget of seconds is spread over."""
_SHORTEST_GENERATION, _LONGEST_GENERATION = 0.005, 0.1
_FEWEST_GENERATIONS = 6
_FIRST_STEPS = 100
_ENOUGH_STEPS_PER_PAIR = 3000
"""A handful of jobs needs no seconds."""


class Generation(NamedTuple):
    season: Season
    start: float
    """The share of all the generations that is over when it begins."""
    end: float
    steps: int
    """Of local search, on each core."""


def steps_of_an_iteration(job_count: int) -> int:
    return _FIRST_STEPS + job_count


class Budget:
    def __init__(self, search: Search, began: float, job_count: int) -> None:
        self._iterations, self._seconds = search.iterations, search.seconds or DEFAULT_SECONDS
        self._began, self._deadline = began, began + self._seconds
        self._most_steps = (
            search.iterations * steps_of_an_iteration(job_count)
            if search.iterations
            else _ENOUGH_STEPS_PER_PAIR * job_count**2
        )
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

    def steps_left(self) -> float:
        """On each core."""
        return min(max(0, self._most_steps - self._steps), self.steps_in_time())

    def steps_in_time(self) -> float:
        return self._rate() * self._seconds_left()

    def spend(self, steps: int) -> None:
        self._steps += steps

    def spent(self) -> float:
        """The share of it."""
        by_time = 0.0 if self._iterations else (time.perf_counter() - self._began) / self._seconds
        return min(1.0, max(by_time, self._steps / self._most_steps))

    def generations(self, share: float = 1.0, shortest: float = _SHORTEST_GENERATION) -> Iterator[Generation]:
        """Over that share of what is left, and as a rule of no fewer seconds than the `shortest`."""
        first, most = self._steps, max(1, int(share * (self._most_steps - self._steps)))
        if (total := self._iterations) is not None:
            for t in range(1, total + 1):
                self.spend(steps := max(1, most // total))
                yield Generation(Season(t, total), (t - 1) / total, t / total, steps)
            return
        began, span = time.perf_counter(), share * self._seconds_left()
        usual = min(max(span / GENERATIONS, min(shortest, span / _FEWEST_GENERATIONS)), _LONGEST_GENERATION)
        while (spent := time.perf_counter() - began) < span and self._steps - first < most:
            seconds, start = min(usual, span - spent), max(spent / span, (self._steps - first) / most)
            self.spend(steps := max(1, min(int(seconds * self._rate()), most // 20)))
            end = min(1.0, max(start + seconds / span, (self._steps - first) / most))
            yield Generation(_season_at(start), start, end, steps)

    def stage(self, share: float) -> "Stage":
        """That share of what is left."""
        return Stage(self, share * (self._most_steps - self._steps), share * self._seconds_left())

    def _seconds_left(self) -> float:
        return math.inf if self._iterations else max(0.0, self._deadline - time.perf_counter())

    def _rate(self) -> float:
        return self._timed_steps / self._timed_seconds if self._timed_seconds else _FIRST_STEPS / 0.005


class Stage:
    """A part of a budget, for work that comes in lumps. It ends when its steps or its seconds are spent."""

    def __init__(self, budget: Budget, steps: float, seconds: float) -> None:
        self._budget, self._steps, self._seconds = budget, max(steps, 1.0), max(seconds, 1e-9)
        self._began, self._spent_steps = time.perf_counter(), 0

    def spend(self, steps: int) -> None:
        self._spent_steps += steps
        self._budget.spend(steps)

    def spent(self) -> float:
        return max((time.perf_counter() - self._began) / self._seconds, self._spent_steps / self._steps)

    def season(self) -> Season:
        return _season_at(self.spent())

    def affords(self, steps: int) -> int:
        """As many of those steps as the whole budget has time for, even if they are twice as slow."""
        return int(min(steps, self._budget.steps_in_time() / 2))


def _season_at(share: float) -> Season:
    return Season(min(1 + int(share * GENERATIONS), GENERATIONS), GENERATIONS)
