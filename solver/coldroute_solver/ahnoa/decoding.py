"""From a giant tour to a plan. A bird's position is a random key for each job, which sorts into a tour."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import NO_JOBS, Candidate, Engine, Jobs
from coldroute_solver.kernels.instance import DEPOT, NONE, Records
from coldroute_solver.kernels.tours import split

Keys = NDArray[np.float64]


def tour_of(keys: Keys) -> Jobs:
    return np.argsort(keys, kind="stable").astype(np.int32) + 1


def keys_of(tour: Jobs) -> Keys:
    keys = np.empty(len(tour))
    keys[tour - 1] = (np.arange(len(tour)) + 0.5) / len(tour)
    return keys


def decode(encoding: Encoding, engine: Engine, tour: Jobs) -> Candidate:
    """Goods aboard stay on their trucks, in the tour's order; the rest is cut up by zone and depot."""
    nodes, trips = encoding.nodes[tour], [NO_JOBS]
    is_free = (nodes["carrier"] == NONE) & (nodes["pin"] == NONE)
    fleet, homes = encoding.fleet, encoding.homes[tour]
    for zone, limits in enumerate(encoding.holds["limit"].T):
        is_wanted = is_free & (nodes["zone"] == zone)
        for home in np.unique(homes[is_wanted]):
            able = np.flatnonzero(
                (limits > 0) & (fleet["max_trips"] > fleet["is_out"]) & (fleet["depot"] == home)
            )
            if len(able):
                commonest = able[np.argsort(limits[able], kind="stable")[len(able) * 3 // 4]]
                trips.append(_cut_into_trips(encoding, tour[is_wanted & (homes == home)], int(commonest)))
    return engine.build(_carried_in_order(encoding, tour), np.concatenate(trips), tour)


def _carried_in_order(encoding: Encoding, tour: Jobs) -> Records:
    seats, carriers = encoding.empty_seats(), encoding.nodes["carrier"]
    carried = tour[carriers[tour] != NONE]
    carried = carried[np.argsort(carriers[carried], kind="stable")]
    seats["truck"][carried] = trucks = carriers[carried]
    seats["position"][carried] = 1 + np.arange(len(carried)) - np.searchsorted(trucks, trucks)
    return seats


def _cut_into_trips(encoding: Encoding, tour: Jobs, truck: int) -> Jobs:
    starts = np.zeros(len(tour) + 1, np.int32)
    split(encoding.instance, tour, truck, np.zeros(len(tour) + 1), starts)
    ends = [len(tour)]
    while start := starts[ends[-1]]:
        ends.append(start)
    return np.insert(tour, ends, DEPOT)
