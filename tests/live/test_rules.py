"""A real fleet's rules in live operation: breaks, pickups, split orders, depots, sites and rush hours."""

import json
import random

import pytest

import coldroute
from coldroute.live.fleet import LiveFleet
from tests.live.harness import Harness, at, clock, order, point, problem, reasons, refusal, replayed, truck

AFTER_AN_HOUR = {"minutes": 30, "after_driving_minutes": 60}
LUNCH = {"minutes": 30, "window": ["08:30", "09:00"]}
NORTH = {"id": "north", "location": point(0, 20)}


def out_with_a_break(rule=AFTER_AN_HOUR):
    """To `a` and `b` and home is 100 min of driving, with one break after `b`."""
    orders = [order("a", 25, window=["08:00", "08:25"]), order("b", 50, window=["08:00", "08:55"])]
    live = Harness(problem(orders, [truck(breaks=[rule])]))
    live.report("departed", "08:00")
    live.slice()
    return live


def breaks(live):
    live.fleet = LiveFleet.restore(live.problem, live.fleet.snapshot())
    live.slice()
    return [(rest.after, clock(rest.starts), clock(rest.ends)) for rest in live.trip().breaks]


@pytest.mark.parametrize("rule", [AFTER_AN_HOUR, LUNCH, {"minutes": 30, "after_duty_minutes": 60}])
def test_a_driver_sees_the_break_and_one_that_the_times_leave_room_for_is_taken(rule):
    live = out_with_a_break(rule)
    assert breaks(live) == [("b", "08:50", "09:20")]
    assert live.fleet.routes()[0].trips[0].breaks == live.trip().breaks
    live.deliver("08:25", "a")
    live.deliver("08:50", "b")
    for time in ("08:51", "09:10", "09:30"):
        assert live.slice(time) == {}
        assert (breaks(live), clock(live.trip().returns)) == ([("b", "08:50", "09:20")], "10:10")
    live.report("returned", "10:10")
    assert breaks(live) == [("b", "08:50", "09:20")]


def test_a_late_truck_is_not_planned_through_its_break_to_catch_up():
    live = out_with_a_break()
    live.report("delayed", "08:10", minutes=20)
    assert breaks(live) == [("a", "08:45", "09:15"), ("b", "09:40", "10:10")]
    assert live.stops["b"].late_minutes == 45


def test_a_break_that_was_skipped_is_due_at_the_next_stop():
    orders = [order("a", 50, window=["08:00", "08:50"]), order("b", 30, window=["09:00", "12:00"])]
    live = Harness(problem(orders, [truck(breaks=[AFTER_AN_HOUR])]))
    live.report("departed", "08:00")
    live.deliver("08:50", "a")
    assert breaks(live) == [("a", "08:50", "09:20")]
    live.fix("08:55", 45)
    assert breaks(live) == [("b", "09:10", "09:40")]


def test_a_reported_break_counts_and_moves_the_times():
    live = out_with_a_break()
    live.deliver("08:25", "a")
    assert refusal(live.send("break.taken", "08:45", vehicle="t1", minutes=30)) == "applied"
    assert (breaks(live), clock(live.stops["b"].arrives)) == ([("a", "08:45", "09:15")], "09:20")


@pytest.mark.parametrize(("until", "is_break"), [("09:15", True), ("09:05", False)])
def test_a_standstill_by_the_road_is_a_break_if_it_is_long_enough(until, is_break):
    live = out_with_a_break()
    live.deliver("08:25", "a")
    live.stay("08:45", until, 45)
    live.fix(at(until) + 60, 46)
    assert [after for after, _, _ in breaks(live)] == (["a"] if is_break else ["b"])


def test_gps_alone_shows_a_break_at_the_door_and_does_not_take_the_service_for_one():
    live = Harness(problem([order("a", 50, service_minutes=35)], [truck(breaks=[AFTER_AN_HOUR])]))
    live.report("departed", "08:00")
    for since, until in (("08:50", "09:24"), ("09:25", "09:40"), ("09:41", "09:55")):
        live.stay(since, until, 50)
        assert breaks(live) == [("a", "09:25", "09:55")]
    live.fix("09:56", 49)
    assert ([rest[:2] for rest in breaks(live)], clock(live.trip().returns)) == ([("a", "09:25")], "10:45")


