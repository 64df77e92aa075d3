"""Replays: exact driving, repeatable results, both policies, and the command."""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

import pytest

import coldroute
from coldroute.cli.replay import _verdict
from coldroute.formats.files import load_events, load_problem
from coldroute.simulation.replay import replay
from coldroute.simulation.script import read_script
from coldroute.simulation.virtual_day import VirtualDay
from coldroute_schemas.plan import DrivenDay
from coldroute_solver.pricing import add_up
from tests.live.harness import (
    FROZEN,
    PERISHABLE,
    SEARCH,
    at,
    clock,
    event,
    order,
    point,
    problem,
    replayed,
    solve,
    stops,
    trips,
    truck,
)

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "service/coldroute/examples/paper"
RATES = {"dispatch_cost": 30, "cost_per_hour": 12, "reefer_l_per_hour": 1, "cooling_cost_per_kg_hour": 0.01}
PRICES = {"fuel_per_l": 1.5, "carbon_per_kg": 0.1, "late_per_hour": 40}


def random_orders(dice, count):
    for number in range(count):
        opens = dice.randint(9, 14)
        yield order(
            f"o{number}",
            dice.uniform(-20, 20),
            dice.uniform(-20, 20),
            kg=dice.randint(5, 40),
            zone=dice.choice(["chilled", "frozen"]),
            window=dice.choice([None, [f"{opens:02}:00", f"{opens + 1}:30"]]),
            service_minutes=dice.choice([0, 7]),
        )


def random_fleet(orders, depot=None, **fields):
    vehicles = [truck(count=5, max_trips=4, **RATES)]
    depot = {"reload_minutes": 10} | (depot or {})
    return problem(orders, vehicles, depot, zones=[PERISHABLE, FROZEN], prices=PRICES, **fields)


@pytest.mark.parametrize("seed", range(3))
def test_the_day_as_driven_has_the_price_of_the_same_plan_evaluated(seed):
    dice = random.Random(seed)
    orders = list(random_orders(dice, 24))
    events = [event("order.created", at("08:00") + 100 * n, order=new) for n, new in enumerate(orders[12:])]
    depot = {"max_hold_minutes": 30 * seed, "loading_minutes": 5 * (seed % 2)}
    result = replay(random_fleet(orders[:12], depot), events, SEARCH, 300)
    evaluation = coldroute.evaluate(random_fleet(orders, depot), result.day)
    assert (evaluation.faults, result.day.unassigned, result.day.rejected) == ([], [], [])
    assert result.day.cost.model_dump() == pytest.approx(evaluation.cost.model_dump(), rel=1e-3, abs=0.01)
    assert add_up(entry.bill for entry in result.ledger).total == pytest.approx(result.day.cost.total)


@pytest.mark.parametrize("loading", ["picked", "bulk"])
@pytest.mark.parametrize("seed", range(4))
def test_a_day_full_of_mishaps_ends_with_every_order_accounted_for(seed, loading):
    dice = random.Random(seed)
    orders, events = list(random_orders(dice, 20)), []
    for _ in range(20):
        time, name, vehicle = (
            at("08:00") + dice.uniform(0, 18_000),
            dice.choice(orders)["id"],
            f"t1-{dice.randint(1, 5)}",
        )
        events += dice.choice(
            [
                [event("order.cancelled", time, order={"id": name})],
                [event("order.changed", time, order={"id": name, "kg": dice.randint(1, 60)})],
                [event("order.changed", time, order={"id": name, "location": point(dice.uniform(-9, 9))})],
                [event("vehicle.delayed", time, vehicle=vehicle, minutes=20)],
                [
                    event("vehicle.unavailable", time, vehicle=vehicle),
                    event("vehicle.available", time + 1500, vehicle=vehicle),
                ],
            ]
        )
    fleet_file = random_fleet(orders, {"max_hold_minutes": 20}, loading=loading)
    virtual = VirtualDay(fleet_file, read_script(fleet_file, events), solve, 600)
    day = virtual.run().day
    assert {refusal.event for refusal in day.rejected} <= {sent.id for sent in events}
    assert {view.state for view in virtual.fleet.vehicles()} == {"idle"}
    made = [stop for route in day.routes for trip in route.trips for stop in trip.stops]
    for view in virtual.fleet.orders():
        assert view.state in ("delivered", "cancelled", "unassigned")
        if view.state == "delivered" and [stop.order for stop in made].count(view.order.id) == 1:
            assert stops(day)[view.order.id].location == view.order.location


def test_the_paper_s_day_repeats_exactly_and_no_truck_sets_off_for_an_order_before_it_is_known():
    paper, events = load_problem(PAPER / "day.json"), load_events(PAPER / "events.jsonl")
    day, again = (replayed(paper, events, slice_seconds=900) for _ in range(2))
    assert day == again
    assert (len(stops(day)), day.unassigned) == (63, [])
    for trip in (trip for route in day.routes for trip in route.trips):
        for stop, sets_off in zip(trip.stops, [trip.departs, *(s.leaves for s in trip.stops)], strict=False):
            assert int(stop.order) <= 60 or clock(sets_off) >= "09:00"


def test_on_time_positions_change_no_route_of_a_city_day():
    city = load_problem(ROOT / "benchmarks/days/city-200.json")
    virtual = VirtualDay(city, read_script(city, []), solve, 300, gps_seconds=60)
    day = virtual.run().day
    assert (day.route_changes, virtual.solves, len(stops(day))) == (0, 1, 200)


