"""Who gets which steps in a generation, and how readily the local search accepts a worse plan."""

import math
from typing import Protocol

import numpy as np

from coldroute_solver.ahnoa.budget import Generation
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate
from coldroute_solver.kernels.instance import Rules

# Temperatures are in units of a typical leg's cost. Windows make deeper traps, which take more heat to leave.
# Breaks, a longest duty or bans make them deeper still.
_HOT, _HOT_WITH_WINDOWS, _HOT_WITH_RULES, _COLD = 1.5, 2.5, 6.0, 0.015
_STEPS_PER_JOB_TO_SET = 1000
"""With fewer, a plan that is melted has no time to set again."""
_PATIENCE_WHERE_ROUGH = 0.1
"""Where breaks and windows make prices jump, a new plan needs its full heat even with so few of those steps.

It then ends warmer, since polishing gains less than finding the right trips.
"""
_LEAST_HEAT_WHEN_WARM = 0.3
_SMALL_ZONE = 150
_MOST_BIRDS = 8
_EVOLUTION_SHARE = 0.03
"""Of the budget, for the Nutcracker moves, and as much for the genetic ones."""


class Schedule(Protocol):
    starts: int
    """How many first plans to build."""

    def birds(self, share_spent: float) -> int:
        """The size of the population."""

    def turns(self, kind: str, generation: Generation) -> int:
        """How many Nutcracker or genetic steps to make."""

    def heat(self, generation: Generation, best: Candidate) -> tuple[float, float]:
        """The annealing temperature at the generation's start and at its end."""


class PaperSchedule:
    """Fifty birds, each with one step of every kind in every generation, and greedy acceptance."""

    starts = 50

    def birds(self, share_spent: float) -> int:
        return self.starts

    def turns(self, kind: str, generation: Generation) -> int:
        return self.starts

    def heat(self, generation: Generation, best: Candidate) -> tuple[float, float]:
        return 0.0, 0.0


class TunedSchedule:
    """Most of the budget goes to annealing. A wide population would starve it, so it shrinks as Pa1 falls."""

    def __init__(self, encoding: Encoding, steps: float, fewest_birds: int) -> None:
        self._encoding, self._fewest = encoding, fewest_birds
        jobs = len(encoding.jobs)
        # Small zones are soon searched out, and gain more from several tries and from crossing them.
        is_small = np.bincount(encoding.nodes["zone"][1 : jobs + 1]).max() <= _SMALL_ZONE
        steps_per_job_and_bird, self._no_birds_at = (200, 1.1) if is_small else (600, 0.7)
        self._most = min(int(steps / jobs / steps_per_job_and_bird), _MOST_BIRDS)
        self.starts = max(self._most, fewest_birds, min(7, 3 + int(steps / jobs / 100)))
        patience = min(1.0, steps / jobs / _STEPS_PER_JOB_TO_SET)
        self._hot, self._cold = _heat_range(encoding.instance.rules, encoding.is_warm, patience)
        self._leg_cost, self._measured_at = 0.0, -1.0
        self._credit = {"nutcracker": 0.0, "genetic": 0.0}
        self._price = {"nutcracker": 200 + 2 * jobs, "genetic": 80 + jobs / 10}
        """Of one such step, in steps of local search."""

    def birds(self, share_spent: float) -> int:
        return max(self._fewest, math.ceil(self._most * (1 - share_spent / self._no_birds_at)))

    def turns(self, kind: str, generation: Generation) -> int:
        weight = 2 * generation.season.pa1 if kind == "nutcracker" else 1
        self._credit[kind] += _EVOLUTION_SHARE * weight * generation.steps
        turns = max(0, math.ceil(self._credit[kind] / self._price[kind]))
        self._credit[kind] -= turns * self._price[kind]
        return turns

    def heat(self, generation: Generation, best: Candidate) -> tuple[float, float]:
        if generation.start > self._measured_at + 0.05:
            self._leg_cost, self._measured_at = _typical_leg_cost(self._encoding, best), generation.start
        fall = self._cold / self._hot
        hot = self._hot * self._leg_cost
        return hot * fall**generation.start, hot * fall**generation.end


def _heat_range(rules: Rules, is_warm: bool, patience: float) -> tuple[float, float]:
    share, cold = math.sqrt(patience), _COLD
    if is_warm:
        share *= max(_LEAST_HEAT_WHEN_WARM, patience)
    elif rules.by_trial and rules.priced:
        share = math.sqrt(min(1.0, patience / _PATIENCE_WHERE_ROUGH))
        cold = _COLD / max(patience, _PATIENCE_WHERE_ROUGH)
    return max(2 * cold, share * _starting_heat(rules)), cold


def _starting_heat(rules: Rules) -> float:
    if not rules.windowed:
        return _HOT
    return _HOT_WITH_RULES if rules.scheduled or rules.barred or rules.irregular else _HOT_WITH_WINDOWS


def _typical_leg_cost(encoding: Encoding, plan: Candidate) -> float:
    """Of the plan's legs between two jobs, with the time that they take: the unit of temperature."""
    fleet, nodes, tour = encoding.fleet, encoding.nodes, plan.tour()
    follows = np.diff(plan.seats["position"][tour]) == 1
    km = encoding.km_between(tour[:-1], tour[1:])[follows].mean() if follows.any() else 0.0
    keeping = (nodes["worth"] * nodes["decay"] + nodes["theta"] * nodes["kg"] * fleet["cooling"].mean()).sum()
    per_hour = (fleet["per_hour"] + fleet["reefer"]).mean() + keeping / (len(tour) - follows.sum()) / 2
    per_km = fleet["per_km"].mean() + per_hour * encoding.travel.pace
    return float((km or nodes["depot_km"].mean() / 4) * per_km)
