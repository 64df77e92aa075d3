"""How readily the `tuned` search accepts a worse plan, or an invalid one."""

import math
from typing import NamedTuple

import numpy as np

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate
from coldroute_solver.ahnoa.features import is_rough
from coldroute_solver.ahnoa.leniency import Leniency
from coldroute_solver.kernels.instance import Instance, Rules

# Temperatures are in units of a typical leg's cost. Windows make deeper traps, which take more heat to leave.
_HEAT, _HEAT_WITH_WINDOWS = (1.0, 0.035), (3.0, 0.08)
_ROUGHNESS = 2.0
"""A factor on both, where prices jump."""
_HOTTER_WHEN_PRICED, _HOTTER_WHEN_PRICED_WITH_WINDOWS = 2.2, 1.55
"""Where goods spoil, a stop's place in its trip costs more than its legs show."""
_WARMER_END_WHEN_PRICED_WITH_WINDOWS = 1.3
_QUENCHED, _QUENCH_FROM = 0.005, 0.92
_STEPS_PER_JOB_TO_SET = 60
"""With fewer, a new plan that is melted has no time to set again."""
_STEPS_PER_JOB_TO_POLISH = 300
"""With fewer it ends warmer, since polishing gains less than finding the right trips."""
_STEPS_PER_JOB_TO_MELT = 1000
"""With fewer, a warm start is worth more than what melting it would find."""
_LEAST_HEAT_WHEN_WARM, _COLD_WHEN_WARM = 0.3, 0.017
_PREMIUM, _PREMIUM_UNTIL = 1.3, 0.8
"""At first, as a share of what a trip costs before its first stop and after its last."""
_FULL_TRIP = 1.5
"""In trips of the usual number of jobs."""


class _Fining(NamedTuple):
    """How the fines rise over an annealing."""

    first_degree: float
    valid_from: float
    revisions: int
    pace: float


_FINING, _FINING_WHEN_PRICED = _Fining(1.0, 0.8, 400, 0.05), _Fining(1.6, 0.87, 220, 0.15)


class Schedule:
    """Of one annealing from hot to cold, over which `progress` runs from 0 to 1."""

    def __init__(self, encoding: Encoding, steps: float, is_warm: bool) -> None:
        self._encoding, self._steps = encoding, steps
        per_job = max(steps / len(encoding.jobs), 1e-3)
        self._hot, self._cold = _heat_range(encoding.instance.rules, is_warm, per_job)
        self._is_lenient = not is_warm or per_job > _STEPS_PER_JOB_TO_POLISH
        self._drains_trips = encoding.instance.rules.released and not is_warm

    def heat(self, progress: float) -> float:
        heat = self._hot * (self._cold / self._hot) ** min(1.0, progress / _QUENCH_FROM)
        quench = max(0.0, progress - _QUENCH_FROM) / (1 - _QUENCH_FROM)
        return float(heat * (_QUENCHED / self._cold) ** quench)

    def leniency(self, progress: float, plan: Candidate) -> Leniency | None:
        if not self._is_lenient or progress >= _QUENCH_FROM or not may_be_lenient(self._encoding, plan):
            return None
        fining = _FINING_WHEN_PRICED if self._encoding.instance.rules.priced else _FINING
        period = max(20, min(len(self._encoding.jobs) // 2, int(self._steps / fining.revisions)))
        return Leniency(fining.first_degree * max(0.0, 1 - progress / fining.valid_from), period, fining.pace)

    def prices(self, progress: float, plan: Candidate, priced: Instance | None) -> Instance | None:
        """With a premium on trips, where goods that are ready late leave many of them half empty."""
        if not self._drains_trips or progress >= _PREMIUM_UNTIL:
            return priced
        instance = priced or self._encoding.instance
        return with_premium(self._encoding, instance, plan, _PREMIUM * (1 - progress / _PREMIUM_UNTIL))


def with_premium(encoding: Encoding, instance: Instance, plan: Candidate, share: float) -> Instance:
    """See `kernels/steering.py`."""
    fleet, jobs = encoding.fleet, len(encoding.jobs)
    trips = jobs - int((np.diff(plan.seats["position"][plan.tour()]) == 1).sum())
    driving = encoding.nodes["depot_km"][1 : jobs + 1].mean() * instance.rules.least_per_km
    premium = share * float(driving + (fleet["dispatch"] / np.maximum(1, fleet["max_trips"])).mean())
    rules = instance.rules._replace(trip_premium=premium, share_of_a_full_trip=trips / jobs / _FULL_TRIP)
    return instance._replace(rules=rules)


def may_be_lenient(encoding: Encoding, plan: Candidate) -> bool:
    """Not while there are jobs to be worked in: a lenient search leaves them alone."""
    is_out = plan.seats["truck"][1:] < 0
    return bool(encoding.nodes["hopeless"][1 : len(plan.seats)][is_out].all())


def _heat_range(rules: Rules, is_warm: bool, steps_per_job: float) -> tuple[float, float]:
    hot, cold = _HEAT_WITH_WINDOWS if rules.windowed else _HEAT
    by_trial = rules.by_trial and rules.priced
    roughness = _ROUGHNESS if by_trial and is_rough(rules) else 1.0
    if is_warm:
        patience = min(1.0, steps_per_job / _STEPS_PER_JOB_TO_MELT)
        hot, cold = hot * math.sqrt(patience) * max(_LEAST_HEAT_WHEN_WARM, patience), _COLD_WHEN_WARM
    else:
        hot *= math.sqrt(min(1.0, steps_per_job / _STEPS_PER_JOB_TO_SET))
        if rules.priced and not by_trial:
            hot *= _HOTTER_WHEN_PRICED_WITH_WINDOWS if rules.windowed else _HOTTER_WHEN_PRICED
            cold *= _WARMER_END_WHEN_PRICED_WITH_WINDOWS if rules.windowed else 1.0
        cold *= (
            roughness if by_trial else min(2.0, max(1.0, math.sqrt(_STEPS_PER_JOB_TO_POLISH / steps_per_job)))
        )
    hot *= roughness
    return max(hot, 2 * _COLD_WHEN_WARM), min(cold, max(hot / 2, _COLD_WHEN_WARM))


def typical_leg_cost(encoding: Encoding, plan: Candidate) -> float:
    """Of the plan's legs between two jobs, with the time that they take: the unit of temperature."""
    fleet, nodes, tour = encoding.fleet, encoding.nodes, plan.tour()
    follows = np.diff(plan.seats["position"][tour]) == 1
    km = encoding.km_between(tour[:-1], tour[1:])[follows].mean() if follows.any() else 0.0
    keeping = (nodes["worth"] * nodes["decay"] + nodes["theta"] * nodes["kg"] * fleet["cooling"].mean()).sum()
    per_hour = (fleet["per_hour"] + fleet["reefer"]).mean() + keeping / (len(tour) - follows.sum()) / 2
    per_km = fleet["per_km"].mean() + per_hour * encoding.travel.pace
    return float((km or nodes["depot_km"].mean() / 4) * per_km)
