"""A search for a plan that keeps its share of windows on a real day.

The search pays for risk (`risk_pricing`). Where its plan still falls short, it goes on at a higher price.
"""

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from coldroute_solver.planning import schedule_routes
from coldroute_solver.portions import Portions
from coldroute_solver.risk import chances_of
from coldroute_solver.task import Solution, Task

_FIRST_SHARE = 0.97
"""Of what is left of the budget."""
_JUDGING_IN_STEPS, _MOST_FOR_JUDGING = 15, 0.3
"""What judging a plan takes for each job, and the greatest share of the budget that is kept for it."""
_STRICTER = 3
"""A second search aims at so many times fewer misses."""


class _Attempt(NamedTuple):
    solution: Solution
    too_many_misses: float

    @property
    def rank(self) -> tuple[int, float, float]:
        return len(self.solution.unassigned), self.too_many_misses, self.solution.cost


def solve_punctually(task: Task, portions: Portions, keep: float = 0.0) -> Solution:
    """With the rest of the budget, but for a share to `keep`. Serving an order comes before slack."""
    if task.spread is None:
        return portions.solve(task, portions.left - keep)
    judging = _JUDGING_IN_STEPS / portions.steps_per_job(max(1, len(task.jobs)))
    share = _FIRST_SHARE * (portions.left - keep)
    first = _judged(task, portions.solve(task, share - min(judging, _MOST_FOR_JUDGING * share)))
    if not first.too_many_misses:
        return first.solution
    stricter = task.spread._replace(on_time_share=1 - (1 - task.spread.on_time_share) / _STRICTER)
    again = portions.solve(replace(task, spread=stricter, start=first.solution.routes), portions.left - keep)
    return min(first, _judged(task, again), key=attrgetter("rank")).solution


def _judged(task: Task, found: Solution) -> _Attempt:
    """With its cost as stated, which has no price of risk in it."""
    assert task.spread
    routes = schedule_routes(task, found.routes)
    risks = [chance.risk for route in routes for chance in chances_of(task, route).values()]
    return _Attempt(
        replace(found, cost=sum(route.bill.total for route in routes)),
        max(0.0, sum(risks) - (1 - task.spread.on_time_share) * len(risks)),
    )
