"""Finds the cheapest place for a job, or for a whole trip."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.chance import below, uniform
from coldroute_solver.kernels.estimate import Detour, estimate_insertion
from coldroute_solver.kernels.instance import DEPOT, NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import touch, try_splice
from coldroute_solver.kernels.legs import hours_of, km_from, km_into
from coldroute_solver.kernels.loading import SLACK_KG, admits, may_carry
from coldroute_solver.kernels.rows import settle, splice
from coldroute_solver.kernels.workspace import BUFFER, IDLE_HINT, LONE_TRIP, TOUCHED, Workspace

NEW_TRIP = -1


class Spot(NamedTuple):
    cost: float
    truck: int
    trip: int
    position: int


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
    node, tally, rules = instance.nodes[job], work.tally[0], instance.rules
    best = Spot(limit, NONE, 0, 0)
    tally.search += 1
    only = node.carrier if node.tied else node.pin if node.carrier == NONE else NONE
    nearby = min(manner.neighbours, instance.neighbours.shape[1])
    count = 1 if only != NONE else tally.touched + nearby if manner.neighbours else len(instance.trucks)
    for index in range(count):
        if only != NONE:
            truck = only
        elif not manner.neighbours:
            truck = index
        elif index < tally.touched:
            truck = work.lists[TOUCHED, index]
        else:
            neighbour = instance.neighbours[job, index - tally.touched]
            if neighbour == DEPOT:
                break
            truck = work.seats[neighbour].truck
            if truck < 0:
                continue
        route = work.routes[truck]
        if route.room < node.kg - SLACK_KG or route.seen == tally.search:
            continue
        route.seen = tally.search
        for number in range(route.trip_count):
            if admits(instance, work, truck, number, node):
                best = _cheapest_on_trip(instance, work, truck, number, job, manner, best)
    alone = rules.least_dispatch + rules.least_per_km * node.depot_km + node.least_cost
    if (alone < best.cost or manner.exact) and not node.tied:
        best = _cheapest_alone(instance, work, job, manner, best)
    return best


@inlined
def _cheapest_on_trip(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, manner: Manner, best: Spot
) -> Spot:
    travel, rules, node, vehicle = (
        instance.travel,
        instance.rules,
        instance.nodes[job],
        instance.trucks[truck],
    )
    stops, trip = work.stops[truck], work.trips[truck][number]
    moving = rules.change_cost if node.promised != NONE and node.promised != truck else 0.0
    base, per_km = moving, vehicle.least_per_km
    if rules.priced:
        if number == 0 and vehicle.start != DEPOT:
            base -= node.kg * work.sums[truck][trip.last].per_kg
        if work.routes[truck].waiting == 0:
            base += node.least_cost
            per_km += vehicle.per_hour * travel.pace
    position = trip.first + 1
    if rules.windowed:
        while position < trip.last and stops[position].latest < node.opens + node.service:
            position += 1
    km_out = km_into(travel, job, stops[position - 1].node)
    for position in range(position, trip.last + 1):  # noqa: B020
        before, after = stops[np.uint32(position - 1)], stops[np.uint32(position)]
        if rules.timed and before.leaves > node.deadline:
            break
        km_in = km_out if travel.symmetric else km_into(travel, job, before.node)
        km_out = km_from(travel, job, after.node)
        cost = base + per_km * (km_in + km_out - after.km)
        if cost >= best.cost and not manner.exact:
            continue
        hours_in = hours_of(travel, before.node, job, km_in)
        hours_out = hours_of(travel, job, after.node, km_out)
        if rules.timed:
            starts = max(before.leaves + hours_in, node.opens)
            if starts > node.deadline or starts + node.service + hours_out > after.latest:
                continue
        if rules.priced:
            is_unsure = manner.exact
            if not is_unsure:
                detour = Detour(km_in, km_out, hours_in, hours_out)
                cost, is_unsure = estimate_insertion(instance, work, truck, number, position, job, detour)
                cost += moving
            if manner.exact or (is_unsure and cost < best.cost):
                work.lists[BUFFER, 0] = job
                cost = try_splice(instance, work, truck, position, work.lists[BUFFER, :1])
        if cost < best.cost and uniform(work.tally[0]) >= manner.blink:
            best = Spot(cost, truck, number, position)
    return best


@kernel
def _cheapest_alone(instance: Instance, work: Workspace, job: int, manner: Manner, best: Spot) -> Spot:
    work.lists[LONE_TRIP, 0] = job
    found = cheapest_new_trip(instance, work, work.lists[LONE_TRIP, :2], best, manner.neighbours == 0)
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
    km = km_from(instance.travel, DEPOT, nodes[0]) + km_from(instance.travel, nodes[len(nodes) - 2], DEPOT)
    for kind in range(len(instance.kinds) - 1):
        vehicle = instance.trucks[instance.kinds[kind]]
        if vehicle.dispatch + vehicle.least_per_km * km < best.cost:
            idle = idle_truck(instance, work, kind)
            if idle != NONE:
                best = new_trip_on(instance, work, idle, nodes, best)
    if instance.rules.has_choice_of_trip:
        for index in range(trucks if everywhere else 2):
            truck = index if everywhere else below(tally, trucks)
            if work.routes[truck].trip_count and instance.trucks[truck].least_per_km * km < best.cost:
                best = new_trip_on(instance, work, truck, nodes, best)
    return best


@kernel
def new_trip_on(
    instance: Instance, work: Workspace, truck: int, nodes: NDArray[np.int32], best: Spot
) -> Spot:
    """Before, between or after the truck's trips."""
    route, vehicle, first = work.routes[truck], instance.trucks[truck], instance.nodes[nodes[0]]
    if route.trip_count >= vehicle.max_trips or route.frozen:
        return best
    if instance.holds[truck][first.zone].limit < first.kg - SLACK_KG or not may_carry(
        instance, truck, first, False
    ):
        return best
    for number in range(1 if vehicle.start != DEPOT else 0, route.trip_count + 1):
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
