"""Days for tests: the paper's, and small ones whose figures can be worked out by hand."""

import json
from importlib.resources import files

from tests.solver.random_tasks import task_of

PAPER = files("coldroute") / "examples" / "paper"
CHILLED = {"id": "chilled", "min_c": 0, "max_c": 8, "setpoint_c": 6}
FROZEN = {"id": "frozen", "min_c": -25, "max_c": -15, "setpoint_c": -20}


def papers_task():
    return task_of(json.loads((PAPER / "day.json").read_text()))


def order(name, x, y=0, kg=10, **fields):
    return {"id": name, "location": {"x_km": x, "y_km": y}, "kg": kg, "zone": "chilled", **fields}


def small_day(orders, vehicle=(), depot=(), **fields):
    """One truck of 100 kg at 60 km/h, so that a km is a minute, from 08:00 to 18:00."""
    return {
        "fleet": "small",
        "date": "2026-06-15",
        "depot": {"location": {"x_km": 0, "y_km": 0}, "opens": "08:00", "closes": "18:00", **dict(depot)},
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [CHILLED, FROZEN],
        "vehicles": [{"id": "van", "capacity_kg": 100, **dict(vehicle)}],
        "orders": orders,
        **fields,
    }


def small_task(*day, **fields):
    return task_of(small_day(*day, **fields))


def trip_of(plan):
    (route,) = plan.routes
    return route.trips[0]


def clock(*moments):
    return [f"{moment:%H:%M}" for moment in moments]


def minutes_after_opening(task, instant):
    return round((instant - task.trucks[0].ready) / 60, 3)
