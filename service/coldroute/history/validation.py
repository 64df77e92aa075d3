"""Tries the learnt times on days that they were not learnt from, and keeps the parts that beat the file."""

from itertools import product
from typing import NamedTuple

import numpy as np

from coldroute.history.fitting import Parts, fit
from coldroute.history.samples import Column, Expected, Samples
from coldroute_solver.learnt import Timing

FEWEST_DAYS, FEWEST_STRETCHES = 2, 20
_MOST_FOLDS = 4
_LEAST_GAIN = 0.02
"""Of the error, for each part that is used."""


class Score(NamedTuple):
    """The mean absolute error on held-out days."""

    what: str
    samples: int
    by_file: float
    learnt: float
    is_used: bool


class Times(NamedTuple):
    timing: Timing
    service_spread: float
    parts: Parts
    scores: list[Score]
    """In minutes."""
    samples: Samples
    """Without the outliers."""
    outliers: int


def learn_times(everything: Samples) -> Times | None:
    """None where there is too little to hold any out."""
    days = np.unique(everything.day)
    if len(days) < FEWEST_DAYS or len(everything) < FEWEST_STRETCHES:
        return None
    whole, folds = fit(everything, Parts()), np.searchsorted(days, everything.day) % _MOST_FOLDS
    kept = ~whole.is_outlier
    samples, held_out = everything.where(kept), np.zeros((2, len(everything)))
    for fold in np.unique(folds):
        timing = fit(everything.where(folds != fold), Parts()).timing
        held_out[:, folds == fold] = everything.where(folds == fold).expected(timing)
    by_file, learnt = samples.expected(Timing()), Expected(*held_out[:, kept])

    def errors(parts: Parts) -> Column:
        driving, service = (
            (learnt if parts.driving else by_file).driving,
            (learnt if parts.service else by_file).service,
        )
        return np.asarray(np.abs(samples.seconds - driving - service))

    choices = (Parts(*each) for each in product((False, True), repeat=2))
    parts = min(choices, key=lambda parts: errors(parts).sum() * (1 + _LEAST_GAIN * sum(parts)))
    kinds = (
        ("Driving", samples.door < 0, parts.driving),
        ("Service", samples.road == 0, parts.service),
        ("Driving and service", (samples.door >= 0) & (samples.road > 0), any(parts)),
    )
    filed, ours = errors(Parts(False, False)) / 60, errors(Parts()) / 60
    scores = [
        Score(what, int(own.sum()), filed[own].mean(), ours[own].mean(), used)
        for what, own, used in kinds
        if own.any()
    ]
    final = whole if all(parts) else fit(samples, parts)
    return Times(final.timing, final.service_spread, parts, scores, samples, len(everything) - len(samples))
