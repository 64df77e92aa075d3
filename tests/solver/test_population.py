"""What the `tuned` search decides that annealing alone does not, and its way through invalid plans."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from coldroute_solver.ahnoa import genetic
from coldroute_solver.ahnoa.encoding import Encoding, plannable_jobs
from coldroute_solver.ahnoa.engine import Course, Draft, Engine
from coldroute_solver.ahnoa.fleet_mix import FleetMix
from coldroute_solver.ahnoa.leniency import Leniency
from coldroute_solver.ahnoa.outcome import price_of, routes_of
from coldroute_solver.ahnoa.schedules import typical_leg_cost
from coldroute_solver.kernels.annealing import Moves
from coldroute_solver.planning import schedule_routes
from coldroute_solver.rules import faults_of
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from tests.solver.days import order, small_task
from tests.solver.random_tasks import check_solution, on_the_road, random_task, served_by

LENIENT = Leniency(degree=1.0, period=20, pace=0.1, is_fresh=True)


def fleet_of(*kinds):
    return [
        {"id": name, "count": 12, "capacity_kg": kg, "dispatch_cost": dispatch, "cost_per_km": 1}
        for name, kg, dispatch in kinds
    ]


def town(count, x, **fields):
    dice = random.Random(count)
    return [order(str(n), x + dice.uniform(-5, 5), dice.uniform(-5, 5), **fields) for n in range(count)]


def kinds_used(solution):
    return Counter(name.partition("-")[0] for name in solution.routes)


def hatched(task, seed, **moves):
    """An encoding, an engine, all the jobs, and a first plan."""
    encoding = Encoding(task, plannable_jobs(task))
    engine = Engine(encoding, Moves(**moves), seed)
    jobs = np.random.default_rng(seed).permutation(len(encoding.jobs)).astype(np.int32) + 1
    return encoding, engine, jobs, engine.build(Draft(encoding.starting_seats(), rest=jobs))


def assert_valid_and_exact(encoding, plan):
    routes = routes_of(encoding, plan.seats)
    priced = schedule_routes(encoding.task, routes)
    assert all(fault.excused for route in priced for fault in faults_of(encoding.task, route))
    exact = sum(route.bill.total for route in priced)
    assert price_of(encoding, plan, routes) == pytest.approx(exact, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(("km", "best"), [(150, {"lorry": 2}), (8, {"bike": 12})])
def test_the_size_of_vehicle_suits_the_distance(km, best):
    """A lorry holds six bikes' loads and costs twelve times as much, which pays only on a long way."""
    vehicles = fleet_of(("bike", 100, 50), ("van", 200, 150), ("truck", 300, 270), ("lorry", 600, 600))
    solution = solve(small_task(town(120, km), vehicles=vehicles), Search(iterations=100))
    assert kinds_used(solution) == best


def test_the_last_load_goes_on_a_smaller_vehicle():
    task = small_task(town(70, 150), vehicles=fleet_of(("bike", 100, 50), ("lorry", 600, 600)))
    assert kinds_used(solve(task, Search(iterations=100))) == {"lorry": 1, "bike": 1}


def test_a_position_changes_the_vehicles_that_a_plan_is_built_with():
    task = small_task(town(60, 20), vehicles=fleet_of(("van", 100, 100), ("truck", 200, 240)))
    encoding, engine, _, plan = hatched(task, 1)
    mix, used = FleetMix(encoding, plan), []
    for keys in mix.leanings():
        priced = mix.priced(keys)
        built = engine.build(mix.draft(keys, priced), priced=priced)
        assert not built.is_valid
        assert_valid_and_exact(encoding, engine.mended(built))
        used.append({name.partition("-")[0] for name in routes_of(encoding, built.seats)})
    assert used == [{"truck"}, {"van"}]


