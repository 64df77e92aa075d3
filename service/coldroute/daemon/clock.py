"""The time that fleets live in. Time-outs and solve budgets always run in real seconds."""

import time
from typing import Protocol


class Clock(Protocol):
    @property
    def rate(self) -> float:
        """Its seconds in one real second."""

    def now(self) -> float:
        """Seconds since the epoch."""


class WallClock:
    rate = 1.0

    def now(self) -> float:
        return time.time()


class FastClock:
    """Stands at `start` until `run` is called, and then runs `rate` times as fast as the wall's."""

    def __init__(self, start: float, rate: float) -> None:
        self.rate = rate
        self._start = start
        self._running_since: float | None = None

    def run(self) -> None:
        self._running_since = time.monotonic()

    def now(self) -> float:
        if self._running_since is None:
            return self._start
        return self._start + (time.monotonic() - self._running_since) * self.rate
