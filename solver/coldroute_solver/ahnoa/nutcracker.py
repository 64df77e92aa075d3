"""The Nutcracker moves on random keys, with the paper's adaptive parameters (eqs. 42 to 51)."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coldroute_solver.ahnoa.decoding import Keys

_LEVY_SIGMA = 0.6966


class Season(NamedTuple):
    """Generation t of T, counted from 1."""

    t: int
    total: int

    @property
    def pa1(self) -> float:
        """Eq. 42: the chance of foraging rather than storing."""
        return 1 - self.t / self.total

    @property
    def pa2(self) -> float:
        """Eq. 43: the chance of recovering a cache rather than searching for one."""
        return 1 / (1 + 1.5 * math.log2(self.t))

    @property
    def delta(self) -> float:
        """Eq. 44: the chance of a jump out of a local optimum."""
        return 0.05 * math.exp(-(self.t**4) / self.total**3 / (self.total - self.t + 1))


class Nutcracker:
    """Proposes positions for one bird; the caller keeps the best, if it is better."""

    def __init__(
        self, flock: Sequence[Keys], best: Keys, season: Season, random: np.random.Generator
    ) -> None:
        self._flock, self._best, self._season, self._random = flock, best, season, random

    def strategy(self) -> Callable[[Keys], list[Keys]]:
        """One of the two, by a coin."""
        return self.forage_or_store if self._random.random() < 0.5 else self.search_or_recover

    def forage_or_store(self, own: Keys) -> list[Keys]:
        return [self._forage(own) if self._random.random() < self._season.pa1 else self._store(own)]

    def search_or_recover(self, own: Keys) -> list[Keys]:
        random, references = self._random, self._reference_points(own)
        if random.random() >= self._season.pa2:
            return references  # eq. 51
        towards = random.random() * (self._best - own)
        cache = random.random() * (references[random.integers(2)] - self._anyone())
        return [np.where(random.random(len(own)) < 0.5, own, own + towards + cache)]  # eq. 50

    def _forage(self, own: Keys) -> Keys:
        """Eq. 45, for keys between 0 and 1."""
        random, season, mu = self._random, self._season, self._mu()
        apart, jump = self._anyone() - self._anyone(), random.random(len(own)) ** 2
        if season.t < season.total / 2:
            moved = np.mean(self._flock, axis=0) + self._levy(len(own)) * apart + mu * jump
        else:
            moved = self._anyone() + mu * apart + mu * (random.random(len(own)) < season.delta) * jump
        return np.where(random.random(len(own)) < 0.5, own, moved)

    def _store(self, own: Keys) -> Keys:
        """Eq. 46."""
        tau1, tau2, tau3, r1 = self._random.random(4)
        apart = self._anyone() - self._anyone()
        if tau1 < tau2:
            return np.asarray(
                own + self._mu() * (self._best - own) * np.abs(self._levy(len(own))) + r1 * apart
            )
        return self._best + self._mu() * apart if tau1 < tau3 else self._best * self._season.pa1

    def _reference_points(self, own: Keys) -> list[Keys]:
        """Eqs. 47 to 49. The angle is never exactly a right one, so that branch is left out."""
        random, (t, total) = self._random, self._season
        alpha = (1 - t / total) ** (2 * t / total) if random.random() < 0.5 else (t / total) ** (2 / t)
        reach = alpha * math.cos(math.pi * random.random())
        mask = random.random(len(own)) < self._season.pa2
        return [own + reach * (self._anyone() - self._anyone()), own + reach * random.random(len(own)) * mask]

    def _anyone(self) -> Keys:
        return self._flock[int(self._random.integers(len(self._flock)))]

    def _levy(self, size: int) -> Keys:
        u, v = self._random.normal(0, _LEVY_SIGMA, size), self._random.normal(0, 1, size)
        return np.asarray(0.05 * u / np.abs(v) ** (1 / 1.5))

    def _mu(self) -> float:
        choice = self._random.random()
        if choice < 0.5:
            return self._random.random()
        return self._random.normal() if choice < 0.75 else float(self._levy(1)[0])
