"""The birds, the best plan that any has found, and a count of what each kind of step has done."""

from collections import Counter
from typing import NamedTuple

from coldroute_solver.decoding import Keys, keys_of
from coldroute_solver.engine import Candidate

STEP_KINDS = ("nutcracker", "genetic", "local_search")


class Bird(NamedTuple):
    plan: Candidate
    own_keys: Keys | None = None

    @property
    def keys(self) -> Keys:
        """After crossover or local search, the improved order is written back into the keys."""
        return keys_of(self.plan.tour()) if self.own_keys is None else self.own_keys


class Population:
    def __init__(self, birds: list[Bird]) -> None:
        self.birds = birds
        self.best = min(birds, key=lambda bird: bird.plan.rank)
        self.retired: list[Bird] = []
        """No longer searched from, but still drawn on by the others."""
        self.steps = Counter(dict.fromkeys(STEP_KINDS, 0))
        self.improvements = Counter(dict.fromkeys(STEP_KINDS, 0))

    def offer(self, kind: str, place: int, bird: Bird) -> None:
        """Greedy acceptance."""
        self.steps[kind] += 1
        if bird.plan.beats(self.birds[place].plan):
            self.improvements[kind] += 1
            self.birds[place] = bird
            self.note(bird)

    def note(self, bird: Bird) -> None:
        if bird.plan.rank < self.best.plan.rank:
            self.best = bird

    def shrink_to(self, size: int) -> None:
        if len(self.birds) > size:
            self.birds.sort(key=lambda bird: bird.plan.rank)
            self.retired = self.birds[size:] + self.retired
            del self.birds[size:]
