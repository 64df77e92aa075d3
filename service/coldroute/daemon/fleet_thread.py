"""The one thread that touches a fleet's live core, and how readers see the fleet without waiting for it."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

import structlog

_T = TypeVar("_T")
_READERS_PATIENCE_SECONDS = 0.2
_NEGLIGIBLE_SECONDS = 0.004
_log = structlog.get_logger()


class FleetThread:
    """Jobs run in the order of the calls, and their futures finish in that order."""

    def __init__(self, fleet: str) -> None:
        self.is_closed = False
        self._executor = ThreadPoolExecutor(1, f"fleet {fleet}")

    def call(self, job: Callable[..., _T], *arguments: object) -> asyncio.Future[_T]:
        return asyncio.get_running_loop().run_in_executor(self._executor, job, *arguments)

    def close(self) -> None:
        self.is_closed = True
        self._executor.shutdown(wait=False)


class View(Generic[_T]):
    """A value that is made in the fleet's thread. While the fleet is busy, the last one stands."""

    def __init__(self, thread: FleetThread, make: Callable[[], _T], first: _T, rest_for_work: float) -> None:
        """For readers, a large fleet's view stands for so many times the CPU time that it took."""
        self.last = first
        self._thread, self._make, self._rest_for_work = thread, make, rest_for_work
        self._making: asyncio.Future[None] | None = None
        self._overdue_at = self._rests_until = self._last_work = 0.0

    async def current(self) -> _T:
        """Readers share one request, and the wait for it."""
        now = time.monotonic()
        if self._thread.is_closed or now < self._rests_until:
            return self.last
        if self._making is None or self._making.done():
            self._making, self._overdue_at = self.renew(), now + _READERS_PATIENCE_SECONDS
        if now < self._overdue_at:
            await asyncio.wait([self._making], timeout=self._overdue_at - now)
        return self.last

    def renew(self) -> asyncio.Future[None]:
        return self._thread.call(self._renew)

    def _renew(self) -> None:
        began = time.thread_time()
        try:
            self.last = self._make()
        except Exception:
            _log.exception("a view of a fleet could not be made; the last one stands")
        work = time.thread_time() - began - _NEGLIGIBLE_SECONDS
        # The lesser of two, since a garbage collection may fall into either.
        self._rests_until = time.monotonic() + self._rest_for_work * min(work, self._last_work)
        self._last_work = work
