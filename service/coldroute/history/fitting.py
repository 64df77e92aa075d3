"""Fits a timing to the samples. Where a stretch holds both a leg and a stay, the two are found in turns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LinearRegression, Ridge

from coldroute.history.doors import doors_of
from coldroute.history.outliers import outliers
from coldroute.history.pace import pace_of
from coldroute.history.samples import Column, Expected, Mask, Samples, variance_of
from coldroute_solver.learnt import Timing

_TURNS = 4
_FIRST_GUESS = Timing(per_second=10.0, leg_spread=0.2, day_spread=0.05)
_FIRST_SERVICE_SPREAD = 0.35
_GUESSED = Expected(np.array([300.0, 1800.0, 0.0]), np.array([0.0, 0.0, 400.0]))
_GUESS_IS_WORTH = 4
"""Stretches of each of those kinds, or half as many days."""
_FILE_IS_WORTH = 100.0
"""The precision of the stated service times as a whole: that of some ten stays."""
_UNSTATED_UNIT = 20 * 60.0


class Parts(NamedTuple):
    """Which means to learn. The spreads are always those about the means in use."""

    driving: bool = True
    service: bool = True


class Fit(NamedTuple):
    timing: Timing
    service_spread: float
    is_outlier: Mask


def fit(everything: Samples, parts: Parts) -> Fit:
    timing, spread, filed = _FIRST_GUESS, _FIRST_SERVICE_SPREAD, everything.driving(Timing())
    if parts.service:
        timing = replace(timing, unstated=_first_unstated(everything, filed))
    expected = Expected(filed, everything.usual_service(timing))
    for _ in range(_TURNS):
        is_outlier = outliers(everything, expected)
        samples, driving = everything.where(~is_outlier), expected.driving[~is_outlier]
        variance = variance_of(Expected(driving, expected.service[~is_outlier]), timing, spread)
        if parts.service:
            timing = _with_usual_service(timing, samples, driving, variance, parts.driving)
        if parts.driving and (legs := samples.road > 0).any():
            driven = samples.seconds - samples.usual_service(timing) * samples.door_factors(timing)
            pace = pace_of(samples.where(legs), timing.pace, driven[legs], driving[legs], variance[legs])
            timing = replace(timing, pace=pace)
        all_driving, leverage = everything.driving(timing), np.zeros(len(samples))
        driving, usual = all_driving[~is_outlier], samples.usual_service(timing)
        timing = replace(timing, new_door_spread=spread)
        if parts.service and (stays := usual > 0).any():
            served = (samples.seconds - driving)[stays]
            doors = doors_of(samples.where(stays), served, usual[stays], variance[stays], spread)
            timing = replace(timing, doors=doors.known, new_door_spread=doors.new_door_spread)
            leverage[stays] = doors.leverage
        expected = Expected(all_driving, everything.usual_service(timing) * everything.door_factors(timing))
        own = Expected(driving, expected.service[~is_outlier])
        timing, spread = _with_spreads(timing, samples, own, variance_of(own, timing, spread), leverage)
    return Fit(timing, spread, is_outlier)


def _first_unstated(samples: Samples, filed: Column) -> float:
    """Without it, every stay at an order that states no service would look like an outlier."""
    alone = (samples.unstated > 0) & (samples.stated == 0)
    each = (samples.seconds - filed)[alone] / samples.unstated[alone]
    return max(0.0, float(np.median(each))) if len(each) else 0.0


def _with_usual_service(
    timing: Timing, samples: Samples, driving: Column, variance: Column, is_free: bool
) -> Timing:
    """The penalty draws it towards the fleet file. Unless driving `is_free`, service must explain it all."""
    doors = samples.door_factors(timing)
    columns = np.column_stack(
        [samples.stated * doors, samples.unstated * doors * _UNSTATED_UNIT, 5 * driving * is_free]
    )
    beyond_the_file = samples.seconds - driving - columns[:, 0]
    model = Ridge(_FILE_IS_WORTH, fit_intercept=False).fit(columns, beyond_the_file, 1 / variance)
    stated, unstated, _ = model.coef_.tolist()
    return replace(
        timing, service=round(max(0.1, 1 + stated), 3), unstated=round(max(0, unstated * _UNSTATED_UNIT), 1)
    )


def _with_spreads(
    timing: Timing, samples: Samples, expected: Expected, variance: Column, leverage: Column
) -> tuple[Timing, float]:
    """Regresses the squared errors on what makes them grow. Also returns the spread of a stay."""
    errors, guessed = (
        samples.seconds - expected.seconds,
        variance_of(_GUESSED, _FIRST_GUESS, _FIRST_SERVICE_SPREAD),
    )
    driving, service = (np.append(seen, guess) for seen, guess in zip(expected, _GUESSED, strict=True))
    squares = np.append(errors**2 / (1 - leverage), guessed)
    weights = np.append(variance**-2.0, _GUESS_IS_WORTH * guessed**-2.0)
    model = LinearRegression(fit_intercept=False, positive=True)
    model.fit(np.column_stack([driving, driving**2, service**2]), squares, weights)
    per_second, of_leg, of_service = model.coef_.tolist()
    day = _day_spread(samples, errors, expected.seconds, variance)
    spreads = {"per_second": per_second, "leg_spread": of_leg**0.5, "day_spread": day}
    return replace(timing, **{name: round(value, 4) for name, value in spreads.items()}), of_service**0.5


def _day_spread(samples: Samples, errors: Column, expected: Column, variance: Column) -> float:
    precision = np.bincount(samples.day, expected**2 / variance)
    seen = precision > 0
    paces = np.bincount(samples.day, errors * expected / variance)[seen] / precision[seen]
    beyond_noise, worth = max(0.0, float((paces**2 - 1 / precision[seen]).sum())), _GUESS_IS_WORTH / 2
    return float(np.sqrt((beyond_noise + worth * _FIRST_GUESS.day_spread**2) / (seen.sum() - 1 + worth)))
