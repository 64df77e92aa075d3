"""Fleet files for the works whose files are not read as they stand."""

import json
from datetime import datetime, timedelta

from benchmarks.instance_check import read_instance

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
