"""The short way through a trip with no windows gives what the long way does."""

import math
import random
from dataclasses import replace

import pytest

from coldroute_solver.ahnoa.encoding import Encoding, plannable_jobs
from coldroute_solver.ahnoa.engine import Draft, Engine
from coldroute_solver.ahnoa.starts import farthest_first
from coldroute_solver.kernels.annealing import Moves
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from tests.solver.random_tasks import check_solution, on_the_road, random_problem, task_of


def without_windows(seed):
    task = task_of(random_problem(random.Random(seed), orders=25))
    return replace(task, jobs=[replace(job, opens=-math.inf, closes=math.inf) for job in task.jobs])


def laid_out(encoding, seats, instance):
    """The cost, and all that the screens read of each stop."""
    engine = Engine(encoding, Moves(), seed=1)
    figures, work = [engine.build(Draft(seats), priced=instance).cost], engine.work
    for row in range(len(encoding.trucks)):
        stops, sums = (table[row][1 : work.routes[row]["size"]] for table in (work.stops, work.sums))
        figures += [*stops["leaves"], *stops["latest"], *sums["elapsed"], *sums["per_kg"], *sums["kg"]]
        figures += [*sums["delay_cost"], *sums["transit_slack"]]
    return figures


def test_a_plain_row_is_timed_and_priced_like_any_other():
    compared = 0
    for seed in range(80):
        task = without_windows(seed)
        encoding = Encoding(task, plannable_jobs(task))
        if (quick := encoding.instance).rules.unhurried:
            draft = Draft(encoding.empty_seats(), rest=farthest_first(encoding))
            seats = Engine(encoding, Moves(), seed).build(draft).seats
            general = quick._replace(rules=quick.rules._replace(unhurried=False))
            expected = pytest.approx(laid_out(encoding, seats, general), rel=1e-5, abs=1e-5)
            assert laid_out(encoding, seats, quick) == expected, f"seed {seed}"
            compared += 1
    assert compared > 40


@pytest.mark.parametrize("seed", range(30))
def test_with_no_windows_no_rule_is_broken_and_the_cost_is_exact(seed):
    task = without_windows(seed)
    check_solution(task, solution := solve(task, Search(iterations=3, seed=seed)))
    later = on_the_road(task, solution.routes, seed)
    check_solution(later, solve(later, Search(iterations=3, seed=seed)))
