"""Editing a row, and bringing its loads, times and cost up to date."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.costing import Row, price_row
from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, NONE, Array, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.legs import hours_of, km_from, km_into
from coldroute_solver.kernels.loading import is_misloaded
from coldroute_solver.kernels.workspace import Stop, Workspace


@inlined
def write_stop(instance: Instance, stop: Stop, node: int) -> None:
    job = instance.nodes[node]
    stop.node, stop.service, stop.opens, stop.deadline = node, job.service, job.opens, job.deadline


@inlined
def link(instance: Instance, before: Stop, stop: Stop) -> None:
    stop.km = km_from(instance.travel, before.node, stop.node)
    stop.hours = hours_of(instance.travel, before.node, stop.node, stop.km)


@inlined
def cut(instance: Instance, work: Workspace, row: int, start: int, end: int) -> None:
    """Takes out the stops from `start` up to `end`. The row then needs settling."""
    stops, route = work.stops[row], work.routes[row]
    for position in range(end, route.size):
        stops[position - (end - start)] = stops[position]
    route.size -= end - start
    if start < route.size:
        link(instance, stops[start - 1], stops[start])


@kernel
def splice(
    instance: Instance, work: Workspace, row: int, start: int, end: int, nodes: NDArray[np.int32]
) -> bool:
    """Puts `nodes` in place of the stops from `start` up to `end`, if they fit. It then needs settling."""
    stops, route = work.stops[row], work.routes[row]
    growth = len(nodes) - (end - start)
    if route.size + growth > len(stops):
        return False
    for step in range(route.size - end):
        position = route.size - 1 - step if growth > 0 else end + step
        stops[position + growth] = stops[position]
    route.size += growth
    for offset in range(len(nodes)):
        write_stop(instance, stops[start + offset], nodes[offset])
    for position in range(start, min(start + len(nodes) + 1, route.size)):
        link(instance, stops[position - 1], stops[position])
    return True


@kernel
def settle(instance: Instance, work: Workspace, row: int, truck: int) -> None:
    """Works out everything that follows from a row's stops."""
    stops, route, vehicle = work.stops[row], work.routes[row], instance.trucks[truck]
    count, first, position, kg, km, moved = 0, 0, 1, 0.0, 0.0, 0
    route.room, route.misloaded = -1.0, False
    while position < route.size:
        stop, is_open = stops[position], count == 0 and vehicle.start != DEPOT
        if stop.node != DEPOT:
            node = instance.nodes[stop.node]
            kg += node.kg
            moved += node.promised != NONE and node.promised != truck
            if row == truck:
                work.seats[stop.node].truck, work.seats[stop.node].position = truck, position
        elif position == first + 1 and not is_open:
            cut(instance, work, row, position, position + 1)
            continue
        else:
            stop.opens = min(vehicle.ready - instance.rules.reload, vehicle.ends)
            stop.deadline = vehicle.open_ends if is_open else vehicle.ends
            trip = work.trips[row][count]
            trip.first, trip.last, trip.zone = first, position, instance.nodes[stops[first + 1].node].zone
            trip.room = (vehicle.cargo_kg if is_open else vehicle.capacity) - kg
            route.room = max(route.room, trip.room)
            route.misloaded |= count >= vehicle.max_trips or is_misloaded(instance, work, row, truck, count)
            count, first, kg = count + 1, position, 0.0
        km += stop.km
        position += 1
    route.trip_count, route.km, route.moved = count, km, moved
    route.broken = route.misloaded
    if instance.rules.timed and count:
        route.broken |= not _retime(stops, route.size)
    _reprice(instance, work, row, truck)


@inlined
def insert(instance: Instance, work: Workspace, truck: int, number: int, position: int, job: int) -> None:
    """Puts a job on a trip that admits it, where it keeps every deadline. Quicker than a splice."""
    stops, route, node = work.stops[truck], work.routes[truck], instance.nodes[job]
    for later in range(route.size, position, -1):
        stops[later] = stops[later - 1]
        work.seats[stops[later].node].position = later
    route.size += 1
    before, stop, after = stops[position - 1], stops[position], stops[position + 1]
    route.km -= after.km
    write_stop(instance, stop, job)
    stop.km = km_into(instance.travel, job, before.node)
    stop.hours = hours_of(instance.travel, before.node, job, stop.km)
    link(instance, stop, after)
    route.km = route.km + stop.km + after.km
    route.moved += node.promised != NONE and node.promised != truck
    work.seats[job].truck, work.seats[job].position = truck, position
    work.trips[truck][number].room -= node.kg
    route.room = -1.0
    for other in range(route.trip_count):
        trip = work.trips[truck][other]
        trip.first += other > number
        trip.last += other >= number
        route.room = max(route.room, trip.room)
    if route.broken:
        settle(instance, work, truck, truck)
        return
    if instance.rules.timed:
        _retime_around(stops, route.size, position)
    _reprice(instance, work, truck, truck)


@inlined
def _retime(stops: Array[Stop], size: int) -> bool:
    """Whether every deadline is kept."""
    now, overdue = stops[0].leaves, -1.0
    for position in range(1, size):
        stop = stops[position]
        now = max(now + stop.hours, stop.opens)
        overdue = max(overdue, now - stop.deadline)
        stop.leaves = now = now + stop.service
    latest = IMPOSSIBLE
    for position in range(size - 1, 0, -1):
        stop = stops[position]
        stop.latest = latest = min(stop.deadline, latest - stop.service)
        latest -= stop.hours
    return overdue <= 0


@inlined
def _retime_around(stops: Array[Stop], size: int, new: int) -> None:
    """A new stop's effect ends at the first stop that it leaves as it was."""
    now = stops[new - 1].leaves
    for position in range(new, size):
        stop = stops[position]
        now = max(now + stop.hours, stop.opens) + stop.service
        if now == stop.leaves and position > new:
            break
        stop.leaves = now
    latest = stops[new + 1].latest - stops[new + 1].hours
    for position in range(new, 0, -1):
        stop = stops[position]
        latest = min(stop.deadline, latest - stop.service)
        if latest == stop.latest and position < new:
            break
        stop.latest = latest
        latest -= stop.hours


@inlined
def _reprice(instance: Instance, work: Workspace, row: int, truck: int) -> None:
    route, vehicle, rules = work.routes[row], instance.trucks[truck], instance.rules
    cost = route.km * vehicle.per_km
    if route.trip_count:
        if rules.priced:
            view = Row(
                route,
                work.stops[row],
                work.sums[row],
                work.trips[row],
                vehicle,
                instance.holds[truck],
                instance.nodes,
            )
            exact = price_row(view, rules)
            if exact < IMPOSSIBLE:
                cost = exact
            else:
                route.broken = True
        cost += vehicle.dispatch + route.moved * rules.change_cost
    if row == truck:
        work.tally[0].cost += cost - route.cost
    route.cost = cost
