"""Builds a valid plan in the workspace, from whatever parts are at hand."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, NONE, Array, Instance, is_job
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import finish_move, touch
from coldroute_solver.kernels.placing import Manner, add_trip, cheapest_new_trip
from coldroute_solver.kernels.recreate import recreate
from coldroute_solver.kernels.rows import cut, link, settle, write_stop
from coldroute_solver.kernels.ruin import pool
from coldroute_solver.kernels.workspace import ELSEWHERE, TOUCHED, UNASSIGNED, Seat, Spot, Workspace


@kernel
def load(instance: Instance, work: Workspace, seats: Array[Seat]) -> None:
    """Lays a plan out in rows, and leaves jobs out of any row that breaks a rule until it does not."""
    tally = work.tally[0]
    for truck in range(len(instance.trucks)):
        # A fleet may offer thousands of trucks, and those that stay idle need no work.
        if work.routes[truck].size != 1:
            _clear(instance, work, truck)
    for job in range(1, instance.rules.job_count + 1):
        work.seats[job] = seat = seats[job]
        if seat.truck >= 0:
            touch(work, seat.truck)
            work.routes[seat.truck].size = max(work.routes[seat.truck].size, seat.position + 2)
    for truck in work.lists[TOUCHED, : tally.touched]:
        for position in range(1, work.routes[truck].size):
            write_stop(instance, work.stops[truck][position], DEPOT)
    for job in range(1, instance.rules.job_count + 1):
        if seats[job].truck >= 0:
            write_stop(instance, work.stops[seats[job].truck][seats[job].position], job)
    tally.cost = 0.0
    for truck in work.lists[TOUCHED, : tally.touched]:
        for position in range(1, work.routes[truck].size):
            link(instance, work.stops[truck][position - 1], work.stops[truck][position])
        settle(instance, work, truck, truck)
        _mend(instance, work, truck)
        if work.routes[truck].frozen:
            work.routes[truck].room = -IMPOSSIBLE
    finish_move(instance, work, True)


@inlined
def _clear(instance: Instance, work: Workspace, truck: int) -> None:
    vehicle, route, start = instance.trucks[truck], work.routes[truck], work.stops[truck][0]
    touch(work, truck)
    route.size, route.cost = 2 if vehicle.is_out else 1, 0.0
    start.node = vehicle.start
    start.opens = start.leaves = vehicle.free_at if vehicle.is_out else vehicle.ready
    seat = work.seats[vehicle.start]
    seat.truck, seat.position = ELSEWHERE if route.frozen else truck, 0


@inlined
def _mend(instance: Instance, work: Workspace, truck: int) -> None:
    """The least important job goes first, the last among equals."""
    route, stops = work.routes[truck], work.stops[truck]
    while route.broken:
        worst, tier = NONE, -1
        for position in range(1, route.size):
            job = stops[position].node
            if is_job(instance.rules, job) and instance.nodes[job].tier >= tier:
                worst, tier = position, instance.nodes[job].tier
        if worst == NONE:
            return
        work.seats[stops[worst].node].truck = UNASSIGNED
        cut(instance, work, truck, worst, worst + 1)
        settle(instance, work, truck, truck)


@inlined
def store(instance: Instance, work: Workspace, seats: Array[Seat]) -> None:
    for job in range(1, instance.rules.job_count + 1):
        seats[job] = work.seats[job]


@kernel
def complete(
    instance: Instance, work: Workspace, trips: NDArray[np.int32], rest: NDArray[np.int32], manner: Manner
) -> None:
    """Gives `trips`, each ended by the depot, to the cheapest trucks; then inserts the rest of `rest`."""
    start = 0
    for end in range(len(trips)):
        if trips[end] == DEPOT:
            nodes, start = trips[start : end + 1], end + 1
            spot = cheapest_new_trip(instance, work, nodes, Spot(IMPOSSIBLE, NONE, 0, 0), True)
            if spot.truck != NONE:
                add_trip(instance, work, spot, nodes)
    finish_move(instance, work, True)
    for job in rest:
        if work.seats[job].truck == UNASSIGNED:
            work.tally[0].pooled = 0
            pool(work, job)
            recreate(instance, work, manner, IMPOSSIBLE)
            finish_move(instance, work, True)
