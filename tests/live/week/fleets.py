"""The fleets that the weeks are played with. A kilometre takes a minute, and costs 1."""

from tests.live.week.office import DOORS
from tests.live.week.truth import DISPATCH, PER_HOUR, RUSH_FACTOR

DEPOTS = [(0.0, 0.0), (1.0, 14.0)]


def _point(place):
    return {"x_km": place[0], "y_km": place[1]}


def fleet_file(dice, is_bulk, has_rules):
    van = {"id": "van", "count": dice.choice([2, 3]), "capacity_kg": 80, "max_trips": 3, "spare_kg": 25}
    van |= {"dispatch_cost": DISPATCH, "cost_per_hour": PER_HOUR, "cost_per_km": 1}
    depot = {"location": _point(DEPOTS[0]), "opens": "08:00", "closes": "13:00", "reload_minutes": 5}
    fleet = {
        "fleet": "week",
        "loading": "bulk" if is_bulk else "picked",
        "depot": depot | {"loading_minutes": dice.choice([0, 0, 10])},
        "travel": {"kind": "straight", "speed_kmh": 60},
        "zones": [{"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3}],
        "vehicles": [van],
        "live": {"min_saving": dice.choice([0, 2])},
    }
    return fleet | _rules(dice, fleet, van) if has_rules else fleet


def _rules(dice, fleet, van):
    rule = dice.choice(
        [{"window": ["10:00", "11:00"]}, {"after_driving_minutes": 45}, {"after_duty_minutes": 90}]
    )
    van |= {
        "capacity": {"pallets": 4},
        "breaks": [{"minutes": 20} | rule],
        "max_stops": 8,
        "max_duty_minutes": 270,
    }
    north = van | {"id": "north", "count": None, "depot": "north", "skills": ["tail lift"]}
    north["ends_at"] = dice.choice([None, "last_stop", _point((-5, 12))])
    return {
        "depots": [{"id": "north", "location": _point(DEPOTS[1])}],
        "sites": [
            {"id": f"shop{n}", "location": _point(door), "setup_minutes": 2} for n, door in enumerate(DOORS)
        ],
        "travel": fleet["travel"] | {"slowdown": {"09:00": RUSH_FACTOR, "10:00": 1}},
        "vehicles": [van | {"count": 2}, north],
    }
