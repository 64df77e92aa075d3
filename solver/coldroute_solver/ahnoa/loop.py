"""The adaptive hybrid nutcracker optimisation algorithm: section 3.2.3 of the paper."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from coldroute_solver.ahnoa import genetic
from coldroute_solver.ahnoa.budget import Budget
from coldroute_solver.ahnoa.decoding import decode, tour_of
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.fleet_reduction import with_fewer_vehicles
from coldroute_solver.ahnoa.nutcracker import Nutcracker, Season
from coldroute_solver.ahnoa.parallel_search import ParallelSearch
from coldroute_solver.ahnoa.population import Bird, Population
from coldroute_solver.ahnoa.presets import Recipe
from coldroute_solver.ahnoa.schedules import PaperSchedule, Schedule, TunedSchedule
from coldroute_solver.ahnoa.starts import first_birds
from coldroute_solver.task import Routes

Progress = Callable[[float, float], None]
"""Told the share of the budget that is spent, and the best cost so far."""

_PROBING_STEPS = 200
_FLEET_REDUCTION_SHARE = 0.2


@dataclass(frozen=True)
class AhNoa:
    encoding: Encoding
    recipe: Recipe
    parallel: ParallelSearch
    budget: Budget
    random: np.random.Generator
    hint: Routes | None = None
    """Routes to start from, beside the task's own."""

    def run(self, progress: Progress) -> Population:
        parts = self.recipe.parts
        population, schedule = self._initialise()
        for generation in self.budget.generations():
            population.shrink_to(schedule.birds(generation.start))
            if "nutcracker" in parts:
                self._move_nutcrackers(
                    population, generation.season, schedule.turns("nutcracker", generation)
                )
            if "genetic" in parts:
                self._cross_and_mutate(population, schedule.turns("genetic", generation))
            if "local_search" in parts and self.budget.has_left():
                self._search_locally(
                    population, generation.steps, schedule.heat(generation, population.best.plan)
                )
            progress(generation.end, population.best.plan.cost)
        return population

    def _initialise(self) -> tuple[Population, Schedule]:
        starts = first_birds(self.encoding, self.parallel.engine, self.recipe, self.random, self.hint)
        with self.budget.building():
            population = Population(next(starts))
        schedule: Schedule = PaperSchedule()
        if self.recipe.is_tuned and "local_search" in self.recipe.parts:
            # A short descent tells how many steps the budget will buy. On a copy, so starts compete fairly.
            self._search_locally(Population(population.best), _PROBING_STEPS, (0.0, 0.0))
            if not self.encoding.is_warm:
                self._reduce_fleet(population)
            cores = self.parallel.size
            fewest_birds = 1 if self.parallel.regions(population.best.plan) > 1 else cores
            schedule = TunedSchedule(self.encoding, cores * self.budget.expected_steps(), fewest_birds)
        while len(population.birds) < schedule.starts and self.budget.has_time_to_build():
            with self.budget.building():
                population.add(next(starts))
        return population, schedule

    def _reduce_fleet(self, population: Population) -> None:
        steps, plan = _FLEET_REDUCTION_SHARE * self.budget.expected_steps(), population.best.plan
        has_time = self.budget.share_of_the_rest(2 * _FLEET_REDUCTION_SHARE)
        reduced = with_fewer_vehicles(self.encoding, self.parallel.engine, plan, steps, has_time)
        if reduced is not plan:
            population.add(Bird(reduced))

    def _taking_turns(self, population: Population, turns: int) -> Iterator[int]:
        places = self.random.permutation(len(population.birds)).tolist() if turns else []
        for turn in range(turns):
            if self.budget.has_time_to_build():
                yield places[turn % len(places)]

    def _move_nutcrackers(self, population: Population, season: Season, turns: int) -> None:
        if not turns:
            return
        flock = [bird.keys for bird in population.birds + population.retired]
        nutcracker = Nutcracker(flock, population.best.keys, season, self.random)
        move = nutcracker.forage_or_store if self.random.random() < 0.5 else nutcracker.search_or_recover
        for place in self._taking_turns(population, turns):
            positions = [np.clip(keys, 0, 1) for keys in move(population.birds[place].keys)]
            birds = [
                Bird(decode(self.encoding, self.parallel.engine, tour_of(keys)), keys) for keys in positions
            ]
            population.offer("nutcracker", place, min(birds, key=lambda bird: bird.plan.rank))

    def _cross_and_mutate(self, population: Population, turns: int) -> None:
        breed = genetic.child_of_routes if self.recipe.is_tuned else genetic.child_of_tours
        for place in self._taking_turns(population, turns):
            plan = population.birds[place].plan
            mate = genetic.roulette(population.mates_for(plan), self.random)
            population.offer(
                "genetic", place, Bird(breed(self.encoding, self.parallel.engine, plan, mate, self.random))
            )

    def _search_locally(self, population: Population, steps: int, heat: tuple[float, float]) -> None:
        began = time.perf_counter()
        walks = self.parallel.anneal([bird.plan for bird in population.birds], steps, heat)
        self.budget.record(steps, time.perf_counter() - began)
        for place, walk in enumerate(walks):
            population.follow(place, walk)