def test_a_stay_at_the_depot_between_two_trips_is_a_break():
    orders = [order("a", 25, kg=100, window=["08:00", "08:25"]), order("b", 25, kg=100)]
    live = Harness(problem(orders, [truck(breaks=[AFTER_AN_HOUR], max_trips=2)]))
    live.report("departed", "08:00")
    live.deliver("08:25", "a")
    live.report("returned", "08:50")
    live.slice()
    assert [(rest.after, clock(rest.ends)) for rest in live.trip(number=1).breaks] == [(None, "09:20")]
    live.report("departed", "09:20")
    live.slice()
    assert (len(live.trip(number=1).breaks), clock(live.trip(number=1).returns)) == (1, "10:10")


@pytest.mark.parametrize("limit", [{"max_stops": 1}, {"max_duty_minutes": 35}])
def test_what_a_driver_has_done_counts_against_the_day_s_limits(limit):
    live = Harness(problem([order("a", 10)], [truck(max_trips=3, **limit)]))
    live.deliver("08:10", "a")
    live.report("returned", "08:20")
    live.create("08:20", order("b", 10))
    live.slice()
    assert live.states["b"] == "unassigned"


def pickup(name, x, kg, **fields):
    return {"id": name, "location": point(x), "kg": 0, "pickup_kg": kg} | fields


@pytest.mark.parametrize(
    ("result", "expected"), [("delivered", [["a", "b"], ["c"]]), ("failed", [["a", "b", "c"]])]
)
def test_pickups_aboard_take_room_until_the_depot_and_weigh_on_fuel(result, expected):
    orders = [order("a", 10, pickup_kg=70, window=["08:00", "08:10"]), order("b", 20)]
    live = Harness(problem(orders, [truck(max_trips=2)]))
    live.report("departed", "08:00")
    live.send(f"order.{result}", "08:10", vehicle="t1", order={"id": "a"})
    live.create("08:11", pickup("c", 19, 40))
    live.slice()
    assert (live.trips["t1"], live.vehicle().pickup_kg) == (expected, 70 * (result == "delivered"))
    live.deliver("08:20", "b")
    live.slice()
    assert live.ledger[-1].tonne_km == pytest.approx(0.8 if result == "delivered" else 0.2)
    assert sum(entry.pickup_kg for entry in live.ledger) == 70 * (result == "delivered")


def test_a_pickup_needs_no_zone_and_no_compartment():
    live = Harness(
        problem([order("ice", 10, zone="frozen"), pickup("crates", 12, 30)], [truck(zones=["frozen"])])
    )
    live.report("departed", "08:00")
    for name in live.trips["t1"][0]:
        assert refusal(live.deliver("08:15", name)) == "applied"
    live.slice()
    assert (live.trip().load_kg, set(live.states.values())) == ({"frozen": 10}, {"delivered"})
    assert refusal(live.create("08:16", pickup("more", 5, 1))) == "applied"
    assert refusal(live.change("08:17", "more", kg=5)) == "invalid"


def test_pallets_fill_a_truck_and_a_misspelt_unit_is_warned_of():
    live = Harness(
        problem([order("a", 10, size={"pallets": 2})], [truck(capacity={"pallets": 3}, max_trips=2)])
    )
    live.create("08:00", order("b", 11, size={"pallets": 2, "palets": 1}))
    live.slice()
    assert (len(live.trips["t1"]), "'palets'" in live.plan.warnings[0]) == (2, True)
    live.report("departed", "08:00")
    assert live.vehicle().size["pallets"] == 2


def parts(live):
    return [
        (stop.kg, stop.status) for route in live.plan.routes for trip in route.trips for stop in trip.stops
    ]


