"""Costs that are not real, and only steer a stretch of the search. Neither is ever negative.

No move of a few jobs earns what a whole trip costs, so annealing keeps the trips that it starts with. A
premium, most of which a trip's first jobs pay, drains the small ones (cf. Bent and Van Hentenryck, 2004).

A job's leaning makes it prefer a trip that has to leave now, or one that can wait.
"""

from coldroute_solver.kernels.instance import Instance, Node, Rules
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import TripSpan, Workspace


@inlined
def is_steered(rules: Rules) -> bool:
    return rules.trip_premium > 0 or rules.next_look > 0


@kernel
def steering_cost(instance: Instance, work: Workspace, row: int, truck: int) -> float:
    """Of a row that has been timed. It also notes which trips have to leave."""
    rules, stops, cost = instance.rules, work.stops[row], 0.0
    for number in range(instance.trucks[truck].is_out, work.routes[row].trip_count):
        trip = work.trips[row][number]
        cost += _premium(rules, trip.last - trip.first - 1)
        if rules.next_look > 0:
            first = stops[trip.first + 1]
            trip.must_leave = min(first.latest - first.hours, trip.leaves_by) < rules.next_look
            for position in range(trip.first + 1, trip.last):
                cost += _reluctance(instance.nodes[stops[position].node], trip)
    return cost


@inlined
def added_steering_cost(instance: Instance, work: Workspace, truck: int, number: int, job: int) -> float:
    """Wherever the job goes on a trip."""
    if number == 0 and instance.trucks[truck].is_out:
        return 0.0
    trip, rules = work.trips[truck][number], instance.rules
    jobs = trip.last - trip.first - 1
    return _premium(rules, jobs + 1) - _premium(rules, jobs) + _reluctance(instance.nodes[job], trip)


@inlined
def _premium(rules: Rules, jobs: int) -> float:
    lacking = max(0.0, 1 - jobs * rules.share_of_a_full_trip)
    return rules.trip_premium * (1 - lacking * lacking)


@inlined
def _reluctance(node: Node, trip: TripSpan) -> float:
    return max(0.0, -node.leaning if trip.must_leave else node.leaning)
