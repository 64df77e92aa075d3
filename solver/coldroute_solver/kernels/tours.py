"""Giant tours: one built by savings, and any one cut into trips."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, Instance, Truck
from coldroute_solver.kernels.jit import entry, inlined
from coldroute_solver.kernels.legs import hours_of, km_from
from coldroute_solver.kernels.loading import SLACK_KG


@entry
def join_by_savings(
    pairs: NDArray[np.int32], limits: NDArray[np.float64], kg: NDArray[np.float64], links: NDArray[np.int32]
) -> None:
    """Clarke and Wright: joins the ends of two chains for each pair, best saving first.

    `links` has for each job its two neighbours in its chain and, for an end, the other end.
    """
    for index in range(len(pairs)):
        one, other = pairs[index, 0], pairs[index, 1]
        far, other_far = links[one, 2], links[other, 2]
        if links[one, 1] or links[other, 1] or far == other or kg[one] + kg[other] > limits[one] + SLACK_KG:
            continue
        links[one, 1 if links[one, 0] else 0] = other
        links[other, 1 if links[other, 0] else 0] = one
        links[far, 2], links[other_far, 2] = other_far, far
        kg[far] = kg[other_far] = kg[one] + kg[other]


@entry
def walk_chains(links: NDArray[np.int32], heads: NDArray[np.int32], tour: NDArray[np.int32]) -> None:
    length = 0
    for head in heads:
        previous, job = DEPOT, head
        while job != DEPOT:
            tour[length] = job
            length += 1
            previous, job = job, links[job, 0] + links[job, 1] - previous


@entry
def split(
    instance: Instance,
    tour: NDArray[np.int32],
    trucks: NDArray[np.int32],
    costs: NDArray[np.float64],
    starts: NDArray[np.int32],
) -> None:
    """The cheapest cuts for one zone's tour and any of some trucks, on a first-order cost (Beasley, 1983).

    The best trip that ends before `tour[end]` begins at `starts[end]`.
    """
    zone = instance.nodes[tour[0]].zone
    costs[0] = 0.0
    for end in range(1, len(tour) + 1):
        costs[end], starts[end] = IMPOSSIBLE, end - 1
    for start in range(len(tour)):
        for truck in trucks:
            limit = instance.holds[truck][zone].limit
            _extend_trips(instance, instance.trucks[truck], limit, tour, start, costs, starts)


@inlined
def _extend_trips(
    instance: Instance,
    vehicle: Truck,
    limit: float,
    tour: NDArray[np.int32],
    start: int,
    costs: NDArray[np.float64],
    starts: NDArray[np.int32],
) -> None:
    travel, here, now = instance.travel, vehicle.depot, vehicle.ready
    kg = km = aboard = 0.0
    cost = costs[start] + vehicle.dispatch
    for end in range(start, len(tour)):
        job, node = tour[end], instance.nodes[tour[end]]
        leg, home = km_from(travel, here, job), km_from(travel, job, vehicle.depot)
        hours, hours_home = hours_of(travel, here, job, leg), hours_of(travel, job, vehicle.depot, home)
        kg, km, aboard, now = kg + node.kg, km + leg, aboard + hours, max(now + hours, node.opens)
        is_in_time = now <= node.deadline and now + node.service + hours_home <= vehicle.ends
        if end > start and not (is_in_time and kg <= limit + SLACK_KG and aboard <= node.max_aboard):
            return
        keeping = node.worth * node.decay + node.theta * vehicle.cooling * node.kg
        cost += keeping * aboard + node.kg * km * vehicle.per_kg_km
        cost += instance.rules.late_per_hour * max(0.0, now - node.closes)
        here, aboard, now = job, aboard + node.service, now + node.service
        total = cost + (km + home) * vehicle.per_km + (aboard + hours_home) * vehicle.per_hour
        if total < costs[end + 1]:
            costs[end + 1], starts[end + 1] = total, start
