"""While the search is lenient, a route may be too heavy or too late for a fine.

Full trucks and tight windows leave few valid moves. With fines the search passes through such plans on
its way between valid ones, and only a plan with no fine is ever a result.
"""

import math

from coldroute_solver.kernels.instance import NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.loading import SLACK_KG
from coldroute_solver.kernels.steering import added_steering_cost, is_steered
from coldroute_solver.kernels.workspace import TOUCHED, Workspace

_ESCALATION, _REMISSION, _MOST_ESCALATION = 1.03, 0.985, 100.0
_LEAST_PER_KG = 0.6
_SPAN = 2e4
"""From the least fine to the greatest."""


@inlined
def impose_fine(instance: Instance, work: Workspace, row: int, truck: int, cost: float) -> float:
    """Enters and returns the fine of a row that costs so much without it."""
    route, vehicle, leniency = work.routes[row], instance.trucks[truck], work.leniency[0]
    route.overload = 0.0
    for number in range(route.trip_count):
        route.overload += max(0.0, -work.trips[row][number].room - SLACK_KG)
    worth_of_room = cost / (vehicle.capacity * route.trip_count)
    route.fine_per_kg = leniency.per_kg * work.escalation[truck] * worth_of_room
    return route.overload * route.fine_per_kg + route.overdue * leniency.per_hour


@inlined
def surcharge(instance: Instance, work: Workspace, truck: int, number: int, job: int) -> float:
    """What a job adds to the cost wherever it goes on a trip: change cost, steering, a fine on its kilos."""
    node, room = instance.nodes[job], max(0.0, work.trips[truck][number].room)
    moving = instance.rules.change_cost if node.promised != NONE and node.promised != truck else 0.0
    if is_steered(instance.rules):
        moving += added_steering_cost(instance, work, truck, number, job)
    return moving + work.routes[truck].fine_per_kg * max(0.0, node.kg - SLACK_KG - room)


@kernel
def revise_fines(instance: Instance, work: Workspace) -> None:
    """Raises a fine where more than the wanted share of routes pay it, and lowers it where fewer do."""
    leniency, trucks = work.leniency[0], len(instance.trucks)
    used = heavy = late = work.tally[0].unrevised = 0
    for truck in range(trucks):
        route = work.routes[truck]
        if route.trip_count:
            used, heavy, late = used + 1, heavy + (route.overload > 0), late + (route.overdue > 0)
            factor = work.escalation[truck] * (_ESCALATION if route.overload > 0 else _REMISSION)
            work.escalation[truck] = min(max(1.0, factor), _MOST_ESCALATION)
    factor = _revision(heavy, used * leniency.heavy_share, leniency.pace)
    leniency.per_kg = min(max(_LEAST_PER_KG, leniency.per_kg * factor), _SPAN * _LEAST_PER_KG)
    if leniency.most_overdue:
        factor, least = _revision(late, used * leniency.late_share, leniency.pace), leniency.least_per_hour
        leniency.per_hour = min(max(least, leniency.per_hour * factor), _SPAN * least)
    for truck in range(trucks):
        route, copy = work.routes[truck], work.routes[truck + trucks]
        if route.trip_count:
            fine = impose_fine(instance, work, truck, truck, route.cost - route.fine)
            work.tally[0].cost += fine - route.fine
            route.cost, route.fine = route.cost - route.fine + fine, fine
            copy.cost, copy.fine, copy.fine_per_kg = route.cost, fine, route.fine_per_kg


@inlined
def _revision(fined: int, wanted: float, pace: float) -> float:
    return math.exp(pace * (fined - wanted) / (max(float(fined), wanted) + 1e-9))


@kernel
def count_room(instance: Instance, work: Workspace) -> None:
    """Fills in `work.spare`. A plan that is short of room already may stay so."""
    for zone in range(len(work.spare)):
        work.spare[zone] = 0.0
    for truck in range(len(instance.trucks)):
        _count_row(instance, work, truck, truck, 1.0)
    for zone in range(len(work.spare)):
        work.spare[zone] = max(work.spare[zone], 0.0)


@inlined
def _count_row(instance: Instance, work: Workspace, row: int, truck: int, sign: float) -> None:
    for number in range(work.routes[row].trip_count):
        trip = work.trips[row][number]
        zone = instance.rules.no_zone if instance.trucks[truck].mixes_zones else trip.zone
        work.spare[zone] += sign * trip.room


@kernel
def leaves_room(instance: Instance, work: Workspace) -> bool:
    """Whether the trips of each zone could still hold its goods together. If so, the move is counted in.

    Else no shifting of jobs could mend the plan, and it would need another trip when it has long set.
    """
    _count_move(instance, work, 1.0)
    is_short = False
    for zone in range(len(work.spare)):
        is_short |= work.spare[zone] < -1e-3
    if is_short:
        _count_move(instance, work, -1.0)
    return not is_short


@inlined
def _count_move(instance: Instance, work: Workspace, sign: float) -> None:
    for index in range(work.tally[0].touched):
        truck = work.lists[TOUCHED, index]
        _count_row(instance, work, truck, truck, sign)
        _count_row(instance, work, truck + len(instance.trucks), truck, -sign)
