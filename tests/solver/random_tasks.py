"""Small random tasks with every feature mixed in, and what must hold for any solution of them."""

import random
from dataclasses import replace
from datetime import date

from coldroute_schemas.checks import parse_problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.load import Load
from coldroute_solver.morning import morning_task
from coldroute_solver.network import offline_network
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import goods_of
from coldroute_solver.rules import faults_of
from coldroute_solver.splitting import with_parts
from coldroute_solver.task import Cargo, OpenTrip
from coldroute_solver.timeline import Timeline
from tests.solver.random_rules import span, with_rules

DAY = date(2026, 6, 15)


def task_of(fields):
    problem = parse_problem(fields)
    return morning_task(problem, ServiceDay(problem, problem.date or DAY), offline_network(problem))


def random_task(seed, orders, trucks=None):
    """Two in three have some of a real fleet's rules too."""
    dice = random.Random(seed)
    problem = random_problem(dice, orders, trucks)
    return with_parts(task_of(with_rules(dice, problem) if seed % 3 else problem))


def random_problem(dice, orders, trucks=None):
    def sometimes(chance, **fields):
        return fields if dice.random() < chance else {}

    is_cold, window_share = dice.random() < 0.8, dice.choice([0, 0.4, 0.9])
    zones = ["chilled", "frozen", "cool"][: dice.randint(1, 3)]
    travel, locations = _random_travel(dice, orders + 1)
    vehicles = [
        {
            "id": f"v{number}",
            "capacity_kg": dice.choice([60, 100, 250]),
            "cost_per_km": dice.choice([0.3, 1]),
            **sometimes(0.6, dispatch_cost=dice.choice([10, 80])),
            **sometimes(0.3 if trucks else 0.8, count=2 if trucks else dice.randint(1, 5)),
            **sometimes(0.4, max_trips=dice.randint(2, 3)),
            **sometimes(0.3, shift=span(dice, 6 * 60, 10 * 60, 180, 480)),
            **dice.choice(
                [{}, {}, {"zones": zones[-1:]}, {"compartments": {z: dice.choice([40, 80]) for z in zones}}]
            ),
            **sometimes(0.6 * is_cold, cost_per_hour=dice.choice([5, 30])),
            **sometimes(0.6 * is_cold, reefer_l_per_hour=2, cooling_cost_per_kg_hour=dice.choice([0, 0.05])),
            **sometimes(0.8 * is_cold, fuel=dice.choice(_FUELS)),
        }
        for number in range(trucks or dice.randint(1, 3))
    ]
    names = [f"{v['id']}-1" if "count" in v else v["id"] for v in vehicles]
    return {
        "fleet": "random",
        "date": DAY,
        "windows": dice.choice(["hard", "hard", "soft"]),
        "prices": {
            "fuel_per_l": 1.6,
            "carbon_per_kg": 0.1,
            **sometimes(0.8, late_per_hour=dice.choice([4, 90])),
        },
        "depot": {
            "location": locations[0],
            "opens": "06:00",
            "closes": dice.choice(["12:00", "20:00", "2027-06-15T00:00"]),
            **sometimes(0.6, reload_minutes=20),
        },
        "travel": travel,
        "zones": [
            {
                "id": zone,
                "min_c": -30,
                "max_c": 15,
                "setpoint_c": dice.choice([-20, 3, 12]),
                **sometimes(0.8 * is_cold, price_per_kg=8, decay_per_hour=dice.choice([0.004, 0.15])),
                **sometimes(0.3 * is_cold, max_transit_minutes=dice.choice([60, 150])),
            }
            for zone in zones
        ],
        "vehicles": vehicles,
        "orders": [
            {
                "id": str(number),
                "location": locations[number],
                "kg": dice.choice([0, 5, 12.5, 20, 35, 55]),
                "zone": dice.choice(zones),
                **sometimes(window_share, window=span(dice, 6 * 60, 13 * 60, 10, 180)),
                **sometimes(0.6, service_minutes=dice.choice([3, 15])),
                **sometimes(0.15, priority=dice.randint(-1, 2)),
                **sometimes(0.1, vehicle=dice.choice(names)),
                **sometimes(0.15 * is_cold, price_per_kg=40),
            }
            for number in range(1, orders + 1)
        ],
    }


_FUELS = [
    {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 25},
    {"kind": "meet", "class": "3.5-7.5t"},
    {"kind": "meet", "class": "7.5-16t"},
]


