"""Sums along a row, which tell in constant time how an added stop would change its waiting."""

from coldroute_solver.kernels.costing import Row
from coldroute_solver.kernels.instance import NEVER, Array
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.workspace import Halt


@inlined
def sum_elapsed(row: Row) -> None:
    """Pricing the driving does this too."""
    row.sums[0].elapsed = elapsed = 0.0
    for position in range(1, row.route.size):
        row.sums[position].elapsed = elapsed = elapsed + row.stops[position].hours
        elapsed += row.stops[position].service


@inlined
def sum_timetable(row: Row, halts: Array[Halt]) -> None:
    """As if its breaks were service, and each stop had only the window in which it is served."""
    row.sums[0].elapsed = elapsed = 0.0
    for position in range(1, row.route.size):
        halt, sums = halts[position], row.sums[position]
        sums.elapsed, sums.starts = elapsed + halt.driving, halt.starts
        elapsed = sums.elapsed + halt.busy - halt.starts
    sum_windows(row, halts, True)


@inlined
def sum_windows(row: Row, halts: Array[Halt], as_timetabled: bool) -> None:
    size, waitless = row.route.size, row.stops[0].leaves
    punctual = waitless if row.truck.is_paid else NEVER
    row.sums[0].waitless_before, row.sums[0].punctual_before = waitless, punctual
    for position in range(1, size):
        sums, (opens, closes) = row.sums[position], _window(row, halts, position, as_timetabled)
        waitless, punctual = max(waitless, opens - sums.elapsed), min(punctual, closes - sums.elapsed)
        sums.waitless_before, sums.punctual_before = waitless, punctual
    row.route.waiting = max(0.0, waitless - max(punctual, row.stops[0].leaves))
    waitless, punctual = -NEVER, NEVER
    for position in range(size - 1, 0, -1):
        sums, (opens, closes) = row.sums[position], _window(row, halts, position, as_timetabled)
        waitless, punctual = max(waitless, opens - sums.elapsed), min(punctual, closes - sums.elapsed)
        sums.waitless_after, sums.punctual_after = waitless, punctual


@inlined
def _window(row: Row, halts: Array[Halt], position: int, as_timetabled: bool) -> tuple[float, float]:
    stop = row.stops[position]
    if as_timetabled:
        halt = halts[position]
        return max(stop.opens, halt.opens), min(stop.deadline, max(halt.closes, halt.starts))
    return stop.opens, min(stop.deadline, row.nodes[stop.node].closes)
