"""The `tuned` search: the paper's steps one after another, each on the decisions that suit it."""

import math

from coldroute_solver.ahnoa.breeding import Breeding
from coldroute_solver.ahnoa.budget import Generation
from coldroute_solver.ahnoa.engine import GREEDY, Course
from coldroute_solver.ahnoa.fleet_mix import FleetMix
from coldroute_solver.ahnoa.fleet_reduction import with_fewer_vehicles
from coldroute_solver.ahnoa.loop import AhNoa, Progress
from coldroute_solver.ahnoa.population import Bird, Population
from coldroute_solver.ahnoa.schedules import Schedule, typical_leg_cost
from coldroute_solver.ahnoa.scouting import Scouting
from coldroute_solver.ahnoa.shares import Shares, shares_for
from coldroute_solver.ahnoa.starts import first_birds
from coldroute_solver.kernels.instance import Instance

_PROBING_STEPS = 200
_FLEET_REDUCTION_SHARE = 0.2
_SHORTEST_GENERATION = 0.02
"""Each begins by laying its plan out again."""


class TunedAhNoa(AhNoa):
    def run(self, progress: Progress) -> Population:
        parts, budget = self.recipe.parts, self.budget
        population, mix, shares = self._hatch()
        if "nutcracker" in parts and shares.scouting and self.encoding.kinds and budget.has_time_to_build():
            steps = shares.scouting_steps if "local_search" in parts else 0
            Scouting(self.encoding, mix, self.parallel, steps, self.random).run(
                population, budget.stage(shares.scouting)
            )
        start = population.best
        if "local_search" in parts and budget.has_left():
            self._anneal(population, mix, shares, progress)
        if "genetic" in parts and budget.has_left():
            population.settle(start if self.encoding.is_mostly_planned else None)
            Breeding(self.encoding, self.parallel, "local_search" in parts, self.random).run(
                population, budget.stage(1.0), lambda: progress(budget.spent(), population.best.plan.cost)
            )
        return population

    def _hatch(self) -> tuple[Population, FleetMix, Shares]:
        encoding = self.encoding
        starts = first_birds(encoding, self.parallel.engine, self.recipe, self.random, self.hint)
        with self.budget.building():
            population = Population(next(starts))
        if "local_search" in self.recipe.parts and self.budget.has_left():
            probe = 1 + int(min(_PROBING_STEPS, self.budget.steps_left() / 20))
            # A short descent tells how many steps the budget will buy. On a copy, so starts compete fairly.
            self._search_locally(Population(population.best), [Course(probe, GREEDY)])
            if not encoding.is_warm:
                self._reduce_fleet(population)
        mix, steps = FleetMix(encoding, population.best.plan), self.parallel.size * self.budget.steps_left()
        shares = shares_for(encoding, steps, mix.is_mixed and not encoding.is_mostly_planned)
        if "genetic" not in self.recipe.parts:
            shares = shares._replace(breeding=0.0)
        self._fill(population, starts, shares.starts)
        return population, mix, shares

    def _reduce_fleet(self, population: Population) -> None:
        steps, plan = _FLEET_REDUCTION_SHARE * self.budget.steps_left(), population.best.plan
        has_time = self.budget.share_of_the_rest(2 * _FLEET_REDUCTION_SHARE)
        reduced = with_fewer_vehicles(self.encoding, self.parallel.engine, plan, steps, has_time)
        if reduced is not plan:
            population.add(Bird(reduced))

    def _anneal(self, population: Population, mix: FleetMix, shares: Shares, progress: Progress) -> None:
        """The birds side by side, from hot to cold."""
        encoding, cores, share = self.encoding, self.parallel.size, 1 - shares.breeding
        is_divisible = self.parallel.regions(population.best.plan) > 1
        birds = shares.birds if is_divisible else cores * math.ceil(shares.birds / cores)
        population.fill_with_best(birds)
        steps = share * cores * self.budget.steps_left() / birds
        schedule = Schedule(encoding, steps, encoding.is_mostly_planned)
        leg, measured_at = 0.0, -1.0
        for generation in self.budget.generations(share, _SHORTEST_GENERATION):
            if generation.start > measured_at + 0.05:
                leg, measured_at = typical_leg_cost(encoding, population.birds[0].plan), generation.start
            prices = [mix.prices_in(generation, bird, steps) for bird in population.birds]
            self._search_locally(population, self._courses(population, schedule, generation, leg, prices))
            progress(self.budget.spent(), population.best.plan.cost)
        for place in range(birds):
            self._mend(population, place)

    def _courses(
        self,
        population: Population,
        schedule: Schedule,
        generation: Generation,
        leg: float,
        prices: list[Instance | None],
    ) -> list[Course]:
        heat, courses = (leg * schedule.heat(generation.start), leg * schedule.heat(generation.end)), []
        for place, of_its_mix in enumerate(prices):
            plan = population.birds[place].plan
            leniency, priced = (
                schedule.leniency(generation.end, plan),
                schedule.prices(generation.end, plan, of_its_mix),
            )
            if not (leniency or priced):
                self._mend(population, place)
            courses.append(Course(generation.steps, heat, leniency, priced))
        return courses

    def _mend(self, population: Population, place: int) -> None:
        """A plan that cannot be mended without leaving jobs out gives way to the best one."""
        if not (stage := population.birds[place].plan).is_valid:
            plan = self.parallel.engine.mended(stage)
            population.put(place, population.best if plan.missing > stage.missing else Bird(plan))