def test_the_parts_of_a_split_order_are_tracked_and_confirmed_as_one_order():
    live = Harness(problem([], [truck(max_trips=3)]))
    live.create("08:00", order("big", 10, kg=250, split=True, size={"pallets": 5}, pickup_kg=9))
    live.slice()
    stops = [stop for trip in live.plan.routes[0].trips for stop in trip.stops]
    assert sorted((stop.kg, stop.size["pallets"]) for stop in stops) == [(50, 1), (100, 2), (100, 2)]
    for number in range(3):
        assert (live.fleet.figures().orders["delivered"], len(live.fleet.orders())) == (0, 1)
        live.report("departed", at("08:00") + 1200 * number)
        live.deliver(live.now + 600, "big")
        live.report("returned", live.now + 600)
        live.slice()
    assert live.states == {"big": "delivered"}
    assert [
        sum(getattr(entry, field) for entry in live.ledger) for field in ("delivered_kg", "pickup_kg")
    ] == [250, 9]


def test_a_split_order_follows_its_changes_and_states_the_rest_that_has_no_room():
    live = Harness(problem([order("big", 10, kg=150, split=True)], [truck(max_trips=2)]))
    for kg, served, rest in ((260, 200, [60]), (120, 120, []), (80, 80, [])):
        live.change("08:00", "big", kg=kg)
        live.slice()
        assert (sum(kg for kg, _ in parts(live)), [entry.kg for entry in live.plan.unassigned]) == (
            served,
            rest,
        )
    live.cancel("08:00", "big")
    live.slice()
    assert parts(live) == []


def test_a_split_order_fills_the_room_that_other_orders_leave():
    live = Harness(problem([order("a", 10, kg=60), order("b", -10, kg=60)], [truck(count=2)]))
    live.create("08:00", order("big", 5, kg=80, split=True))
    live.slice()
    assert (sorted(kg for kg, _ in parts(live)), live.plan.unassigned) == ([40, 40, 60, 60], [])


def test_a_truck_that_breaks_down_is_relieved_from_another_depot():
    orders = [order("a", 10), order("stocked", 11, depot="main")]
    live = Harness(problem(orders, [truck("t1"), truck("t2", depot="north")], depots=[NORTH]))
    live.report("departed", "08:00")
    live.report("unavailable", "08:05")
    live.slice()
    assert (live.trips["t2"], live.trip("t2").depot, list(reasons(live.plan))) == (
        [["a"]],
        "north",
        ["stocked"],
    )
    for minute, y in ((6, 20), (7, 19.1), (8, 18.2)):
        live.fix(f"08:0{minute}", (20 - y) / 2, y, "t2")
    live.deliver("08:29", "a", "t2")
    live.stay("08:52", "08:55", 0, 20, "t2")
    live.slice()
    entries = [entry for entry in live.ledger if entry.vehicle == "t2"]
    assert (live.vehicle("t2").state, {entry.depot for entry in entries}) == ("idle", {"north"})
    assert sum(entry.bill.km for entry in entries) == pytest.approx(2 * 500**0.5)


def test_each_depot_has_its_own_cut_off():
    live = Harness(problem([], depot={"order_cutoff": "09:00"}, depots=[NORTH | {"order_cutoff": "11:00"}]))
    outcomes = [
        refusal(live.create("10:00", order(str(name), 5, depot=name))) for name in ("main", "north", None)
    ]
    assert outcomes == ["after_cutoff", "applied", "applied"]


@pytest.mark.parametrize(("ends_at", "km"), [("last_stop", 10), (point(15), 15)])
def test_a_day_that_ends_elsewhere_is_over_there(ends_at, km):
    live = Harness(problem([order("a", 10)], [truck(ends_at=ends_at, max_trips=2)]))
    live.deliver("08:10", "a")
    live.slice()
    live.stay("08:15", "08:18", km)
    live.create("08:20", order("b", 5))
    live.slice()
    assert (live.vehicle().state, live.trip().ends_at.x_km, live.states["b"]) == ("idle", km, "unassigned")
    assert live.fleet.figures().incurred_today.km == km


