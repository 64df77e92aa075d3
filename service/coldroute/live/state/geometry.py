"""Where a truck is, between the places that the network knows."""

import math

from coldroute_schemas.location import GeoLocation, Location, MatrixLocation, PlaneLocation
from coldroute_solver.network import Place

_METRES_PER_DEGREE = 111_195.0
_RADIANS_PER_DEGREE = math.pi / 180


class Geometry:
    """Quick distances between nearby places, for reading GPS."""

    def __init__(self, depot: Location) -> None:
        self._on_earth = isinstance(depot, GeoLocation)
        self.has_coordinates = not isinstance(depot, MatrixLocation)

    def metres(self, here: Place, there: Place) -> float:
        if not self.has_coordinates:
            return 0.0 if here == there else math.inf
        east, north = here.x - there.x, here.y - there.y
        if not self._on_earth:
            return math.hypot(east, north) * 1000
        east = east if -180 < east < 180 else math.remainder(east, 360)
        return math.hypot(east * math.cos(here.y * _RADIANS_PER_DEGREE), north) * _METRES_PER_DEGREE

    def metres_per_unit(self, near: Place) -> tuple[float, float]:
        """Of x and of y."""
        if not self._on_earth:
            return 1000.0, 1000.0
        return _METRES_PER_DEGREE * math.cos(math.radians(near.y)), _METRES_PER_DEGREE

    def between(self, origin: Place, destination: Place, share: float) -> Place:
        """On the straight line. A matrix has no places in between, so it is the origin until the end."""
        if share >= 1 or share <= 0 or not self.has_coordinates:
            return destination if share >= 1 else origin
        y = origin.y + (destination.y - origin.y) * share
        if not self._on_earth:
            return Place(origin.x + (destination.x - origin.x) * share, y)
        return Place(math.remainder(origin.x + math.remainder(destination.x - origin.x, 360) * share, 360), y)

    def heading(self, origin: Place, destination: Place) -> float:
        """Degrees clockwise from north."""
        east = destination.x - origin.x
        if self._on_earth:
            east = math.remainder(east, 360) * math.cos(math.radians(origin.y))
        return math.degrees(math.atan2(east, destination.y - origin.y)) % 360

    def location(self, place: Place) -> Location:
        if not self.has_coordinates:
            return MatrixLocation(index=int(place.x))
        if self._on_earth:
            return GeoLocation(lat=place.y, lon=place.x)
        return PlaneLocation(x_km=place.x, y_km=place.y)
