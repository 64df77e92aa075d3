"""The earliest and the latest time at each stop of a row, with no breaks.

Past a deadline the clock is put back to it (Nagata et al., 2010), and those hours are what is overdue.
"""

from coldroute_solver.kernels.clock import (
    AFTER_ALL,
    BEFORE_ALL,
    drive_back,
    drive_on,
    last_arrival,
    window_at,
)
from coldroute_solver.kernels.instance import IMPOSSIBLE, Array, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import Stop, Workspace


@inlined
def retime(stops: Array[Stop], size: int) -> float:
    """For one window at each stop, and one speed all day. Returns the hours overdue."""
    now, overdue = stops[0].leaves, 0.0
    for position in range(1, size):
        stop = stops[position]
        now = max(now + stop.hours, stop.opens)
        overdue += max(0.0, now - stop.deadline)
        stop.leaves = now = min(now, stop.deadline) + stop.service
    latest = IMPOSSIBLE
    for position in range(size - 1, 0, -1):
        stop = stops[position]
        stop.latest = latest = max(stop.opens, min(stop.deadline, latest - stop.service))
        latest -= stop.hours
    return overdue


@inlined
def retime_around(stops: Array[Stop], size: int, new: int) -> float:
    """The same for a row that was in time before one stop was added.

    Its effect ends at the first stop that it leaves as it was.
    """
    now, overdue = stops[new - 1].leaves, 0.0
    for position in range(new, size):
        stop = stops[position]
        now = max(now + stop.hours, stop.opens)
        overdue, now = overdue + max(0.0, now - stop.deadline), min(now, stop.deadline) + stop.service
        if now == stop.leaves and position > new:
            break
        stop.leaves = now
    latest = stops[new + 1].latest - stops[new + 1].hours
    for position in range(new, 0, -1):
        stop = stops[position]
        latest = max(stop.opens, min(stop.deadline, latest - stop.service))
        if latest == stop.latest and position < new:
            break
        stop.latest = latest
        latest -= stop.hours
    return overdue


@kernel
def retime_irregular(instance: Instance, work: Workspace, row: int) -> bool:
    """With several windows, and rush hours. Returns whether every deadline can be kept."""
    stops, size = work.stops[row], work.routes[row].size
    now, overdue, spell = stops[0].leaves, -1.0, BEFORE_ALL
    for position in range(1, size):
        stop = stops[position]
        driving, spell = drive_on(instance, now, stop.hours, spell)
        now += driving
        now = max(now, stop.opens, window_at(instance, instance.nodes[stop.node], now)[0])
        overdue = max(overdue, now - stop.deadline)
        stop.leaves = now = now + stop.service
    latest, spell = IMPOSSIBLE, AFTER_ALL
    for position in range(size - 1, 0, -1):
        stop = stops[position]
        latest = min(stop.deadline, latest - stop.service)
        stop.latest = last_arrival(instance, instance.nodes[stop.node], latest)
        latest, spell = drive_back(instance, stop.latest, stop.hours, spell)
    return overdue <= 0
