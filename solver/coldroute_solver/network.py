"""Distances and driving times between places. Only tables need numpy, which would add 10 MB to the daemon."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

from coldroute_schemas.location import GeoLocation, Location, PlaneLocation
from coldroute_schemas.problem import NO_ROAD, MatrixTravel, Problem, Rounding, StraightTravel

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Table = NDArray[np.floating]

EARTH_RADIUS_KM = 6371.0088


class Place(NamedTuple):
    """(lon, lat), (x km, y km) or (matrix index, 0)."""

    x: float
    y: float


class Leg(NamedTuple):
    km: float
    seconds: float


class Network(Protocol):
    """Travel for one fleet. It answers at once, and can be pickled for a worker."""

    def leg(self, origin: Place, destination: Place) -> Leg:
        """The drive from one place to another; infinite where there is no way."""


@dataclass(frozen=True)
class StraightNetwork:
    """Straight lines on a plane, or great circles on Earth."""

    on_earth: bool
    speed_kmh: float
    detour: float = 1.0
    rounding: Rounding = "none"

    def leg(self, origin: Place, destination: Place) -> Leg:
        km = straight_km(origin, destination, self.on_earth) * self.detour
        if self.rounding == "nearest":
            km = math.floor(km + 0.5)
        elif self.rounding == "tenth":
            km = math.floor(km * 10) / 10
        elif self.rounding == "down":
            km = math.floor(km)
        return Leg(km, km / self.speed_kmh * 3600)


@dataclass(frozen=True)
class TableNetwork:
    """Tables of known places. A leg that they lack comes from `extra_legs`, or else from `fallback`."""

    rows: Mapping[Place, int]
    km: Table
    seconds: Table
    fallback: Network | None = None
    extra_legs: Mapping[tuple[Place, Place], Leg] = field(default_factory=dict)
    """Single legs, such as from a moving truck to its next stop."""
    _reached: dict[tuple[int, bool], NDArray[np.bool_]] = field(
        default_factory=dict, init=False, compare=False
    )

    def leg(self, origin: Place, destination: Place) -> Leg:
        row, column = self.rows.get(origin), self.rows.get(destination)
        if row is not None and column is not None:
            return Leg(self.km.item(row, column), self.seconds.item(row, column))
        if leg := self.extra_legs.get((origin, destination)):
            return leg
        return self.fallback.leg(origin, destination) if self.fallback else Leg(math.inf, math.inf)

    def connects(self, origin: Place, destination: Place, backwards: bool = False) -> bool:
        """Whether any roads lead from one to the other. What the origin reaches is remembered; with
        `backwards`, what reaches the destination."""
        if origin not in self.rows or destination not in self.rows:
            return math.isfinite(self.leg(origin, destination).seconds)
        hub, other = (
            self.rows[place] for place in ((destination, origin) if backwards else (origin, destination))
        )
        if (hub, backwards) not in self._reached:
            import numpy as np

            table = self.seconds.T if backwards else self.seconds
            reached = frontier = np.arange(len(table)) == hub
            while frontier.any():
                frontier = np.isfinite(table[frontier]).any(axis=0) & ~reached
                reached = reached | frontier
            self._reached[hub, backwards] = reached
        return bool(self._reached[hub, backwards][other])

    def tables(self, places: Sequence[Place]) -> tuple[Table, Table]:
        """Kilometres and seconds between all of `places`."""
        import numpy as np

        rows = [self.rows.get(place, 0) for place in places]
        cells = np.ix_(rows, rows)
        km, seconds = self.km[cells], self.seconds[cells]
        for lacking in (number for number, place in enumerate(places) if place not in self.rows):
            for other, place in enumerate(places):
                km[lacking, other], seconds[lacking, other] = self.leg(places[lacking], place)
                km[other, lacking], seconds[other, lacking] = self.leg(place, places[lacking])
        return km, seconds


def straight_km(origin: Place, destination: Place, on_earth: bool) -> float:
    """As the crow flies."""
    if not on_earth:
        return math.hypot(origin.x - destination.x, origin.y - destination.y)
    south, north = math.radians(origin.y), math.radians(destination.y)
    turn = math.radians(destination.x - origin.x)
    haversine = (
        math.sin((north - south) / 2) ** 2 + math.cos(south) * math.cos(north) * math.sin(turn / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))


def place_of(location: Location) -> Place:
    if isinstance(location, GeoLocation):
        return Place(location.lon, location.lat)
    if isinstance(location, PlaneLocation):
        return Place(location.x_km, location.y_km)
    return Place(location.index, 0)


def offline_network(problem: Problem) -> Network:
    """The problem's own travel; for a road server, the straight lines that stand in for it."""
    travel = problem.travel
    if isinstance(travel, MatrixTravel):
        return _matrix_network(travel)
    rounding = travel.rounding if isinstance(travel, StraightTravel) else "none"
    on_earth = isinstance(problem.depot.location, GeoLocation)
    return StraightNetwork(on_earth, travel.speed_kmh, travel.detour, rounding)


def _matrix_network(travel: MatrixTravel) -> TableNetwork:
    import numpy as np

    tables = np.array([travel.metres, travel.seconds], float)  # `None` becomes NaN
    no_road = ~(np.maximum(tables[0], tables[1]) < NO_ROAD)
    tables[:, no_road] = math.inf
    tables[:, no_road & np.eye(len(no_road), dtype=bool)] = 0.0  # Staying at a door takes no road.
    return TableNetwork(
        {Place(index, 0): index for index in range(len(no_road))}, tables[0] / 1000, tables[1]
    )
