"""The exact cost of a row at its cheapest departures: the compiled twin of `pricing` and `scheduling`."""

import math
from typing import NamedTuple

from coldroute_solver.kernels.instance import (
    DEPOT,
    IMPOSSIBLE,
    NEVER,
    Array,
    Hold,
    Node,
    Rules,
    Truck,
)
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.legs import leg_cost
from coldroute_solver.kernels.workspace import Route, Stop, Sums, Trip


class Row(NamedTuple):
    """One truck's day, with all that pricing it needs."""

    route: Route
    stops: Array[Stop]
    sums: Array[Sums]
    trips: Array[Trip]
    truck: Truck
    holds: Array[Hold]
    nodes: Array[Node]


@inlined
def share_lost(exposure: float) -> float:
    """1 - exp(-exposure), eq. 3. The series is as exact, and much quicker, where little decays."""
    if exposure < 0.1:
        x = exposure
        return x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720))))))
    return -math.expm1(-exposure)


@kernel
def price_row(row: Row, rules: Rules) -> float:
    """Also fills in the row's sums. IMPOSSIBLE where no departure keeps the transit limits."""
    truck, route = row.truck, row.route
    driving = _price_driving(row, rules)
    if rules.windowed:
        _sum_windows(row)
    if truck.start != DEPOT or not rules.windowed:
        return driving + _price_day(row, rules, row.stops[0].leaves)
    # The hourly cost runs from the first departure, so that one must look at the later trips too.
    last = route.size - 1 if truck.per_hour > 0 and not truck.is_paid else row.trips[0].last
    departs, latest = _useful_departures(row, rules, 0, last, truck.ready)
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
def _price_driving(row: Row, rules: Rules) -> float:
    """F2 and F5 of the engine. Goods that no stop claims ride along for the whole open trip."""
    cost = elapsed = 0.0
    row.sums[0].elapsed = 0.0
    for number in range(row.route.trip_count):
        trip, per_kg = row.trips[number], 0.0
        for position in range(trip.first + 1, trip.last + 1):
            stop, sums = row.stops[position], row.sums[position]
            empty, laden = leg_cost(rules, row.truck, stop.km, stop.hours)
            per_kg += laden
            cost += empty + per_kg * row.nodes[stop.node].kg
            sums.per_kg, sums.elapsed = per_kg, elapsed + stop.hours
            elapsed = sums.elapsed + stop.service
        if number == 0 and row.truck.start != DEPOT:
            cost += per_kg * trip.room
    return cost


@inlined
def _sum_windows(row: Row) -> None:
    size, waitless = row.route.size, row.stops[0].leaves
    punctual = waitless if row.truck.is_paid else NEVER
    row.sums[0].waitless_before, row.sums[0].punctual_before = waitless, punctual
    for position in range(1, size):
        stop, sums = row.stops[position], row.sums[position]
        waitless = max(waitless, stop.opens - sums.elapsed)
        punctual = min(punctual, min(stop.deadline, row.nodes[stop.node].closes) - sums.elapsed)
        sums.waitless_before, sums.punctual_before = waitless, punctual
    row.route.waiting = max(0.0, waitless - max(punctual, row.stops[0].leaves))
    waitless, punctual = -NEVER, NEVER
    for position in range(size - 1, 0, -1):
        stop, sums = row.stops[position], row.sums[position]
        waitless = max(waitless, stop.opens - sums.elapsed)
        punctual = min(punctual, min(stop.deadline, row.nodes[stop.node].closes) - sums.elapsed)
        sums.waitless_after, sums.punctual_after = waitless, punctual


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
    """The next at which a stop meets an edge of its window, or its transit limit."""
    origin, waitless, found = _leaving(row, first), -NEVER, NEVER
    for position in range(first + 1, last):
        stop, elapsed = row.stops[position], row.sums[position].elapsed - origin
        node = row.nodes[stop.node]
        waitless = max(waitless, stop.opens - elapsed)
        for departs in (waitless, node.closes - elapsed, waitless + elapsed - node.max_aboard + 1e-9):
            if after < departs < found:
                found = departs
    return found


@kernel
def _price_day(row: Row, rules: Rules, departs: float) -> float:
    """All that depends on time, for a first departure; each later trip takes its own cheapest."""
    truck = row.truck
    row.route.is_late = False
    cost = _price_goods(row, rules, 0, departs)
    for number in range(1, row.route.trip_count):
        trip = row.trips[number]
        ready = max(truck.ready, row.sums[trip.first].starts + rules.reload)
        leaves, latest = _useful_departures(row, rules, trip.first, trip.last, ready)
        best = IMPOSSIBLE
        while leaves < latest:
            best = min(best, _price_goods(row, rules, number, leaves))
            leaves = _next_departure(row, trip.first, trip.last, leaves)
        cost += min(best, _price_goods(row, rules, number, latest))
    returns = row.sums[row.route.size - 1].starts
    return cost + truck.per_hour * (returns - (truck.paid_until if truck.is_paid else departs))


@inlined
def _price_goods(row: Row, rules: Rules, number: int, leaves: float) -> float:
    """F3, F4 and lateness of one trip."""
    trip, truck, now = row.trips[number], row.truck, leaves
    for position in range(trip.first + 1, trip.last):
        stop = row.stops[position]
        row.sums[position].starts = now = max(now + stop.hours, stop.opens)
        now += stop.service
    home = row.sums[trip.last]
    home.starts, home.kg, home.delay_cost = now + row.stops[trip.last].hours, 0.0, 0.0
    home.transit_slack = NEVER
    is_open = number == 0 and truck.start != DEPOT
    departed = truck.departed if is_open else leaves
    cost, kg, delay_cost, slack, zones_seen = 0.0, 0.0, 0.0, NEVER, 0
    for position in range(trip.last - 1, trip.first, -1):
        sums, node = row.sums[position], row.nodes[row.stops[position].node]
        hold, aboard = row.holds[node.zone], sums.starts - departed
        decay = hold.decay if is_open else node.decay
        lost = share_lost((hold.exposure if is_open else 0.0) + decay * (sums.starts - leaves))
        cooling = node.theta * truck.cooling * node.kg
        cost += node.worth * lost + cooling * aboard
        delay_cost += node.worth * decay * (1 - lost) + cooling
        if not zones_seen & (1 << node.zone):
            zones_seen |= 1 << node.zone
            cost += (
                node.theta * truck.reefer * max(0.0, sums.starts - (hold.cooled_until if is_open else leaves))
            )
            delay_cost += node.theta * truck.reefer
        if rules.lateness and sums.starts > node.closes + 1e-9:
            cost += rules.late_per_hour * (sums.starts - node.closes)
            row.route.is_late = True
        kg += node.kg
        slack = min(slack, node.max_aboard - aboard)
        sums.kg, sums.delay_cost, sums.transit_slack = kg, delay_cost, slack
    return cost if slack >= 0 else IMPOSSIBLE
