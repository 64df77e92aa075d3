"""From a parsed instance to the fields of a problem file."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np

from coldroute.formats.files.instances.fleets import depot_id, skills_by_node, vehicles_of
from coldroute.formats.files.instances.parsing import Instance
from coldroute_schemas.problem import Rounding

_START = datetime(2000, 1, 1, tzinfo=UTC)
_NO_HORIZON_MINUTES = 100 * 365 * 24 * 60
_ZONE = {"id": "goods", "min_c": 25, "max_c": 25, "setpoint_c": 25}
# So slow a decay is linear to a millionth; at this worth, an order then loses 1 for each minute aboard.
_CUMULATIVE_DECAY_PER_HOUR = 1e-6
_CUMULATIVE_WORTH = 60 / _CUMULATIVE_DECAY_PER_HOUR
_UNROUNDED_TYPES = ("CCVRP", "HFVRP", "MDVRP", "MDVRPTW", "SDVRPTW")
_FLOOR_BY_SCALE: dict[int, Rounding] = {1: "down", 10: "tenth"}


def problem_fields(instance: Instance, name: str) -> dict[str, object]:
    is_cumulative, skills = instance.get("type") == "CCVRP", skills_by_node(instance)
    travel, locations = _travel(instance)
    main, *others = (_depot(instance, node, locations[node]) for node in range(len(instance["depot"])))
    customers = range(1 + len(others), len(locations))
    return {
        "fleet": re.sub(r"[^A-Za-z0-9_.-]+", "-", name).strip("_.-")[:64] or "instance",
        "date": _START.date(),
        "depot": main,
        "depots": others,
        "travel": travel,
        "zones": [_ZONE | {"decay_per_hour": _CUMULATIVE_DECAY_PER_HOUR if is_cumulative else 0}],
        "vehicles": vehicles_of(instance, skills),
        "orders": [_order(instance, node, locations[node], skills.get(node)) for node in customers],
    }


def _depot(instance: Instance, node: int, location: dict[str, float]) -> dict[str, object]:
    if "time_window" in instance and instance.get("distance"):
        raise ValueError("DISTANCE together with time windows is not supported")
    hours = (0, instance.get("distance") or _NO_HORIZON_MINUTES)
    opens, closes = map(_time, instance["time_window"][node] if "time_window" in instance else hours)
    return {"id": depot_id(node), "location": location, "opens": opens, "closes": closes}


def _travel(instance: Instance) -> tuple[dict[str, object], list[dict[str, float]]]:
    if "edge_weight" in instance:
        weights = instance["edge_weight"].astype(float)
        tables = {"metres": (weights * 1000).tolist(), "seconds": (weights * 60).tolist()}
        return {"kind": "matrix", **tables}, [{"index": node} for node in range(len(weights))]
    locations = [{"x_km": x, "y_km": y} for x, y in instance["node_coord"].tolist()]
    return {"kind": "straight", "speed_kmh": 60, "rounding": _rounding(instance)}, locations


def _rounding(instance: Instance) -> Rounding:
    """The convention under which the family's best known values were found."""
    kind = instance.get("edge_weight_type", "EUC_2D")
    if kind == "FLOOR_2D":
        if (scale := instance.get("scale", 1)) not in _FLOOR_BY_SCALE:
            raise ValueError(f"FLOOR_2D is supported with a SCALE of 1 or 10, not {scale}")
        return _FLOOR_BY_SCALE[scale]
    if kind not in ("EUC_2D", "EXACT_2D"):
        raise ValueError(
            f"EDGE_WEIGHT_TYPE {kind} is not supported; these are: EUC_2D, EXACT_2D, FLOOR_2D, EXPLICIT"
        )
    if kind == "EXACT_2D" or instance.get("type") in _UNROUNDED_TYPES or (instance["node_coord"] % 1).any():
        return "none"
    return "tenth" if "time_window" in instance else "nearest"


def _order(instance: Instance, node: int, location: dict[str, float], skill: str | None) -> dict[str, object]:
    def own(name: str) -> float:
        value = instance.get(name, 0)
        return float(value[node] if isinstance(value, np.ndarray) else value)

    kg = own("demand")
    order: dict[str, object] = {"id": str(node), "location": location, "kg": kg, "zone": _ZONE["id"]}
    order |= {"service_minutes": own("service_time"), "pickup_kg": own("pickup")}
    if "time_window" in instance:
        order["window"] = [_time(minutes) for minutes in instance["time_window"][node]]
    if own("release_time"):
        order["ready"] = _time(own("release_time"))
    if skill:
        order["skills"] = [skill]
    if instance.get("type") == "CCVRP":
        if kg <= 0:
            raise ValueError(f"node {node + 1} has no demand, which a CCVRP instance needs here")
        order["price_per_kg"] = _CUMULATIVE_WORTH / kg
    return order


def _time(minutes: float) -> str:
    return (_START + timedelta(minutes=min(float(minutes), _NO_HORIZON_MINUTES))).isoformat()
