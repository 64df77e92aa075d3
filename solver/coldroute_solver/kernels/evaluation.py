"""The one judge of a row: whether it keeps every rule, and what it costs.

Every change to a row ends here. Screens and estimates only choose which changes are tried.
"""

from coldroute_solver.kernels.costing import Row, price_hours
from coldroute_solver.kernels.departures import price_steady
from coldroute_solver.kernels.fines import impose_fine
from coldroute_solver.kernels.instance import IMPOSSIBLE, NONE, Array, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.loading import SLACK_KG, is_misloaded
from coldroute_solver.kernels.plain_rows import is_plain, price_plain
from coldroute_solver.kernels.scheduling import price_swept
from coldroute_solver.kernels.steering import is_steered, steering_cost
from coldroute_solver.kernels.sums import sum_elapsed, sum_windows
from coldroute_solver.kernels.timing import retime, retime_around, retime_irregular
from coldroute_solver.kernels.workspace import Halt, Workspace


@inlined
def evaluate(instance: Instance, work: Workspace, row: int, truck: int, trip: int, added: int) -> None:
    """Where a stop was `added` to a `trip` of a sound row, what that cannot affect is not checked again."""
    route, vehicle, rules = work.routes[row], instance.trucks[truck], instance.rules
    broken, cost, leniency = route.trip_count > vehicle.max_trips, route.km * vehicle.per_km, work.leniency[0]
    was_in_time = added != NONE and route.overdue == 0
    route.overload = route.overdue = route.fine = route.fine_per_kg = 0.0
    for number in range(0 if added == NONE else trip, route.trip_count if added == NONE else trip + 1):
        broken |= work.trips[row][number].room < -SLACK_KG - leniency.most_overload
        broken |= rules.released and work.trips[row][number].release > work.trips[row][number].leaves_by
        broken |= rules.restricted and is_misloaded(instance, work, row, truck, number, added)
    if route.trip_count:
        if rules.restricted and route.size - 1 - route.trip_count > vehicle.max_stops:
            broken |= not (vehicle.is_overrun and route.trip_count == 1)
        exact = IMPOSSIBLE
        if is_plain(instance, work, row, truck):
            exact, was_in_time = price_plain(instance, work, row, truck), False
        if exact < IMPOSSIBLE:
            cost = exact
        else:
            broken |= not _retime(instance, work, row, added if was_in_time else NONE)
            # Of broken rows, only an open trip can stay in a plan, and so needs its price.
            if (rules.priced or rules.scheduled) and (not broken or (vehicle.is_out and not rules.irregular)):
                exact = _price(instance, work, row, truck)
                cost, broken = exact if exact < IMPOSSIBLE else cost, broken or exact >= IMPOSSIBLE
        cost += vehicle.dispatch + route.moved * rules.change_cost
        if is_steered(rules):
            cost += steering_cost(instance, work, row, truck)
        if leniency.is_on and not broken:
            route.fine = impose_fine(instance, work, row, truck, cost)
            cost += route.fine
    if row == truck:
        work.tally[0].cost += cost - route.cost
    route.broken, route.cost = broken, cost


@inlined
def _retime(instance: Instance, work: Workspace, row: int, added: int) -> bool:
    """Whether it is in time, or may pay a fine for being late."""
    if instance.rules.irregular:
        return retime_irregular(instance, work, row)
    route, stops = work.routes[row], work.stops[row]
    if instance.rules.timed:
        route.overdue = (
            retime(stops, route.size) if added == NONE else retime_around(stops, route.size, added)
        )
    return route.overdue == 0 or work.leniency[0].most_overdue > 0


@kernel
def _price(instance: Instance, work: Workspace, row: int, truck: int) -> float:
    """At its best times, without dispatch; IMPOSSIBLE if it has none."""
    route, vehicle, holds = work.routes[row], instance.trucks[truck], instance.holds[truck]
    view = Row(route, work.stops[row], work.sums[row], work.trips[row], vehicle, holds, instance.nodes)
    if instance.rules.irregular and not _is_steady(instance, work, row, truck):
        return price_swept(instance, work, view, row, truck)
    if instance.rules.priced:
        return price_steady(view, instance.rules, work.halts[0])
    return _price_by_distance(view, work.halts[0])


@inlined
def _is_steady(instance: Instance, work: Workspace, row: int, truck: int) -> bool:
    if instance.rules.slowed or instance.rules.miss_share or instance.trucks[truck].break_count:
        return False
    for position in range(1, work.routes[row].size):
        node = instance.nodes[work.stops[row][position].node]
        if node.end_shut > node.first_shut:
            return False
    return True


@kernel
def _price_by_distance(row: Row, halts: Array[Halt]) -> float:
    """Time is free, so only the shortest duty matters."""
    sum_elapsed(row)
    sum_windows(row, halts, False)
    duty = row.sums[row.route.size - 1].elapsed + row.route.waiting
    return row.route.km * row.truck.per_km + price_hours(row.truck, 0.0, duty)
