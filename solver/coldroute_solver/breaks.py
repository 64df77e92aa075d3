"""The rules on breaks, and the clock that tells when one is overdue."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from coldroute_solver.thresholds import GRACE


class BreakRule(NamedTuple):
    """It has a window, or one of the two limits."""

    length: float
    opens: float = -math.inf
    closes: float = math.inf
    after_driving: float = math.inf
    after_duty: float = math.inf


class Spell(NamedTuple):
    """For one rule, the work since the last break that counted for it, or since the first departure."""

    since: float
    driven: float = 0.0
    has_rested: bool = False
    """For a rule with a window: its break has been taken."""


class Lapse(NamedTuple):
    """A break that came too late, or never. Positions count a day's stops and returns, from 1."""

    rule: int
    rested_at: int
    """The position at which the spell began; -1 for before the first."""
    last_chance: int
    """The last position at which a break would have been in time."""
    position: int
    """Where the break was taken, or the day ended."""
    seconds: float


class BreakClock:
    """Follows a driver's work, from the first departure."""

    def __init__(
        self, rules: Sequence[BreakRule], began: float, spells: Sequence[Spell], grace: float
    ) -> None:
        self._rules, self._began, self._grace = rules, began, grace
        self.spells = list(spells) or [Spell(began)] * len(rules)
        self.lapses: list[Lapse] = []
        self._rested_at, self._last_chance = [-1] * len(rules), [-1] * len(rules)

    def set_off(self) -> None:
        """No break comes before the day's first departure."""
        self._rested_at, self._last_chance = [0] * len(self._rules), [0] * len(self._rules)

    def drive(self, seconds: float) -> None:
        self.spells = [Spell(since, driven + seconds, rested) for since, driven, rested in self.spells]

    def offer(self, position: int, now: float) -> None:
        """The driver is free to rest."""
        for number in range(len(self._rules)):
            if self.overdue(number, now) <= self._grace:
                self._last_chance[number] = position

    def rest(self, position: int, starts: float, ends: float) -> None:
        """A break that comes after its window still settles the rule: it is the one that was owed."""
        for number, rule in enumerate(self._rules):
            if ends - starts >= rule.length - self._grace and starts >= rule.opens - self._grace:
                self._check(number, position, starts)
                self.spells[number] = Spell(ends, 0.0, True)
                self._rested_at[number] = self._last_chance[number] = position

    def finish(self, position: int, now: float) -> None:
        for number in range(len(self._rules)):
            self._check(number, position, now)

    def overdue(self, number: int, now: float) -> float:
        """By how much a break that started now would be too late for a rule."""
        rule, spell = self._rules[number], self.spells[number]
        if self._began < rule.opens - self._grace and not spell.has_rested:
            return now - rule.closes
        return max(spell.driven - rule.after_driving, now - spell.since - rule.after_duty)

    def _check(self, number: int, position: int, now: float) -> None:
        if (seconds := self.overdue(number, now)) > self._grace:
            self.lapses.append(
                Lapse(number, self._rested_at[number], self._last_chance[number], position, seconds)
            )


def breaks_for(rules: Sequence[BreakRule], wanted: int, free: float) -> list[tuple[float, float]]:
    """The soonest breaks from `free` on for the rules whose bits are `wanted`; one, where one will do.

    The rules are in the order of their opening. One without a window does not wait for another's.
    """
    spans, starts, length, latest = [], free, 0.0, -math.inf
    for number, rule in enumerate(rules):
        if wanted >> number & 1:
            if length and rule.opens > latest + GRACE:
                spans.append((starts, starts + length))
                starts, length = starts + length, 0.0
            starts = max(starts, rule.opens)
            own = max(starts, rule.closes) if math.isfinite(rule.closes) else starts
            latest, length = min(latest, own) if length else own, max(length, rule.length)
    return [*spans, (starts, starts + length)] if length else spans