def test_insertion_keeps_the_morning_s_plan_where_re_optimising_regroups():
    orders = [order("east", 20, kg=50), order("west", -20, kg=50)]
    fleet_file = problem(orders, [truck(count=3, capacity_kg=110, dispatch_cost=5)], {"max_hold_minutes": 60})
    events = [
        event("order.created", "08:10", order=order(f"{o['id']} 2", o["location"]["x_km"], 1, kg=50))
        for o in orders
    ]
    assert replayed(fleet_file, events).distance_km == pytest.approx(2 * (21 + math.hypot(20, 1)), abs=0.001)
    assert replayed(fleet_file, events, policy="insert").distance_km > 160


def test_a_matrix_truck_whose_stop_is_cancelled_drives_on_to_it_before_it_turns():
    metres = [[0, 10_000, 12_000], [10_000, 0, 5_000], [15_000, 6_000, 0]]
    travel = {"kind": "matrix", "metres": metres, "seconds": [[m * 0.06 for m in row] for row in metres]}
    orders = [order(name, 0) | {"location": {"index": n}} for n, name in enumerate("ab", 1)]
    orders[0]["window"] = ["08:00", "08:10"]
    fleet_file = problem(orders, depot={"location": {"index": 0}}, travel=travel)
    day = replayed(fleet_file, [event("order.cancelled", "08:05", order={"id": "a"})])
    assert (trips(day), day.distance_km, clock(stops(day)["b"].arrives)) == ({"t1": [["b"]]}, 30, "08:15")


def test_a_recorded_day_gives_its_failures_and_temperatures_but_not_its_driving():
    fleet_file = problem([order("a", 30), order("b", 40)], zones=[PERISHABLE], prices=PRICES)
    recorded = [
        event("vehicle.departed", "09:00", vehicle="t1", load_kg={"chilled": 1}),
        event(
            "vehicle.position", "08:00:01", vehicle="t1", location=point(99), temperatures_c={"chilled": 13}
        ),
        event("order.delivered", "08:05", vehicle="t1", order={"id": "b"}),
        event("order.failed", "08:06", vehicle="t1", order={"id": "a"}),
    ]
    day = replayed(fleet_file, recorded)
    assert [(s.status, clock(s.starts)) for s in stops(day).values()] == [
        ("failed", "08:30"),
        ("delivered", "08:40"),
    ]
    assert day.cost.spoilage == pytest.approx(3 * replayed(fleet_file).cost.spoilage, rel=0.02)


def test_loading_that_begins_before_the_depot_opens_fixes_the_first_load():
    events = [
        event("vehicle.loading", "07:45", vehicle="t1"),
        event("order.created", "07:50", order=order("b", 11)),
    ]
    assert trips(replayed(problem([order("a", 10)], [truck(max_trips=2)]), events)) == {"t1": [["a"], ["b"]]}


def test_a_search_that_fails_is_told_of_and_insertion_stands_in(monkeypatch):
    monkeypatch.setattr("coldroute_solver.planner.plan", lambda task, search: 1 / 0)
    day = replay(problem([order("a", 10)]), [], SEARCH).day
    assert trips(day) == {"t1": [["a"]]}
    assert "ZeroDivisionError" in day.warnings[0]


def command(*arguments):
    line = [sys.executable, "-m", "coldroute", "replay", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, check=False)


def test_the_command_prints_the_day_as_json_with_its_refusals(tmp_path):
    log = tmp_path / "events.jsonl"
    log.write_text((PAPER / "events.jsonl").read_text() + "junk\n")
    done = command(PAPER / "day.json", log, "--iterations", 5, "--slice-seconds", 900, "--json")
    day = DrivenDay.model_validate(json.loads(done.stdout))
    assert len(stops(day)) == 63
    assert (day.rejected[0].reason, day.rejected[0].detail[:7]) == ("not_json", "line 6:")


def test_the_command_sets_the_two_policies_side_by_side():
    done = command(PAPER / "day.json", PAPER / "events.jsonl", "--iterations", 5, "--slice-seconds", 900)
    assert done.returncode == 0
    for words in ("Re-optimised", "Insertion", "CO2", "Lateness", "Route changes"):
        assert words in done.stdout


def test_the_command_refuses_a_slice_of_no_length():
    done = command(PAPER / "day.json", PAPER / "events.jsonl", "--slice-seconds", 0)
    assert (done.returncode, "--slice-seconds" in done.stderr) == (2, True)


@pytest.mark.parametrize("failed", ["08:05", "08:45"], ids=["before our truck comes", "after it"])
def test_a_redelivery_is_played_after_its_failure(failed):
    log = [
        event("order.failed", failed, order={"id": "a"}, vehicle="t1"),
        event("order.created", at(failed) + 60, order=order("a", 30)),
        event("order.changed", at(failed) + 120, order={"id": "a", "kg": 4}),
    ]
    day = replayed(problem([order("a", 30)], [truck(max_trips=2)]), log)
    made = [(stop.status, stop.kg) for trip in day.routes[0].trips for stop in trip.stops]
    assert (made, day.rejected) == ([("failed", 10), ("delivered", 4)], [])


def test_no_saving_is_claimed_over_different_orders():
    one, other = (replayed(problem([order(name, x)])) for name, x in (("a", 10), ("b", 20)))
    assert "not for the same work" in _verdict(one, other)
    assert "saves 20.00" in _verdict(one, replayed(problem([order("a", 20)])))
