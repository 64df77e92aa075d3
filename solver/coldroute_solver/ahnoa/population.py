"""The birds, the best plan that any has found, and a count of what each kind of step has done."""

from collections import Counter
from typing import NamedTuple

from coldroute_solver.ahnoa.decoding import Keys, keys_of
from coldroute_solver.ahnoa.engine import Candidate, Walk

STEP_KINDS = ("nutcracker", "genetic", "local_search")


class Bird(NamedTuple):
    plan: Candidate
    own_keys: Keys | None = None
    prices: Keys | None = None
    """Its position in the `tuned` search: see `fleet_mix`."""

    @property
    def keys(self) -> Keys:
        """After crossover or local search, the improved order is written back into the keys."""
        return keys_of(self.plan.tour()) if self.own_keys is None else self.own_keys


class Population:
    def __init__(self, first: Bird) -> None:
        self.birds, self.best = [first], first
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
            self.put(place, bird)

    def follow(self, place: int, walk: Walk) -> None:
        """The bird goes where the annealing ended, be that better or worse."""
        self.count(walk)
        self.birds[place] = Bird(walk.last, prices=self.birds[place].prices)
        if walk.best:
            self._note(Bird(walk.best))

    def count(self, walk: Walk) -> None:
        self.steps["local_search"] += walk.steps
        self.improvements["local_search"] += walk.improvements

    def put(self, place: int, bird: Bird) -> None:
        self.birds[place] = bird
        self._note(bird)

    def mates_for(self, plan: Candidate) -> list[Candidate]:
        others = [bird.plan for bird in [*self.birds, self.best] if bird.plan is not plan]
        return others or [plan]

    def fill_with_best(self, size: int) -> None:
        """So many birds: the better ones, each about twice."""
        self.birds.sort(key=lambda bird: bird.plan.rank)
        kept = self.birds[: 1 + size // 2]
        self.birds = [kept[place % len(kept)] for place in range(size)]

    def settle(self, start: Bird | None) -> None:
        """After annealing the leader goes back to the best plan that was passed, and a warm start rejoins."""
        self.birds.sort(key=lambda bird: bird.plan.rank)
        if self.best is not start:
            self.birds[0] = self.best
        self.birds += [start] if start else []

    def shrink_to(self, size: int) -> None:
        if len(self.birds) > size:
            self.birds.sort(key=lambda bird: bird.plan.rank)
            del self.birds[size:]

    def _note(self, bird: Bird) -> None:
        if bird.plan.beats(self.best.plan):
            self.best = bird
