"""Uncertain times: the search's price of risk, departures under it, and drives that are moved in time."""

import random
from dataclasses import replace

import pytest

from coldroute.offline.day import prepare_day
from coldroute_solver.learnt import Timing
from coldroute_solver.planning import schedule_routes
from coldroute_solver.risk import chances_of, undue_risk
from coldroute_solver.risk_pricing import cost_with_risk
from coldroute_solver.rules import faults_of
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.task import Spread
from tests.history.town import customers, town
from tests.solver.random_tasks import random_task

RUSH_HOURS = Slowdown(((1000.0, 1.6), (3000.0, 1.0), (3500.0, 0.8), (6000.0, 1.3)))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_pays_for_risk_what_the_exact_pricing_does(seed):
    fleet = town(customers(40, windows=True), on_time_share=(0.8, 0.97)[seed % 2])
    task = prepare_day(fleet).timed(Timing(leg_spread=0.3, new_door_spread=0.4)).task
    if seed > 3:
        opens = task.trucks[0].ready
        task = replace(task, slowdown=Slowdown(tuple((opens + 3 * at, f) for at, f in RUSH_HOURS.changes)))
    solution = solve(task, Search(iterations=3, seed=seed))
    routes = schedule_routes(task, solution.routes)
    stated = sum(route.bill.total for route in routes)
    real = sum(cost_with_risk(task, route) for route in routes)
    assert real > 1.002 * stated
    assert solution.cost - stated == pytest.approx(real - stated, rel=0.2)


def lateness_of(route):
    return sum(max(0.0, visit.starts - visit.job.closes) for trip in route.trips for visit in trip.visits)


@pytest.mark.parametrize("seed", range(30))
def test_departures_under_risk_break_no_rule_and_are_safer_or_cheaper(seed):
    certain = random_task(8000 + seed, orders=12)
    task = replace(certain, spread=Spread(0.95, 10, 0.2, 0.05))
    trips = solve(certain, Search(iterations=2)).routes
    for plain, wary in zip(schedule_routes(certain, trips), schedule_routes(task, trips), strict=True):
        assert [fault for fault in faults_of(task, wary) if not fault.excused] == []
        is_safer = undue_risk(chances_of(task, wary)) < undue_risk(chances_of(task, plain))
        is_less_late = lateness_of(wary) < lateness_of(plain)
        assert is_safer or is_less_late or cost_with_risk(task, wary) <= cost_with_risk(task, plain) + 1e-6


def test_a_moved_drive_takes_as_long_as_one_that_began_then():
    dice = random.Random(0)
    for _ in range(500):
        leaves, seconds, later = dice.uniform(0, 7000), dice.uniform(0, 4000), dice.uniform(-2000, 2000)
        arrives = leaves + RUSH_HOURS.driving(leaves, seconds)
        assert RUSH_HOURS.moved(leaves, arrives, later) == pytest.approx(
            RUSH_HOURS.driving(leaves + later, seconds)
        )
