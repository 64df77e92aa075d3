"""Prices and checks a solver's routes with none of the search's code."""

import json
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import vrplib

from coldroute_solver.planning import morning_plan, schedule_routes
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Reason


def read_instance(path):
    is_solomon = "CUST NO." in path.read_text()
    return vrplib.read_instance(path, "solomon" if is_solomon else "vrplib", compute_edge_weights=False)


def check_instance(instance, rounding, routes):
    """The cost of routes on a VRPLIB or Solomon instance, straight from its file; None if invalid."""
    tours = [[0, *map(int, trip), 0] for trips in routes.values() for trip in trips]
    count = len(instance["demand"])
    if sorted(node for tour in tours for node in tour[1:-1]) != list(range(1, count)):
        return None
    service = np.broadcast_to(instance.get("service_time", 0), count)
    windows = instance.get("time_window", [(0, np.inf)] * count)
    distance = arrivals = 0.0
    for tour in tours:
        now = windows[0][0]
        for here, there in pairwise(tour):
            leg = _leg(instance, rounding, here, there)
            distance, now = distance + leg, max(now + leg + (service[here] if here else 0), windows[there][0])
            arrivals += now if there else 0
            if now > windows[there][1] + 1e-6:
                return None
        if instance["demand"][tour].sum() > instance["capacity"]:
            return None
    if len(tours) > instance.get("vehicles", count):
        return None
    return arrivals if instance.get("type") == "CCVRP" else distance


def _leg(instance, rounding, here, there):
    if "edge_weight" in instance:
        return float(instance["edge_weight"][here][there])
    return float(rounding(np.linalg.norm(instance["node_coord"][here] - instance["node_coord"][there])))


def check_day(path, problem, day, task, routes, referee=None):
    """The cost of routes on a cold-chain day, by the exact pricing; None if invalid or incomplete.

    `referee` is a program that must agree: it takes the problem and the plan, and exits with 0.
    """
    priced = schedule_routes(task, routes)
    served = sorted(name for trips in routes.values() for trip in trips for name in trip)
    if served != sorted(job.id for job in task.jobs) or any(any(faults_of(task, route)) for route in priced):
        return None
    plan = morning_plan(problem, day, priced, dict[str, Reason]())
    if referee:
        with tempfile.TemporaryDirectory() as folder:
            (written := Path(folder) / "plan.json").write_text(plan.model_dump_json())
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
