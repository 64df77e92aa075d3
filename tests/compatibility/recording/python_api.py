"""Inputs that between them set every field of the release's models, and what its API made of them."""

import inspect

import coldroute
from tests.compatibility.fleets import MONDAY, event, fleet_file, order, truck
from tests.compatibility.model_fields import attributes_of


def _near_lyon(north):
    return {"location": {"lat": 45.7 + north, "lon": 4.8}}


_DEPOT = {"order_cutoff": "16:00", "reload_minutes": 10, "loading_minutes": 5, "max_hold_minutes": 10}
_ZONE = {"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3, "price_per_kg": 8, "decay_per_hour": 0.01}
_ORDER = {
    "date": MONDAY,
    "window": ["09:00", "12:00"],
    "service_minutes": 5,
    "price_per_kg": 12,
    "priority": 2,
}
_VAN = {"count": 2, "spare_kg": 5, "shift": ["08:00", "17:00"], "tracker": ["one", "two"], "cost_per_hour": 9}
_LIVE = {"min_saving": 2, "change_cost": 1, "eta_drift_minutes": 4, "hold_margin": 0.1, "stop_radius_m": 80}
_SQUARE = [[0, 900], [1100, 0]]
FILES = {
    "on_earth": fleet_file(
        [
            order("a", 0, vehicle="van-1", name="Bakery", **_ORDER | _near_lyon(0.1)),
            order("b", 0, **_near_lyon(0.2)),
            order("heavy", 0, kg=5000, **_near_lyon(0.1)),
        ],
        depot=_DEPOT | _near_lyon(0),
        date=MONDAY,
        loading="bulk",
        windows="soft",
        co2_kg_per_l=2.5,
        wtw_co2_kg_per_l=3.1,
        ambient_c=20,
        travel={"kind": "straight", "speed_kmh": 40, "detour": 1.2, "rounding": "none"},
        zones=[_ZONE | {"decay_reference_c": 4, "q10": 2, "max_transit_minutes": 300}],
        vehicles=[
            truck("van", compartments={"chilled": 90}, probes=["chilled"], **_VAN),
            truck(
                "lorry",
                zones=["chilled"],
                cooling_cost_per_kg_hour=0.01,
                fuel={"kind": "meet", "class": "7.5-16t"},
            ),
        ],
        live=_LIVE | {"depot_radius_m": 150, "dwell_seconds": 60, "silent_minutes": 20},
    ),
    "on_a_plane": fleet_file([order("a", 10), order("b", 20)], date=MONDAY),
    "by_matrix": fleet_file(
        [order("a", 0, location={"index": 1})],
        depot={"location": {"index": 0}},
        travel={"kind": "matrix", "metres": _SQUARE, "seconds": _SQUARE},
    ),
    # Only ever loaded, so no server is asked.
    "by_road": fleet_file(
        depot=_near_lyon(0),
        travel={"kind": "osrm", "url": "http://localhost:5000", "profile": "van", "snap_metres": 300},
    ),
}
FAULTY_PLAN = {
    "date": MONDAY,
    "routes": [{"vehicle": "van-2", "trips": [{"departs": "08:30", "stops": [{"order": "a"}, "b"]}]}],
    "unassigned": ["heavy"],
}
EVENTS = [
    event("order.created", "07:00", order=order("c", 30)),
    event("order.created", "07:01", order=order("d", 5, zone="ambient")),
]


def record_api():
    problems = {name: coldroute.load(file) for name, file in FILES.items()}
    functions = [name for name in coldroute.__all__ if inspect.isfunction(getattr(coldroute, name))]
    return {
        "names": coldroute.__all__,
        "parameters": {name: _parameters(getattr(coldroute, name)) for name in functions},
        "files": FILES,
        "problems": {name: attributes_of(problem) for name, problem in problems.items()},
        "faulty_plan": FAULTY_PLAN,
        "evaluation": attributes_of(coldroute.evaluate(problems["on_earth"], FAULTY_PLAN)),
        "events": EVENTS,
        "driven_day": attributes_of(coldroute.replay(problems["on_a_plane"], EVENTS, iterations=5)),
    }


def _parameters(function):
    return [
        {"name": each.name, "positional": each.kind != each.KEYWORD_ONLY, "default": repr(each.default)}
        for each in inspect.signature(function).parameters.values()
    ]
