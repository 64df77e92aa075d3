"""The adaptive hybrid nutcracker optimisation algorithm: section 3.2.3 of the paper."""

import math
import time
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from coldroute_solver import genetic
from coldroute_solver.budget import Budget, Generation
from coldroute_solver.cooling import TUNE, Cooling, cooling_for
from coldroute_solver.crew import Crew
from coldroute_solver.decoding import decode, tour_of
from coldroute_solver.encoding import Encoding
from coldroute_solver.engine import Engine
from coldroute_solver.nutcracker import Nutcracker
from coldroute_solver.population import Bird, Population
from coldroute_solver.presets import Recipe
from coldroute_solver.starts import first_birds

Progress = Callable[[float, float], None]
"""Told the share of the budget that is spent, and the best cost so far."""

_FLOCK = 5
_PROBING_STEPS = 200


class AhNoa:
    def __init__(
        self,
        encoding: Encoding,
        engine: Engine,
        crew: Crew,
        recipe: Recipe,
        budget: Budget,
        random: np.random.Generator,
        workers: int,
    ) -> None:
        self._encoding, self._engine, self._crew = encoding, engine, crew
        self._recipe, self._budget, self._random = recipe, budget, random
        self._workers = workers
        self._credit = {"nutcracker": 0.0, "genetic": 0.0}

    def run(self, progress: Progress) -> Population:
        parts = self._recipe.parts
        population, cooling = self._begin()
        size = len(population.birds)
        for generation in self._budget.generations():
            if "nutcracker" in parts:
                self._move_nutcrackers(population, generation)
            if "genetic" in parts:
                self._breed(population, generation)
            if "local_search" in parts:
                self._search_locally(
                    population, generation.steps, cooling.at(generation.start), cooling.at(generation.end)
                )
            if self._recipe.is_scheduled:
                fewest = 1 if self._crew.regions(population.best.plan) > 1 else self._workers
                population.shrink_to(max(fewest, math.ceil(size * (1 - generation.end / TUNE["shrink"]))))
            progress(generation.end, population.best.plan.cost)
        return population

    def _begin(self) -> tuple[Population, Cooling]:
        starts = first_birds(self._encoding, self._engine, self._recipe, self._random)
        population = Population([next(starts)])
        if not self._recipe.is_scheduled:
            self._add(population, starts, self._recipe.population - 1)
            return population, Cooling(0.0, 0.0)
        if "local_search" in self._recipe.parts and not self._budget.is_spent():
            self._search_locally(population, _PROBING_STEPS, 0.0, 0.0)
        steps_per_job = self._budget.expected_steps() * self._workers / len(self._encoding.jobs)
        size = min(max(1, int(steps_per_job / TUNE["pop"])), self._recipe.population)
        size = size if self._crew.regions(population.best.plan) > 1 else max(size, self._workers)
        self._add(population, starts, max(size - 1, min(_FLOCK, 1 + int(steps_per_job / 100))))
        population.shrink_to(size)
        return population, cooling_for(
            self._encoding, population.best.plan, steps_per_job, self._encoding.is_warm
        )

    def _add(self, population: Population, starts: Iterator[Bird], count: int) -> None:
        for _ in range(count):
            if not self._budget.is_spent():
                population.birds.append(bird := next(starts))
                population.note(bird)

    def _turns(
        self, kind: str, population: Population, generation: Generation, price: float
    ) -> Iterator[int]:
        """The birds that get a step of this kind."""
        places = self._random.permutation(len(population.birds)).tolist()
        if self._recipe.is_scheduled and "local_search" in self._recipe.parts:
            self._credit[kind] += (
                TUNE["share"] * generation.steps * (2 * generation.season.pa1 if kind == "nutcracker" else 1)
            )
            turns = max(0, math.ceil(self._credit[kind] / price))
            places = (places * turns)[:turns]
            self._credit[kind] -= price * len(places)
        for place in places:
            if not self._budget.is_spent():
                yield place

    def _move_nutcrackers(self, population: Population, generation: Generation) -> None:
        nutcracker, forages = None, self._random.random() < 0.5
        for place in self._turns("nutcracker", population, generation, 200 + 2 * len(self._encoding.jobs)):
            if nutcracker is None:
                flock = [bird.keys for bird in population.birds + population.retired]
                nutcracker = Nutcracker(flock, population.best.keys, generation.season, self._random)
            move = nutcracker.forage_or_store if forages else nutcracker.search_or_recover
            positions = [np.clip(keys, 0, 1) for keys in move(population.birds[place].keys)]
            birds = [Bird(decode(self._encoding, self._engine, tour_of(keys)), keys) for keys in positions]
            population.offer("nutcracker", place, min(birds, key=lambda bird: bird.plan.rank))

    def _breed(self, population: Population, generation: Generation) -> None:
        random = self._random
        for place in self._turns("genetic", population, generation, 80 + len(self._encoding.jobs) / 10):
            plan = population.birds[place].plan
            mates = [
                bird.plan
                for bird in [*population.birds, *population.retired[:2], population.best]
                if bird.plan is not plan
            ]
            mate = genetic.roulette(mates or [plan], random)
            if self._recipe.is_scheduled:
                child = genetic.cross_routes(self._encoding, self._engine, plan, mate, random)
            else:
                tour = plan.tour()
                if random.random() < genetic.CROSSOVER_CHANCE:
                    tour = genetic.cross_tours(tour, mate.tour(), random)
                if random.random() < genetic.MUTATION_CHANCE:
                    tour = genetic.mutate(tour, random)
                child = decode(self._encoding, self._engine, tour)
            population.offer("genetic", place, Bird(child))

    def _search_locally(self, population: Population, steps: int, hot: float, cold: float) -> None:
        if self._budget.is_spent():
            return
        began = time.perf_counter()
        walks = self._crew.anneal([bird.plan for bird in population.birds], steps, (hot, cold))
        self._budget.record(steps, time.perf_counter() - began)
        population.steps["local_search"] += steps * self._workers
        for place, walk in enumerate(walks):
            population.improvements["local_search"] += walk.improvements
            population.birds[place] = Bird(walk.last)
            population.note(Bird(walk.best))
