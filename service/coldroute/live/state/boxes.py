"""What is known of a vehicle's box in one zone, and the rule that makes readings into excursions."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from coldroute.live.results import Band

_LONGEST_RECOVERY = 3 * 60.0
"""Under a tolerance, a shorter return to the range does not end a spell."""


@dataclass(slots=True)
class Spell:
    """A time out of range."""

    starts: float
    last: float
    """Its last reading."""
    peak: float
    ends: float | None = None
    """The first reading back in range. None while there is none, also where the readings broke off."""

    @property
    def known_until(self) -> float:
        return self.last if self.ends is None else self.ends

    def is_excursion(self, band: Band) -> bool:
        return not band.tolerance or self.known_until - self.starts > band.tolerance

    def end_by(self, time: float, band: Band) -> float:
        """For goods that are aboard until `time`: the last reading holds, unless that is a gap away."""
        return time if self.ends is None and time - self.last <= band.gap else min(time, self.known_until)


@dataclass(slots=True)
class Watch:
    """Follows readings that come in the order of time."""

    time: float = -math.inf
    celsius: float = 0.0
    spell: Spell | None = None
    over: list[Spell] = field(default_factory=list)
    """The excursions before it."""

    def take(self, time: float, celsius: float, band: Band) -> None:
        if self.spell and (time - self.time > band.gap or self._has_recovered(time, band)):
            self._end(band)
        self.time, self.celsius = time, celsius
        if not band.min_c <= celsius <= band.max_c:
            spell = self.spell = self.spell or Spell(time, time, celsius)
            spell.last, spell.ends = time, None
            spell.peak = celsius if band.excess(celsius) > band.excess(spell.peak) else spell.peak
        elif self.spell and self.spell.ends is None:
            self.spell.ends = time
            if self._has_recovered(time, band):
                self._end(band)

    def excursion(self, band: Band) -> Spell | None:
        """The one that is going on."""
        return self.spell if self.spell and self.spell.is_excursion(band) else None

    def excursions(self, band: Band) -> list[Spell]:
        return [*self.over, *filter(None, [self.excursion(band)])]

    def _has_recovered(self, time: float, band: Band) -> bool:
        ends = self.spell.ends if self.spell else None
        return ends is not None and time - ends >= min(band.tolerance, _LONGEST_RECOVERY)

    def _end(self, band: Band) -> None:
        self.over, self.spell = self.excursions(band), None


class Warming(NamedTuple):
    since: float
    per_hour: float
    leaves_range: float
    warmest: float


@dataclass(slots=True)
class Box(Watch):
    recent: list[tuple[int, float]] = field(default_factory=list)
    """A few readings of the trip under way, for their trend."""
    warming: Warming | None = None
    last_past_limit: float = -math.inf
    """The last reading above the zone's `limit_c`."""
    is_barred: bool = False
    """It was too warm when its loading drew near, and has been since."""
    told_until: float = -math.inf
    """What lies before this was in an alert that has closed."""

    def is_fresh(self, band: Band, now: float) -> bool:
        return now - self.time <= band.gap

    def is_too_warm(self, band: Band, now: float) -> bool:
        return self.celsius > band.max_c and self.is_fresh(band, now) and self.excursion(band) is not None
