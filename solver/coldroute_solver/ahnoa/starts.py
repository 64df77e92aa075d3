"""The first population: the warm start, savings across and within clusters, insertion, and random tours."""

from collections.abc import Iterator

import numpy as np

from coldroute_solver.ahnoa.clustering import cluster_jobs
from coldroute_solver.ahnoa.decoding import decode, tour_of
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Draft, Engine, Jobs
from coldroute_solver.ahnoa.population import Bird
from coldroute_solver.ahnoa.presets import Recipe
from coldroute_solver.ahnoa.savings import savings_tour
from coldroute_solver.task import Routes

_SAVINGS_STARTS = 4


def first_birds(
    encoding: Encoding, engine: Engine, recipe: Recipe, random: np.random.Generator, hint: Routes | None
) -> Iterator[Bird]:
    """Endless, the most promising first, so that a short budget can stop early."""
    count = len(encoding.jobs)
    given = [encoding.starting_seats()] if encoding.is_warm else []
    given += [encoding.starting_seats(hint)] if hint else []
    if given:
        plans = [engine.build(Draft(seats, rest=np.arange(1, count + 1, dtype=np.int32))) for seats in given]
        yield Bird(min(plans, key=lambda plan: plan.rank))
    if recipe.is_tuned and encoding.instance.rules.released:
        yield Bird(engine.build(Draft(encoding.empty_seats(), rest=_most_urgent_first(encoding))))
    if recipe.starts_with_savings:
        yield Bird(decode(encoding, engine, savings_tour(encoding)))
        if recipe.is_tuned:
            # Savings know nothing of windows or of what each kind of truck costs.
            yield Bird(engine.build(Draft(encoding.empty_seats(), rest=farthest_first(encoding))))
        clusters = (
            cluster_jobs(encoding, int(random.integers(2**31))) if "clustering" in recipe.parts else None
        )
        for _ in range(_SAVINGS_STARTS - 1):
            yield Bird(decode(encoding, engine, savings_tour(encoding, clusters, random.uniform(0.8, 1.5))))
    while True:
        keys = random.random(count)
        yield Bird(decode(encoding, engine, tour_of(keys)), keys)


def _most_urgent_first(encoding: Encoding) -> Jobs:
    """Those with the least time to be reached decide how many trips there are, and the others fit in."""
    jobs = encoding.nodes[1 : len(encoding.jobs) + 1]
    spare = jobs["due"] - np.maximum(jobs["ready"], 0) - jobs["depot_km"] / 2 * encoding.travel.pace
    return np.argsort(spare, kind="stable").astype(np.int32) + 1


def farthest_first(encoding: Encoding) -> Jobs:
    return np.argsort(-encoding.nodes["depot_km"][1 : len(encoding.jobs) + 1]).astype(np.int32) + 1
