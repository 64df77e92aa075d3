"""A search for a plan that keeps its share of windows on a real day.

The kernels know nothing of risk. Each window is closed early by the slack that its stop needs, and where
the plan falls short, that is worked out again from the plan itself.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from coldroute_solver.planning import schedule_routes
from coldroute_solver.portions import Portions
from coldroute_solver.reasons import why_unassigned
from coldroute_solver.risk import chances_of, likely_slack, with_slack
from coldroute_solver.task import Job, Routes, Solution, Task

_FIRST_SHARE, _SECOND_SHARE = 0.9, 0.6
"""Of what is left of the budget."""
_DEARER_LATENESS = 5
_RANK = attrgetter("rank")
_FOR_WANT_OF_ROOM = ("fleet_full", "stop_limit")


class _Attempt(NamedTuple):
    solution: Solution
    slack: dict[str, float]
    """What each stop needs where it now is."""
    too_many_misses: float
    crowded_out: list[str]
    """The jobs without a place that might have one with less slack."""

    @property
    def rank(self) -> tuple[int, float, float]:
        return len(self.solution.unassigned), self.too_many_misses, self.solution.cost


def solve_punctually(task: Task, portions: Portions, keep: float = 0.0) -> Solution:
    """With the rest of the budget, but for a share to `keep`. Serving an order comes before slack."""
    if task.spread is None:
        return portions.solve(task, portions.left - keep)

    def attempt(stand_in: Task, share: float) -> _Attempt:
        return _judged(task, portions.solve(stand_in, share * (portions.left - keep)))

    best = attempt(tightened(task, slack_in(task, task.start)), _FIRST_SHARE)
    if not (best.too_many_misses or best.crowded_out):
        return best.solution
    again = tightened(
        replace(task, start=best.solution.routes), best.slack | dict.fromkeys(best.crowded_out, 0)
    )
    if best.too_many_misses and not task.hard_windows:
        dearer = {"late_per_hour": task.prices.late_per_hour * _DEARER_LATENESS}
        again = replace(again, prices=task.prices.model_copy(update=dearer))
    best = min(best, attempt(again, _SECOND_SHARE), key=_RANK)
    if best.crowded_out:
        best = min(best, attempt(replace(task, spread=None, start=best.solution.routes), 1.0), key=_RANK)
    return best.solution


def slack_in(task: Task, routes: Routes) -> dict[str, float]:
    """What the stops of some routes need."""
    priced = schedule_routes(replace(task, spread=None), routes) if task.spread else ()
    return {name: chance.slack for route in priced for name, chance in chances_of(task, route).items()}


def tightened(task: Task, known: Mapping[str, float]) -> Task:
    """With certain times, and windows that close early: by the slack that is known, or else is likely."""
    if (spread := task.spread) is None:
        return task
    soonest = {truck.depot.place: truck.ready for truck in sorted(task.trucks, key=lambda t: -t.ready)}

    def slack(job: Job) -> float:
        if job.carrier or not math.isfinite(job.closes):
            return known.get(job.id, 0.0)
        ways = [(max(ready, job.ready), task.road(at, job.place).seconds) for at, ready in soonest.items()]
        earliest, driving = min((at + task.slowdown.driving(at, road), road) for at, road in ways)
        if earliest >= job.closes:
            return 0.0
        wanted = known[job.id] if job.id in known else likely_slack(spread, job, earliest, driving)
        return min(wanted, job.closes - earliest - 1)

    return replace(task, spread=None, jobs=[with_slack(job, slack(job)) for job in task.jobs])


def _judged(task: Task, found: Solution) -> _Attempt:
    """The solution of a stand-in, by the task's own windows and prices."""
    assert task.spread
    routes = schedule_routes(task, found.routes)
    chances = {name: chance for route in routes for name, chance in chances_of(task, route).items()}
    misses = sum(chance.risk for chance in chances.values())
    reasons = {j.id: why_unassigned(task, j, found.routes) for j in task.jobs if j.id in found.unassigned}
    return _Attempt(
        Solution(found.routes, reasons, sum(route.bill.total for route in routes)),
        {name: chance.slack for name, chance in chances.items()},
        max(0.0, misses - (1 - task.spread.on_time_share) * len(chances)),
        [name for name, reason in reasons.items() if reason.code in _FOR_WANT_OF_ROOM],
    )
