"""Cheapest insertion, against trying every place."""

import random
from dataclasses import replace

import pytest

from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.morning import morning_task
from coldroute_solver.network import offline_network
from coldroute_solver.planning import schedule_routes
from coldroute_solver.rules import faults_of
from tests.live.harness import FROZEN, PERISHABLE, order, problem, truck
from tests.live.test_replay import PRICES, RATES, random_orders


def task_of(fleet_file):
    return morning_task(fleet_file, ServiceDay(fleet_file, fleet_file.date), offline_network(fleet_file))


def cost_if_valid(task, routes):
    priced = schedule_routes(task, routes)
    is_valid = not any(fault for route in priced for fault in faults_of(task, route))
    return sum(route.bill.total for route in priced) if is_valid else None


def every_place(task, start, name):
    for vehicle in (vehicle.id for vehicle in task.trucks):
        trips = start.get(vehicle, [])
        for number in range(len(trips) + 1):
            yield start | {vehicle: [*trips[:number], [name], *trips[number:]]}
        for number, trip in enumerate(trips):
            for position in range(len(trip) + 1):
                longer = [*trip[:position], name, *trip[position:]]
                yield start | {vehicle: [*trips[:number], longer, *trips[number + 1 :]]}


@pytest.mark.parametrize("seed", range(40))
def test_a_job_goes_to_the_cheapest_valid_place(seed):
    dice = random.Random(seed)
    vehicles = [truck("t1", max_trips=2, **RATES), truck("t2", compartments={"chilled": 50, "frozen": 40})]
    windows, zones = dice.choice(["hard", "soft"]), [PERISHABLE | {"max_transit_minutes": 150}, FROZEN]
    task = task_of(problem(random_orders(dice, 6), vehicles, zones=zones, prices=PRICES, windows=windows))
    start = dict(solve_by_insertion(replace(task, jobs=task.jobs[1:])).routes)
    placed = {name for trips in start.values() for trip in trips for name in trip}
    task = replace(task, start=start, jobs=[task.jobs[0], *(job for job in task.jobs if job.id in placed)])
    costs = [cost for routes in every_place(task, start, "o0") if (cost := cost_if_valid(task, routes))]
    solution = solve_by_insertion(task)
    assert ("o0" in solution.unassigned) == (not costs)
    assert solution.cost == pytest.approx(min(costs, default=cost_if_valid(task, start)))


def test_a_start_that_breaks_the_rules_is_repaired():
    orders = [order("a", 10, kg=60), order("b", 20, kg=60), order("ice", 10, zone="frozen")]
    task = task_of(problem(orders, [truck(max_trips=3)]))
    solution = solve_by_insertion(replace(task, start={"t1": [["a", "ice", "b"]]}))
    assert sorted(solution.routes["t1"]) == [["a"], ["b"], ["ice"]]
