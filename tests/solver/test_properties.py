"""What holds for every task, on seeded random ones with all features mixed."""

import random
from dataclasses import replace
from statistics import mean

import pytest

from benchmarks.departures import excess_of
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import price_route
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from coldroute_solver.slowdown import Slowdown
from tests.solver.brute_force import best_plan, unserved_by_priority
from tests.solver.random_tasks import check_solution, on_the_road, random_task, served_by


@pytest.mark.parametrize("seed", range(120))
def test_each_order_once_no_rule_broken_and_the_exact_cost(seed):
    task = random_task(seed, orders=1 + seed % 40)
    preset = ("tuned", "tuned", "tuned", "paper", "noa")[seed % 5]
    check_solution(
        task, solve(task, Search(iterations=12 if preset == "tuned" else 1, seed=seed, preset=preset))
    )


@pytest.mark.parametrize("seed", range(60))
def test_up_to_seven_orders_the_result_is_the_best_there_is(seed):
    task = random_task(1000 + seed, orders=(2, 3, 4, 4, 5, 5, 5, 5, 6, 7)[seed % 10], trucks=2)
    if len(task.jobs) > 5:  # with reloads, the brute force would take minutes
        task = replace(task, trucks=[replace(truck, max_trips=1) for truck in task.trucks])
    solution = solve(task, Search(iterations=100, seed=seed))
    unserved, cost = best_plan(task)
    assert unserved_by_priority(task, served_by(solution)) == unserved
    assert check_solution(task, solution) == pytest.approx(cost, rel=1e-5, abs=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_no_order_waits_for_others_beyond_its_limit(seed):
    task, dice = random_task(6000 + seed, orders=(4, 5, 25)[seed % 3], trucks=2), random.Random(seed)
    times = [min(truck.ready for truck in task.trucks) + 3600 * dice.randrange(4) for _ in task.jobs]
    jobs = [replace(j, ready=at, leaves_by=at + 3600) for j, at in zip(task.jobs, times, strict=True)]
    solution = solve(task := replace(task, jobs=jobs), Search(iterations=100, seed=seed))
    cost = check_solution(task, solution)
    if len(jobs) <= 5:
        unserved, least = best_plan(task)
        assert (unserved_by_priority(task, served_by(solution)), cost) == (
            unserved,
            pytest.approx(least, 1e-4),
        )


@pytest.mark.parametrize("seed", range(80))
def test_with_trucks_on_the_road_no_goods_aboard_are_dropped(seed):
    morning = random_task(2000 + seed, orders=25)
    task = on_the_road(morning, solve(morning, Search(iterations=3)).routes, seed)
    solution = solve(task, Search(iterations=12, seed=seed))
    check_solution(task, solution)
    assert {job.id for job in task.jobs if job.carrier} <= served_by(solution)


@pytest.mark.parametrize("seed", range(30))
def test_its_own_plan_as_the_start_comes_back_no_worse(seed):
    task = random_task(3000 + seed, orders=30)
    first = solve(task, Search(iterations=30))
    again = solve(replace(task, start=first.routes), Search(iterations=1, seed=1))
    before, after = (unserved_by_priority(task, served_by(solution)) for solution in (first, again))
    assert (after, again.cost) <= (before, first.cost + 1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_no_order_is_left_out_while_a_suitable_truck_stands_idle(seed):
    task = random_task(4000 + seed, orders=30)
    solution = solve(task, Search(iterations=1))
    for truck in (truck for truck in task.trucks if truck.id not in solution.routes):
        for job in (job for job in task.jobs if job.id in solution.unassigned):
            assert any(faults_of(task, schedule_route(task, truck, [[job]])))


@pytest.mark.parametrize("seed", range(40))
def test_on_a_steady_route_no_other_departures_are_cheaper(seed):
    task, dice = random_task(5000 + seed, orders=14), random.Random(seed)
    jobs, trucks = [replace(job, shut=()) for job in task.jobs], [replace(t, breaks=()) for t in task.trucks]
    task = replace(task, jobs=jobs, trucks=trucks, slowdown=Slowdown())
    for route in schedule_routes(task, solve(task, Search(iterations=3)).routes):
        trips = [[visit.job for visit in trip.visits] for trip in route.trips]
        for _ in range(40):
            departures = [
                trip.departs + dice.choice([0, 60, 900, 7200]) * dice.gauss() for trip in route.trips
            ]
            other = price_route(task, route.truck, trips, departures)
            assert any(faults_of(task, other, slack=0)) or other.bill.total >= route.bill.total - 1e-5


def test_on_other_routes_departures_and_breaks_are_near_the_cheapest():
    tasks = [random_task(5500 + seed, orders=10) for seed in range(45)]
    excesses = [
        excess_of(task, route, step=900)
        for task in tasks
        if task.slowdown or any(truck.breaks for truck in task.trucks)
        for route in schedule_routes(task, solve(task, Search(iterations=2)).routes)
    ]
    assert len(excesses) > 30
    assert mean(excesses) < 0.01
    assert mean(excess < 0.012 for excess in excesses) > 0.9
