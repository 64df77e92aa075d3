"""The innermost loop: a bound on what a job would cost at each position of a trip.

Mispredicted branches were most of its time, so it has none but its end: a broken deadline becomes a
fine, huge unless the search is lenient. Each mix of features gets a copy without the others' work.
"""

import numpy as np

from coldroute_solver.kernels.instance import IMPOSSIBLE, Instance
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.legs import straight_km
from coldroute_solver.kernels.narrowing import narrow, screen_irregular
from coldroute_solver.kernels.workspace import Workspace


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
        if rules.priced and not rules.windowed and _has_time_for_any(instance, work, truck, job):
            return _screen_unhurried(instance, work, truck, number, job)
        if rules.priced:
            return _screen(instance, work, truck, number, job, True, True, True)
        if rules.timed:
            return _screen(instance, work, truck, number, job, True, True, False)
        return _screen(instance, work, truck, number, job, True, False, False)
    if rules.timed or rules.priced:
        return _screen(instance, work, truck, number, job, False, True, rules.priced)
    return _screen(instance, work, truck, number, job, False, False, False)


@inlined
def _has_time_for_any(instance: Instance, work: Workspace, truck: int, job: int) -> bool:
    """Whether a row with no windows is far from the end of its day. If not, the clock is worth a look."""
    node, last = instance.nodes[job], work.stops[truck][work.routes[truck].size - 1]
    spare = last.deadline - (last.leaves - last.service)
    return spare > node.service + node.depot_km * instance.travel.pace and not instance.trucks[truck].is_out


@inlined
def _screen_unhurried(
    instance: Instance, work: Workspace, truck: int, number: int, job: int
) -> tuple[float, int, int]:
    """The priced `_screen` with no clock and one speed, multiplied out and in single precision."""
    travel, node, vehicle = instance.travel, instance.nodes[job], instance.trucks[truck]
    stops, sums, trip, bounds = work.stops[truck], work.sums[truck], work.trips[truck][number], work.bounds
    outward, inward, single = travel.km[job], travel.km_into[job], np.float32
    keeping = node.least_spoilage + node.theta * vehicle.cooling * node.kg
    base = vehicle.per_hour * node.service - keeping * (sums[trip.first].elapsed + stops[trip.first].service)
    per_km = single(vehicle.least_per_km + vehicle.per_hour * travel.pace)
    per_km_aboard = single(vehicle.per_kg_km * node.kg + keeping * travel.pace)
    kg, service, pace, per_kg_km = (
        single(node.kg),
        node.service,
        single(travel.pace),
        single(vehicle.per_kg_km),
    )
    before, least = stops[trip.first].node, IMPOSSIBLE
    for position in range(trip.first + 1, trip.last + 1):
        after, ahead = stops[position], sums[position]
        farther = inward[before] - after.km
        cost = (farther + outward[after.node]) * (per_km + ahead.delay_cost * pace + ahead.kg * per_kg_km)
        cost += ahead.delay_cost * service + ahead.per_kg * kg + farther * per_km_aboard
        bounds[position] = bound = base + keeping * ahead.elapsed + cost
        least, before = min(least, bound), after.node
    return least, trip.first + 1, trip.last + 1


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
    per_hour_overdue, grace = work.leniency[0].per_hour, work.leniency[0].most_overdue
    if timed and instance.rules.windowed:
        while start < trip.last and stops[start].latest < opens + service - grace:
            start += 1
    before, least = stops[start - 1], IMPOSSIBLE
    km_out = 0.0 if tabled else straight_km(travel, job, before.node)
    for position in range(start, end):
        after = stops[position]
        if timed and before.leaves > deadline + grace:
            end = position
            break
        km_in = np.float64(inward[before.node]) if tabled else km_out
        km_out = np.float64(outward[after.node]) if tabled else straight_km(travel, job, after.node)
        cost = per_km * (km_in + km_out - after.km)
        hours_in = km_in * pace if one_speed or not timed else np.float64(travel.hours[before.node, job])
        hours_out = km_out * pace if one_speed or not timed else np.float64(travel.hours[job, after.node])
        if priced:
            ahead, delay = sums[position], float(hours_in + service + hours_out - after.hours)
            delay = max(0.0, delay - waiting) if timed else delay
            cost += base + (per_hour + ahead.delay_cost) * delay + kg * ahead.per_kg
            cost += per_kg_km * (ahead.kg * (km_in + km_out - after.km) + kg * (km_in - after.km))
            cost += keeping * (ahead.elapsed - after.hours + hours_in)
        if timed:
            starts = max(before.leaves + hours_in, opens)
            overdue = max(starts - deadline, starts + service + hours_out - after.latest)
            cost += max(0.0, overdue) * per_hour_overdue
        bounds[position] = cost
        least, before = min(least, cost), after
    return least, start, end
