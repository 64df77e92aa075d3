"""The legs that a road server has given so far."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from coldroute.travel.server import Legs
from coldroute_solver.network import Place

SPARE_PLACES = 500
"""How many places are kept beyond those in use, for the customers who order again."""


class LegCache:
    """A square table with a slot for each place. NaN marks a leg that has not been asked for."""

    def __init__(self) -> None:
        self._slots: dict[Place, int] = {}
        """From the least recently used to the most."""
        self._legs: Legs = np.empty((0, 0, 2), np.float32)

    def __len__(self) -> int:
        return len(self._slots)

    def keep(self, places: Sequence[Place]) -> None:
        """Gives each of these distinct places a slot, and forgets others where there are too many."""
        self._slots |= {place: self._slots.pop(place) for place in places if place in self._slots}
        new = [place for place in places if place not in self._slots]
        size = len(self._slots) + len(new)
        if size > min(len(self._legs), len(places) + SPARE_PLACES):
            # Dropping and growing by many at once keeps this rare.
            self._rebuild(keep=len(places) - len(new) + SPARE_PLACES // 2, room=len(new) + SPARE_PLACES // 4)
        for place in new:
            self._slots[place] = len(self._slots)

    def legs(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Legs:
        """A copy, of places that have slots."""
        rows = self._legs.take([self._slots[place] for place in origins], axis=0)
        return rows.take([self._slots[place] for place in destinations], axis=1)

    def store(self, origins: Sequence[Place], destinations: Sequence[Place], legs: Legs | float) -> None:
        self._legs[np.ix_([self._slots[p] for p in origins], [self._slots[p] for p in destinations])] = legs

    def gaps(
        self, origins: Sequence[Place], destinations: Sequence[Place]
    ) -> list[tuple[list[Place], list[Place]]]:
        """Rectangles that cover exactly the unknown legs. New places make two: their rows, their columns."""
        is_unknown = np.isnan(self.legs(origins, destinations)[..., 0])
        alike = defaultdict[bytes, list[int]](list)
        for row in np.flatnonzero(is_unknown.any(axis=1)).tolist():
            alike[is_unknown[row].tobytes()].append(row)
        return [
            ([origins[row] for row in rows], list(compress(destinations, is_unknown[rows[0]])))
            for rows in alike.values()
        ]

    def _rebuild(self, keep: int, room: int) -> None:
        kept = list(self._slots)[-keep:]
        legs = np.full((len(kept) + room, len(kept) + room, 2), np.nan, np.float32)
        legs[: len(kept), : len(kept)] = self.legs(kept, kept)
        self._slots, self._legs = {place: slot for slot, place in enumerate(kept)}, legs
