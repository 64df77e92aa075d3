"""Each rule of a real fleet through `solve` and `evaluate`, on days that can be worked out by hand."""

import pytest

import coldroute
from tests.solver.days import clock, order, small_day, trip_of

EAST = {"id": "east", "location": {"x_km": 100, "y_km": 0}}
LUNCH = {"minutes": 30, "window": ["09:00", "09:30"]}
PER_KM = {"cost_per_km": 1}


def solved(*day, **fields):
    problem = coldroute.load(small_day(*day, **fields))
    plan = coldroute.solve(problem, iterations=20)
    evaluation = coldroute.evaluate(problem, plan)
    assert (evaluation.faults, evaluation.cost.total) == ([], pytest.approx(plan.cost.total, abs=0.05))
    return plan


def evaluated(problem, *trips, unassigned=()):
    plan = {"routes": [{"vehicle": "van", "trips": list(trips)}], "unassigned": list(unassigned)}
    return coldroute.evaluate(coldroute.load(problem), plan)


@pytest.mark.parametrize(
    ("fields", "vehicle", "rule", "reason"),
    [
        ({"size": {"m3": 2.01}}, {"capacity": {"m3": 2}}, "over_size", "too_large"),
        ({"size": {"m3": 2, "crates": 99}}, {"capacity": {"m3": 2}}, None, None),
        ({"pickup_kg": 101}, {}, "no_room_for_pickup", "pickup_too_large"),
        ({"pickup_size": {"m3": 3}}, {"capacity": {"m3": 2}}, "no_room_for_pickup", "pickup_too_large"),
        ({"kg": 0, "pickup_kg": 100, "zone": "frozen"}, {"zones": ["chilled"]}, None, None),
        ({"kg": 0, "pickup_kg": 100, "zone": None}, {}, None, None),
        ({"skills": ["lift", "permit"]}, {"skills": ["lift"]}, "missing_skill", "no_vehicle_with_skills"),
        ({"depot": "east"}, {}, "wrong_depot", "no_vehicle_at_depot"),
        ({"ready": "16:01"}, {}, "not_ready", "not_ready"),
        ({"windows": [["08:00", "08:30"], ["08:40", "08:59"]]}, {}, "late", "window_missed"),
        ({"setup_minutes": 481}, {}, "back_too_late", "no_time_for_setup"),
        ({}, {"max_duty_minutes": 119}, "duty_too_long", "duty_limit"),
        ({}, {"max_duty_minutes": 60, "ends_at": "last_stop"}, None, None),
        ({}, {"ends_at": {"x_km": 601, "y_km": 0}}, "back_too_late", "end_too_far"),
        (
            {},
            {"shift": ["08:00", "10:29"], "breaks": [{**LUNCH, "minutes": 90}]},
            "break_missed",
            "no_time_for_break",
        ),
        (
            {},
            {"breaks": [{"minutes": 45, "after_driving_minutes": 59}]},
            "driving_without_break",
            "no_time_for_break",
        ),
        (
            {},
            {"breaks": [{"minutes": 45, "after_duty_minutes": 59}]},
            "duty_without_break",
            "no_time_for_break",
        ),
        ({}, {"breaks": [{"minutes": 45, "after_driving_minutes": 120}]}, None, None),
    ],
)
def test_a_rule_has_its_own_fault_and_its_own_reason(fields, vehicle, rule, reason):
    day = [order("a", 60, **fields)], vehicle
    faults = evaluated(small_day(*day, depots=[EAST]), {"departs": "08:00", "stops": ["a"]}).faults
    assert [fault.rule for fault in faults] == [rule] * bool(rule)
    assert [entry.reason for entry in solved(*day, depots=[EAST]).unassigned] == [reason] * bool(reason)


def test_a_limit_on_stops_holds_over_the_day():
    day = [order("a", 1), order("b", 2), order("c", 3)], {"max_stops": 2, "max_trips": 3, **PER_KM}
    faults = evaluated(small_day(*day), {"stops": ["a", "b"]}, {"stops": ["c"]}).faults
    assert [fault.rule for fault in faults] == ["too_many_stops"]
    assert [(entry.order, entry.reason) for entry in solved(*day).unassigned] == [("c", "stop_limit")]


