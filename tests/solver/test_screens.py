"""The kernels' screens only filter: none rejects a position that the plain rules allow."""

from dataclasses import replace

import pytest

from coldroute_solver.ahnoa.encoding import Encoding, plannable_jobs
from coldroute_solver.ahnoa.engine import Draft, Engine
from coldroute_solver.ahnoa.outcome import routes_of
from coldroute_solver.kernels.annealing import Moves
from coldroute_solver.kernels.instance import IMPOSSIBLE
from coldroute_solver.kernels.jit import entry, kernel
from coldroute_solver.kernels.loading import admits
from coldroute_solver.kernels.references import by_reference
from coldroute_solver.kernels.screening import screen_trip
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from tests.solver.random_tasks import on_the_road, random_task


@kernel
def _passes(instance, work, truck, trip, position, job):
    if not admits(instance, work, truck, trip, job):
        return False
    _, start, end = screen_trip(instance, work, truck, trip, job, IMPOSSIBLE)
    return start <= position < end and work.bounds[position] < IMPOSSIBLE


@entry
def passes(instance, work, truck, trip, position, job):
    return _passes(by_reference(instance), by_reference(work), truck, trip, position, job)


def verdicts(seed):
    """For every job that a plan lacks and every position: whether it is valid, and passes the screens."""
    task = random_task(9000 + seed, orders=14)
    routes = solve(replace(task, jobs=task.jobs[4:]), Search(iterations=1)).routes
    task = on_the_road(task, routes, seed) if seed % 4 == 0 else replace(task, start=routes)
    if not (jobs := plannable_jobs(task)):
        return
    encoding, by_id = Encoding(task, jobs), {job.id: job for job in jobs}
    encoding.kinds = ()  # So that routes keep their rows.
    engine = Engine(encoding, Moves(), seed)
    seats = engine.build(Draft(encoding.starting_seats())).seats
    routes, lacking = routes_of(encoding, seats), [n for n in range(1, len(seats)) if seats["truck"][n] < 0]
    for row, truck in enumerate(encoding.trucks):
        trips, position = [[by_id[name] for name in trip] for trip in routes.get(truck.id, ())], 0
        for number, trip in enumerate(trips):
            for index in range(len(trip) + 1):
                position += 1
                for node in lacking[:4]:
                    longer = [
                        *trips[:number],
                        [*trip[:index], jobs[node - 1], *trip[index:]],
                        *trips[number + 1 :],
                    ]
                    is_valid = not any(faults_of(task, schedule_route(task, truck, longer), slack=1e-3))
                    yield is_valid, passes(encoding.instance, engine.work, row, number, position, node)


def test_a_screen_never_rejects_a_valid_position():
    valid = invalid = caught = 0
    for seed in range(90):
        for is_valid, is_passed in verdicts(seed):
            assert is_passed or not is_valid, f"seed {seed}"
            valid, invalid, caught = valid + is_valid, invalid + (not is_valid), caught + (not is_passed)
    assert valid > 300
    assert caught / invalid == pytest.approx(1, abs=0.1)