def test_an_order_takes_from_its_site_and_a_driver_hears_of_new_notes():
    site = {"id": "deli", "location": point(10), "address": "1 High St", "setup_minutes": 6}
    site["windows"] = [["07:00", "08:05"], ["09:00", "10:00"]]
    live = Harness(problem([], sites=[site]))
    for name in "ab":
        live.create("08:00", {"id": name, "site": "deli", "kg": 5, "zone": "chilled"})
    assert (
        refusal(live.create("08:00", {"id": "c", "site": "dely", "kg": 5, "zone": "chilled"}))
        == "unknown_site"
    )
    live.slice()
    assert [(clock(s.starts), s.setup_minutes, s.address) for s in live.trip().stops] == [
        ("09:00", 6, "1 High St"),
        ("09:06", 0, "1 High St"),
    ]
    live.change("08:01", "a", notes="Ring twice")
    assert "Ring twice" in live.slice()["t1"].model_dump_json()
    live.change("08:02", "a", window=["11:00", "12:00"])
    live.slice()
    assert clock(live.stops["a"].starts) == "11:00"
    live.fleet = LiveFleet.restore(problem([]), live.fleet.snapshot())
    live.slice()
    assert reasons(live.plan) == dict.fromkeys("ab", "unknown_site")


def test_etas_follow_the_rush_hour():
    travel = {"kind": "straight", "speed_kmh": 60, "slowdown": {"08:10": 2, "08:30": 1}}
    live = Harness(problem([order("a", 30)], travel=travel))
    live.report("departed", "08:00")
    live.fix("08:12", 10)
    live.slice()
    assert clock(live.stops["a"].arrives) == "08:41"


def random_day(dice):
    def one(number):
        opens = dice.randint(8, 12)
        options = [
            {"windows": [[f"{opens:02}:00", f"{opens:02}:40"], [f"{opens + 2}:00", f"{opens + 3}:00"]]},
            {"pickup_kg": 25},
            {"kg": 0, "pickup_kg": 30},
            {"kg": 160, "split": True},
            {"skills": ["lift"]},
            {"depot": "north"},
            {"ready": "10:00"},
            {"size": {"pallets": 2}},
        ]
        place = dice.choice([(15, 5), (dice.uniform(-25, 25), dice.uniform(-25, 25))])
        return order(f"o{number}", *place, kg=20, service_minutes=8, setup_minutes=4) | dice.choice(options)

    rules = dice.sample(
        [AFTER_AN_HOUR, LUNCH | {"window": ["11:00", "12:30"]}, {"minutes": 15, "after_duty_minutes": 150}], 2
    )
    common = {
        "max_trips": 3,
        "capacity": {"pallets": 4},
        "breaks": rules,
        "cost_per_hour": 12,
        "max_duty_minutes": 540,
    }
    end = dice.choice([None, "last_stop", point(-8, 9)])
    vehicles = [
        truck("t", count=2, **common),
        truck("n", depot="north", skills=["lift"], ends_at=end, **common),
    ]
    travel = {"kind": "straight", "speed_kmh": 60, "slowdown": {"08:30": 1.4, "09:30": 1}}
    return problem(map(one, range(12)), vehicles, depots=[NORTH], travel=travel, prices={"fuel_per_l": 1.5})


@pytest.mark.parametrize("seed", range(8))
def test_a_day_driven_under_every_rule_breaks_none_and_costs_what_its_routes_do(seed):
    fleet_file = random_day(random.Random(seed))
    day = replayed(fleet_file, slice_seconds=600)
    stops = [stop for route in day.routes for trip in route.trips for stop in trip.stops]
    assert ({stop.status for stop in stops}, day.rejected) == ({"delivered"}, [])
    checked = coldroute.evaluate(fleet_file, json.loads(day.model_dump_json()))
    assert [fault for fault in checked.faults if fault.rule != "missing"] == []
    assert day.cost.total == pytest.approx(checked.cost.total, rel=1e-3)
