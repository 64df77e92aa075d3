"""The cost model against the paper's tables and against figures worked out by hand."""

import json
import math

import pytest

from coldroute_schemas.problem import MeetFuel, Zone
from coldroute_solver.physics import cop, decay_per_hour, fuel_curves, theta
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import add_up, price_route
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from tests.solver.days import CHILLED, FROZEN, PAPER, minutes_after_opening, order, papers_task, small_task

TABLE_1 = {
    6: (14.68, 1), 5: (13.9, 1.06), 4: (13.19, 1.11), 3: (12.55, 1.17), 2: (11.96, 1.23),
    1: (11.42, 1.29), 0: (10.92, 1.34), -1: (10.46, 1.40), -2: (10.04, 1.46), -3: (9.64, 1.52),
    -4: (9.28, 1.58), -5: (8.93, 1.64), -8: (8.03, 1.83), -9: (7.76, 1.89), -10: (7.51, 1.95),
    -11: (7.28, 2.02), -12: (7.05, 2.08), -13: (6.84, 2.15),
}  # fmt: skip


@pytest.mark.parametrize("celsius", TABLE_1)
def test_table_1_of_the_paper(celsius):
    assert (cop(celsius, 25), theta(celsius, 25)) == pytest.approx(TABLE_1[celsius], abs=0.0075)


def test_no_cooling_where_it_is_no_warmer_outside():
    assert theta(6, 6) == theta(6, -5) == 0


def test_the_papers_own_plan():
    plan = json.loads((PAPER / "published-plan.json").read_text())
    routes = {r["vehicle"]: [[stop["order"] for stop in r["trips"][0]["stops"]]] for r in plan["routes"]}
    bill = add_up(route.bill for route in schedule_routes(papers_task(), routes))
    assert (bill.dispatch, bill.spoilage, bill.total) == pytest.approx((480, 318.36, 2462.58), abs=0.01)


@pytest.mark.parametrize(
    ("weight_class", "kmh", "grams", "ratio"),
    [
        ("3.5-7.5t", 50, 330.915, 1.1259),
        ("7.5-16t", 50, 441.3124, 1.211825),
        ("16-32t", 2, 1528.632, 1.2217),  # as at 10 km/h
        ("32-40t", 130, 849.3827, 1.419822),  # as at 90 km/h
    ],
)
def test_meet_fuel(weight_class, kmh, grams, ratio):
    fuel = fuel_curves(MeetFuel(kind="meet", **{"class": weight_class}), co2_kg_per_l=2.5)
    assert fuel.litres_per_km(kmh, 0) == pytest.approx(grams / 2500)
    assert fuel.litres_per_km(kmh, 0.5) == pytest.approx(grams / 2500 * (1 + ratio) / 2)


def test_goods_decay_faster_by_q10():
    zone = Zone(**CHILLED, decay_per_hour=0.01, decay_reference_c=-4)
    assert [decay_per_hour(zone, c) for c in (-4, 6, 16)] == pytest.approx([0.01, 0.03, 0.09])


def test_every_part_by_hand():
    """50 kg for an hour and 25 kg for two, with half an hour of service between; home after 3.5 hours."""
    task = small_task(
        [order("a", 60, kg=50, service_minutes=30), order("b", 90, kg=25, window=["08:00", "09:30"])],
        vehicle={
            "fuel": {"kind": "linear", "empty_l_per_100km": 10, "full_l_per_100km": 20},
            **{"dispatch_cost": 70, "cost_per_km": 0.5, "cost_per_hour": 20},
            **{"reefer_l_per_hour": 1.5, "cooling_cost_per_kg_hour": 0.01},
        },
        zones=[{**CHILLED, "price_per_kg": 4, "decay_per_hour": 0.1}],
        prices={"fuel_per_l": 2, "carbon_per_kg": 0.1, "late_per_hour": 30},
        co2_kg_per_l=2.5,
    )
    bill = price_route(task, task.trucks[0], [task.jobs]).bill
    engine_l = 60 * 0.175 + 30 * 0.125 + 90 * 0.1
    assert bill._asdict() == pytest.approx(
        {
            "dispatch": 70,
            "transport": 2 * engine_l + 0.5 * 180 + 20 * 3.5,
            "refrigeration": 0.01 * (50 * 1 + 25 * 2) + 2 * 3,
            "spoilage": 200 * (1 - math.exp(-0.1)) + 100 * (1 - math.exp(-0.2)),
            "carbon": 0.1 * 2.5 * (engine_l + 3),
            "lateness": 15,
            **{"km": 180, "engine_l": engine_l, "reefer_l": 3, "co2_kg": 2.5 * (engine_l + 3)},
        }
    )


@pytest.mark.parametrize(
    ("vehicle", "zone", "departs"),
    [
        ({}, {}, 0),  # waiting is free: the earliest of equals
        ({"cost_per_hour": 1}, {}, 90),
        ({}, {"price_per_kg": 1, "decay_per_hour": 0.01}, 90),
        ({}, {"max_transit_minutes": 45}, 75),
    ],
)
def test_a_trip_leaves_at_its_cheapest_time(vehicle, zone, departs):
    task = small_task([order("a", 30, window=["10:00", "11:00"])], vehicle, zones=[{**CHILLED, **zone}])
    route = schedule_route(task, task.trucks[0], [task.jobs])
    assert minutes_after_opening(task, route.trips[0].departs) == departs


def test_a_first_trip_leaves_late_so_that_the_driver_does_not_wait_for_the_second():
    orders = [order("a", 10), order("b", 30, window=["12:00", "13:00"])]
    task = small_task(orders, {"cost_per_hour": 1, "max_trips": 2}, {"reload_minutes": 15})
    route = schedule_route(task, task.trucks[0], [[job] for job in task.jobs])
    assert [minutes_after_opening(task, trip.departs) for trip in route.trips] == [175, 210]


@pytest.mark.parametrize(
    ("orders", "vehicle", "rules"),
    [
        ([order("a", 60, kg=100, window=["08:00", "09:00"])], {"shift": ["08:00", "10:00"]}, []),
        (
            [order("a", 61, window=["08:00", "09:00"])],
            {"shift": ["08:00", "10:00"]},
            ["late", "back_too_late"],
        ),
        ([order("a", 1, kg=100.01)], {}, ["over_capacity"]),
        ([order("a", 1), order("b", 1, zone="frozen")], {}, ["mixed_zones"]),
        ([order("a", 1)], {"zones": ["frozen"]}, ["wrong_zone"]),
        ([order("a", 1)], {"compartments": {"chilled": 9, "frozen": 90}}, ["over_compartment"]),
        ([order("a", 1, vehicle="van-2")], {"count": 2}, ["pinned_elsewhere"]),
        ([order("a", 31, zone="frozen")], {}, ["transit_limit"]),
    ],
)
def test_rules_at_their_boundaries(orders, vehicle, rules):
    task = small_task(orders, vehicle, zones=[CHILLED, {**FROZEN, "max_transit_minutes": 30}])
    assert [fault.rule for fault in faults_of(task, price_route(task, task.trucks[0], [task.jobs]))] == rules
