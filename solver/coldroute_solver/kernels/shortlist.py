"""Where breaks, rush hours or several windows make estimates rough, the best few are priced exactly."""

from coldroute_solver.kernels.estimate import estimate_irregular
from coldroute_solver.kernels.fines import surcharge
from coldroute_solver.kernels.instance import NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import try_splice
from coldroute_solver.kernels.loading import admits, positions_with_room
from coldroute_solver.kernels.narrowing import screen_irregular
from coldroute_solver.kernels.random_numbers import uniform
from coldroute_solver.kernels.workspace import CANDIDATES, LONE_JOB, Spot, Workspace, spot_at


@kernel
def cheapest_by_trial(
    instance: Instance, work: Workspace, job: int, candidates: int, limit: float, blink: float
) -> Spot:
    """On the first so many trucks of the list of candidates."""
    for slot in range(len(work.shortlist)):
        work.shortlist[slot].cost = limit
    for index in range(candidates):
        truck = work.lists[CANDIDATES, index]
        for number in range(work.routes[truck].trip_count):
            if admits(instance, work, truck, number, job):
                _shortlist_trip(instance, work, truck, number, job, blink)
    best = Spot(limit, NONE, 0, 0)
    work.lists[LONE_JOB, 0] = job
    for slot in range(len(work.shortlist)):
        entry = work.shortlist[slot]
        if entry.cost >= best.cost:
            break
        cost = try_splice(instance, work, entry.truck, entry.position, work.lists[LONE_JOB, :1])
        if cost < best.cost:
            best = spot_at(cost, entry.truck, entry.trip, entry.position)
    return best


@inlined
def _shortlist_trip(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, blink: float
) -> None:
    moving, worst = surcharge(instance, work, truck, number, job), work.shortlist[len(work.shortlist) - 1]
    if screen_irregular(instance, work, truck, number, job, worst.cost) >= worst.cost:
        return
    start, end = positions_with_room(instance, work, truck, number, job)
    for position in range(start, end):
        if work.bounds[position] < worst.cost:
            cost = estimate_irregular(instance, work, truck, number, position, job) + moving
            if cost < worst.cost and uniform(work.tally[0]) >= blink:
                slot = len(work.shortlist) - 1
                while slot and work.shortlist[slot - 1].cost > cost:
                    work.shortlist[slot] = work.shortlist[slot - 1]
                    slot -= 1
                entry = work.shortlist[slot]
                entry.cost, entry.truck, entry.trip, entry.position = cost, truck, number, position
