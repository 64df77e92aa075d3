"""From a giant tour to a plan. A bird's position is a random key for each job, which sorts into a tour."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import NO_JOBS, Candidate, Draft, Engine, Jobs
from coldroute_solver.kernels.instance import DEPOT, NONE, Instance, Records
from coldroute_solver.kernels.tours import split

Keys = NDArray[np.float64]


def tour_of(keys: Keys) -> Jobs:
    return np.argsort(keys, kind="stable").astype(np.int32) + 1


def keys_of(tour: Jobs) -> Keys:
    keys = np.empty(len(tour))
    keys[tour - 1] = (np.arange(len(tour)) + 0.5) / len(tour)
    return keys


def decode(encoding: Encoding, engine: Engine, tour: Jobs) -> Candidate:
    return engine.build(cut_up(encoding, tour))


def cut_up(encoding: Encoding, tour: Jobs, priced: Instance | None = None) -> Draft:
    """Goods aboard stay on their trucks, in the tour's order; the rest is cut up by zone and depot.

    The trips are for a truck of the commonest size or, at given prices, for whichever kinds cost least.
    """
    nodes, trips = encoding.nodes, [NO_JOBS]
    is_free = ((nodes["carrier"] == NONE) & (nodes["pin"] == NONE))[tour]
    fleet, homes, zones = encoding.fleet, encoding.homes[tour], nodes["zone"][tour]
    for zone, limits in enumerate(encoding.holds["limit"].T):
        is_wanted = is_free & (zones == zone)
        for home in np.unique(homes[is_wanted]):
            is_able = (limits > 0) & (fleet["max_trips"] > fleet["is_out"]) & (fleet["depot"] == home)
            if len(able := np.flatnonzero(is_able)):
                commonest = able[np.argsort(limits[able], kind="stable")[len(able) * 3 // 4]]
                kinds = encoding.instance.kinds[:-1]
                trucks = (
                    kinds[is_able[kinds]]
                    if priced and is_able[kinds].any()
                    else np.array([commonest], np.int32)
                )
                trips.append(
                    _into_trips(priced or encoding.instance, tour[is_wanted & (homes == home)], trucks)
                )
    return Draft(_carried_in_order(encoding, tour), np.concatenate(trips), tour)


def _carried_in_order(encoding: Encoding, tour: Jobs) -> Records:
    seats, carriers = encoding.empty_seats(), encoding.nodes["carrier"]
    carried = tour[carriers[tour] != NONE]
    carried = carried[np.argsort(carriers[carried], kind="stable")]
    seats["truck"][carried] = trucks = carriers[carried]
    seats["position"][carried] = 1 + np.arange(len(carried)) - np.searchsorted(trucks, trucks)
    return seats


def _into_trips(instance: Instance, tour: Jobs, trucks: NDArray[np.int32]) -> Jobs:
    starts = np.zeros(len(tour) + 1, np.int32)
    split(instance, tour, trucks, np.zeros(len(tour) + 1), starts)
    ends = [len(tour)]
    while start := starts[ends[-1]]:
        ends.append(start)
    return np.insert(tour, ends, DEPOT)
