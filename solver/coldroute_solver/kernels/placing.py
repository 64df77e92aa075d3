"""Finds the cheapest place for a job, or for a whole trip."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from coldroute_solver.kernels.estimate import estimate_insertion
from coldroute_solver.kernels.fines import surcharge
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, NONE, Instance, Truck
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import touch, try_splice
from coldroute_solver.kernels.legs import km_from
from coldroute_solver.kernels.loading import SLACK_KG, admits, may_carry
from coldroute_solver.kernels.plain_rows import is_plain
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.rows import settle, splice
from coldroute_solver.kernels.screening import screen_trip
from coldroute_solver.kernels.shortlist import cheapest_by_trial
from coldroute_solver.kernels.workspace import (
    BY_BIT,
    CANDIDATES,
    IDLE_HINT,
    LONE_JOB,
    TOUCHED,
    Spot,
    Workspace,
)

NEW_TRIP = -1
_GOLDEN_RATIO = 0x1E3779B97F4A7C15


class Manner(NamedTuple):
    """How to look for a spot."""

    neighbours: int
    """Only on the trucks of this many neighbours; 0 for every truck."""
    exact: bool
    blink: float
    """The chance of overlooking a spot, which keeps greedy insertion from repeating itself."""


@inlined
def cheapest_spot(instance: Instance, work: Workspace, job: int, limit: float, manner: Manner) -> Spot:
    """Its truck is NONE where nothing costs less than `limit`."""
    node, rules, best = instance.nodes[job], instance.rules, Spot(limit, NONE, 0, 0)
    candidates = _list_candidates(instance, work, job, manner.neighbours)
    if rules.by_trial and not manner.exact:
        best, candidates = cheapest_by_trial(instance, work, job, candidates, limit, manner.blink), 0
    listed, index, fitting = work.lists[CANDIDATES], 0, candidates
    while index < candidates:
        truck = listed[index]
        index += 1
        # Trucks with no room wait until the end, when the fine alone rules most of them out.
        if index <= fitting and work.routes[truck].room < node.kg - SLACK_KG:
            listed[candidates] = truck
            candidates += 1
            continue
        for number in range(work.routes[truck].trip_count):
            if admits(instance, work, truck, number, job):
                best = _cheapest_on_trip(instance, work, truck, number, job, manner, best)
    alone = rules.least_dispatch + rules.least_per_km * node.depot_km + node.least_cost
    if (alone < best.cost or manner.exact) and not node.tied:
        best = _cheapest_alone(instance, work, job, manner, best)
    return best


@inlined
def _list_candidates(instance: Instance, work: Workspace, job: int, neighbours: int) -> int:
    """The trucks with room for a job, of those that this move has touched or that serve its neighbours."""
    node, tally, listed = instance.nodes[job], work.tally[0], work.lists[CANDIDATES]
    if node.tied or (node.pin != NONE and node.carrier == NONE):
        listed[0] = node.carrier if node.tied else node.pin
        return 0 if work.routes[listed[0]].frozen else 1
    count, kg = 0, node.kg - SLACK_KG - work.leniency[0].most_overload
    if not neighbours:
        for truck in range(len(instance.trucks)):
            listed[count] = truck
            count += work.routes[truck].room >= kg
        return count
    # A set in a register keeps these loops free of branches. In a large fleet two trucks may share a bit,
    # and one is overlooked; which ones do changes from search to search.
    tally.searches += 1
    spread = 1 << 58 if len(instance.trucks) <= 62 else (tally.searches * _GOLDEN_RATIO) | 1
    by_bit, nearest, seen, wanted = work.lists[BY_BIT], instance.neighbours[job], 0, 0
    for index in range(tally.touched):
        listed[count] = truck = work.lists[TOUCHED, index]
        count += work.routes[truck].room >= kg
        seen |= 1 << ((truck * spread >> 58) & 63)
    for index in range(neighbours):
        truck = work.seats[nearest[neighbours - 1 - index]].truck
        bit = (truck * spread >> 58) & 63
        by_bit[bit], wanted = truck, wanted | 1 << bit
    wanted &= ~seen
    while wanted:
        listed[count] = truck = by_bit[trailing_zeros(wanted)]
        count += (truck >= 0) & (work.routes[max(truck, 0)].room >= kg)
        wanted &= wanted - 1
    return count


@inlined
def _cheapest_on_trip(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, manner: Manner, best: Spot
) -> Spot:
    """Takes the positions in the order of their bounds, for as long as one could be the cheapest."""
    bounds, is_rough = work.bounds, instance.rules.priced or manner.exact
    if is_plain(instance, work, truck, truck) and instance.nodes[job].max_aboard >= NEVER:
        is_rough = manner.exact  # The screen's bound is as good as an estimate there.
    moving = surcharge(instance, work, truck, number, job)
    if moving > 0 and moving >= best.cost and not manner.exact:
        return best
    least, start, end = screen_trip(
        instance, work, truck, number, job, IMPOSSIBLE if manner.exact else best.cost
    )
    while least + moving < (IMPOSSIBLE if manner.exact else best.cost):
        position = start
        while bounds[position] != least:
            position += 1
        cost = least + moving
        if is_rough:
            cost = _closer_price(
                instance, work, Spot(best.cost, truck, number, position), job, moving, manner.exact
            )
        if cost < best.cost and uniform(work.tally[0]) >= manner.blink:
            best = Spot(cost, truck, number, position)
            if not is_rough:
                break
        bounds[position] = least = IMPOSSIBLE
        for other in range(start, end):
            least = min(least, bounds[other])
    return best


@inlined
def _closer_price(
    instance: Instance, work: Workspace, spot: Spot, job: int, moving: float, exact: bool
) -> float:
    """The estimate; or the exact cost, where it is asked for or the estimate is a bound below `spot.cost`."""
    if not exact:
        cost, is_bound = estimate_insertion(instance, work, spot.truck, spot.trip, spot.position, job)
        if not is_bound or cost + moving >= spot.cost:
            return cost + moving
    work.lists[LONE_JOB, 0] = job
    return try_splice(instance, work, spot.truck, spot.position, work.lists[LONE_JOB, :1])


@kernel
def _cheapest_alone(instance: Instance, work: Workspace, job: int, manner: Manner, best: Spot) -> Spot:
    work.lists[LONE_JOB, 0] = job
    found = cheapest_new_trip(instance, work, work.lists[LONE_JOB, :2], best, manner.neighbours == 0)
    return found if uniform(work.tally[0]) >= manner.blink or best.truck == NONE else best


@kernel
def cheapest_new_trip(
    instance: Instance, work: Workspace, nodes: NDArray[np.int32], best: Spot, everywhere: bool
) -> Spot:
    """For `nodes`, which end with the depot. Unless `everywhere`, only a few trucks at work are tried."""
    trucks, tally, first = len(instance.trucks), work.tally[0], instance.nodes[nodes[0]]
    own = first.promised if first.pin == NONE else first.pin
    if own != NONE:
        best = new_trip_on(instance, work, own, nodes, best)
    if first.pin != NONE:
        return best
    for kind in range(len(instance.kinds) - 1):
        vehicle = instance.trucks[instance.kinds[kind]]
        if vehicle.dispatch + _least_driving(instance, vehicle, nodes) < best.cost:
            idle = idle_truck(instance, work, kind)
            if idle != NONE:
                best = new_trip_on(instance, work, idle, nodes, best)
    if instance.rules.has_choice_of_trip:
        for index in range(trucks if everywhere else 2):
            truck = index if everywhere else below(tally, trucks)
            vehicle = instance.trucks[truck]
            is_promising = (
                vehicle.end != vehicle.depot or _least_driving(instance, vehicle, nodes) < best.cost
            )
            if work.routes[truck].trip_count and is_promising:
                best = new_trip_on(instance, work, truck, nodes, best)
    return best


@inlined
def _least_driving(instance: Instance, vehicle: Truck, nodes: NDArray[np.int32]) -> float:
    there = km_from(instance.travel, vehicle.depot, nodes[0])
    return vehicle.least_per_km * (there + km_from(instance.travel, nodes[len(nodes) - 2], vehicle.end))


@kernel
def new_trip_on(
    instance: Instance, work: Workspace, truck: int, nodes: NDArray[np.int32], best: Spot
) -> Spot:
    """Before, between or after the truck's trips."""
    route, vehicle, first = work.routes[truck], instance.trucks[truck], instance.nodes[nodes[0]]
    if route.trip_count >= vehicle.max_trips or route.frozen:
        return best
    if instance.holds[truck][first.zone].limit < first.kg - SLACK_KG or not may_carry(
        instance, truck, nodes[0], False
    ):
        return best
    for number in range(1 if vehicle.is_out else 0, route.trip_count + 1):
        position = work.trips[truck][number - 1].last + 1 if number else 1
        cost = try_splice(instance, work, truck, position, nodes)
        if cost < best.cost:
            best = Spot(cost, truck, NEW_TRIP, position)
    return best


@inlined
def idle_truck(instance: Instance, work: Workspace, kind: int) -> int:
    first, end = instance.kinds[kind], instance.kinds[kind + 1]
    truck = max(first, work.lists[IDLE_HINT, kind])
    for _ in range(end - first):
        if work.routes[truck].trip_count == 0 and not work.routes[truck].frozen:
            work.lists[IDLE_HINT, kind] = truck
            return int(truck)
        truck = truck + 1 if truck + 1 < end else first
    return NONE


@kernel
def add_trip(instance: Instance, work: Workspace, spot: Spot, nodes: NDArray[np.int32]) -> None:
    touch(work, spot.truck)
    splice(instance, work, spot.truck, spot.position, spot.position, nodes)
    settle(instance, work, spot.truck, spot.truck)
