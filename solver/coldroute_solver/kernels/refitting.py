"""Changes the vehicles of the routes that a move has ruined, before their jobs go back.

One change alone leaves too little room or pays for too much, so a second makes up the difference.
"""

from coldroute_solver.kernels.instance import IMPOSSIBLE, NONE, Instance, is_job
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import touch
from coldroute_solver.kernels.legs import km_from
from coldroute_solver.kernels.placing import add_trip, idle_truck, new_trip_on
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.rows import cut, settle, splice
from coldroute_solver.kernels.ruin import take_out
from coldroute_solver.kernels.workspace import BUFFER, LONE_JOB, POOL, TOUCHED, Spot, Workspace

_DISSOLVE, _REPLACE, _ADD = 0.25, 0.7, 0.85
"""The first change, by a draw below each of these. Above them all there is only the second."""


@kernel
def refit(instance: Instance, work: Workspace) -> None:
    tally = work.tally[0]
    first, job = work.lists[TOUCHED, 0], work.lists[POOL, 0]
    second = work.lists[TOUCHED, below(tally, tally.touched)]
    if instance.trucks[first].is_out or instance.trucks[second].is_out:
        return
    is_second_free = second != first and work.routes[second].trip_count > 0
    draw, kind = uniform(tally), _kind_near(instance, work, job)
    if draw < _DISSOLVE:
        _dissolve(instance, work, first)
    elif draw < _REPLACE and work.routes[first].trip_count:
        _transfer(instance, work, first, idle_truck(instance, work, kind))
    elif draw < _ADD:
        _open(instance, work, idle_truck(instance, work, kind), job)
    lacking = _lacking_kg(instance, work) - uniform(tally) * work.leniency[0].most_overload
    if is_second_free:
        vehicle = instance.trucks[second]
        kg = vehicle.capacity + lacking / work.routes[second].trip_count
        own = vehicle.capacity if vehicle.capacity >= kg else IMPOSSIBLE
        _transfer(instance, work, second, _smallest_idle(instance, work, vehicle.depot, kg, own))
    elif lacking > 0:
        truck = _smallest_idle(instance, work, instance.trucks[first].depot, lacking, IMPOSSIBLE)
        _open(instance, work, truck, work.lists[POOL, tally.pooled - 1])


@inlined
def _kind_near(instance: Instance, work: Workspace, job: int) -> int:
    """Of three kinds drawn at random, the first of those whose depot is nearest."""
    chosen, least = 0, IMPOSSIBLE
    for _ in range(3):
        kind = below(work.tally[0], len(instance.kinds) - 1)
        km = km_from(instance.travel, job, instance.trucks[instance.kinds[kind]].depot)
        if km < least:
            chosen, least = kind, km
    return chosen


@inlined
def _lacking_kg(instance: Instance, work: Workspace) -> float:
    """By how much the pool outweighs the room on the touched trucks."""
    tally, kg = work.tally[0], 0.0
    for job in work.lists[POOL, : tally.pooled]:
        kg += instance.nodes[job].kg if work.seats[job].truck < 0 else 0.0
    for truck in work.lists[TOUCHED, : tally.touched]:
        for number in range(work.routes[truck].trip_count):
            kg -= work.trips[truck][number].room
    return kg


@kernel
def _smallest_idle(instance: Instance, work: Workspace, depot: int, kg: float, less_than: float) -> int:
    found = NONE
    for kind in range(len(instance.kinds) - 1):
        vehicle = instance.trucks[instance.kinds[kind]]
        if vehicle.depot == depot and kg <= vehicle.capacity < less_than:
            idle = idle_truck(instance, work, kind)
            if idle != NONE:
                found, less_than = idle, vehicle.capacity
    return found


@kernel
def _open(instance: Instance, work: Workspace, truck: int, job: int) -> None:
    if truck != NONE and work.seats[job].truck < 0:
        nodes = work.lists[LONE_JOB, :2]
        nodes[0] = job
        spot = new_trip_on(instance, work, truck, nodes, Spot(IMPOSSIBLE, NONE, 0, 0))
        if spot.truck != NONE:
            add_trip(instance, work, spot, nodes)


@inlined
def _dissolve(instance: Instance, work: Workspace, truck: int) -> None:
    for number in range(work.routes[truck].trip_count - 1, -1, -1):
        trip = work.trips[truck][number]
        take_out(instance, work, truck, trip.first + 1, trip.last)
    settle(instance, work, truck, truck)


@kernel
def _transfer(instance: Instance, work: Workspace, truck: int, idle: int) -> None:
    """Gives a truck's day to an idle one. A string of jobs goes to the pool, until the rest fits."""
    if idle == NONE:
        return
    nodes, route = work.lists[BUFFER, : work.routes[truck].size - 1], work.routes[idle]
    for index in range(len(nodes)):
        nodes[index] = work.stops[truck][index + 1].node
    cut(instance, work, truck, 1, len(nodes) + 1)
    settle(instance, work, truck, truck)
    touch(work, idle)
    splice(instance, work, idle, 1, 1, nodes)
    settle(instance, work, idle, idle)
    position = 1 + below(work.tally[0], len(nodes))
    while route.broken or route.overload > 0:
        position = min(position, route.size - 2)
        position += not is_job(instance.rules, work.stops[idle][position].node)
        take_out(instance, work, idle, position, position + 1)
        settle(instance, work, idle, idle)
