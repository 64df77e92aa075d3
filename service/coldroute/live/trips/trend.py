"""Tells a box that keeps warming from a thermostat's cycle, an open door and a defrost."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from coldroute.live.results import Band
from coldroute.live.state.boxes import Box, Warming
from coldroute_solver.pricing import HOUR

_SHORTEST_LOOK = 10 * 60.0
_LOOKS = (1, 2, 3)
"""A slow rise shows only over a multiple of the shortest look."""
_READINGS_IN_A_LOOK = 6
_LEAST_RISE_C = 0.5
_LEAST_SHARE = 0.1
"""Of the whole rise, in each third of its time."""
_WARNED_WITHIN = HOUR


def keep_for_trend(box: Box, band: Band) -> None:
    if not box.recent or box.time - box.recent[-1][0] >= _look(band) / _READINGS_IN_A_LOOK:
        if box.recent and box.time - box.recent[-1][0] > band.gap:
            box.recent = []
        box.recent = [*box.recent[-_LOOKS[-1] * _READINGS_IN_A_LOOK :], (round(box.time), box.celsius)]


def warming_of(box: Box, band: Band, setpoint_c: float) -> Warming | None:
    """It begins past half of the way from the set point to the top of the range, and lasts until a fall."""
    known = box.warming
    if box.celsius < (setpoint_c + band.max_c) / 2 or (
        known and box.celsius <= known.warmest - _LEAST_RISE_C
    ):
        return None
    readings = [*(reading for reading in box.recent if reading[0] < box.time - 1), (box.time, box.celsius)]
    rates = (_steady_rise(readings, look * _look(band)) for look in _LOOKS)
    if (rate := next(filter(None, rates), None)) is None:
        is_due = known and (box.spell or box.time < known.leaves_range + _look(band))
        return known._replace(warmest=max(known.warmest, box.celsius)) if known and is_due else None
    leaves = box.spell.starts if box.spell else box.time + (band.max_c - box.celsius) / rate
    if leaves - box.time > _WARNED_WITHIN and not known:
        return None
    since, warmest = (known.since, max(known.warmest, box.celsius)) if known else (box.time, box.celsius)
    return Warming(since, rate * HOUR, leaves, warmest)


def _look(band: Band) -> float:
    """A door that is open for no longer than the tolerance leaves the first third of this flat."""
    return max(_SHORTEST_LOOK, 1.5 * band.tolerance)


def _steady_rise(readings: Sequence[tuple[float, float]], seconds: float) -> float | None:
    """Degrees a second."""
    if (begins := readings[-1][0] - seconds) < readings[0][0] - 1:
        return None
    levels = [_level(readings, begins + third * seconds / 3) for third in range(4)]
    rise = levels[-1] - levels[0]
    is_steady = all(later - earlier >= _LEAST_SHARE * rise for earlier, later in pairwise(levels))
    return rise / seconds if rise >= _LEAST_RISE_C and is_steady else None


def _level(readings: Sequence[tuple[float, float]], time: float) -> float:
    after = min(max(1, bisect_left(readings, time, key=lambda reading: reading[0])), len(readings) - 1)
    (since, first), (until, second) = readings[after - 1 : after + 1]
    return first + (second - first) * (time - since) / (until - since)
