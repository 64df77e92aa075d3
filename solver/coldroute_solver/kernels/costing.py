"""The exact cost of a row at given times: the compiled twin of `pricing`."""

import math
from typing import NamedTuple

from coldroute_solver.kernels.instance import (
    IMPOSSIBLE,
    NEVER,
    Array,
    Hold,
    Node,
    Rules,
    Truck,
)
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.legs import leg_cost
from coldroute_solver.kernels.workspace import Route, Stop, Sums, TripSpan

LITTLE_EXPOSURE = 0.1


class Row(NamedTuple):
    """One truck's day, with all that pricing it needs."""

    route: Route
    stops: Array[Stop]
    sums: Array[Sums]
    trips: Array[TripSpan]
    truck: Truck
    holds: Array[Hold]
    nodes: Array[Node]


@inlined
def share_lost(exposure: float) -> float:
    """1 - exp(-exposure), eq. 3."""
    return share_of_little_lost(exposure) if exposure < LITTLE_EXPOSURE else -math.expm1(-exposure)


@inlined
def share_of_little_lost(x: float) -> float:
    """Below LITTLE_EXPOSURE the series is as exact, and much quicker."""
    return x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720))))))


@inlined
def price_driving(row: Row, rules: Rules) -> float:
    """F2 and F5 of the engine. Goods that no stop claims ride along for the whole open trip."""
    cost = elapsed = 0.0
    row.sums[0].elapsed = 0.0
    for number in range(row.route.trip_count):
        trip, per_kg, picked_up = row.trips[number], 0.0, 0.0
        for position in range(trip.first + 1, trip.last + 1):
            stop, sums, node = row.stops[position], row.sums[position], row.nodes[row.stops[position].node]
            empty, laden = leg_cost(rules, row.truck, stop.km, sums.driving if rules.slowed else stop.hours)
            per_kg += laden
            cost += empty + per_kg * node.kg + laden * picked_up
            picked_up += node.pickup_kg
            sums.per_kg, sums.elapsed = per_kg, elapsed + stop.hours
            elapsed = sums.elapsed + stop.service
        if number == 0 and row.truck.is_out:
            cost += per_kg * (trip.room + row.truck.pickups_kg)
    return cost


@inlined
def price_hours(truck: Truck, departs: float, returns: float) -> float:
    """IMPOSSIBLE where they are more than its duty may be."""
    if returns - departs > truck.max_duty:
        return IMPOSSIBLE
    return truck.per_hour * (returns - (truck.paid_until if truck.is_paid else departs))


@inlined
def price_goods(row: Row, rules: Rules, number: int, leaves: float) -> float:
    """F3, F4 and lateness of one trip, at the starts in its sums. IMPOSSIBLE past a transit limit."""
    trip, truck = row.trips[number], row.truck
    home = row.sums[trip.last]
    home.kg, home.delay_cost, home.transit_slack = 0.0, 0.0, NEVER
    is_open = number == 0 and truck.is_out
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
