"""A quicker evaluation of the commonest cold-chain row: one trip of one zone, on which no one waits.

It fills in all that `timing` and `departures` would, in two passes instead of five.
"""

from coldroute_solver.kernels.costing import LITTLE_EXPOSURE, price_hours, share_of_little_lost
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, Instance
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.workspace import Workspace


@inlined
def is_plain(instance: Instance, work: Workspace, row: int, truck: int) -> bool:
    vehicle = instance.trucks[truck]
    is_special = vehicle.is_out | vehicle.mixes_zones | vehicle.minds_speed
    return instance.rules.unhurried and work.routes[row].trip_count == 1 and not is_special


@inlined
def price_plain(instance: Instance, work: Workspace, row: int, truck: int) -> float:
    """Without dispatch. IMPOSSIBLE where it is past a limit on time, or its goods decay fast."""
    route, vehicle, stops, sums = work.routes[row], instance.trucks[truck], work.stops[row], work.sums[row]
    last, departs, per_kg_km = route.size - 1, stops[0].leaves, vehicle.per_kg_km
    sums[0].elapsed = elapsed = km = 0.0
    for position in range(1, last + 1):
        stop, here = stops[position], sums[position]
        km, elapsed = km + stop.km, elapsed + stop.hours
        here.per_kg, here.elapsed = km * per_kg_km, elapsed
        elapsed += stop.service
        stop.leaves = departs + elapsed
    goods, home, aboard = instance.nodes[stops[1].node], sums[last], sums[last - 1].elapsed
    latest_departure, slack = stops[last].deadline - home.elapsed, goods.max_aboard - aboard
    if latest_departure < departs or slack < 0 or goods.decay * aboard >= LITTLE_EXPOSURE:
        return IMPOSSIBLE

    decay, cooling, reefer = goods.decay, goods.theta * vehicle.cooling, goods.theta * vehicle.reefer
    home.kg, home.delay_cost, home.transit_slack = 0.0, 0.0, NEVER
    stops[last].latest, route.is_late = stops[last].deadline, False
    kg = worth = lost = kg_km = kg_hours = 0.0
    for position in range(last - 1, 0, -1):
        stop, here = stops[position], sums[position]
        node, elapsed = instance.nodes[stop.node], here.elapsed
        kg, worth = kg + node.kg, worth + node.worth
        lost += node.worth * share_of_little_lost(decay * elapsed)
        kg_km, kg_hours = kg_km + kg * stop.km, kg_hours + node.kg * elapsed
        here.kg, here.delay_cost, here.transit_slack = (
            kg,
            reefer + cooling * kg + decay * (worth - lost),
            slack,
        )
        stop.latest = latest_departure + elapsed
    driving = km * vehicle.per_km + kg_km * per_kg_km + price_hours(vehicle, departs, departs + home.elapsed)
    return driving + lost + cooling * kg_hours + reefer * aboard
