"""What an insertion adds to a cold-chain route's cost, in constant time.

It is exact but for the curvature of spoilage while no one waits, and a fair guess where someone does.
It only ranks positions: a move is accepted on its exact cost.
"""

from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, Instance
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.legs import hours_of, km_from, km_into, leg_cost
from coldroute_solver.kernels.workspace import Workspace


@inlined
def estimate_insertion(
    instance: Instance, work: Workspace, truck: int, number: int, position: int, job: int
) -> tuple[float, bool]:
    """The cost, and whether it is only a lower bound because someone is late."""
    rules, vehicle, node = instance.rules, instance.trucks[truck], instance.nodes[job]
    route, trip = work.routes[truck], work.trips[truck][number]
    stops, sums = work.stops[truck], work.sums[truck]
    before, after = sums[position - 1], sums[position]
    is_open = number == 0 and vehicle.start != DEPOT
    origin, destination, travel = stops[position - 1].node, stops[position].node, instance.travel
    km_in, km_out = km_into(travel, job, origin), km_from(travel, job, destination)
    hours_in, hours_out = hours_of(travel, origin, job, km_in), hours_of(travel, job, destination, km_out)

    empty_in, laden_in = leg_cost(rules, vehicle, km_in, hours_in)
    empty_out, laden_out = leg_cost(rules, vehicle, km_out, hours_out)
    empty_old, laden_old = leg_cost(rules, vehicle, stops[position].km, stops[position].hours)
    laden = laden_in + laden_out - laden_old
    cost = (
        empty_in + empty_out - empty_old + after.kg * laden + node.kg * (after.per_kg - laden_old + laden_in)
    )
    if is_open:
        cost += (trip.room - node.kg) * laden - node.kg * sums[trip.last].per_kg

    delay = hours_in + node.service + hours_out - stops[position].hours
    elapsed = before.elapsed + stops[position - 1].service + hours_in
    riding = elapsed - sums[trip.first].elapsed - stops[trip.first].service
    late = 0.0
    if rules.windowed:
        ready, closes = stops[0].leaves, min(node.deadline, node.closes)
        waitless = max(before.waitless_before, node.opens - elapsed)
        punctual = max(ready, min(before.punctual_before, closes - elapsed, after.punctual_after - delay))
        if rules.lateness:
            late = max(0.0, waitless + elapsed - closes)
            if not route.is_late:
                late += max(0.0, waitless + delay - after.punctual_after)
        if late == 0 and not route.is_late:
            if number == 0:
                riding += max(0.0, waitless - punctual)
            delay += max(0.0, max(waitless, after.waitless_after - delay) - punctual) - route.waiting
        else:
            delay = max(0.0, delay - route.waiting)

    aboard = riding + (vehicle.free_at - vehicle.departed if is_open else 0.0)
    if route.trip_count == 1 and (aboard > node.max_aboard or delay > after.transit_slack):
        return IMPOSSIBLE, False
    hold = instance.holds[truck][node.zone]
    exposure = hold.exposure + hold.decay * riding if is_open else node.decay * riding
    cost += node.worth * exposure / (1 + exposure / 2) + node.theta * vehicle.cooling * node.kg * aboard
    cost += (vehicle.per_hour + after.delay_cost) * delay + rules.late_per_hour * late
    if position == trip.last:
        cost += node.theta * vehicle.reefer * (hours_in + stops[position - 1].service)
    return cost, late > 0 or route.is_late
