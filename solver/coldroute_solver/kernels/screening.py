"""The innermost loop: a bound on what a job would cost at each position of a trip.

Mispredicted branches were most of its time, so it has none but its end: a broken deadline becomes a huge
cost, and each mix of features gets a copy of the loop without the others' work.
"""

import numpy as np

from coldroute_solver.kernels.instance import IMPOSSIBLE, Instance
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.legs import straight_km
from coldroute_solver.kernels.narrowing import narrow, screen_irregular
from coldroute_solver.kernels.workspace import Workspace

_PER_HOUR_OVERDUE = 1e60


@inlined
def screen_trip(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, limit: float
) -> tuple[float, int, int]:
    """Fills in `work.bounds` from one position up to another; returns the least bound, and those two.

    A position is rejected only if it is not valid, or its bound is not below `limit`.
    """
    least, start, end = _screen_by_features(instance, work, truck, number, job, limit)
    if instance.rules.narrowed and least < limit:
        least = narrow(instance, work, truck, number, job, (start, end), limit)
    return least, start, end


@inlined
def _screen_by_features(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, limit: float
) -> tuple[float, int, int]:
    travel, rules, trip = instance.travel, instance.rules, work.trips[truck][number]
    if rules.irregular:
        return screen_irregular(instance, work, truck, number, job, limit), trip.first + 1, trip.last + 1
    if travel.tabled and travel.one_speed:
        if rules.priced:
            return _screen(instance, work, truck, number, job, True, True, True)
        if rules.timed:
            return _screen(instance, work, truck, number, job, True, True, False)
        return _screen(instance, work, truck, number, job, True, False, False)
    if rules.timed or rules.priced:
        return _screen(instance, work, truck, number, job, False, True, rules.priced)
    return _screen(instance, work, truck, number, job, False, False, False)


@inlined
def _screen(
    instance: Instance,
    work: Workspace,
    truck: int,
    number: int,
    job: int,
    simple: bool,
    timed: bool,
    priced: bool,
) -> tuple[float, int, int]:
    travel, node, vehicle = instance.travel, instance.nodes[job], instance.trucks[truck]
    stops, sums, trip, bounds = work.stops[truck], work.sums[truck], work.trips[truck][number], work.bounds
    tabled, one_speed, pace = simple or travel.tabled, simple or travel.one_speed, travel.pace
    row = job if tabled else 0
    outward, inward = travel.km[row], travel.km_into[row]
    kg, opens, deadline, service = node.kg, node.opens, node.deadline, np.float64(node.service)
    per_km, per_kg_km, per_hour = vehicle.least_per_km, vehicle.per_kg_km, vehicle.per_hour
    keeping = waiting = base = 0.0
    if priced:
        keeping, waiting = node.least_spoilage + node.theta * vehicle.cooling * kg, work.routes[truck].waiting
        base = -keeping * (sums[trip.first].elapsed + stops[trip.first].service)
        if number == 0 and vehicle.is_out:
            base -= kg * sums[trip.last].per_kg
    start, end = trip.first + 1, trip.last + 1
    if timed and instance.rules.windowed:
        while start < trip.last and stops[np.uint32(start)].latest < opens + service:
            start += 1
    before, least = stops[start - 1], IMPOSSIBLE
    km_out = 0.0 if tabled else straight_km(travel, job, before.node)
    for position in range(np.uint32(start), np.uint32(end)):
        after = stops[position]
        if timed and before.leaves > deadline:
            end = position
            break
        km_in = np.float64(inward[before.node]) if tabled else km_out
        km_out = np.float64(outward[after.node]) if tabled else straight_km(travel, job, after.node)
        cost = per_km * (km_in + km_out - after.km)
        if timed:
            hours_in = km_in * pace if one_speed else np.float64(travel.hours[before.node, np.uint32(job)])
            hours_out = km_out * pace if one_speed else np.float64(travel.hours[np.uint32(job), after.node])
            starts = max(before.leaves + hours_in, opens)
            overdue = max(starts - deadline, starts + service + hours_out - after.latest)
            if priced:
                ahead = sums[position]
                delay = max(0.0, hours_in + service + hours_out - after.hours - waiting)
                cost += base + (per_hour + ahead.delay_cost) * delay + kg * ahead.per_kg
                cost += per_kg_km * (ahead.kg * (km_in + km_out - after.km) + kg * (km_in - after.km))
                cost += keeping * (ahead.elapsed - after.hours + hours_in)
            cost = max(cost, overdue * _PER_HOUR_OVERDUE)
        bounds[position] = cost
        least, before = min(least, cost), after
    return least, start, end
