"""The solver's front door."""

import gc
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from coldroute_schemas.problem import LinearFuel, Prices
from coldroute_solver.ahnoa import clustering
from coldroute_solver.ahnoa.bridging import bridged
from coldroute_solver.ahnoa.budget import Budget, steps_of_an_iteration
from coldroute_solver.ahnoa.encoding import Encoding, plannable_jobs
from coldroute_solver.ahnoa.engine import Draft, Engine
from coldroute_solver.ahnoa.loop import AhNoa, Progress
from coldroute_solver.ahnoa.outcome import price_of, routes_of
from coldroute_solver.ahnoa.parallel_search import ParallelSearch
from coldroute_solver.ahnoa.presets import recipe_for
from coldroute_solver.ahnoa.revising import Reviser
from coldroute_solver.ahnoa.stopping import Stop, StoppedError
from coldroute_solver.ahnoa.tuned import TunedAhNoa
from coldroute_solver.kernels.annealing import improve
from coldroute_solver.kernels.jit import is_cached, is_loaded
from coldroute_solver.network import Place, StraightNetwork
from coldroute_solver.physics import fuel_curves
from coldroute_solver.planning import schedule_routes
from coldroute_solver.reasons import why_unassigned
from coldroute_solver.settings import DEFAULT_SECONDS, Component, Search
from coldroute_solver.task import Depot, Goods, Job, Routes, Solution, Task, Truck

__all__ = [
    "Progress",
    "Reviser",
    "Stop",
    "StoppedError",
    "is_compiled",
    "solve",
    "steps_of_an_iteration",
    "warm_up",
]

_CLUSTERS = frozenset[Component](["clustering"])
_LEAST_BRIDGING_ITERATIONS = 10


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    return is_loaded(improve) or is_cached(improve)


def warm_up(clusters: bool = True) -> None:
    """Loads the kernels, and compiles them where the cache lacks them; with `clusters`, scikit-learn too."""
    if not is_loaded(improve) or (clusters and not clustering.is_loaded()):
        thresholds = gc.get_threshold()
        gc.set_threshold(max(thresholds[0], 100_000))  # Collecting was a tenth of the compiler's time.
        try:
            _solve(task := _small_task(), Search(iterations=1, without=_CLUSTERS))
            if clusters:
                clustering.cluster_jobs(Encoding(task, task.jobs), seed=0)
        finally:
            gc.set_threshold(*thresholds)


def solve(task: Task, search: Search, progress: Progress | None = None, stop: Stop | None = None) -> Solution:
    """The best plan found within the budget, which does not count the warming up.

    Raises StoppedError if it is called off through `stop`.
    """
    # Loading scikit-learn takes most of a second, which its clusters do not win back in a short search.
    warm_up(clusters=search.preset != "tuned" or (search.seconds or DEFAULT_SECONDS) >= DEFAULT_SECONDS)
    if not clustering.is_loaded():
        search = replace(search, without=search.without | _CLUSTERS)
    return _solve(task, search, progress, stop)


def _solve(
    task: Task, search: Search, progress: Progress | None = None, stop: Stop | None = None
) -> Solution:
    began, jobs = time.perf_counter(), plannable_jobs(task)
    if not jobs or not task.trucks:
        routes: Routes = {truck.id: [[]] for truck in task.trucks if truck.open_trip}
        return _solution(task, routes, sum(route.bill.total for route in schedule_routes(task, routes)))
    encoding, random = Encoding(task, jobs), np.random.default_rng(search.seed)
    recipe, hint = recipe_for(search, encoding), _by_way_of_others(task, jobs, search, stop)
    engines = [
        Engine(encoding, recipe.moves, int(random.integers(2**63)), stop) for _ in range(search.workers)
    ]
    with ThreadPoolExecutor(search.workers) as threads:
        parallel, budget = (
            ParallelSearch(encoding, engines, threads, random),
            Budget(search, began, len(jobs)),
        )
        method = TunedAhNoa if recipe.is_tuned else AhNoa
        population = method(encoding, recipe, parallel, budget, random, hint).run(
            progress or (lambda share, cost: None)
        )
    best = population.best.plan
    # This also prices it afresh, free of the rounding that fines have left in the running total.
    best = parallel.engine.build(Draft(best.seats, rest=best.tour()), thorough=True)
    routes = routes_of(encoding, best.seats)
    return replace(
        _solution(task, routes, price_of(encoding, best, routes)),
        steps=dict(population.steps),
        improvements=dict(population.improvements),
        seconds=time.perf_counter() - began,
    )


def _by_way_of_others(task: Task, jobs: list[Job], search: Search, stop: Stop | None) -> Routes | None:
    """Routes for jobs that no road joins to a depot, from a quarter of the budget."""
    if (easier := bridged(task, jobs)) is None:
        return None
    seconds = None if search.iterations else (search.seconds or DEFAULT_SECONDS) / 4
    iterations = search.iterations and max(search.iterations // 4, _LEAST_BRIDGING_ITERATIONS)
    return _solve(easier, Search(seconds, iterations, search.seed, without=_CLUSTERS), stop=stop).routes


def _solution(task: Task, routes: Routes, cost: float) -> Solution:
    served = {name for trips in routes.values() for trip in trips for name in trip}
    return Solution(
        routes, {job.id: why_unassigned(task, job, routes) for job in task.jobs if job.id not in served}, cost
    )


def _small_task() -> Task:
    """Enough to make every kernel run."""
    fuel = fuel_curves(LinearFuel(kind="linear", empty_l_per_100km=10, full_l_per_100km=12), 2.66)
    return Task(
        depot=Place(0, 0),
        network=StraightNetwork(on_earth=False, speed_kmh=50),
        zones={"goods": Goods(theta=1, decay_per_hour=0, max_aboard=1e5, min_c=0, max_c=5)},
        trucks=[
            Truck(
                "truck",
                10,
                {"goods": 10},
                mixes_zones=False,
                fuel=fuel,
                ready=0,
                ends=1e5,
                depot=Depot("main", Place(0, 0)),
            )
        ],
        jobs=[Job(str(n), Place(n, n % 2), kg=1, zone="goods", worth=1) for n in range(1, 5)],
        prices=Prices(fuel_per_l=1),
        co2_kg_per_l=2.66,
    )
