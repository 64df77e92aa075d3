"""Clarke and Wright's savings, over each job's neighbours."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Jobs
from coldroute_solver.kernels.tours import join_by_savings, walk_chains

_NEIGHBOURS = 40


def savings_tour(
    encoding: Encoding,
    clusters: NDArray[np.int32] | None = None,
    shape: float = 1.0,
    truck: int | None = None,
) -> Jobs:
    """The savings routes end to end. With `clusters`, none crosses a cluster's wall.

    `shape` weighs the joining leg (Yellow, 1970): other values give other good tours. The routes fill `truck`
    where it holds their zone, and else one of the commonest size.
    """
    nodes, count = encoding.nodes, len(encoding.jobs)
    other = encoding.instance.neighbours[1 : count + 1, :_NEIGHBOURS].ravel().astype(np.intp)
    one = np.repeat(np.arange(1, count + 1), _NEIGHBOURS)
    usable = (other > 0) & (other <= count) & (nodes["zone"][one] == nodes["zone"][other])
    usable &= encoding.homes[one] == encoding.homes[other]
    one, other = one[usable], other[usable]
    if clusters is not None:
        one, other = np.array([one, other])[:, clusters[one] == clusters[other]]
    saving = (nodes["depot_km"][one] + nodes["depot_km"][other]) / 2 - shape * encoding.km_between(one, other)
    pairs = np.array([one, other], np.int32).T[np.argsort(-saving)]

    links = np.zeros((count + 1, 3), np.int32)
    links[:, 2] = jobs = np.arange(count + 1, dtype=np.int32)
    limits = np.quantile(encoding.holds["limit"], 0.75, axis=0, method="higher")
    if truck is not None:
        limits = np.where(encoding.holds["limit"][truck] > 0, encoding.holds["limit"][truck], limits)
    join_by_savings(np.ascontiguousarray(pairs), limits[nodes["zone"]], nodes["kg"].copy(), links)

    # Each chain is walked from the end whose window opens first.
    far, opens = links[:, 2], nodes["opens"][: count + 1]
    is_head = (
        (links[:, 1] == 0) & ((opens < opens[far]) | ((opens == opens[far]) & (jobs <= far))) & (jobs > 0)
    )
    tour = np.zeros(count, np.int32)
    walk_chains(links, jobs[is_head], tour)
    return tour
