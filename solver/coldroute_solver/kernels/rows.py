"""Editing a row. Each edit ends with its evaluation, or says that the row still needs settling."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.clock import service_after
from coldroute_solver.kernels.evaluation import evaluate
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, NONE, Instance, is_job
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.legs import hours_of, km_from, km_into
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
    stops, route, vehicle, rules = work.stops[row], work.routes[row], instance.trucks[truck], instance.rules
    count, first, position, kg, km, moved = 0, 0, 1, 0.0, 0.0, 0
    route.room = -IMPOSSIBLE
    while position < route.size:
        stop, is_open = stops[position], count == 0 and vehicle.is_out
        if is_job(rules, stop.node):
            node = instance.nodes[stop.node]
            kg += node.kg
            if rules.change_cost:
                moved += node.promised != NONE and node.promised != truck
            if row == truck:
                work.seats[stop.node].truck, work.seats[stop.node].position = truck, position
        elif position == first + 1 and not is_open:
            cut(instance, work, row, position, position + 1)
            continue
        else:
            stop.opens, stop.service = vehicle.ready - vehicle.reload, vehicle.reload
            stop.deadline = vehicle.open_ends if is_open else vehicle.ends
            trip = work.trips[row][count]
            trip.first, trip.last, trip.zone = first, position, instance.nodes[stops[first + 1].node].zone
            trip.room = (vehicle.cargo_kg if is_open else vehicle.capacity) - kg
            route.room = max(route.room, trip.room)
            count, first, kg = count + 1, position, 0.0
        km += stop.km
        position += 1
    route.trip_count, route.km, route.moved = count, km, moved
    if count:
        stops[route.size - 1].opens = -NEVER
        if rules.has_places:
            _lead_home(instance, work, row, truck)
        if rules.irregular or rules.narrowed:
            _take_stock(instance, work, row, truck)
    evaluate(instance, work, row, truck, NONE, NONE)


@inlined
def _lead_home(instance: Instance, work: Workspace, row: int, truck: int) -> None:
    """Ends each trip at the truck's own depot, and the last where its day ends."""
    stops, route, vehicle = work.stops[row], work.routes[row], instance.trucks[truck]
    for number in range(route.trip_count):
        last = work.trips[row][number].last
        home = vehicle.end if last == route.size - 1 else vehicle.depot
        if stops[last].node != home:
            stops[last].node = home
            for position in range(last, min(last + 2, route.size)):
                route.km -= stops[position].km
                link(instance, stops[position - 1], stops[position])
                route.km += stops[position].km


@inlined
def _take_stock(instance: Instance, work: Workspace, row: int, truck: int) -> None:
    """What depends on a job's company: its setup, and its trip's release and zone."""
    stops, vehicle = work.stops[row], instance.trucks[truck]
    for number in range(work.routes[row].trip_count):
        trip, release, leaves_by = work.trips[row][number], vehicle.ready, IMPOSSIBLE
        for position in range(trip.first + 1, trip.last):
            node = instance.nodes[stops[position].node]
            stops[position].service = service_after(node, instance.nodes[stops[position - 1].node])
            release, leaves_by = max(release, node.ready), min(leaves_by, node.leaves_by)
            trip.zone = node.zone if trip.zone == instance.rules.no_zone else trip.zone
        trip.release, trip.leaves_by = release, max(leaves_by, vehicle.ready)
        if number:
            stops[trip.first].opens = release - vehicle.reload
        elif not vehicle.is_out:
            stops[0].opens = stops[0].leaves = release


@inlined
def insert(instance: Instance, work: Workspace, truck: int, number: int, position: int, job: int) -> None:
    """Puts a job on a trip. Quicker than a splice, as most of what is known of the row still holds."""
    stops, route, node, rules = work.stops[truck], work.routes[truck], instance.nodes[job], instance.rules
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
    own = work.trips[truck][number]
    if (
        route.broken
        or rules.irregular
        or own.zone == rules.no_zone
        or (rules.released and (node.ready > own.release or node.leaves_by < own.leaves_by))
    ):
        settle(instance, work, truck, truck)
        return
    route.km = route.km + stop.km + after.km
    route.moved += node.promised != NONE and node.promised != truck
    work.seats[job].truck, work.seats[job].position = truck, position
    own.room -= node.kg
    route.room = -IMPOSSIBLE
    for other in range(route.trip_count):
        trip = work.trips[truck][other]
        trip.first += other > number
        trip.last += other >= number
        route.room = max(route.room, trip.room)
    evaluate(instance, work, truck, truck, number, position)
