"""Puts the pool's jobs back, one by one, each where it costs least."""

from coldroute_solver.kernels.instance import IMPOSSIBLE, NONE, Instance, Node
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import adopt_trial, touch
from coldroute_solver.kernels.placing import (
    NEW_TRIP,
    Manner,
    add_trip,
    cheapest_spot,
    idle_truck,
    new_trip_on,
)
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.rows import cut, insert, settle
from coldroute_solver.kernels.workspace import LONE_JOB, POOL, UNASSIGNED, Spot, Workspace

_LIKELY_SHARE = 0.7
"""Of a job's usual cost. With no windows its next insertion is seldom much cheaper."""
_LEARNING_RATE = 0.1


@inlined
def _rank(node: Node, order: int) -> float:
    if order < 4:
        return 0.0
    if order < 8:
        return -node.kg
    if order < 10:
        return -node.depot_km
    if order < 11:
        return node.depot_km
    if order < 13:
        return node.deadline - node.opens
    return node.opens if order < 14 else -node.deadline


@inlined
def sort_pool(instance: Instance, work: Workspace, by_tier: bool) -> None:
    """At random, or the heaviest, the farthest, the nearest or the tightest in time first."""
    tally, jobs = work.tally[0], work.lists[POOL]
    order = below(tally, 15 if instance.rules.windowed else 11)
    for index in range(1, tally.pooled):
        other = below(tally, index + 1)
        jobs[index], jobs[other] = jobs[other], jobs[index]
    ranks = work.bounds
    for index in range(tally.pooled if order >= 4 or by_tier else 0):
        job, slot = jobs[index], index
        rank = _rank(instance.nodes[job], order) + (instance.nodes[job].tier * 1e10 if by_tier else 0.0)
        while slot and ranks[slot - 1] > rank:
            jobs[slot], ranks[slot] = jobs[slot - 1], ranks[slot - 1]
            slot -= 1
        jobs[slot], ranks[slot] = job, rank


@kernel
def recreate(instance: Instance, work: Workspace, manner: Manner, ceiling: float) -> bool:
    """Gives up once the cost is set to pass `ceiling`. With none, a job that fits nowhere stays out."""
    tally, still_to_pay = work.tally[0], 0.0
    for index in range(tally.pooled):
        job = work.lists[POOL, index]
        still_to_pay += _likely_cost(instance, work, job) if work.seats[job].truck == UNASSIGNED else 0.0
    for index in range(tally.pooled):
        job = work.lists[POOL, index]
        if work.seats[job].truck != UNASSIGNED:
            continue
        before, still_to_pay = tally.cost, still_to_pay - _likely_cost(instance, work, job)
        limit = ceiling - tally.cost - still_to_pay if ceiling < IMPOSSIBLE else IMPOSSIBLE
        if not _place(instance, work, job, limit, manner) and ceiling < IMPOSSIBLE:
            return False
        if instance.rules.unhurried and ceiling < IMPOSSIBLE:
            surplus = tally.cost - before - instance.nodes[job].least_cost
            work.usual_costs[job] += _LEARNING_RATE * (surplus - work.usual_costs[job])
    return True


@inlined
def _likely_cost(instance: Instance, work: Workspace, job: int) -> float:
    return float(instance.nodes[job].least_cost + _LIKELY_SHARE * work.usual_costs[job])


@inlined
def _place(instance: Instance, work: Workspace, job: int, limit: float, manner: Manner) -> bool:
    while True:
        spot = cheapest_spot(instance, work, job, limit, manner)
        is_dear = spot.trip == NEW_TRIP and (instance.rules.priced or instance.rules.released)
        if manner.neighbours and (is_dear or (spot.truck == NONE and limit == IMPOSSIBLE)):
            manner = Manner(0, manner.exact, manner.blink)
        elif spot.truck == NONE:
            return False
        elif spot.trip == NEW_TRIP:
            add_trip(instance, work, spot, work.lists[LONE_JOB, :2])
            return True
        else:
            route, tally = work.routes[spot.truck], work.tally[0]
            was_broken = route.broken
            touch(work, spot.truck)
            if instance.rules.by_trial and (tally.tried_truck, tally.tried_position) == (
                spot.truck,
                spot.position,
            ):
                adopt_trial(instance, work, spot.truck)
                return True
            insert(instance, work, spot.truck, spot.trip, spot.position, job)
            if was_broken or not route.broken:
                return True
            # The screens let through what the evaluation does not.
            cut(instance, work, spot.truck, spot.position, spot.position + 1)
            settle(instance, work, spot.truck, spot.truck)
            work.seats[job].truck = UNASSIGNED
            if manner.exact:
                return False
            manner = Manner(manner.neighbours, True, manner.blink)


@kernel
def force_new_trip(instance: Instance, work: Workspace, job: int) -> None:
    """Greedy insertion never pays for another trip that only several jobs together would earn."""
    tally, node = work.tally[0], instance.nodes[job]
    truck = (
        idle_truck(instance, work, below(tally, len(instance.kinds) - 1)) if len(instance.kinds) > 1 else NONE
    )
    if node.pin != NONE:
        truck = node.pin
    elif instance.rules.has_choice_of_trip and (truck == NONE or uniform(tally) < 0.5):
        truck = below(tally, len(instance.trucks))
    if truck != NONE:
        nodes = work.lists[LONE_JOB, :2]
        nodes[0] = job
        spot = new_trip_on(instance, work, truck, nodes, Spot(IMPOSSIBLE, NONE, 0, 0))
        if spot.truck != NONE:
            add_trip(instance, work, spot, nodes)
