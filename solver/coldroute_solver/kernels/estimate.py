"""What an insertion adds to a cold-chain route's cost, in constant time.

It is exact but for the curvature of spoilage while no one waits, and a fair guess where someone does.
It only ranks positions: a move is accepted on its exact cost.
"""

from typing import NamedTuple

from coldroute_solver.kernels.clock import factor_at, service_after
from coldroute_solver.kernels.instance import IMPOSSIBLE, Instance, Truck
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.legs import hours_of, km_from, km_into, leg_cost
from coldroute_solver.kernels.workspace import Spot, Workspace

_DOUBT = 0.25
"""The hours that are added where other stops would have to change their window, or a break its place."""


class _Detour(NamedTuple):
    cost: float
    """Of the driving."""
    hours_in: float
    hours_out: float


@inlined
def _free_leg_cost(instance: Instance, truck: Truck, km: float, hours: float) -> tuple[float, float]:
    """With no traffic."""
    if instance.travel.one_speed:
        return km * truck.per_km, km * truck.per_kg_km
    return leg_cost(instance.rules, truck, km, hours)


@inlined
def _detour(instance: Instance, work: Workspace, spot: Spot, job: int) -> _Detour:
    vehicle, node, travel = instance.trucks[spot.truck], instance.nodes[job], instance.travel
    stop, after = work.stops[spot.truck][spot.position], work.sums[spot.truck][spot.position]
    origin, trip = work.stops[spot.truck][spot.position - 1].node, work.trips[spot.truck][spot.trip]
    km_in, km_out = km_into(travel, job, origin), km_from(travel, job, stop.node)
    hours_in, hours_out = hours_of(travel, origin, job, km_in), hours_of(travel, job, stop.node, km_out)
    empty_in, laden_in = _free_leg_cost(instance, vehicle, km_in, hours_in)
    empty_out, laden_out = _free_leg_cost(instance, vehicle, km_out, hours_out)
    empty_old, laden_old = _free_leg_cost(instance, vehicle, stop.km, stop.hours)
    laden, whole_trip = laden_in + laden_out - laden_old, work.sums[spot.truck][trip.last].per_kg
    cost = (
        empty_in + empty_out - empty_old + after.kg * laden + node.kg * (after.per_kg - laden_old + laden_in)
    )
    cost += node.pickup_kg * (whole_trip - after.per_kg + laden_out)
    if spot.trip == 0 and vehicle.is_out:
        cost += (trip.room - node.kg) * laden - node.kg * whole_trip
    return _Detour(cost, hours_in, hours_out)


@inlined
def _keeping(instance: Instance, work: Workspace, spot: Spot, job: int, riding: float, delay: float) -> float:
    """Of the job's goods while `riding` from the trip's start, and of the others' `delay`."""
    vehicle, node = instance.trucks[spot.truck], instance.nodes[job]
    after, is_open = work.sums[spot.truck][spot.position], spot.trip == 0 and vehicle.is_out
    aboard = riding + (vehicle.free_at - vehicle.departed if is_open else 0.0)
    if work.routes[spot.truck].trip_count == 1 and (aboard > node.max_aboard or delay > after.transit_slack):
        return IMPOSSIBLE
    hold = instance.holds[spot.truck][node.zone]
    exposure = hold.exposure + hold.decay * riding if is_open else node.decay * riding
    cost = node.worth * exposure / (1 + exposure / 2) + node.theta * vehicle.cooling * node.kg * aboard
    return cost + after.delay_cost * delay


@inlined
def estimate_insertion(
    instance: Instance, work: Workspace, truck: int, number: int, position: int, job: int
) -> tuple[float, bool]:
    """The cost, and whether it is only a lower bound because someone is late."""
    rules, vehicle, node = instance.rules, instance.trucks[truck], instance.nodes[job]
    route, trip, spot = work.routes[truck], work.trips[truck][number], Spot(0.0, truck, number, position)
    stops, sums = work.stops[truck], work.sums[truck]
    before, after = sums[position - 1], sums[position]
    cost, hours_in, hours_out = _detour(instance, work, spot, job)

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

    cost += (
        _keeping(instance, work, spot, job, riding, delay)
        + vehicle.per_hour * delay
        + rules.late_per_hour * late
    )
    if position == trip.last:
        cost += node.theta * vehicle.reefer * (hours_in + stops[position - 1].service)
    return cost, late > 0 or route.is_late


@inlined
def estimate_irregular(
    instance: Instance, work: Workspace, truck: int, number: int, position: int, job: int
) -> float:
    """As if the other stops kept their windows and the breaks their places."""
    rules, vehicle, node = instance.rules, instance.trucks[truck], instance.nodes[job]
    route, trip, spot = work.routes[truck], work.trips[truck][number], Spot(0.0, truck, number, position)
    stops, sums = work.stops[truck], work.sums[truck]
    cost, hours_in, hours_out = _detour(instance, work, spot, job)
    previous, following = instance.nodes[stops[position - 1].node], instance.nodes[stops[position].node]
    service = (
        service_after(node, previous) + service_after(following, node) - service_after(following, previous)
    )
    factor = factor_at(instance, sums[position].starts)
    delay = factor * (hours_in + hours_out - stops[position].hours) + service
    elapsed = sums[position].elapsed + factor * (hours_in - stops[position].hours)
    riding = elapsed - sums[trip.first].elapsed - stops[trip.first].service
    waiting, late = _least_waiting(instance, work, spot, job, (elapsed, delay, elapsed - riding))
    over = sums[route.size - 1].elapsed + delay + waiting - vehicle.max_duty
    if over > 2 * _DOUBT:
        return IMPOSSIBLE
    delay += waiting - route.waiting
    if rules.priced:
        cost += _keeping(instance, work, spot, job, riding, delay) + vehicle.per_hour * delay
    if late > 0 or over > 0:
        an_hour = vehicle.per_hour + vehicle.least_per_km / max(instance.travel.pace, 1e-3)
        cost += _DOUBT * an_hour + (rules.late_per_hour * late if rules.lateness else 0.0)
    return cost


@inlined
def _least_waiting(
    instance: Instance, work: Workspace, spot: Spot, job: int, times: tuple[float, float, float]
) -> tuple[float, float]:
    """The row's waiting with the job in its best window, and by how much that makes someone late.

    `times` are the job's `elapsed`, the delay to later stops, and `elapsed` at the trip's departure.
    """
    node, before, after = (
        instance.nodes[job],
        work.sums[spot.truck][spot.position - 1],
        work.sums[spot.truck][spot.position],
    )
    elapsed, delay, departure = times
    least, late, opens = IMPOSSIBLE, 0.0, node.opens
    earliest = max(before.waitless_before, node.ready - departure)
    for index in range(node.first_shut, node.end_shut + 1):
        is_last = index == node.end_shut
        closes = node.due if is_last else instance.shut[index].closes
        waitless, punctual = (
            max(earliest, opens - elapsed),
            min(closes - elapsed, after.punctual_after - delay),
        )
        waiting = max(
            0.0, max(waitless, after.waitless_after - delay) - min(punctual, before.punctual_before)
        )
        if waiting < least and (is_last or earliest + elapsed <= closes):
            least, late = waiting, max(0.0, waitless - punctual)
        opens = opens if is_last else instance.shut[index].reopens
    return least, late
