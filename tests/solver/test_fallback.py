"""Insertion and repair, which need no compiler, on random tasks with all rules mixed."""

import math
import pickle
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.insertion import Inserter
from coldroute_solver.planning import schedule_routes
from coldroute_solver.repair import repaired, trips_of
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from tests.solver.random_tasks import check_solution, on_the_road, random_task, served_by


@pytest.mark.parametrize("seed", range(60))
def test_insertion_keeps_every_rule_and_all_goods_aboard(seed):
    morning = random_task(6000 + seed, orders=14)
    first = solve_by_insertion(morning)
    check_solution(morning, first)
    task = on_the_road(morning, first.routes, seed)
    solution = solve_by_insertion(task)
    check_solution(task, solution)
    assert {job.id for job in task.jobs if job.carrier} <= served_by(solution)


@pytest.mark.parametrize("seed", range(40))
def test_a_job_that_insertion_leaves_out_has_no_valid_place(seed):
    task = random_task(7000 + seed, orders=9, trucks=2)
    job, routes = task.jobs[0], solve_by_insertion(replace(task, jobs=task.jobs[1:])).routes
    inserter = Inserter(task, {route.truck.id: route for route in schedule_routes(task, routes)})
    options = [
        schedule_route(task, route.truck, trips)
        for route in inserter.routes.values()
        for trips in every_place(trips_of(route), job)
    ]
    assert inserter.insert(job) == any(not any(faults_of(task, option)) for option in options)


def every_place(trips, job):
    for number in range(len(trips) + 1):
        yield [*trips[:number], [job], *trips[number:]]
    for number, jobs in enumerate(trips):
        for position in range(len(jobs) + 1):
            yield [*trips[:number], [*jobs[:position], job, *jobs[position:]], *trips[number + 1 :]]


@pytest.mark.parametrize("seed", range(40))
def test_any_route_can_be_repaired(seed):
    task, dice = random_task(8000 + seed, orders=8), random.Random(seed)
    jobs, cut = dice.sample(task.jobs, 8), dice.randint(1, 8)
    route = repaired(task, dice.choice(task.trucks), [jobs[:cut], jobs[cut:]])
    assert not any(faults_of(task, route))
    assert math.isfinite(route.bill.total)


def test_the_plain_half_loads_no_compiler():
    modules = "insertion, morning, planning, reasons, repair, splitting, timeline"
    script = f"import sys; from coldroute_solver import {modules}; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("seed", range(10))
def test_a_task_reaches_another_process_as_it_was(seed):
    task = random_task(9000 + seed, orders=12)
    task = replace(task, jobs=list(task.jobs[:seed]))
    copy = pickle.loads(pickle.dumps(task))
    assert replace(copy, network=task.network) == task
    assert all(type(job.place) is type(task.depot) for job in copy.jobs)
