"""A quick stand-in for pricing risk, good enough for futures: each window closes early by some slack."""

import math
from collections.abc import Mapping
from dataclasses import replace

from coldroute_solver.planning import schedule_routes
from coldroute_solver.risk import chances_of, likely_slack, with_slack
from coldroute_solver.task import Job, Routes, Task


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
