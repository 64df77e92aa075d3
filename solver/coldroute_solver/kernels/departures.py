"""A steady row at its cheapest departures: the compiled twin of `departures`."""

from coldroute_solver.kernels.costing import Row, price_driving, price_goods, price_hours
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, Array, Rules
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.sums import sum_windows
from coldroute_solver.kernels.workspace import Halt


@kernel
def price_steady(row: Row, rules: Rules, halts: Array[Halt]) -> float:
    """Also fills in the row's sums. IMPOSSIBLE where no departure keeps the limits on transit and duty."""
    driving = price_driving(row, rules)
    if rules.windowed:
        sum_windows(row, halts, False)
    if row.truck.is_out or not rules.windowed:
        return driving + _price_day(row, rules, row.stops[0].leaves)
    last = row.route.size - 1 if row.truck.minds_first_departure else row.trips[0].last
    departs, latest = _useful_departures(row, rules, 0, last, row.stops[0].leaves)
    best, best_departs = IMPOSSIBLE, latest
    while departs < latest:
        cost = _price_day(row, rules, departs)
        if cost < best:
            best, best_departs = cost, departs
        departs = _next_departure(row, 0, last, departs)
    cost = _price_day(row, rules, latest)
    if cost > best:
        cost = _price_day(row, rules, best_departs)
    return driving + cost


@inlined
def _leaving(row: Row, position: int) -> float:
    """`elapsed`, at the end of the service."""
    return row.sums[position].elapsed + row.stops[position].service


@inlined
def _useful_departures(row: Row, rules: Rules, first: int, last: int, ready: float) -> tuple[float, float]:
    """The span worth trying. Up to its start leaving later only helps, and after its end never."""
    origin, waitless, punctual = _leaving(row, first), ready, NEVER
    for position in range(first + 1, last):
        stop, elapsed = row.stops[position], row.sums[position].elapsed - origin
        waitless = max(waitless, stop.opens - elapsed)
        if rules.lateness:
            punctual = min(punctual, row.nodes[stop.node].closes - elapsed)
    second = row.stops[first + 1]
    latest = max(ready, min(waitless, second.latest - second.hours))
    return max(ready, min(punctual, latest)), latest


@kernel
def _next_departure(row: Row, first: int, last: int, after: float) -> float:
    """The next at which a stop meets an edge of its window or its transit limit, or the duty its own."""
    origin, waitless, found = _leaving(row, first), -NEVER, NEVER
    for position in range(first + 1, last):
        stop, elapsed = row.stops[position], row.sums[position].elapsed - origin
        node = row.nodes[stop.node]
        waitless = max(waitless, stop.opens - elapsed)
        for departs in (waitless, node.closes - elapsed, waitless + elapsed - node.max_aboard + 1e-9):
            if after < departs < found:
                found = departs
    departs = waitless + row.sums[last].elapsed - origin - row.truck.max_duty + 1e-9
    return departs if after < departs < found else found


@kernel
def _price_day(row: Row, rules: Rules, departs: float) -> float:
    """All that depends on time, for a first departure; each later trip takes its own cheapest."""
    row.route.is_late = False
    cost = _price_trip(row, rules, 0, departs)
    for number in range(1, row.route.trip_count):
        trip = row.trips[number]
        depot = row.stops[trip.first]
        ready = max(depot.opens, row.sums[trip.first].starts) + depot.service
        leaves, latest = _useful_departures(row, rules, trip.first, trip.last, ready)
        best = IMPOSSIBLE
        while leaves < latest:
            best = min(best, _price_trip(row, rules, number, leaves))
            leaves = _next_departure(row, trip.first, trip.last, leaves)
        cost += min(best, _price_trip(row, rules, number, latest))
    return cost + price_hours(row.truck, departs, row.sums[row.route.size - 1].starts)


@inlined
def _price_trip(row: Row, rules: Rules, number: int, leaves: float) -> float:
    trip, now = row.trips[number], leaves
    for position in range(trip.first + 1, trip.last):
        stop = row.stops[position]
        row.sums[position].starts = now = max(now + stop.hours, stop.opens)
        now += stop.service
    row.sums[trip.last].starts = now + row.stops[trip.last].hours
    return price_goods(row, rules, number, leaves)
