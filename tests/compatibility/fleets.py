"""Fleet files and events in the release's formats, on a plane where a kilometre takes a minute."""

from datetime import datetime

MONDAY, TUESDAY, WEDNESDAY = "2026-06-15", "2026-06-16", "2026-06-17"


def at(time, day=MONDAY):
    return datetime.fromisoformat(f"{day}T{time}+02:00").timestamp()


def point(x, y=0):
    return {"x_km": x, "y_km": y}


def order(name, /, x, y=0, kg=10, **fields):
    return {"id": name, "location": point(x, y), "kg": kg, "zone": "chilled"} | fields


def truck(name, **fields):
    fuel = {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 20}
    costs = {"dispatch_cost": 20, "cost_per_km": 1, "reefer_l_per_hour": 1, "fuel": fuel}
    return {"id": name, "capacity_kg": 100, "max_trips": 3} | costs | fields


def fleet_file(orders=(), trucks=("t1", "t2"), depot=None, **fields):
    goods = {"price_per_kg": 10, "decay_per_hour": 0.02}
    return {
        "fleet": "released",
        "timezone": "Europe/Paris",
        "currency": "EUR",
        "prices": {"fuel_per_l": 1.6, "carbon_per_kg": 0.1, "late_per_hour": 30},
        "depot": {"location": point(0), "opens": "08:00", "closes": "18:00"} | (depot or {}),
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [
            {"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3} | goods,
            {"id": "frozen", "min_c": -25, "max_c": -18, "setpoint_c": -20},
        ],
        "vehicles": [truck(name) for name in trucks],
        "orders": list(orders),
    } | fields


def event(kind, time, day=MONDAY, fleet="released", **fields):
    """Its id follows from its content, so that the same call makes a duplicate."""
    name = "-".join([kind, day, time, fields.get("vehicle", ""), fields.get("order", {}).get("id", "")])
    return {"type": kind, "id": name, "fleet": fleet, "time": f"{day}T{time}:00+02:00"} | fields


def instant_of(message):
    return datetime.fromisoformat(message["time"]).timestamp()


def stops_of(route_or_plan):
    routes = route_or_plan.get("routes", [route_or_plan])
    return [stop for route in routes for trip in route["trips"] for stop in trip["stops"]]
