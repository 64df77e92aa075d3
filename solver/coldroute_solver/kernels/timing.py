"""The earliest and the latest time at each stop of a row, with no breaks.

Each function returns whether every deadline can be kept.
"""

from coldroute_solver.kernels.clock import departure_for, driving_hours, last_arrival, window_at
from coldroute_solver.kernels.instance import IMPOSSIBLE, Array, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import Stop, Workspace


@inlined
def retime(stops: Array[Stop], size: int) -> bool:
    """For one window at each stop, and one speed all day."""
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
def retime_around(stops: Array[Stop], size: int, new: int) -> bool:
    """The same for a row that was in time before one stop was added.

    Its effect ends at the first stop that it leaves as it was.
    """
    now, overdue = stops[new - 1].leaves, -1.0
    for position in range(new, size):
        stop = stops[position]
        now = max(now + stop.hours, stop.opens)
        overdue, now = max(overdue, now - stop.deadline), now + stop.service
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
    return overdue <= 0


@kernel
def retime_irregular(instance: Instance, work: Workspace, row: int) -> bool:
    """With several windows, and rush hours."""
    stops, size = work.stops[row], work.routes[row].size
    now, overdue = stops[0].leaves, -1.0
    for position in range(1, size):
        stop = stops[position]
        now += driving_hours(instance, now, stop.hours)
        now = max(now, stop.opens, window_at(instance, instance.nodes[stop.node], now)[0])
        overdue = max(overdue, now - stop.deadline)
        stop.leaves = now = now + stop.service
    latest = IMPOSSIBLE
    for position in range(size - 1, 0, -1):
        stop = stops[position]
        latest = min(stop.deadline, latest - stop.service)
        stop.latest = last_arrival(instance, instance.nodes[stop.node], latest)
        latest = departure_for(instance, stop.latest, stop.hours)
    return overdue <= 0
