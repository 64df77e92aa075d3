"""What the `tuned` search's birds stand for: a price for each kind of vehicle.

Annealing keeps the vehicles that a plan starts with, or drifts to those that leave it most room. So a bird's
position has a key for each kind, where trucks at two depots are two kinds. A key of a half is the true
price, a higher one adds to the dispatch cost, and a lower one takes from it.
"""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.budget import Generation
from coldroute_solver.ahnoa.decoding import Keys, cut_up
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Draft, Jobs
from coldroute_solver.ahnoa.population import Bird
from coldroute_solver.ahnoa.savings import savings_tour
from coldroute_solver.ahnoa.starts import farthest_first
from coldroute_solver.kernels.instance import Instance

_MOST_SIZES = 6
_FIRST_THRIFT, _THRIFT_LEFT, _STEPS_PER_JOB_FOR_THRIFT = 13.0, 0.05, 150
"""Trips that one truck could make in turn seldom come to fit each other for its true dispatch cost alone.

Heat spreads them over more trucks, so the surcharge falls with it.
"""


class FleetMix:
    def __init__(self, encoding: Encoding, plan: Candidate) -> None:
        """`plan` tells what a day of each kind costs, which is the most that a key adds."""
        self._encoding, self._firsts = encoding, encoding.instance.kinds[:-1]
        kinds, trucks = encoding.fleet[self._firsts], plan.seats["truck"][1:]
        self._sizes: NDArray[np.float64] = kinds["capacity"]
        in_use = encoding.fleet["capacity"][np.unique(trucks[trucks >= 0])].sum()
        self._day_costs = self._sizes * plan.cost / in_use if in_use else np.zeros(len(kinds))
        self.is_mixed = len(set(kinds[["capacity", "dispatch", "per_km", "per_hour"]].tolist())) > 1
        """Else only the number of vehicles, and their depots, are to be chosen."""
        reloads = bool(((kinds["max_trips"] > 1) & (kinds["dispatch"] > 0)).any())
        self._joins_days = (
            reloads and not encoding.instance.rules.scheduled and not encoding.is_mostly_planned
        )
        self._true_from = 0.88 if self._joins_days else 0.45
        """The share of the annealing from which every bird pays the true prices."""
        self._tours: dict[float, Jobs] = {} if self.is_mixed else dict.fromkeys(self._sizes, plan.tour())
        """By the size of vehicle that they suit."""

    def keys_of(self, bird: Bird) -> Keys:
        return np.full(len(self._sizes), 0.5) if bird.prices is None else bird.prices

    def leanings(self) -> list[Keys]:
        """A position for each size of vehicle, the largest first, in which the others cost more."""
        sizes = np.unique(self._sizes)[::-1]
        sizes = sizes[np.unique(np.linspace(0, len(sizes) - 1, _MOST_SIZES).round().astype(int))]
        return [0.4 + np.minimum(0.5, np.abs(np.log2(self._sizes / size)) / 4) for size in sizes]

    def priced(self, keys: Keys, thrift: float = 0.0) -> Instance:
        """Keys near a half change little, so that a small move is a fine adjustment.

        With `thrift`, each vehicle pays so many more times its own dispatch cost.
        """
        instance, fleet, leaning = self._encoding.instance, self._encoding.fleet.copy(), 2 * keys - 1
        extra = np.repeat(self._day_costs * leaning * np.abs(leaning), np.diff(instance.kinds))
        dispatch = fleet["dispatch"][: len(extra)]
        dispatch[:] = np.maximum(0.0, (1 + thrift) * dispatch + extra)
        least = float(dispatch.min(initial=instance.rules.least_dispatch))
        return instance._replace(trucks=fleet, rules=instance.rules._replace(least_dispatch=least))

    def prices_in(self, generation: Generation, bird: Bird, steps: float) -> Instance | None:
        """Those of a bird that is annealed for so many steps in all; None for the true ones."""
        if generation.end > self._true_from:
            return None
        patience = min(1.0, steps / len(self._encoding.jobs) / _STEPS_PER_JOB_FOR_THRIFT)
        thrift = _FIRST_THRIFT * _THRIFT_LEFT**generation.start * patience if self._joins_days else 0.0
        return self.priced(self.keys_of(bird), thrift) if thrift or bird.prices is not None else None

    def draft(self, keys: Keys, priced: Instance) -> Draft:
        """Savings routes for the cheapest kind, cut for all kinds. They know no windows; insertion does."""
        encoding, cheapest = self._encoding, int(keys.argmin())
        if encoding.instance.rules.windowed:
            return Draft(encoding.empty_seats(), rest=farthest_first(encoding))
        if (size := self._sizes[cheapest]) not in self._tours:
            self._tours[size] = savings_tour(encoding, truck=self._firsts[cheapest])
        return cut_up(encoding, self._tours[size], priced)
