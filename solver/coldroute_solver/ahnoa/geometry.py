"""A task's places as the kernels need them: travel tables, coordinates and neighbours."""

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from coldroute_solver.kernels.instance import NEVER, NONE, Point, Travel, dtype_of
from coldroute_solver.kernels.legs import fill_straight_table
from coldroute_solver.network import EARTH_RADIUS_KM, Network, Place, StraightNetwork, TableNetwork
from coldroute_solver.pricing import HOUR

NEIGHBOURS = 64
_LARGEST_STRAIGHT_TABLE = 1500
"""Beyond this many places, working out a leg is quicker than fetching it from memory."""
_NO_ROAD_KM, _NO_ROAD_HOURS = 1e7, 100 * NEVER
_ROUNDINGS = {"none": (0.0, 0.0), "nearest": (1.0, 0.5), "tenth": (10.0, 0.0), "down": (1.0, 0.0)}
_NO_TABLE = np.zeros((1, 1), np.float32)
_POINT = dtype_of(Point)

Coordinates = NDArray[np.float64]
Apart = Callable[[NDArray[np.intp], NDArray[Any]], NDArray[Any]]
"""From some nodes and the km between them, how far apart they are for sharing a trip."""


def local_order(network: Network, places: Sequence[Place]) -> Sequence[int]:
    """An order that keeps near places together, and so their data in the processor's cache."""
    if not isinstance(network, StraightNetwork | TableNetwork) or not places:
        return range(len(places))
    points = np.array(places, float)
    if isinstance(network, TableNetwork):
        rows = [network.rows.get(place, 0) for place in places]
        points = _by_landmarks(lambda number: np.minimum(network.km[rows[number], rows], _NO_ROAD_KM))
    return cast(list[int], KDTree(points).indices.tolist())


def travel_between(
    network: Network, places: Sequence[Place], anywhere: int = NONE
) -> tuple[Travel, Coordinates]:
    """The kernels' travel, and a point for each place such that near places have near points."""
    if isinstance(network, StraightNetwork):
        return _straight_travel(network, places, anywhere)
    if isinstance(network, TableNetwork):
        km, seconds = network.tables(places)
    else:
        km, seconds = np.array([[network.leg(a, b) for b in places] for a in places]).transpose(2, 0, 1)
    if anywhere != NONE:
        km[anywhere] = km[:, anywhere] = seconds[anywhere] = seconds[:, anywhere] = 0.0
    travel = _tabled_travel(km, seconds / HOUR)
    return travel, _by_landmarks(lambda node: np.minimum(travel.km[node], travel.farthest))


def _straight_travel(
    network: StraightNetwork, places: Sequence[Place], anywhere: int
) -> tuple[Travel, Coordinates]:
    x, y = np.array(places, float).T
    if network.on_earth:
        lon, lat = np.radians(x), np.radians(y)
        axes = EARTH_RADIUS_KM * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    else:
        axes = np.array([x, y, np.zeros_like(x)])
    coordinates = np.ascontiguousarray(axes.T)
    round_to, round_up_from = _ROUNDINGS[network.rounding]
    travel = _NO_TRAVEL._replace(
        points=coordinates.view(_POINT).ravel(),
        pace=1 / network.speed_kmh,
        on_earth=network.on_earth,
        detour=float(network.detour),
        round_to=round_to,
        round_up_from=round_up_from,
        anywhere=anywhere,
        farthest=float(math.pi / 2 * np.linalg.norm(np.ptp(coordinates, axis=0)) * network.detour + 1),
    )
    if len(places) <= _LARGEST_STRAIGHT_TABLE:
        table = np.empty((len(places), len(places)), np.float32)
        fill_straight_table(travel, table)
        travel = travel._replace(km=table, km_into=table, tabled=True)
    return travel, coordinates


def _tabled_travel(km: NDArray[Any], hours: NDArray[Any]) -> Travel:
    is_road = np.isfinite(hours)
    km, hours = np.where(is_road, km, _NO_ROAD_KM), np.where(is_road, hours, _NO_ROAD_HOURS)
    pace = float(hours.sum() / km.sum()) if km.any() else 0.0
    one_speed = bool(is_road.all() and np.abs(km * pace - hours).max() < 1e-9)
    if not one_speed:
        counts = is_road & (km > 0)
        pace = float((hours[counts] / km[counts]).min()) if counts.any() else 0.0
    table = np.ascontiguousarray(km, np.float32)
    symmetric = np.array_equal(table, table.T)
    return _NO_TRAVEL._replace(
        km=table,
        km_into=table if symmetric else np.ascontiguousarray(table.T),
        hours=np.ascontiguousarray(hours, np.float32),
        tabled=True,
        symmetric=symmetric,
        one_speed=one_speed,
        pace=pace,
        farthest=float(km.max(where=is_road, initial=0.0)),
    )


def _by_landmarks(km_from: Callable[[int], NDArray[Any]], landmarks: int = 4) -> Coordinates:
    """Distances from the first place and from a few that are far from each other."""
    columns = [km_from(0)]
    for _ in range(landmarks):
        columns.append(km_from(int(np.min(columns, axis=0).argmax())))
    return np.array(columns, np.float64).T / math.sqrt(len(columns) / 2)


def km_between(travel: Travel, coordinates: Coordinates, a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """For pairs of nodes, the mean of both ways. Good for guidance, not for prices."""
    if travel.tabled:
        return np.minimum(np.asarray(travel.km[a, b] + travel.km[b, a], float) / 2, travel.farthest)
    km = np.linalg.norm(coordinates[a] - coordinates[b], axis=-1) * travel.detour
    return np.where(b == travel.anywhere, 0.0, km)


def nearest(
    travel: Travel, coordinates: Coordinates, groups: Sequence[NDArray[np.intp]], apart: Apart | None = None
) -> NDArray[np.uint32]:
    """For each node of a group the nearest others in it, filled up with the depot."""
    table = np.zeros((len(coordinates), NEIGHBOURS), np.uint32)
    for group in groups:
        count = min(NEIGHBOURS + 1, len(group))
        if count < 2:
            continue
        if travel.tabled:
            km = travel.km[np.ix_(group, group)]
            km = apart(group, km) if apart else km if travel.symmetric else km + km.T
            found = np.argpartition(km, count - 1, axis=1)[:, :count]
            found = np.take_along_axis(found, np.argsort(np.take_along_axis(km, found, 1), 1, "stable"), 1)
        else:
            found = KDTree(coordinates[group]).query(coordinates[group], count)[1]
        # Among jobs at one address a node need not come first in its own list.
        itself_last = np.argsort(found == np.arange(len(group))[:, None], axis=1, kind="stable")
        table[group, : count - 1] = group[np.take_along_axis(found, itself_last, 1)[:, :-1]]
    return table


_NO_TRAVEL = Travel(
    km=_NO_TABLE,
    km_into=_NO_TABLE,
    hours=_NO_TABLE,
    points=np.zeros(1, _POINT),
    tabled=False,
    symmetric=True,
    one_speed=True,
    pace=0.0,
    on_earth=False,
    detour=1.0,
    round_to=0.0,
    round_up_from=0.0,
    anywhere=NONE,
    farthest=0.0,
)
