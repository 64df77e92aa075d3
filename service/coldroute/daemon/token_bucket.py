"""A token bucket."""

import time


class TokenBucket:
    """So many a second, and in a burst what `seconds` would allow."""

    def __init__(self, per_second: float, seconds: float = 10) -> None:
        self._per_second = per_second
        self._most = self._left = per_second * seconds
        self._counted = time.monotonic()

    def take(self) -> bool:
        now = time.monotonic()
        self._left = min(self._most, self._left + (now - self._counted) * self._per_second)
        self._counted = now
        if self._left < 1:
            return False
        self._left -= 1
        return True
