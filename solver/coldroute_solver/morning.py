"""Translates a problem into the solver's terms, with every truck at the depot."""

import math

from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem, Vehicle, Zone
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import Network, place_of
from coldroute_solver.physics import decay_per_hour, fuel_curves, theta
from coldroute_solver.task import Goods, Job, Task, Truck


def morning_task(problem: Problem, day: ServiceDay, network: Network) -> Task:
    """The day's orders, planned from the depot."""
    return Task(
        depot=place_of(problem.depot.location),
        network=network,
        zones={zone.id: _goods_of(zone, problem.ambient_c) for zone in problem.zones},
        trucks=[truck for vehicle in problem.vehicles for truck in _trucks_of(vehicle, problem, day)],
        jobs=[job_of(order, problem, day) for order in problem.orders if order.date in (None, day.date)],
        prices=problem.prices,
        co2_kg_per_l=problem.co2_kg_per_l,
        hard_windows=problem.windows == "hard",
        bulk=problem.loading == "bulk",
        reload=problem.depot.reload_minutes * 60,
    )


def job_of(order: Order, problem: Problem, day: ServiceDay) -> Job:
    price_per_kg = order.price_per_kg
    if price_per_kg is None:
        price_per_kg = next(zone.price_per_kg for zone in problem.zones if zone.id == order.zone)
    opens, closes = day.window(order.window)
    return Job(
        id=order.id,
        place=place_of(order.location),
        kg=order.kg,
        zone=order.zone,
        worth=order.kg * price_per_kg,
        opens=opens,
        closes=closes,
        service=order.service_minutes * 60,
        priority=order.priority,
        pin=order.vehicle,
    )


def _goods_of(zone: Zone, ambient_c: float) -> Goods:
    return Goods(
        theta=theta(zone.setpoint_c, ambient_c),
        decay_per_hour=decay_per_hour(zone, zone.setpoint_c),
        max_aboard=(zone.max_transit_minutes or math.inf) * 60,
        min_c=zone.min_c,
        max_c=zone.max_c,
    )


def _trucks_of(vehicle: Vehicle, problem: Problem, day: ServiceDay) -> list[Truck]:
    zones = vehicle.zones or [zone.id for zone in problem.zones]
    limits = vehicle.compartments or dict.fromkeys(zones, vehicle.capacity_kg)
    limits = {zone: min(kg, vehicle.capacity_kg) for zone, kg in limits.items()}
    fuel = fuel_curves(vehicle.fuel, problem.co2_kg_per_l)
    ready, ends = day.shift(vehicle)
    return [
        Truck(
            id=name,
            capacity_kg=vehicle.capacity_kg,
            limits_kg=limits,
            mixes_zones=vehicle.compartments is not None,
            fuel=fuel,
            ready=ready,
            ends=ends,
            max_trips=vehicle.max_trips,
            dispatch_cost=vehicle.dispatch_cost,
            cost_per_km=vehicle.cost_per_km,
            cost_per_hour=vehicle.cost_per_hour,
            reefer_l_per_hour=vehicle.reefer_l_per_hour,
            cooling_cost_per_kg_hour=vehicle.cooling_cost_per_kg_hour,
        )
        for name in vehicle.ids
    ]
