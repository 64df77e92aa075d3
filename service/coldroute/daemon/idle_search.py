"""Improves a fleet's plan in the time that no slice needs, until that no longer gains."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import NamedTuple

import structlog

from coldroute.daemon.context import Context
from coldroute.live.fleet import Review
from coldroute_solver.settings import DEFAULT_SECONDS, Search
from coldroute_solver.task import Solution

_MOST_FRUITLESS = 3
"""Searches in a row, after which the plan is left alone until there is news."""
_LENGTH = 8
"""As a multiple of a slice's budget. It is halved for as long as searches get stopped."""
_SEEDS_APART = 10**6

Reviewing = Callable[[bool], Awaitable[Review | None]]
"""Is told whether this is the first review since the last news."""


class Finding(NamedTuple):
    review: Review
    solution: Solution


class IdleSearch:
    """One search at a time, beside the slices. What it finds waits for the next, which judges it as usual."""

    def __init__(self, context: Context, fleet: str) -> None:
        self._context, self._fleet = context, fleet
        self._search: asyncio.Task[Finding | None] | None = None
        self._fruitless, self._length, self._count, self._is_first = 0, _LENGTH, 0, True
        for result in ("improved", "fruitless", "stopped"):
            context.metrics.idle_searches.labels(fleet, result)

    def take(self) -> Finding | None:
        """What a search that has ended has found, once."""
        if self._search is None or not self._search.done():
            return None
        search, self._search = self._search, None
        return search.result()

    def judge(self, was_adopted: bool) -> None:
        """After the slice that was given a finding."""
        self._fruitless = 0 if was_adopted else self._fruitless + 1
        self._length, self._is_first = min(2 * self._length, _LENGTH), False
        self._note("improved" if was_adopted else "fruitless")

    def go_on(self, reviewing: Reviewing) -> None:
        """After a slice with nothing to solve."""
        is_wanted = self._context.settings.improves_when_idle and self._fruitless < _MOST_FRUITLESS
        if is_wanted and self._search is None and self._context.pool.has_idle_worker:
            self._search = asyncio.create_task(self._find(reviewing))

    def reset(self) -> None:
        """After news, which makes a search under way useless and a further one worth while."""
        if self._search and self._search.cancel():
            self._note("stopped")
        self._search, self._fruitless, self._is_first = None, 0, True

    async def _find(self, reviewing: Reviewing) -> Finding | None:
        try:
            if (review := await reviewing(self._is_first)) is None:
                return None
            if solution := await self._context.pool.solve(review.task, self._next_search(), is_spare=True):
                return Finding(review, solution)
        except Exception:
            structlog.get_logger(fleet=self._fleet).exception("a search in idle time failed")
        # Other fleets may leave no gap that is long enough, and trying must end even then.
        self._fruitless += self._length == 1
        self._length = max(1, self._length // 2)
        self._note("stopped")
        return None

    def _next_search(self) -> Search:
        search, self._count = self._context.settings.search, self._count + 1
        search = replace(search, seed=search.seed + _SEEDS_APART + self._count)
        if search.iterations:
            return replace(search, iterations=self._length * search.iterations)
        return replace(search, seconds=self._length * (search.seconds or DEFAULT_SECONDS))

    def _note(self, result: str) -> None:
        self._context.metrics.idle_searches.labels(self._fleet, result).inc()
