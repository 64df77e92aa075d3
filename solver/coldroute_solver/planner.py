"""Solves a task with all that it knows of past days. Without any of that, this is one search."""

from dataclasses import replace

from coldroute_solver.anticipation.consensus import anticipate
from coldroute_solver.portions import Portions
from coldroute_solver.punctuality import solve_punctually
from coldroute_solver.search import Progress, Stop, solve, warm_up
from coldroute_solver.settings import Search
from coldroute_solver.task import Solution, Task


def plan(task: Task, search: Search, progress: Progress | None = None, stop: Stop | None = None) -> Solution:
    """Within the budget, which does not count the warming up."""
    if not (task.spread or task.outlook) or not (task.jobs and task.trucks):
        return solve(task, search, progress, stop)
    warm_up()
    portions = Portions(search, progress, stop)
    if task.outlook:
        return portions.credited(anticipate(replace(task, outlook=None), task.outlook, portions))
    return portions.credited(solve_punctually(task, portions))
