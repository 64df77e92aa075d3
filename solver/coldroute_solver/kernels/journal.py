"""Makes a move undoable: only the rows that it touches are kept or put back."""

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import IMPOSSIBLE, NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.rows import settle, splice
from coldroute_solver.kernels.workspace import TOUCHED, Route, Workspace


@inlined
def touch(work: Workspace, truck: int) -> None:
    """To be called before a truck's row is changed."""
    route, tally = work.routes[truck], work.tally[0]
    if not route.touched:
        route.touched = True
        work.lists[TOUCHED, tally.touched] = truck
        tally.touched += 1


@inlined
def is_sound(work: Workspace) -> bool:
    """Whether the touched rows keep every rule."""
    broken = False
    for index in range(work.tally[0].touched):
        broken |= work.routes[work.lists[TOUCHED, index]].broken
    return not broken


@inlined
def finish_move(instance: Instance, work: Workspace, keep: bool) -> None:
    tally, copies = work.tally[0], len(instance.trucks)
    for index in range(tally.touched):
        truck = work.lists[TOUCHED, index]
        work.routes[truck].touched = False
        if keep:
            tally.fined += _is_fined(work.routes[truck]) - _is_fined(work.routes[truck + copies])
        _copy_row(instance, work, truck if keep else truck + copies, truck + copies if keep else truck)
        if not keep:
            _seat_jobs(work, truck)
    tally.touched = 0


@inlined
def _is_fined(route: Route) -> int:
    return int(route.overload + route.overdue > 0 and not route.broken)


@inlined
def _seat_jobs(work: Workspace, truck: int) -> None:
    for position in range(1, work.routes[truck].size - 1):
        seat = work.seats[work.stops[truck][position].node]
        seat.truck, seat.position = truck, position


@inlined
def _copy_row(instance: Instance, work: Workspace, source: int, target: int) -> None:
    route = work.routes[source]
    work.routes[target] = route
    stops, sums = work.stops[target], work.sums[target]
    for position in range(route.size):
        stops[position] = work.stops[source][position]
    if instance.rules.priced or instance.rules.scheduled:
        for position in range(route.size):
            sums[position] = work.sums[source][position]
    for number in range(route.trip_count):
        work.trips[target][number] = work.trips[source][number]


@kernel
def try_splice(
    instance: Instance, work: Workspace, truck: int, position: int, nodes: NDArray[np.int32]
) -> float:
    """What putting `nodes` before a position would add to the cost, exactly; or IMPOSSIBLE."""
    trial, tally = len(work.routes) - 1, work.tally[0]
    tally.tried_truck, tally.tried_position = truck if len(nodes) == 1 else NONE, position
    work.routes[trial].size = work.routes[truck].size
    for index in range(work.routes[truck].size):
        work.stops[trial][index] = work.stops[truck][index]
    if not splice(instance, work, trial, position, position, nodes):
        return IMPOSSIBLE
    settle(instance, work, trial, truck)
    return IMPOSSIBLE if work.routes[trial].broken else work.routes[trial].cost - work.routes[truck].cost


@kernel
def adopt_trial(instance: Instance, work: Workspace, truck: int) -> None:
    """Makes the last trial the truck's row, which spares evaluating it again."""
    trial = len(work.routes) - 1
    work.tally[0].cost += work.routes[trial].cost - work.routes[truck].cost
    _copy_row(instance, work, trial, truck)
    work.routes[truck].touched = True
    _seat_jobs(work, truck)
