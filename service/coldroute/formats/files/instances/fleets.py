"""An instance's vehicles. The k-th is `vehicle-k`, as route k of a `.sol` file is its route."""

import math

import numpy as np

from coldroute.formats.files.instances.parsing import FOR_EACH_VEHICLE, Instance
from coldroute_schemas.limits import MAX_VEHICLES

_MOST_TRIPS = 1_000


def depot_id(node: int) -> str:
    return f"depot-{node + 1}" if node else "main"


def vehicles_of(instance: Instance, skills: dict[int, str]) -> list[dict[str, object]]:
    """`skills` are those of `skills_by_node`."""
    count = _fleet_size(instance)
    if not any(isinstance(instance.get(name), list | np.ndarray) for name in FOR_EACH_VEHICLE):
        return [_vehicle(instance, 0, skills) | {"id": "vehicle", "count": count}]
    return [_vehicle(instance, number, skills) for number in range(count)]


def skills_by_node(instance: Instance) -> dict[int, str]:
    """Customers that the same vehicles may visit share a skill, which just those vehicles have."""
    allowed = [set(np.atleast_1d(row).tolist()) for row in instance.get("vehicles_allowed_clients", ())]
    nodes, names = range(len(instance["depot"]), len(instance["demand"])), dict[tuple[bool, ...], str]()
    verdicts = {node: tuple(node + 1 in own for own in allowed) for node in nodes}
    return {
        n: names.setdefault(each, f"access-{len(names) + 1}") for n, each in verdicts.items() if not all(each)
    }


def _vehicle(instance: Instance, number: int, skills: dict[int, str]) -> dict[str, object]:
    def own(name: str, default: float | None = None) -> float:
        value = instance[name] if default is None else instance.get(name, default)
        return float(value[number] if isinstance(value, np.ndarray) else value)

    depot = int(own("vehicles_depot", 1)) - 1
    vehicle: dict[str, object] = {"id": f"vehicle-{number + 1}", "capacity_kg": own("capacity")}
    vehicle["cost_per_km"] = 0 if instance.get("type") == "CCVRP" else own("vehicles_unit_distance_cost", 1)
    vehicle["dispatch_cost"] = own("vehicles_fixed_cost", 0)
    vehicle["max_duty_minutes"] = own("vehicles_max_duration", 0) or None
    vehicle["depot"] = depot_id(depot) if depot else None
    if "vehicles_reload_depot" in instance:
        if own("vehicles_reload_depot") - 1 != depot:
            raise ValueError(
                f"vehicle {number + 1} reloads at another depot than its own, which is not supported"
            )
        reloads = own("vehicles_max_reloads", math.inf)
        vehicle["max_trips"] = int(min(reloads + 1, len(instance["demand"]), _MOST_TRIPS))
    if skills:
        allowed = np.atleast_1d(instance["vehicles_allowed_clients"][number]).tolist()
        vehicle["skills"] = sorted({skills[node - 1] for node in allowed if node - 1 in skills})
    return vehicle


def _fleet_size(instance: Instance) -> int:
    if "vehicles" in instance or instance.get("type") == "CCVRP":
        return int(instance["vehicles"])
    ample = len(instance["demand"]) - 1
    limits = ("time_window", "distance", "vehicles_max_duration", "pickup")
    if not any(name in instance for name in limits) and instance["capacity"] > 0:
        # Two vehicles that are half empty could be one.
        ample = min(ample, 2 * math.ceil(instance["demand"].sum() / instance["capacity"]) + 1)
    return max(1, min(ample, MAX_VEHICLES))
