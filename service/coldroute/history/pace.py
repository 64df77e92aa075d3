"""Driving time by time of day and kind of day: a pruned regression tree, whose leaves are few steps.

Each step slows the search, and the tree makes one only where the legs bear it out.
"""

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from coldroute.history.samples import Column, Numbers, Samples
from coldroute_solver.learnt import Pace, Steps

_SLOT = 15 * 60.0
_SLOTS_BEYOND_THE_DATA = 4
"""Further from any leg than this, the step that is nearest to the fleet file holds."""
_THE_EVE = -24 * 3600.0
_MOST_LEAVES, _FEWEST_IN_A_LEAF = 24, 8
_PRICE_OF_A_LEAF = 16.0
"""The fall in chi-squared that it must bring."""
_FILE_IS_WORTH = 8
"""Legs, in each leaf."""
_FEWEST_OF_A_WEEKDAY = 3
_LEAST_STEP = 0.06


def pace_of(samples: Samples, so_far: Pace, driven: Column, expected: Column, variance: Column) -> Pace:
    """From legs: the seconds `driven`, and those `expected` by the pace so far, with their variance.

    A leg counts for the time of its middle, less what the pace so far explains by its ends.
    """
    slots, weekdays = ((samples.begins + expected / 2) // _SLOT).astype(np.int64), samples.weekday
    present = np.ones(len(samples))
    for weekday, steps in enumerate(so_far):
        for at, factor in steps:
            present[(weekdays == weekday) & (slots * _SLOT >= at)] = factor
    ratios, weights = present * driven / expected, (expected / present) ** 2 / variance
    seen = np.bincount([hours.date.weekday() for hours, _ in samples.days], minlength=7)
    distinct = np.flatnonzero(seen >= _FEWEST_OF_A_WEEKDAY)
    tree = DecisionTreeRegressor(
        max_leaf_nodes=_MOST_LEAVES,
        min_samples_leaf=_FEWEST_IN_A_LEAF,
        ccp_alpha=_PRICE_OF_A_LEAF / weights.sum(),
        random_state=0,
    )
    leaves = tree.fit(features := _features(slots, weekdays, distinct), ratios, weights).apply(features)
    prior = _FILE_IS_WORTH * weights.mean()
    factors = (np.bincount(leaves, weights * ratios) + prior) / (np.bincount(leaves, weights) + prior)
    day = np.arange(slots.min() - _SLOTS_BEYOND_THE_DATA, slots.max() + _SLOTS_BEYOND_THE_DATA + 1)
    evidence = np.bincount(slots - day[0], weights, len(day)).astype(np.float64) + 1e-6
    by_slot = (factors[tree.apply(_features(day, np.full_like(day, n), distinct))] for n in range(7))
    return tuple(_steps(day, np.clip(own, 0.2, 10), evidence) for own in by_slot)


def _features(slots: Numbers, weekdays: Numbers, distinct: Numbers) -> Column:
    return np.column_stack([slots, weekdays >= 5, weekdays[:, None] == distinct]).astype(np.float64)


def _steps(slots: Numbers, factors: Column, evidence: Column) -> Steps:
    """Neighbours that hardly differ become one."""
    firsts = [0, *(np.flatnonzero(np.diff(factors)) + 1).tolist()]
    while True:
        levels = np.add.reduceat(factors * evidence, firsts) / np.add.reduceat(evidence, firsts)
        jumps = np.abs(np.diff(np.log(levels)))
        if not len(jumps) or jumps.min() >= _LEAST_STEP:
            break
        del firsts[int(jumps.argmin()) + 1]
    steps = [
        (float(slots[first] * _SLOT), round(float(f), 3)) for first, f in zip(firsts, levels, strict=True)
    ]
    calmest = min((factor for _, factor in steps), key=lambda factor: abs(np.log(factor)))
    return ((_THE_EVE, calmest), *steps, (float((slots[-1] + 1) * _SLOT), calmest))
