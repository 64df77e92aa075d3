"""Fleet files and tasks for the works whose files are not taken as they stand."""

import json
from dataclasses import replace
from datetime import datetime, timedelta

from benchmarks.instance_check import read_instance
from coldroute_schemas.problem import LinearFuel
from coldroute_solver.physics import fuel_curves
from coldroute_solver.pricing import price_per_litre

_GOODS = {"id": "goods", "min_c": 25, "max_c": 25, "setpoint_c": 25}
_LUNCH = {"minutes": 30, "window": ["11:30", "13:30"]}


def several_windows(path):
    instance = read_instance(path)
    points, capacity = instance["node_coord"].tolist(), instance["capacity"]
    locations = [{"x_km": x, "y_km": y} for x, y in points]
    windows = [[[_time(edge) for edge in window] for window in own] for own in instance["windows"]]
    vehicle = {"id": "vehicle", "count": len(points) // 3, "capacity_kg": capacity, "cost_per_km": 1}
    return {
        "fleet": path.stem,
        "date": "2000-01-01",
        "depot": {"location": locations[0], "opens": windows[0][0][0], "closes": windows[0][0][1]},
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [_GOODS],
        "vehicles": [vehicle | {"dispatch_cost": instance["vehicles_fixed_cost"]}],
        "orders": [
            {"id": str(node), "location": locations[node], "zone": "goods", "windows": windows[node]}
            | {
                "kg": float(instance["demand"][node]),
                "service_minutes": float(instance["service_time"][node]),
            }
            for node in range(1, len(points))
        ],
    }


def _time(minutes):
    return (datetime(2000, 1, 1) + timedelta(minutes=minutes)).isoformat()


def as_pyvrp_sees_it(task):
    """No spoilage or cooling by the kilo, fuel at half load, and the reefer as a cost by the hour."""
    theta = sum(task.zones[job.zone].theta * job.kg for job in task.jobs) / sum(job.kg for job in task.jobs)

    def blinded(truck):
        litres = 100 * truck.fuel.litres_per_km(task.network.speed_kmh, load_share=0.5)
        fuel = LinearFuel(kind="linear", empty_l_per_100km=litres, full_l_per_100km=litres)
        return replace(
            truck,
            fuel=fuel_curves(fuel, task.co2_kg_per_l),
            cost_per_hour=truck.cost_per_hour + price_per_litre(task) * truck.reefer_l_per_hour * theta,
            reefer_l_per_hour=0.0,
            cooling_cost_per_kg_hour=0.0,
        )

    jobs = [replace(job, worth=0.0) for job in task.jobs]
    return replace(task, jobs=jobs, trucks=[blinded(truck) for truck in task.trucks])


def as_vroom_can_state_it(path):
    """A wholesale day with lunch breaks, skills, kilos and volume, pickups, setup, windows and depots.

    Only dispatch and kilometres are paid for. With no reloads, the fleet is doubled.
    """
    day = json.loads(path.read_text())
    del day["travel"]["slowdown"], day["prices"]
    kept = ("id", "capacity_kg", "capacity", "skills", "depot", "max_stops", "ends_at", "dispatch_cost")
    day["zones"] = [_GOODS]
    day["vehicles"] = [
        {name: vehicle[name] for name in kept if name in vehicle}
        | {"count": 2 * vehicle["count"], "cost_per_km": 10 * vehicle["cost_per_km"], "breaks": [_LUNCH]}
        for vehicle in day["vehicles"]
    ]
    day["orders"] = [order | {"zone": "goods"} for order in day["orders"] if not order.get("split")]
    for order in day["orders"]:
        order.pop("ready", None)
    return day
