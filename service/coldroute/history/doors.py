"""Service time by door. Each door is drawn towards the fleet's usual, the more so the less it is known."""

from typing import NamedTuple

import numpy as np

from coldroute.history.samples import Column, Samples
from coldroute_solver.learnt import Door

_USUAL_DIFFERENCE, _USUAL_IS_WORTH = 0.25, 5
"""How much doors differ, until more than so many say otherwise."""
_SPREAD_IS_WORTH = 10
"""Visits to one door, against its own spread."""
_MOST_DOORS = 5_000


class Doors(NamedTuple):
    known: dict[str, Door]
    new_door_spread: float
    leverage: Column
    """For each stretch, how much of its own door's estimate it makes up."""


def doors_of(samples: Samples, served: Column, usual: Column, variance: Column, spread: float) -> Doors:
    """From stretches with a stay: the seconds `served`, the fleet's `usual`, and their variance."""
    names, own, visits = np.unique(samples.door, return_inverse=True, return_counts=True)
    weights, ratios = usual**2 / variance, served / usual
    precision = np.bincount(own, weights).astype(np.float64)
    means = np.bincount(own, weights * ratios) / precision
    between = _variance_between(means, precision)
    sureness = precision + 1 / between
    factors = np.maximum(0.1, (precision * means + 1 / between) / sureness)
    leverage = weights / sureness[own]
    surprise = np.bincount(own, (ratios - factors[own]) ** 2 * weights / (1 - leverage))
    own_variance = spread**2 * (surprise + _SPREAD_IS_WORTH) / (visits + _SPREAD_IS_WORTH)
    spreads = np.sqrt(own_variance + 1 / sureness / factors**2)
    known = {
        samples.door_keys[names[n]]: Door(round(float(factors[n]), 3), round(float(spreads[n]), 3))
        for n in np.argsort(-visits, kind="stable")[:_MOST_DOORS]
    }
    return Doors(known, float(np.sqrt(spread**2 + between)), leverage)


def _variance_between(means: Column, precision: Column) -> float:
    """By the method of moments, with each door weighted by how much it can tell."""
    between = _USUAL_DIFFERENCE**2
    for _ in range(3):
        weights = (between / (between + 1 / precision)) ** 2
        beyond_noise = float(weights @ ((means - 1) ** 2 - 1 / precision))
        between = max(1e-3, (beyond_noise + _USUAL_IS_WORTH * between) / (weights.sum() + _USUAL_IS_WORTH))
    return between
