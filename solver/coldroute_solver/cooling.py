"""The annealing temperature of the local search."""

from typing import NamedTuple

import numpy as np

from coldroute_solver.encoding import Encoding
from coldroute_solver.engine import Candidate

TUNE = dict(hot=1.0, cold=0.02, pop=3000, share=0.02, warm=0.3, shrink=0.7)


class Cooling(NamedTuple):
    """Falls geometrically as the budget is spent."""

    hot: float
    cold: float

    def at(self, share: float) -> float:
        return self.hot * float((self.cold / self.hot) ** share) if self.hot else 0.0


def cooling_for(encoding: Encoding, plan: Candidate, steps_per_job: float, is_warm: bool) -> Cooling:
    """In units of a short leg's cost. With few steps a plan that is melted has no time to set again."""
    unit = _short_leg_cost(encoding, plan)
    hot = TUNE["hot"] * min(1.0, (steps_per_job / 3000) ** 0.5)
    if is_warm:
        hot *= min(1.0, max(TUNE["warm"], steps_per_job / 1000))
    return Cooling(unit * max(hot, 2 * TUNE["cold"]), unit * TUNE["cold"])


def _short_leg_cost(encoding: Encoding, plan: Candidate) -> float:
    jobs = np.arange(1, len(encoding.jobs) + 1)
    near = encoding.instance.neighbours[jobs, :5].astype(np.intp)
    km = float(encoding.km_between(jobs[:, None], near).mean())
    fleet, nodes = encoding.fleet, encoding.nodes
    trips = max(1, len(np.unique(plan.seats["truck"][1:])) - 1)
    keeping = (nodes["worth"] * nodes["decay"] + nodes["theta"] * nodes["kg"] * fleet["cooling"].mean()).sum()
    per_hour = fleet["per_hour"].mean() + fleet["reefer"].mean() + keeping / trips / 2
    return float(km * (fleet["per_km"].mean() + per_hour * encoding.travel.pace)) or 1e-3 * plan.cost / len(
        jobs
    )
