"""Finds the stretches that say nothing of roads or doors: an unreported lunch, a missed stop, a late note."""

import numpy as np

from coldroute.history.samples import Column, Expected, Mask, Numbers, Samples

_DEVIATIONS = 3.5
_LEAST_DEVIATION = 0.1
_SHORTEST_PAUSE = 12 * 60.0
_FEWEST_AT_A_TIME, _FEWEST_AT_A_DOOR = 5, 3
_SOFTENING = 60.0
"""Seconds added on both sides of a ratio, so that very short stretches do not look wild."""


def outliers(samples: Samples, expected: Expected) -> Mask:
    """A stretch is judged beside others of its time of day or its door, so a real rush hour is no outlier."""
    off = np.log((samples.seconds + _SOFTENING) / (expected.seconds + _SOFTENING))
    is_stay, half_hour = samples.road == 0, (samples.begins // 1800).astype(np.int64)
    deviation = np.where(is_stay, _deviation(off[is_stay]), _deviation(off[~is_stay]))
    by_kind = _typical(off, is_stay.astype(np.int64), np.ones(len(off), np.bool_), 1)
    is_pause = _longest_pauses(samples, (expected.seconds + _SOFTENING) * np.exp(by_kind) - _SOFTENING)
    is_pause &= off - by_kind > 1.5 * deviation
    times = np.where(is_stay, -(2**20), 2 * half_hour + (samples.weekday >= 5))
    by_time = _typical(off, times, ~is_pause, _FEWEST_AT_A_TIME)
    by_door = _typical(off, samples.door, samples.door >= 0, _FEWEST_AT_A_DOOR)
    is_odd = np.abs(off - np.where(np.isnan(by_time), by_kind, by_time)) > _DEVIATIONS * deviation
    is_usual_there = np.abs(off - by_door) <= 1.5 * deviation
    return np.asarray((is_odd | is_pause) & ~is_usual_there)


def _longest_pauses(samples: Samples, expected: Column) -> Mask:
    """For each truck's day, the stretch with most time unaccounted for. When all have lunch at noon, only
    this tells it from a jam."""
    excess = np.where(samples.may_hide_a_pause, samples.seconds - expected, 0.0)
    order = np.lexsort((-excess, samples.shift))
    is_longest = np.zeros(len(samples), np.bool_)
    is_longest[order[np.unique(samples.shift[order], return_index=True)[1]]] = True
    return is_longest & (excess >= _SHORTEST_PAUSE)


def _typical(values: Column, groups: Numbers, counts: Mask, fewest: int) -> Column:
    """For each value the lower median of those in its group that count; NaN where they are too few."""
    names, own = np.unique(groups, return_inverse=True)
    sizes = np.bincount(own[counts], minlength=len(names))
    ranked = np.append(values[counts][np.lexsort((values[counts], own[counts]))], np.nan)
    middles = np.cumsum(sizes) - sizes + (sizes - 1) // 2
    return np.asarray(ranked[np.where(sizes >= fewest, middles, -1)][own])


def _deviation(values: Column) -> float:
    """From the median absolute deviation."""
    scaled = 1.4826 * float(np.median(np.abs(values - np.median(values)))) if len(values) else 0.0
    return max(scaled, _LEAST_DEVIATION)
