"""Translates a problem into the solver's terms, with every truck at the depot."""

import math
from collections.abc import Iterator
from itertools import pairwise

from coldroute_schemas.problem import Problem, Vehicle, Zone
from coldroute_schemas.resolving import ResolvedOrder, orders_on
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.breaks import BreakRule
from coldroute_solver.load import NOTHING, Load
from coldroute_solver.network import Network, place_of
from coldroute_solver.physics import decay_per_hour, fuel_curves, theta
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.task import Depot, Goods, Job, Task, Truck


def morning_task(problem: Problem, day: ServiceDay, network: Network) -> Task:
    """The day's orders, each whole, planned from the depots."""
    return Task(
        depot=place_of(problem.depot.location),
        network=network,
        zones={zone.id: _goods_of(zone, problem.ambient_c) for zone in problem.zones},
        trucks=[truck for vehicle in problem.vehicles for truck in trucks_of(vehicle, problem, day)],
        jobs=[job_of(order, problem, day) for order in orders_on(problem, day.date)],
        prices=problem.prices,
        co2_kg_per_l=problem.co2_kg_per_l,
        hard_windows=problem.windows == "hard",
        bulk=problem.loading == "bulk",
        slowdown=slowdown_of(problem, day),
    )


def job_of(order: ResolvedOrder, problem: Problem, day: ServiceDay) -> Job:
    price_per_kg = order.price_per_kg
    if price_per_kg is None:
        price_per_kg = next(zone.price_per_kg for zone in problem.zones if zone.id == order.zone)
    windows = day.windows(order.all_windows) or [(-math.inf, math.inf)]
    return Job(
        id=order.id,
        place=place_of(order.location),
        kg=order.kg,
        zone=order.zone,
        worth=order.kg * price_per_kg,
        opens=windows[0][0],
        closes=windows[-1][1],
        service=order.service_minutes * 60,
        priority=order.priority,
        pin=order.vehicle,
        shut=tuple((closes, reopens) for (_, closes), (reopens, _) in pairwise(windows)),
        setup=(order.setup_minutes or 0) * 60,
        size=order.size or NOTHING.size,
        pickup=Load(order.pickup_kg, order.pickup_size or {}) or NOTHING,
        skills=tuple(sorted(set(order.skills or ()))),
        ready=day.instant(order.ready) if order.ready else -math.inf,
        depot=order.depot,
        may_split=order.split,
    )


def slowdown_of(problem: Problem, day: ServiceDay) -> Slowdown:
    changes = sorted((day.instant(time), factor) for time, factor in problem.travel.slowdown.items())
    return Slowdown(tuple(changes) if any(factor != 1 for _, factor in changes) else ())


def _breaks_of(vehicle: Vehicle, day: ServiceDay) -> Iterator[BreakRule]:
    for rule in vehicle.breaks:
        driving, duty = (
            (most or math.inf) * 60 for most in (rule.after_driving_minutes, rule.after_duty_minutes)
        )
        for window in day.occurrences(rule.window) if rule.window else [(-math.inf, math.inf)]:
            yield BreakRule(rule.minutes * 60, *window, driving, duty)


def _goods_of(zone: Zone, ambient_c: float) -> Goods:
    return Goods(
        theta=theta(zone.setpoint_c, ambient_c),
        decay_per_hour=decay_per_hour(zone, zone.setpoint_c),
        max_aboard=(zone.max_transit_minutes or math.inf) * 60,
        min_c=zone.min_c,
        max_c=zone.max_c,
    )


def trucks_of(vehicle: Vehicle, problem: Problem, day: ServiceDay) -> list[Truck]:
    zones = vehicle.zones or [zone.id for zone in problem.zones]
    limits = vehicle.compartments or dict.fromkeys(zones, vehicle.capacity_kg)
    limits = {zone: min(kg, vehicle.capacity_kg) for zone, kg in limits.items()}
    fuel = fuel_curves(vehicle.fuel, problem.co2_kg_per_l)
    (ready, ends), depot = day.shift(vehicle), problem.depot_of(vehicle)
    ends_at = vehicle.ends_at if isinstance(vehicle.ends_at, str | None) else place_of(vehicle.ends_at)
    breaks = tuple(sorted(_breaks_of(vehicle, day), key=lambda rule: rule.opens))
    return [
        Truck(
            id=name,
            capacity_kg=vehicle.capacity_kg,
            limits_kg=limits,
            mixes_zones=vehicle.compartments is not None,
            fuel=fuel,
            ready=ready,
            ends=ends,
            depot=Depot(depot.id, place_of(depot.location), depot.reload_minutes * 60),
            max_trips=vehicle.max_trips,
            dispatch_cost=vehicle.dispatch_cost,
            cost_per_km=vehicle.cost_per_km,
            cost_per_hour=vehicle.cost_per_hour,
            reefer_l_per_hour=vehicle.reefer_l_per_hour,
            cooling_cost_per_kg_hour=vehicle.cooling_cost_per_kg_hour,
            ends_at=ends_at,
            capacity_size=vehicle.capacity,
            skills=frozenset(vehicle.skills),
            max_duty=(vehicle.max_duty_minutes or math.inf) * 60,
            max_stops=vehicle.max_stops or math.inf,
            breaks=breaks,
        )
        for name in vehicle.ids
    ]
