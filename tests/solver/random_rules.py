"""Adds a random choice of a real fleet's rules to a problem."""


def span(dice, earliest, latest, shortest, longest):
    start = dice.randrange(earliest, latest)
    return [clock(start), clock(start + dice.randrange(shortest, longest))]


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def with_rules(dice, problem):
    share = dice.choice([0.15, 0.4, 0.8])
    for add in _RULES:
        if dice.random() < share:
            add(dice, problem)
    return problem


def _some(dice, items, share):
    return [item for item in items if dice.random() < share]


def _anywhere(dice, problem):
    return dice.choice(problem["orders"])["location"]


def _windows(dice, problem):
    for order in _some(dice, problem["orders"], 0.6):
        order.pop("window", None)
        order["windows"] = [span(dice, 6 * 60, 15 * 60, 10, 90) for _ in range(dice.randint(2, 3))]


def _doors(dice, problem):
    for order in problem["orders"]:
        order["location"] = _anywhere(dice, problem) if dice.random() < 0.4 else order["location"]
        order["setup_minutes"] = dice.choice([0, 4, 12])


def _sizes(dice, problem):
    for order in _some(dice, problem["orders"], 0.8):
        order["size"] = {"pallets": dice.randint(0, 3), "m3": dice.choice([0.2, 1.5])}
    for vehicle in problem["vehicles"]:
        vehicle["capacity"] = dice.choice([{}, {"pallets": 5}, {"pallets": 8, "m3": 3.5}])


def _pickups(dice, problem):
    for order in _some(dice, problem["orders"], 0.5):
        order |= {"pickup_kg": dice.choice([0, 10, 45]), "pickup_size": {"pallets": dice.randint(0, 3)}}


def _skills(dice, problem):
    for each in [*_some(dice, problem["orders"], 0.3), *problem["vehicles"]]:
        each["skills"] = _some(dice, ["lift", "permit"], 0.6)


def _releases(dice, problem):
    for order in _some(dice, problem["orders"], 0.3):
        order["ready"] = clock(dice.randrange(6 * 60, 11 * 60))


def _splits(dice, problem):
    if len(problem["orders"]) > 7:
        dice.choice(problem["orders"]).update(kg=dice.choice([110, 270]), split=True)


def _depots(dice, problem):
    problem["depots"] = [
        {"id": "east", "location": _anywhere(dice, problem), "opens": "07:00", "reload_minutes": 5}
    ]
    for each in [*_some(dice, problem["orders"], 0.2), *problem["vehicles"]]:
        each["depot"] = dice.choice(["main", "east"])


def _ends(dice, problem):
    for vehicle in _some(dice, problem["vehicles"], 0.7):
        vehicle["ends_at"] = dice.choice(["last_stop", _anywhere(dice, problem)])


def _duties(dice, problem):
    for vehicle in _some(dice, problem["vehicles"], 0.8):
        vehicle["max_duty_minutes"] = dice.choice([100, 200, 400])


def _stop_limits(dice, problem):
    for vehicle in _some(dice, problem["vehicles"], 0.7):
        vehicle["max_stops"] = dice.choice([2, 4, 9])


def _breaks(dice, problem):
    for vehicle in problem["vehicles"]:
        rules = [
            {"minutes": 30, "window": span(dice, 7 * 60, 12 * 60, 20, 120)},
            {"minutes": 10, "window": span(dice, 7 * 60, 12 * 60, 20, 120)},
            {"minutes": 45, "after_driving_minutes": dice.choice([50, 120])},
            {"minutes": 20, "after_duty_minutes": dice.choice([80, 180])},
        ]
        vehicle["breaks"] = _some(dice, rules, 0.45)


def _rush_hours(dice, problem):
    problem["travel"]["slowdown"] = {"07:00": 1.6, "08:30": dice.choice([0.8, 1]), "11:00": 1.25, "12:10": 1}


def _missing_roads(dice, problem):
    for row in problem["travel"].get("seconds", ()):
        row[:] = [None if dice.random() < 0.08 else seconds for seconds in row]


_RULES = [
    *(_windows, _doors, _sizes, _pickups, _skills, _releases, _splits, _depots),
    *(_ends, _duties, _stop_limits, _breaks, _rush_hours, _missing_roads),
]
