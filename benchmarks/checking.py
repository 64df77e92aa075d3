"""Prices and checks a solver's routes on a cold-chain day, with none of the search's code."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from coldroute_solver.planning import morning_plan, schedule_routes
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route


def check_day(source, problem, day, task, routes, referee=None):
    """The cost of routes on a cold-chain day, by the exact pricing; None if invalid or incomplete.

    `referee` is a program that must agree: it takes the problem and the plan, and exits with 0.
    """
    priced = schedule_routes(task, routes)
    served = sorted(name for trips in routes.values() for trip in trips for name in trip)
    if served != sorted(job.id for job in task.jobs) or any(any(faults_of(task, route)) for route in priced):
        return None
    plan = morning_plan(problem, day, task, priced, ())
    if referee:
        with tempfile.TemporaryDirectory() as folder:
            (written := Path(folder) / "plan.json").write_text(plan.model_dump_json())
            if isinstance(path := source, dict):
                (path := Path(folder) / "day.json").write_text(json.dumps(source))
            verdict = subprocess.run(
                [sys.executable, referee, path, written], capture_output=True, check=False
            )
        return None if verdict.returncode else json.loads(verdict.stdout)["cost"]["total"]
    return plan.cost.total


def in_cheaper_direction(task, routes):
    """A peer does not know that heavy and perishable goods should go first, so it is granted that."""
    jobs, trucks = {job.id: job for job in task.jobs}, {truck.id: truck for truck in task.trucks}

    def rank(name, trips):
        route = schedule_route(task, trucks[name], [[jobs[order] for order in trip] for trip in trips])
        return any(faults_of(task, route)), route.bill.total

    turned = {}
    for name, trips in routes.items():
        for number in range(len(trips)):
            other = [*trips[:number], trips[number][::-1], *trips[number + 1 :]]
            trips = min(trips, other, key=lambda option, name=name: rank(name, option))
        turned[name] = trips
    return turned