def test_a_truck_changes_speed_when_the_factor_does():
    travel = {"kind": "straight", "speed_kmh": 60, "slowdown": {"08:30": 2, "09:10": 1}}
    trip = trip_of(evaluated(small_day([order("a", 60)], travel=travel), {"stops": ["a"]}))
    assert clock(trip.stops[0].arrives, trip.returns) == ["09:20", "10:20"]
    plan = solved([order("a", 60, window=["08:00", "09:19"])], travel=travel)
    assert plan.unassigned[0].reason == "slow_traffic"
    assert clock(trip_of(solved([order("a", 60)], {"cost_per_hour": 1}, travel=travel)).departs) == ["09:10"]


def test_orders_at_one_site_share_its_setup_and_take_what_they_do_not_give():
    windows = [["08:00", "08:05"], ["10:00", "11:00"]]
    shop = {"id": "shop", "location": {"x_km": 10, "y_km": 0}, "windows": windows, "setup_minutes": 7}
    orders = [{"id": name, "site": "shop", "kg": 1, "zone": "chilled", "service_minutes": 2} for name in "ab"]
    orders[1] |= {"notes": "Ring twice", "window": ["10:05", "12:00"]}
    sites = [shop | {"address": "1 Quay St", "notes": "Back door"}]
    stops = trip_of(solved(orders, {"cost_per_hour": 1, "shift": ["08:00", "10:21"]}, sites=sites)).stops
    assert [(s.order, s.address, s.notes, s.setup_minutes, *clock(s.leaves, *s.window)) for s in stops] == [
        ("a", "1 Quay St", "Back door", 7, "10:09", "10:00", "11:00"),
        ("b", "1 Quay St", "Ring twice", 0, "10:11", "10:05", "12:00"),
    ]


def test_a_pickup_waits_for_room_and_weighs_on_fuel_to_the_end():
    fuel = {"kind": "linear", "empty_l_per_100km": 0, "full_l_per_100km": 100}
    plan = solved([order("near", 10, kg=0, pickup_kg=80), order("far", 20, kg=50)], {"fuel": fuel})
    assert [(stop.order, stop.pickup_kg) for stop in trip_of(plan).stops] == [("far", 0), ("near", 80)]
    assert plan.fuel_l == pytest.approx(20 * 0.5 + 10 * 0.8)


def test_each_vehicle_starts_at_its_depot_and_only_its_last_trip_ends_elsewhere():
    vehicles = [
        {"id": "west", "capacity_kg": 100, **PER_KM},
        {"id": "east", "capacity_kg": 100, "depot": "east", "max_trips": 2, "ends_at": "last_stop", **PER_KM},
    ]
    orders = [order("a", 5), order("b", 90, kg=100), order("c", 80, kg=100)]
    plan = solved(orders, depots=[EAST | {"opens": "09:00", "reload_minutes": 5}], vehicles=vehicles)
    trips = [
        (t.depot, t.stops[0].order, t.ends_at.x_km, *clock(t.departs)) for r in plan.routes for t in r.trips
    ]
    assert trips == [("main", "a", 0, "08:00"), ("east", "b", 100, "09:00"), ("east", "c", 80, "09:25")]
    assert plan.distance_km == 10 + 20 + 20


def test_an_order_that_fits_no_trip_is_delivered_in_parts_and_its_rest_is_stated():
    big = order("big", 10, kg=250, size={"m3": 10}, pickup_kg=9, service_minutes=20, split=True)
    plan = solved([big], {"capacity": {"m3": 3}, "max_trips": 3})
    stops = [stop for trip in plan.routes[0].trips for stop in trip.stops]
    assert [(stop.kg, stop.size, stop.service_minutes) for stop in stops] == [(75, {"m3": 3}, 20)] * 3
    assert sum(stop.pickup_kg for stop in stops) == 9
    assert [(entry.order, entry.kg) for entry in plan.unassigned] == [("big", 25)]
    faults = evaluated(small_day([big]), {"stops": [{"order": "big", "kg": 100}]}).faults
    assert [fault.rule for fault in faults] == ["wrong_parts"]


