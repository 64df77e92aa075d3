"""Which rows come too late for their day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from coldroute.sending.steps import Step
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.resolving import resolve_order
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.load import NOTHING
from coldroute_solver.morning import job_of, morning_task
from coldroute_solver.network import offline_network
from coldroute_solver.reasons import why_unassigned

_CAUSES = {
    "window_missed": "no vehicle can get there before the window closes",
    "out_of_hours": "no vehicle can get there and back before its day ends",
}


def too_late(problem: Problem, steps: Iterable[Step], now: float) -> dict[tuple[dt.date, str], list[Step]]:
    """By day and cause. It judges by a direct trip from the depot, and asks no road server."""
    judge_of, found = cache(lambda date: _judge(problem, date, now)), defaultdict(list)
    for step in steps:
        is_waiting = step.known is None or step.known.state == "unassigned"
        is_retimed = step.outcome == "updated" and not step.edits.keys().isdisjoint(
            ("window", "windows", "ready")
        )
        if (is_waiting or is_retimed) and (cause := judge_of(step.key.date)(step.row, step.known is None)):
            found[step.key.date, cause].append(step)
    return found


def _judge(problem: Problem, date: dt.date, now: float) -> Callable[[Order, bool], str | None]:
    day, depots = ServiceDay(problem, date), problem.depots_by_id()
    task = morning_task(problem.model_copy(update={"orders": []}), day, offline_network(problem))
    loaded = {name: now + depot.loading_minutes * 60 for name, depot in depots.items()}
    task = replace(task, trucks=[replace(t, ready=max(t.ready, loaded[t.depot.id])) for t in task.trucks])

    def cause_of(row: Order, is_new: bool) -> str | None:
        if now >= day.closes:
            return "that day is over"
        if is_new and now > (cutoff := day.cutoff_for(row.depot)):
            return f"its orders closed at {day.stamp(cutoff):%H:%M}"
        job = job_of(resolve_order(row, problem), problem, day)
        job = replace(job, kg=0, size={}, pickup=NOTHING)  # Or its load would hide its time.
        is_past = job.closes < now
        return _CAUSES.get(why_unassigned(task, job).code) or ("the window has passed" if is_past else None)

    return cause_of
