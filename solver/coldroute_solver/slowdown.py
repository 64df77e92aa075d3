"""Rush hours. A truck changes speed when the factor does, so leaving later never arrives earlier."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Slowdown:
    changes: tuple[tuple[float, float], ...] = ()
    """In order: an instant, and the factor on driving times from then on. It is 1 before the first."""

    def __bool__(self) -> bool:
        return bool(self.changes)

    def driving(self, leaves: float, seconds: float) -> float:
        """How long a drive takes that would take `seconds` on free roads."""
        if not self.changes:
            return seconds
        now, factor = leaves, 1.0
        for changes, following in self.changes:
            if changes > now:
                if seconds * factor <= changes - now:
                    break
                seconds, now = seconds - (changes - now) / factor, changes
            factor = following
        return now - leaves + seconds * factor

    def departure(self, arrives: float, seconds: float) -> float:
        """When to leave for that drive to end at `arrives`."""
        now = arrives
        for changes, factor in reversed(self.changes):
            if changes < now:
                if seconds * factor <= now - changes:
                    return now - seconds * factor
                seconds, now = seconds - (now - changes) / factor, changes
        return now - seconds if math.isfinite(seconds) else -math.inf

    def reliefs(self) -> list[float]:
        """The instants at which the roads get quicker."""
        before = [1.0, *(factor for _, factor in self.changes)]
        return [at for (at, factor), was in zip(self.changes, before, strict=False) if factor < was]