def test_a_split_order_stays_whole_if_it_can_and_else_fills_the_room_that_is_left():
    orders = [
        order("a", 1, kg=60, priority=1),
        order("b", 2, kg=60, priority=1),
        order("c", 3, kg=70, split=True),
    ]
    for count, kilos in ((3, [70]), (2, [30, 40])):
        plan = solved(orders, {"count": count})
        assert sorted(s.kg for r in plan.routes for s in r.trips[0].stops if s.order == "c") == kilos


def test_a_unit_that_no_vehicle_names_is_warned_of():
    plan = solved([order("a", 1, size={"palets": 9})], {"capacity": {"pallets": 2}})
    assert plan.warnings == [
        "No vehicle has a capacity in 'palets', so it limits nothing; did you mean 'pallets'?"
    ]


@pytest.mark.parametrize(
    ("after", "starts", "ends", "rules"),
    [
        ("a", "09:00", "09:30", []),
        ("a", "09:30", "10:00", []),
        ("a", "09:31", "10:01", ["break_missed"]),
        ("a", "09:00", "09:29", ["break_missed"]),
        (None, "09:00", "09:30", []),
        ("a", "08:30", "09:00", ["break_too_early", "break_missed"]),
        ("z", "09:00", "09:30", ["bad_break", "break_missed"]),
    ],
)
def test_a_written_break_is_checked(after, starts, ends, rules):
    trip = {"stops": ["a"], "breaks": [{"after": after, "starts": starts, "ends": ends}]}
    faults = evaluated(small_day([order("a", 60)], {"breaks": [LUNCH]}), trip).faults
    assert [fault.rule for fault in faults] == rules


@pytest.mark.parametrize(
    ("hours", "window", "starts"),
    [
        (("06:00", "03:00"), ("00:00", "10:00"), "15 06:10"),
        (("06:00", "03:00"), ("02:30", "08:00"), "15 06:10"),
        (("06:00", "03:00"), ("00:00", "23:59"), "15 06:10"),
        (("06:00", "03:00"), ("01:00", "02:00"), "16 01:00"),
        (("06:00", "00:00"), ("00:00", "24:00"), "15 06:10"),
        (("00:00", "24:00"), ("23:00", "01:00"), "15 00:10"),
        (("04:00", "20:00"), ("22:00", "06:00"), "15 04:10"),
        (("08:00", "18:00"), ("09:00", "00:00"), "15 09:00"),
    ],
)
def test_a_window_means_its_overlap_with_the_working_day(hours, window, starts):
    plan = solved([order("a", 10, window=window)], depot=zip(("opens", "closes"), hours, strict=True))
    assert f"{trip_of(plan).stops[0].starts:%d %H:%M}" == starts


def ring(count, elsewhere):
    """Only depot, 1, 2 and so on round to the depot can be driven; the last place has no road at all."""
    cells = [[600 if b == (a + 1) % count else elsewhere for b in range(count + 1)] for a in range(count)]
    cells.append([elsewhere] * (count + 1))
    orders = [
        {"id": str(n), "location": {"index": n}, "kg": 1, "zone": "chilled"} for n in range(count, 0, -1)
    ]
    travel = {"kind": "matrix", "metres": cells, "seconds": cells}
    return {"orders": orders, "vehicle": {"count": 2}, "depot": {"location": {"index": 0}}, "travel": travel}


@pytest.mark.parametrize("count", [4, 13])
@pytest.mark.parametrize(
    ("elsewhere", "reason"), [(600_000, "out_of_hours"), (None, "unreachable"), (2147483647, "unreachable")]
)
def test_stops_that_can_be_reached_only_by_way_of_others_are_served(count, elsewhere, reason):
    plan = solved(**ring(count, elsewhere))
    assert [stop.order for stop in trip_of(plan).stops] == [str(n) for n in range(1, count)]
    assert [(entry.order, entry.reason) for entry in plan.unassigned] == [(str(count), reason)]


def test_a_plan_that_drives_where_there_is_no_road():
    day = small_day(**ring(4, None) | {"vehicle": {}})
    faults = evaluated(day, {"stops": ["1", "3", "4", "2"]}).faults
    rules = {fault.order: fault.rule for fault in faults}
    assert rules == {"3": "no_road", "4": "unreachable", "2": "no_road", "1": "no_road"}
