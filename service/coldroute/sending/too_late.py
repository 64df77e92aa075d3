"""Which rows come too late for their day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from coldroute.sending.steps import Step
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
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
        is_retimed = step.outcome == "updated" and "window" in step.edits
        if (is_waiting or is_retimed) and (cause := judge_of(step.key.date)(step.row, step.known is None)):
            found[step.key.date, cause].append(step)
    return found


def _judge(problem: Problem, date: dt.date, now: float) -> Callable[[Order, bool], str | None]:
    day, loaded = ServiceDay(problem, date), now + problem.depot.loading_minutes * 60
    task = morning_task(problem.model_copy(update={"orders": []}), day, offline_network(problem))
    task = replace(task, trucks=[replace(truck, ready=max(truck.ready, loaded)) for truck in task.trucks])

    def cause_of(row: Order, is_new: bool) -> str | None:
        if now >= day.closes:
            return "that day is over"
        if is_new and now > day.cutoff:
            return f"its orders closed at {day.stamp(day.cutoff):%H:%M}"
        job = replace(job_of(row, problem, day), kg=0)  # Or its weight would hide its time.
        is_past = job.closes < now
        return _CAUSES.get(why_unassigned(task, job).code) or ("the window has passed" if is_past else None)

    return cause_of
