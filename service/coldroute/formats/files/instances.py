"""VRPLIB and Solomon instances as problems whose cost is the family's own objective.

One unit of the file is both a kilometre and a minute.
"""

import math
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from coldroute_schemas.errors import InputError
from coldroute_schemas.limits import MAX_VEHICLES
from coldroute_schemas.problem import Rounding

Instance = dict[str, Any]
_START = datetime(2000, 1, 1, tzinfo=UTC)
_NO_HORIZON_MINUTES = 100 * 365 * 24 * 60
_ZONE = {"id": "goods", "min_c": 25, "max_c": 25, "setpoint_c": 25}
# So slow a decay is linear to a millionth; at this worth, an order then loses 1 for each minute aboard.
_CUMULATIVE_DECAY_PER_HOUR = 1e-6
_CUMULATIVE_WORTH = 60 / _CUMULATIVE_DECAY_PER_HOUR
_TYPES = ("CVRP", "ACVRP", "DCVRP", "CCVRP", "VRPTW", "CVRPTW")
_ROWS_FOR_EACH_NODE = ("node_coord", "demand", "time_window", "service_time", "edge_weight")
_SOLOMON_COLUMNS = 7


def instance_fields(text: str, path: Path) -> dict[str, object]:
    """The fields of a problem file that say the same as the instance."""
    try:
        instance = parse_vrplib(text, compute_edge_weights=False) if "_SECTION" in text else _solomon(text)
        _check(instance)
        return _problem(instance, path.stem)
    except KeyError as error:
        fault = f"{str(error.args[0]).upper()} is missing"
    except (ValueError, RuntimeError, TypeError, IndexError, OverflowError) as error:
        fault = f"cannot be read as VRPLIB or Solomon: {error}"
    raise InputError(fault, source=str(path))


def _solomon(text: str) -> Instance:
    """vrplib reads the table as integers, and would turn any other value into -1."""
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    for number, cells in lines[6:]:
        if len(cells) != _SOLOMON_COLUMNS or not all(re.fullmatch(r"-?\d+", cell) for cell in cells):
            raise ValueError(f"line {number} should hold {_SOLOMON_COLUMNS} whole numbers")
    return dict(parse_solomon(text, compute_edge_weights=False))


def _check(instance: Instance) -> None:
    """Solving while ignoring a part of the file would answer another question."""
    if instance.get("type", "CVRP") not in _TYPES:
        raise ValueError(f"TYPE {instance['type']} is not supported; these are: {', '.join(_TYPES)}")
    if list(instance.get("depot", [0])) != [0]:
        raise ValueError("DEPOT_SECTION must name one depot, the first node")
    nodes = instance.get("dimension") or len(instance["demand"])
    for name, rows in instance.items():
        if name in ("depot", "display_data") or not isinstance(rows, list | np.ndarray):
            continue
        section = f"{name.upper()}_SECTION"
        if name not in _ROWS_FOR_EACH_NODE:
            raise ValueError(f"{section} is not supported")
        if len(rows) != nodes:
            raise ValueError(f"{section} has {len(rows)} rows, but DIMENSION is {nodes}")
        if isinstance(rows, list) or not np.issubdtype(rows.dtype, np.number):
            raise ValueError(f"{section} has a row with a value that is missing, extra or no number")


def _problem(instance: Instance, name: str) -> dict[str, object]:
    is_cumulative = instance.get("type") == "CCVRP"
    travel, locations = _travel(instance)
    horizon = instance.get("distance", _NO_HORIZON_MINUTES)
    if "time_window" in instance and "distance" in instance:
        raise ValueError("DISTANCE together with time windows is not supported")
    opens, closes = map(_time, instance["time_window"][0] if "time_window" in instance else (0, horizon))
    vehicle = {"id": "vehicle", "count": _fleet_size(instance), "capacity_kg": instance["capacity"]}
    return {
        "fleet": re.sub(r"[^A-Za-z0-9_.-]+", "-", name).strip("_.-")[:64] or "instance",
        "date": _START.date(),
        "depot": {"location": locations[0], "opens": opens, "closes": closes},
        "travel": travel,
        "zones": [_ZONE | {"decay_per_hour": _CUMULATIVE_DECAY_PER_HOUR if is_cumulative else 0}],
        "vehicles": [vehicle | {"cost_per_km": 0 if is_cumulative else 1}],
        "orders": [_order(instance, node, locations[node]) for node in range(1, len(locations))],
    }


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
    if kind not in ("EUC_2D", "EXACT_2D"):
        raise ValueError(f"EDGE_WEIGHT_TYPE {kind} is not supported; these are: EUC_2D, EXACT_2D, EXPLICIT")
    if kind == "EXACT_2D" or instance.get("type") == "CCVRP" or (instance["node_coord"] % 1).any():
        return "none"
    return "tenth" if "time_window" in instance else "nearest"


def _fleet_size(instance: Instance) -> int:
    if "vehicles" in instance or instance.get("type") == "CCVRP":
        return int(instance["vehicles"])
    ample = len(instance["demand"]) - 1
    if "time_window" not in instance and "distance" not in instance and instance["capacity"] > 0:
        # Two vehicles that are half empty could be one.
        ample = min(ample, 2 * math.ceil(instance["demand"].sum() / instance["capacity"]) + 1)
    return max(1, min(ample, MAX_VEHICLES))


def _order(instance: Instance, node: int, location: dict[str, float]) -> dict[str, object]:
    kg, service = float(instance["demand"][node]), instance.get("service_time", 0)
    order: dict[str, object] = {"id": str(node), "location": location, "kg": kg, "zone": _ZONE["id"]}
    order["service_minutes"] = float(service[node] if isinstance(service, np.ndarray) else service)
    if "time_window" in instance:
        order["window"] = [_time(minutes) for minutes in instance["time_window"][node]]
    if instance.get("type") == "CCVRP":
        if kg <= 0:
            raise ValueError(f"node {node + 1} has no demand, which a CCVRP instance needs here")
        order["price_per_kg"] = _CUMULATIVE_WORTH / kg
    return order


def _time(minutes: float) -> str:
    return (_START + timedelta(minutes=min(float(minutes), _NO_HORIZON_MINUTES))).isoformat()
