"""An instance's text as vrplib's dictionary, refused if a part of it would have to be ignored."""

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

Instance = dict[str, Any]
FOR_EACH_VEHICLE = (
    "capacity",
    "vehicles_depot",
    "vehicles_fixed_cost",
    "vehicles_unit_distance_cost",
    "vehicles_max_duration",
    "vehicles_max_reloads",
    "vehicles_reload_depot",
    "vehicles_allowed_clients",
)
_FOR_EACH_NODE = (
    "node_coord",
    "demand",
    "time_window",
    "service_time",
    "release_time",
    "edge_weight",
    "pickup_and_delivery",
)
_TYPES = (
    *("CVRP", "ACVRP", "DCVRP", "CCVRP", "VRPTW", "CVRPTW", "HFVRP", "MDVRP", "MDVRPTW"),
    *("SDVRPTW", "MTVRPTW", "MTVRPTWR", "VRPSPD", "VRPSPDTW"),
)
_SOLOMON_COLUMNS = 7


def parse_instance(text: str) -> Instance:
    instance = parse_vrplib(text, compute_edge_weights=False) if "_SECTION" in text else _solomon(text)
    if instance.get("type", "CVRP") not in _TYPES:
        raise ValueError(f"TYPE {instance['type']} is not supported; these are: {', '.join(_TYPES)}")
    _check_sections(instance)
    _check_row_numbers(text)
    depots = list(instance.setdefault("depot", [0]))
    if depots != list(range(len(depots) if "vehicles_depot" in instance else 1)):
        raise ValueError(
            "DEPOT_SECTION must name one depot, the first node, or the first few with VEHICLES_DEPOT_SECTION"
        )
    if "pickup_and_delivery" in instance:
        _spread_pickups(instance)
    return instance


def _solomon(text: str) -> Instance:
    """vrplib reads the table as integers, and would turn any other value into -1."""
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    for number, cells in lines[6:]:
        if len(cells) != _SOLOMON_COLUMNS or not all(re.fullmatch(r"-?\d+", cell) for cell in cells):
            raise ValueError(f"line {number} should hold {_SOLOMON_COLUMNS} whole numbers")
    return dict(parse_solomon(text, compute_edge_weights=False))


def _check_sections(instance: Instance) -> None:
    nodes = instance.get("dimension") or len(instance["demand"])
    for name, rows in instance.items():
        is_section = isinstance(rows, list | np.ndarray)
        section = name.upper() + "_SECTION" * is_section
        if name in FOR_EACH_VEHICLE or name in _FOR_EACH_NODE:
            counted = "VEHICLES" if name in FOR_EACH_VEHICLE else "DIMENSION"
            if is_section and len(rows) != (
                count := instance["vehicles"] if counted == "VEHICLES" else nodes
            ):
                raise ValueError(f"{section} has {len(rows)} rows, but {counted} is {count}")
            if name == "vehicles_allowed_clients" and is_section:
                rows = np.concatenate([np.atleast_1d(row) for row in rows])
            if isinstance(rows, list) or not np.issubdtype(np.asarray(rows).dtype, np.number):
                what = (
                    "has a row with a value that is missing, extra or no number"
                    if is_section
                    else "is no number"
                )
                raise ValueError(f"{section} {what}")
        elif (is_section and name not in ("depot", "display_data")) or name.startswith("vehicles_"):
            raise ValueError(f"{section} is not supported")


def _check_row_numbers(text: str) -> None:
    """vrplib drops them unread, and so would give one node another's values."""
    expected: tuple[int, ...] = ()
    for number, line in enumerate(text.split("\n"), 1):
        first = line.split(maxsplit=1)[0] if line.strip() else "#"
        if "_SECTION" in first or "EOF" in first:
            is_numbered = not first.startswith(("EDGE_WEIGHT", "DEPOT", "EOF"))
            expected = (0, 1) if is_numbered else ()
        elif expected and not first.startswith("#"):
            if not first.isdigit() or int(first) not in expected:
                raise ValueError(f"line {number} should begin with {expected[-1]}: rows must be in order")
            expected = (int(first) + 1,)


def _spread_pickups(instance: Instance) -> None:
    """LKH-3's one section holds what others give in four."""
    table = instance["pickup_and_delivery"]
    if table.ndim != 2 or table.shape[1] != 6:
        raise ValueError("a row of PICKUP_AND_DELIVERY_SECTION should hold 7 numbers")
    instance["service_time"], instance["pickup"], instance["demand"] = table[:, 3:].T
    if instance.get("type") == "VRPSPDTW":
        instance["time_window"] = table[:, 1:3]