@pytest.mark.parametrize("windows", [False, True])
def test_a_lenient_walk_passes_through_plans_with_fines_and_reports_none_of_them(windows):
    dice = random.Random(1)
    orders = [each | {"kg": dice.randint(10, 30)} for each in town(50, 30, service_minutes=10)]
    for each in orders if windows else ():
        hour = dice.randint(9, 11)
        each |= {"kg": 1, "window": [f"{hour:02}:00", f"{hour:02}:30"]}
    encoding, engine, jobs, plan = hatched(small_task(orders, {"count": 30, "cost_per_km": 1}), 1)
    fined = found = 0
    for degree in (10, 10, 10, 10, 0, 0, 0, 0):
        walk = engine.anneal(Draft(plan.seats), jobs, Course(300, (2.0, 0.1), Leniency(degree, 10, 0.2)))
        plan, fined, found = walk.last, fined + (not walk.last.is_valid), found + bool(walk.best)
        assert_valid_and_exact(encoding, walk.best or engine.mended(plan))
    assert (fined > 0, found > 0, plan.is_valid) == (True, True, True)


@pytest.mark.parametrize("seed", range(40))
def test_changing_vehicles_and_crossing_plans_keeps_every_rule_and_every_job(seed):
    task = random_task(7000 + seed, orders=30)
    if seed % 4 == 0:
        task = on_the_road(task, solve(task, Search(iterations=1)).routes, seed)
    encoding, engine, jobs, plan = hatched(task, seed, refit=0.5, cross=0.8, new_trip=0.3)
    leg, leniency = typical_leg_cost(encoding, plan), LENIENT if seed % 2 else None
    course = Course(150, (3 * leg, 0.1 * leg), leniency)
    one, other = (engine.anneal(Draft(plan.seats), jobs, course).best for _ in range(2))
    draft, seam = genetic.child_of_routes(encoding, one, other, np.random.default_rng(seed))
    assert set(np.flatnonzero(one.seats["truck"] >= 0)) <= {
        *np.flatnonzero(draft.seats["truck"] >= 0),
        *draft.rest,
    }
    child = engine.anneal(draft, seam, course)
    for each in (one, other, child.best or engine.mended(child.last)):
        assert_valid_and_exact(encoding, each)
    assert max(one.missing, other.missing) <= plan.missing


@pytest.mark.parametrize("seed", range(6))
def test_a_budget_with_several_birds_gives_a_valid_plan_and_keeps_a_warm_start(seed):
    task = random_task(7100 + seed, orders=12)
    first = solve(task, Search(iterations=350, workers=1 + seed % 2))
    again = solve(replace(task, start=first.routes), Search(iterations=60, seed=1))
    check_solution(task, first)
    check_solution(task, again)
    assert first.steps["genetic"] > 10
    assert served_by(again) != served_by(first) or again.cost <= first.cost + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_steering_adds_just_its_own_costs_and_breaks_no_rule(seed):
    dice, task = random.Random(seed), random_task(9500 + seed, orders=14)
    now = min(truck.ready for truck in task.trucks)
    task = replace(task, jobs=[replace(job, ready=now + dice.choice([0, 3600])) for job in task.jobs])
    encoding = Encoding(task, plannable_jobs(task))
    engine, jobs = Engine(encoding, Moves(), seed), np.arange(1, len(encoding.jobs) + 1, dtype=np.int32)
    leanings = encoding.nodes["leaning"][1 : len(jobs) + 1]
    leanings[:] = [dice.uniform(-30, 30) for _ in jobs]
    rules = encoding.instance.rules._replace(trip_premium=9.0, share_of_a_full_trip=0.25, next_look=1.0)
    course = Course(300, (5.0, 1.0), priced=encoding.instance._replace(rules=rules))
    steered = engine.anneal(Draft(encoding.empty_seats(), rest=jobs), jobs, course).last
    leaves, is_served = engine.must_leave(steered)[1:], steered.seats["truck"][1:] >= 0
    true = engine.build(Draft(steered.seats))
    sizes = [len(trip) for trips in routes_of(encoding, true.seats).values() for trip in trips]
    premiums = sum(9 * (1 - max(0, 1 - size / 4) ** 2) for size in sizes)
    reluctance = np.maximum(0, np.where(leaves, -leanings, leanings))[is_served].sum()
    assert sum(sizes) == is_served.sum() > 0
    assert steered.cost == pytest.approx(true.cost + premiums + reluctance, rel=1e-5)
    assert not leaves[encoding.nodes["ready"][jobs] > 1].any()