def _random_travel(dice, count):
    kind, points = dice.randrange(3), [(dice.randint(-15, 15), dice.randint(-15, 15)) for _ in range(count)]
    if kind == 0:
        return {"kind": "straight", "speed_kmh": 40}, [{"x_km": x, "y_km": y} for x, y in points]
    if kind == 1:
        locations = [{"lat": 48 + y / 100, "lon": 2 + x / 100} for x, y in points]
        return {"kind": "straight", "speed_kmh": 55, "detour": 1.3}, locations
    # Asymmetric, at many speeds, and with short cuts through other stops.
    metres = [[(abs(x - u) + abs(y - v)) * dice.randint(700, 1400) for u, v in points] for x, y in points]
    seconds = [[round(length / dice.uniform(6, 20)) for length in row] for row in metres]
    return {"kind": "matrix", "metres": metres, "seconds": seconds}, [{"index": n} for n in range(count)]


def on_the_road(task, routes, seed):
    """The same day later: some trucks have left and are delayed, and some jobs are new."""
    dice, jobs = random.Random(seed), {job.id: job for job in task.jobs}
    bulk, trucks, start = dice.random() < 0.5, {truck.id: truck for truck in task.trucks}, {}
    for route in schedule_routes(task, routes):
        name, trip = route.truck.id, route.trips[0]
        start[name] = [[visit.job.id for visit in each.visits] for each in route.trips]
        if dice.random() < 0.75:
            made = dice.choice([1, 1, 1, 2, len(trip.visits)])
            for order in start[name][0][:made]:
                del jobs[order]
            del start[name][0][:made]
            jobs |= {job.id: replace(job, carrier=name, promised_to=name) for job in trip.jobs[made:]}
            trucks[name] = _after_some_stops(task, route.truck, trip, made, dice)
        elif dice.random() < 0.5:
            timeline = Timeline(task, route.truck)
            timeline.depart(route.truck.ready - dice.choice([1200, 9000]))
            timeline.drive(route.truck.depot.place, arrives=route.truck.ready - 600)
            trucks[name] = replace(route.truck, paid_until=timeline.now, duty=timeline.duty)
        for number, names in enumerate(start[name]):
            if number or not trucks[name].open_trip:
                names[:] = [order for order in names if dice.random() < 0.7]
                jobs |= {order: replace(jobs[order], promised_to=name) for order in names}
    changes = {"bulk": bulk, "start": start, "change_cost": dice.choice([0, 5])}
    return replace(task, jobs=list(jobs.values()), trucks=list(trucks.values()), **changes)


def _after_some_stops(task, truck, trip, made, dice):
    """Its driver has taken no break, and may have been held up for hours and have stock to spare."""
    timeline, cargo = Timeline(task, truck), {}
    timeline.depart(trip.departs, goods_of(trip.jobs))
    for job in trip.jobs[:made]:
        timeline.drive(job.place)
        timeline.serve(job)
    paid_until = timeline.now
    timeline.wait(timeline.now + dice.choice([0, 0, 1800, 20_000]))
    for zone in dict.fromkeys(job.zone for job in trip.jobs if job.has_goods):
        claimed = sum(job.kg for job in trip.jobs[made:] if job.zone == zone)
        decay = task.zones[zone].decay_per_hour
        cargo[zone] = Cargo(claimed + dice.choice([0, 30]), decay / 2, 2 * decay, cooled=60)
    aboard = timeline.goods.size, timeline.pickups + Load(dice.choice([0, 0, 10]))
    open_trip = OpenTrip(timeline.place, timeline.now, trip.departs, cargo, *aboard, timeline.door)
    return replace(truck, open_trip=open_trip, paid_until=paid_until, duty=timeline.duty)


def check_solution(task, solution):
    """Each job once, no rule broken, and the kernels' cost is the exact pricing's."""
    served = [name for trips in solution.routes.values() for trip in trips for name in trip]
    assert sorted([*served, *solution.unassigned]) == sorted(job.id for job in task.jobs)
    routes = schedule_routes(task, solution.routes)
    assert [fault for route in routes for fault in faults_of(task, route) if not fault.excused] == []
    exact = sum(route.bill.total for route in routes)
    assert abs(solution.cost - exact) <= 1e-5 * exact + 2e-3
    return exact


def served_by(solution):
    return {name for trips in solution.routes.values() for trip in trips for name in trip}
