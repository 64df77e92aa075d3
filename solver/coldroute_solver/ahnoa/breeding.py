"""The crossover and mutation of the `tuned` search, which put the best parts of its birds together."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from coldroute_solver.ahnoa import genetic
from coldroute_solver.ahnoa.budget import Stage
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Course, Draft, Engine, Walk
from coldroute_solver.ahnoa.leniency import Leniency
from coldroute_solver.ahnoa.parallel_search import ParallelSearch
from coldroute_solver.ahnoa.population import Bird, Population
from coldroute_solver.ahnoa.schedules import may_be_lenient, typical_leg_cost

_SEAM_STEPS_PER_JOB, _SEAM_HEAT = 12, (0.3, 0.01)
_MUTATED_JOBS, _MUTATION_STEPS_PER_JOB, _MUTATION_HEAT = 40, 40, (0.4, 0.01)
_REVISIONS, _PACE = 30, 0.13
_CONCEIVING_IN_STEPS = 150
_NONE_LEFT_AT = 1.15
"""The flock shrinks as if to end at this share of the stage, so that the last children are of the best."""


class Breeding:
    """A child is annealed where it is new, and replaces its parent if it is then better."""

    def __init__(
        self, encoding: Encoding, parallel: ParallelSearch, anneals: bool, random: np.random.Generator
    ) -> None:
        self._encoding, self._parallel, self._anneals, self._random = encoding, parallel, anneals, random

    def run(self, population: Population, stage: Stage, after_each: Callable[[], None]) -> None:
        leg, size = typical_leg_cost(self._encoding, population.best.plan), len(population.birds)
        while (spent := stage.spent()) < 1:
            population.shrink_to(math.ceil(size * (_NONE_LEFT_AT - spent)))
            places = self._random.integers(len(population.birds), size=self._parallel.size).tolist()
            parents = [population.birds[place].plan for place in places]
            walks = self._parallel.each([self._child_of(plan, population, stage, leg) for plan in parents])
            stage.spend(_CONCEIVING_IN_STEPS + max(walk.steps for walk in walks))
            for place, parent, walk in zip(places, parents, walks, strict=True):
                population.count(walk)
                population.offer("genetic", place, Bird(walk.best or parent))
            after_each()

    def _child_of(
        self, plan: Candidate, population: Population, stage: Stage, leg: float
    ) -> Callable[[Engine], Walk]:
        encoding, random = self._encoding, self._random
        mates = [mate for mate in population.mates_for(plan) if mate.beats(plan) or plan.beats(mate)]
        if mates and random.random() >= genetic.MUTATION_CHANCE:
            draft, seeds = genetic.child_of_routes(encoding, plan, genetic.roulette(mates, random), random)
            per_job, (hot, cold) = _SEAM_STEPS_PER_JOB, _SEAM_HEAT
        else:
            draft, seeds = Draft(plan.seats), genetic.region_to_mutate(encoding, _MUTATED_JOBS, random)
            per_job, (hot, cold) = _MUTATION_STEPS_PER_JOB, _MUTATION_HEAT
        steps = stage.affords(per_job * len(seeds)) if self._anneals else 0
        is_lenient = steps > _REVISIONS and may_be_lenient(encoding, plan)
        leniency = Leniency(0.0, steps // _REVISIONS, _PACE, is_fresh=True) if is_lenient else None
        return partial(
            Engine.anneal, draft=draft, seeds=seeds, course=Course(steps, (hot * leg, cold * leg), leniency)
        )
