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

    def moved(self, leaves: float, arrives: float, later: float) -> float:
        """How long the drive between two instants takes if it begins so much `later`."""
        if not (later and self.changes):
            return arrives - leaves
        now, factor, seconds = leaves, 1.0, 0.0
        for changes, following in self.changes:
            if changes >= arrives:
                break
            if changes > now:
                now, seconds = changes, seconds + (changes - now) / factor
            factor = following
        return self.driving(leaves + later, seconds + (arrives - now) / factor)

    def factor_at(self, instant: float) -> float:
        return next((factor for at, factor in reversed(self.changes) if at <= instant), 1.0)

    def times(self, other: "Slowdown") -> "Slowdown":
        """Both at once."""
        changes: list[tuple[float, float]] = []
        for at in sorted({at for at, _ in (*self.changes, *other.changes)}):
            factor = self.factor_at(at) * other.factor_at(at)
            if factor != (changes[-1][1] if changes else 1.0):
                changes.append((at, factor))
        return Slowdown(tuple(changes))

    def scaled(self, factor: float, since: float) -> "Slowdown":
        """From an instant before the first change."""
        return Slowdown(
            (
                (min([since, *(at - 1 for at, _ in self.changes[:1])]), factor),
                *((at, f * factor) for at, f in self.changes),
            )
        )

    def reliefs(self) -> list[float]:
        """The instants at which the roads get quicker."""
        before = [1.0, *(factor for _, factor in self.changes)]
        return [at for (at, factor), was in zip(self.changes, before, strict=False) if factor < was]
