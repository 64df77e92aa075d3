"""The Nutcracker moves of the `tuned` search, which choose the vehicles that a plan is made with."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from coldroute_solver.ahnoa.budget import Stage
from coldroute_solver.ahnoa.decoding import Keys
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Course, Draft, Engine, Walk
from coldroute_solver.ahnoa.fleet_mix import FleetMix
from coldroute_solver.ahnoa.leniency import Leniency
from coldroute_solver.ahnoa.nutcracker import Nutcracker
from coldroute_solver.ahnoa.parallel_search import ParallelSearch
from coldroute_solver.ahnoa.population import Bird, Population
from coldroute_solver.ahnoa.schedules import Schedule, may_be_lenient, typical_leg_cost

_FLOCK = 4
_REVISIONS, _PACE = 40, 0.15
_BUILDING_IN_STEPS = 200
"""And one for each job."""
_NOISE, _NOISE_WITH_WINDOWS = 0.1, 0.2
"""Of what annealing has gained: by about so much, two plans from one position differ."""


class Scouting:
    """A position is judged by the plan that it leads to: built at its prices, and briefly annealed."""

    def __init__(
        self,
        encoding: Encoding,
        mix: FleetMix,
        parallel: ParallelSearch,
        steps: int,
        random: np.random.Generator,
    ) -> None:
        """With `steps` of annealing for each position."""
        self._encoding, self._mix, self._parallel = encoding, mix, parallel
        self._steps, self._random, self._schedule = steps, random, Schedule(encoding, steps, is_warm=False)

    def run(self, population: Population, stage: Stage) -> None:
        """A bird keeps its prices only if they have clearly done better than the true ones."""
        built = population.best.plan
        if self._steps:
            self._gather_flock(population, stage)
        plain = population.birds[0].plan
        self._move(population, stage)
        while self._steps and stage.spent() < 1:
            self._move(population, stage)
        # With windows a plan that only looks as good is often a trap, and so it is given up with its prices.
        is_doubtful = self._encoding.instance.rules.windowed
        noise = _NOISE_WITH_WINDOWS if is_doubtful else _NOISE
        bar = plain._replace(cost=plain.cost - noise * abs(built.cost - plain.cost))
        winners = [bird for bird in population.birds if bird.plan.beats(bar)]
        if not self._steps:
            population.birds = [Bird(bird.plan) for bird in population.birds]
        elif is_doubtful:
            population.birds = winners or [Bird(plain)]
        else:
            population.birds = winners + [Bird(b.plan) for b in population.birds if not b.plan.beats(bar)]

    def _gather_flock(self, population: Population, stage: Stage) -> None:
        """The best plan so far, and those of the mix's leanings that begin best."""
        built = [
            Bird(self._build(keys, self._parallel.engine), prices=keys)
            for keys in self._mix.leanings()
            if stage.spent() < 0.5
        ]
        flock = [population.best, *sorted(built, key=lambda bird: bird.plan.rank)[: _FLOCK - 1]]
        population.birds = []
        for bird in self._scouted(population, flock, stage):
            population.add(bird)

    def _move(self, population: Population, stage: Stage) -> None:
        """One bird on each core."""
        birds, cores = population.birds, self._parallel.size
        flock = [self._mix.keys_of(bird) for bird in birds]
        move = Nutcracker(flock, self._mix.keys_of(population.best), stage.season(), self._random).strategy()
        places = self._random.integers(len(birds), size=cores).tolist()
        moves = [(place, np.clip(keys, 0, 1)) for place in places for keys in move(flock[place])]
        moves = moves if self._steps else moves[:cores]
        plans = self._parallel.each([partial(self._build, keys) for _, keys in moves])
        stage.spend(len(moves) * (_BUILDING_IN_STEPS + len(self._encoding.jobs)) // cores)
        built = [Bird(plan, prices=keys) for plan, (_, keys) in zip(plans, moves, strict=True)]
        for (place, _), bird in zip(moves, self._scouted(population, built, stage), strict=True):
            population.offer("nutcracker", place, bird)

    def _build(self, keys: Keys, engine: Engine) -> Candidate:
        priced = self._mix.priced(keys)
        return engine.mended(engine.build(self._mix.draft(keys, priced), priced=priced))

    def _scouted(self, population: Population, birds: Sequence[Bird], stage: Stage) -> list[Bird]:
        rounds = math.ceil(len(birds) / self._parallel.size)
        if not (steps := stage.affords(rounds * self._steps) // (2 * rounds)):
            return list(birds)
        walks = self._parallel.each([partial(self._anneal, bird, steps) for bird in birds])
        stage.spend(2 * rounds * steps)
        for walk in walks:
            population.count(walk)
        return [bird._replace(plan=walk.last) for bird, walk in zip(birds, walks, strict=True)]

    def _anneal(self, bird: Bird, steps: int, engine: Engine) -> Walk:
        """So many steps at the bird's prices, and as many at the true ones."""
        leg, seeds = typical_leg_cost(self._encoding, bird.plan), self._parallel.seeds
        hot, warm, cold = (leg * self._schedule.heat(progress) for progress in (0.0, 0.5, 0.94))
        easing = tightening = None
        if may_be_lenient(self._encoding, bird.plan):
            tightening = Leniency(0.0, 1 + steps // _REVISIONS, _PACE)
            easing = tightening._replace(degree=1.0, is_fresh=True)
        priced = self._mix.priced(self._mix.keys_of(bird))
        first = engine.anneal(Draft(bird.plan.seats), seeds, Course(steps, (hot, warm), easing, priced))
        second = engine.anneal(Draft(first.last.seats), seeds, Course(steps, (warm, cold), tightening))
        best = min(
            bird.plan, engine.mended(second.last), second.best or bird.plan, key=lambda plan: plan.rank
        )
        return Walk(best, best, 2 * steps, first.improvements + second.improvements)
