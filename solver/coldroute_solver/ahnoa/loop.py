"""The adaptive hybrid nutcracker optimisation algorithm: section 3.2.3 of the paper."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from coldroute_solver.ahnoa import genetic
from coldroute_solver.ahnoa.budget import Budget
from coldroute_solver.ahnoa.decoding import decode, tour_of
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import GREEDY, Course
from coldroute_solver.ahnoa.nutcracker import Nutcracker, Season
from coldroute_solver.ahnoa.parallel_search import ParallelSearch
from coldroute_solver.ahnoa.population import Bird, Population
from coldroute_solver.ahnoa.presets import Recipe
from coldroute_solver.ahnoa.starts import first_birds
from coldroute_solver.task import Routes

Progress = Callable[[float, float], None]
"""Told the share of the budget that is spent, and the best cost so far."""

_BIRDS = 50


@dataclass(frozen=True)
class AhNoa:
    """Fifty birds, each with one step of every kind in every generation, and greedy acceptance."""

    encoding: Encoding
    recipe: Recipe
    parallel: ParallelSearch
    budget: Budget
    random: np.random.Generator
    hint: Routes | None = None
    """Routes to start from, beside the task's own."""

    def run(self, progress: Progress) -> Population:
        parts, population = self.recipe.parts, self._start()
        for generation in self.budget.generations():
            if "nutcracker" in parts:
                self._move_nutcrackers(population, generation.season)
            if "genetic" in parts:
                self._cross_and_mutate(population)
            if "local_search" in parts and self.budget.has_left():
                self._search_locally(population, [Course(generation.steps, GREEDY)] * len(population.birds))
            progress(generation.end, population.best.plan.cost)
        return population

    def _start(self) -> Population:
        starts = first_birds(self.encoding, self.parallel.engine, self.recipe, self.random, self.hint)
        with self.budget.building():
            population = Population(next(starts))
        self._fill(population, starts, _BIRDS)
        return population

    def _fill(self, population: Population, starts: Iterator[Bird], birds: int) -> None:
        while len(population.birds) < birds and self.budget.has_time_to_build():
            with self.budget.building():
                population.add(next(starts))

    def _taking_turns(self, population: Population) -> Iterator[int]:
        places = self.random.permutation(len(population.birds)).tolist()
        for turn in range(_BIRDS):
            if self.budget.has_time_to_build():
                yield places[turn % len(places)]

    def _move_nutcrackers(self, population: Population, season: Season) -> None:
        nutcracker = Nutcracker(
            [bird.keys for bird in population.birds], population.best.keys, season, self.random
        )
        move = nutcracker.strategy()
        for place in self._taking_turns(population):
            positions = [np.clip(keys, 0, 1) for keys in move(population.birds[place].keys)]
            birds = [
                Bird(decode(self.encoding, self.parallel.engine, tour_of(keys)), keys) for keys in positions
            ]
            population.offer("nutcracker", place, min(birds, key=lambda bird: bird.plan.rank))

    def _cross_and_mutate(self, population: Population) -> None:
        for place in self._taking_turns(population):
            plan = population.birds[place].plan
            mate = genetic.roulette(population.mates_for(plan), self.random)
            child = genetic.child_of_tours(self.encoding, self.parallel.engine, plan, mate, self.random)
            population.offer("genetic", place, Bird(child))

    def _search_locally(self, population: Population, courses: Sequence[Course]) -> None:
        began = time.perf_counter()
        walks = self.parallel.anneal([bird.plan for bird in population.birds], courses)
        self.budget.record(courses[0].steps, time.perf_counter() - began)
        for place, walk in enumerate(walks):
            population.follow(place, walk)
