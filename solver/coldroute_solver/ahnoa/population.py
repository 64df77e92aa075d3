"""The birds, the best plan that any has found, and a count of what each kind of step has done."""

from collections import Counter
from typing import NamedTuple

from coldroute_solver.ahnoa.decoding import Keys, keys_of
from coldroute_solver.ahnoa.engine import Candidate, Walk

STEP_KINDS = ("nutcracker", "genetic", "local_search")


class Bird(NamedTuple):
    plan: Candidate
    own_keys: Keys | None = None

    @property
    def keys(self) -> Keys:
        """After crossover or local search, the improved order is written back into the keys."""
        return keys_of(self.plan.tour()) if self.own_keys is None else self.own_keys


class Population:
    def __init__(self, first: Bird) -> None:
        self.birds, self.best = [first], first
        self.retired: list[Bird] = []
        """No longer searched from, but still drawn on by the others."""
        self.steps = Counter(dict.fromkeys(STEP_KINDS, 0))
        self.improvements = Counter(dict.fromkeys(STEP_KINDS, 0))

    def add(self, bird: Bird) -> None:
        self.birds.append(bird)
        self._note(bird)

    def offer(self, kind: str, place: int, bird: Bird) -> None:
        """Greedy acceptance."""
        self.steps[kind] += 1
        if bird.plan.beats(self.birds[place].plan):
            self.improvements[kind] += 1
            self.birds[place] = bird
            self._note(bird)

    def follow(self, place: int, walk: Walk) -> None:
        """The bird goes where the annealing ended, be that better or worse."""
        self.steps["local_search"] += walk.steps
        self.improvements["local_search"] += walk.improvements
        self.birds[place] = Bird(walk.last)
        self._note(Bird(walk.best))

    def mates_for(self, plan: Candidate) -> list[Candidate]:
        others = [bird.plan for bird in [*self.birds, *self.retired[:2], self.best] if bird.plan is not plan]
        return others or [plan]

    def shrink_to(self, size: int) -> None:
        if len(self.birds) > size:
            self.birds.sort(key=lambda bird: bird.plan.rank)
            self.retired = self.birds[size:] + self.retired
            del self.birds[size:]

    def _note(self, bird: Bird) -> None:
        if bird.plan.beats(self.best.plan):
            self.best = bird
