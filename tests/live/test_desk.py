"""A dispatcher's events: sequences, reissues, hired vans and absences."""

import datetime as dt

import pytest

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.decoding import decode_event, encode_event
from coldroute_solver.fallback import solve_by_insertion
from tests.live.harness import Harness, at, clock, event, order, problem, refusal, replayed, trips, truck

TOMORROW = "2026-06-16"


def fleet(orders, vehicles=None, **fields):
    vehicles = vehicles or [truck("t1", dispatch_cost=50), truck("t2", dispatch_cost=60)]
    return Harness(problem(orders, vehicles, **fields), solver=solve_by_insertion)


def in_a_row(**fields):
    return fleet([order("a", 5), order("b", 10), order("c", 15, window=["08:00", "08:20"])], **fields)


def pin(live, time, vehicle, *orders, **fields):
    return live.send("route.pinned", time, vehicle=vehicle, orders=list(orders), **fields)


def fail(live, time, name, **fields):
    return live.send("order.failed", time, vehicle="t1", order={"id": name}, **fields)


def reissue(live, time, name, on=None, **changes):
    return live.send("order.reissued", time, order={"id": name} | changes, on=on)


def test_a_pinned_sequence_holds_though_it_breaks_a_rule_and_the_plan_says_which():
    live = in_a_row()
    assert pin(live, "08:00", "t2", "b", "a", "c").urgent
    live.slice()
    assert live.trips == {"t2": [["b", "a", "c"]]}
    assert live.stops["c"].late_minutes == 5
    pin(live, "08:00", "t2", "b", "a", "c")
    live.change("08:00", "c", window=["08:00", "08:10"])
    live.slice()
    assert live.plan.warnings == ["t2, pinned: order c is 15 min late"]
    assert live.plan.routes[0].pinned


def test_an_empty_list_frees_the_route():
    live = in_a_row()
    pin(live, "08:00", "t1", "b", "a", "c")
    live.slice()
    pin(live, "08:00", "t1")
    live.slice()
    assert (live.stops["c"].late_minutes, live.plan.routes[0].pinned) == (0, False)


def test_a_pinned_route_takes_only_what_fits_nowhere_else():
    live = in_a_row()
    pin(live, "08:00", "t1", "c", "b", "a")
    live.create("08:00", order("d", 7, kg=10))
    live.slice()
    assert live.trips == {"t1": [["c", "b", "a"]], "t2": [["d"]]}
    live.report("unavailable", "08:00", "t2")
    live.slice()
    assert [name for name in live.trips["t1"][0] if name != "d"] == ["c", "b", "a"]
    assert live.states["d"] == "planned"


@pytest.mark.parametrize(("reloads", "expected"), [(None, [["a", "b"], ["c"]]), (["b"], [["a"], ["b", "c"]])])
def test_a_sequence_is_cut_into_trips_where_told_or_where_the_truck_is_full(reloads, expected):
    live = fleet([order(name, 5, kg=40) for name in "abc"], [truck(max_trips=2)])
    pin(live, "08:00", "t1", "a", "b", "c", reloads_before=reloads)
    live.slice()
    assert live.trips == {"t1": expected}


def test_a_truck_on_the_road_is_turned_and_its_goods_stay_aboard():
    live = fleet([order("a", 5), order("b", 10), order("c", 15)])
    pin(live, "08:00", "t1", "a", "b", "c")
    live.slice()
    live.report("departed", "08:00")
    live.deliver("08:05", "a")
    assert refusal(pin(live, "08:06", "t2", "b")) == "already_loaded"
    live.create("08:06", order("d", 3))
    assert refusal(pin(live, "08:06", "t1", "d", "b")) == "bad_sequence"
    assert refusal(pin(live, "08:06", "t1", "a", "c", "b")) == "applied"
    live.slice()
    assert live.trips["t1"] == [["a", "c", "b"]]


@pytest.mark.parametrize(
    ("vehicle", "orders", "reason"),
    [("t9", ["a"], "unknown_vehicle"), ("t1", ["z"], "unknown_order"), ("t1", ["a", "a"], "bad_sequence")],
)
def test_a_refused_sequence_changes_nothing(vehicle, orders, reason):
    live = in_a_row()
    before = live.fleet.snapshot()
    assert (refusal(pin(live, "08:00", vehicle, *orders)), live.fleet.snapshot()) == (reason, before)


def test_a_failed_order_goes_out_again_with_its_changes():
    live = fleet([order("a", 5, kg=30, notes="side door")], [truck(max_trips=2)])
    assert refusal(reissue(live, "08:00", "a")) == "nothing_owed"
    fail(live, "08:05", "a")
    reissue(live, "08:06", "a", window=["14:00", "15:00"])
    live.slice()
    [again] = live.trip(number=1).stops
    assert (again.kg, again.notes, clock(again.starts)) == (30, "side door", "14:00")
    assert refusal(reissue(live, "08:07", "a")) == "nothing_owed"


def test_of_a_short_delivery_only_the_rest_goes_out_again():
    live = fleet([order("a", 5, kg=40, size={"crates": 4}, pickup_kg=5)], [truck(max_trips=2)])
    live.deliver("08:05", "a", kg=30)
    reissue(live, "08:06", "a")
    live.slice()
    [again] = live.trip(number=1).stops
    assert (again.kg, again.size, again.pickup_kg) == (10, {"crates": 1}, 0)
    live.report("returned", "08:10")
    live.deliver("08:15", "a")
    live.slice()
    assert (sum(entry.delivered_kg for entry in live.ledger), live.states) == (40, {"a": "delivered"})


def test_a_failed_part_is_reissued_beside_the_part_still_to_come():
    live = fleet([order("a", 5, kg=150, split=True)], [truck(max_trips=3)])
    first = live.trip().stops[0].kg
    fail(live, "08:05", "a")
    reissue(live, "08:06", "a")
    live.slice()
    ahead = [stop.kg for trip in live.plan.routes[0].trips[1:] for stop in trip.stops]
    assert sorted(ahead) == sorted([first, 150 - first])


def test_yesterdays_order_goes_out_today_beside_its_namesake_until_it_turns_out_delivered():
    live = fleet([order("a", 5, kg=30), order("a", 5, kg=20, date=TOMORROW)], [truck(max_trips=2)])
    live.report("departed", "08:00")
    live.report("returned", "08:30")
    live.slice("18:01")
    assert refusal(reissue(live, "19:00", "a", date="2026-06-15")) == "applied"
    live.slice()
    assert {name: stop.kg for name, stop in live.stops.items()} == {"a": 20, "a of 2026-06-15": 30}
    live.now = at("20:00")
    live.send("order.delivered", "08:05", vehicle="t1", order={"id": "a", "date": "2026-06-15"})
    live.slice()
    assert list(live.stops) == ["a"]


def test_a_hired_van_works_until_its_last_day_and_may_still_report_after_it():
    live = fleet([order("a", 5, kg=150), order("b", 5, kg=150, date=TOMORROW)], [truck()])
    live.send("vehicle.added", "08:00", vehicle="rent", like="t1", capacity_kg=200)
    live.fleet = LiveFleet.restore(live.problem, live.fleet.snapshot())
    assert list(live.slice()) == ["rent"]
    assert [entry.reason for entry in live.plan_ahead().unassigned] == ["too_heavy"]
    assert live.slice("18:01")["rent"].trips == []
    assert [vehicle.id for vehicle in live.fleet.vehicles()] == ["t1"]
    assert refusal(live.deliver("08:05", "a", "rent")) == "applied"
    live.slice()
    assert sum(entry.delivered_kg for entry in live.ledger if entry.vehicle == "rent") == 150
    assert refusal(live.fix("19:00", 0, vehicle="rent")) == "unknown_vehicle"


@pytest.mark.parametrize(
    ("fields", "reason", "words"),
    [
        ({"vehicle": "t1"}, "duplicate_vehicle", "t1"),
        ({"like": "lorry"}, "unknown_vehicle", "like"),
        ({"capacity_kg": -1}, "invalid", "capacity_kg"),
        ({"zones": ["warm"]}, "invalid", "zones: the fleet has no zone"),
        ({"until": "2026-06-14"}, "bad_period", "until"),
    ],
)
def test_a_bad_hire_is_refused_with_its_field(fields, reason, words):
    outcome = in_a_row().send("vehicle.added", "08:00", **{"vehicle": "rent", "like": "t1"} | fields)
    assert (refusal(outcome), words in outcome.refusals[0].detail) == (reason, True)


def test_new_fields_survive_the_journal():
    for sent in (
        event("vehicle.added", "08:00", vehicle="rent", like="t1", capacity_kg=5, **{"from": TOMORROW}),
        event("vehicle.unavailable", "08:00", vehicle="t1", until="12:00", **{"from": "10:00"}),
    ):
        assert decode_event(encode_event(sent)) == sent
        assert b'"from"' in encode_event(sent)


def test_a_truck_is_back_before_its_absence_and_works_again_after_it():
    orders = [order("early", 10, window=["08:00", "09:00"]), order("late", 10, window=["11:00", "16:00"])]
    live = fleet(orders, [truck(max_trips=2)])
    live.report("unavailable", "08:00", until="13:00", **{"from": "10:00"})
    live.slice()
    assert live.states == {"early": "planned", "late": "unassigned"}
    live.deliver("08:10", "early")
    live.report("returned", "08:20")
    live.slice("10:01")
    assert clock(live.stops["late"].starts) == "13:10"


def test_a_breakdown_with_an_end_ends_by_itself():
    live = fleet([order("a", 20)], [truck()])
    live.report("departed", "08:00")
    live.report("unavailable", "08:10", until="09:00")
    live.slice()
    assert live.states == {"a": "unassigned"}
    live.slice("09:00")
    assert (live.states, clock(live.stops["a"].starts)) == ({"a": "aboard"}, "09:10")


def test_a_link_speaks_for_its_vehicle_until_it_expires_or_is_revoked():
    live = in_a_row()
    for vehicle in ("t1", "t2"):
        live.send("link.issued", "08:00", vehicle=vehicle, digest=vehicle[1] * 64, expires="12:00")
    live.send("links.revoked", "08:01", vehicle="t2")
    holders = [
        live.fleet.vehicle_of_link(d * 64, at(t)) for d, t in [("1", "11:59"), ("1", "12:00"), ("2", "09:00")]
    ]
    assert holders == ["t1", None, None]


def test_an_order_tells_its_state_its_eta_and_its_outcome():
    live = fleet([order("a", 5, kg=40), order("b", 10), order("z", 9, date=TOMORROW)])
    pin(live, "08:00", "t1", "a", "b")
    live.slice()
    live.deliver("08:05", "a", kg=25, reason="crushed")
    live.slice()
    live.plan_ahead()
    a, b, z = (live.fleet.order_status(name) for name in "abz")
    assert (a.state, a.eta, a.outcome.result, a.outcome.kg, a.outcome.reason) == (
        "delivered",
        None,
        "short",
        25,
        "crushed",
    )
    assert (b.state, b.vehicle, clock(b.eta), b.outcome) == ("aboard", "t1", "08:10", None)
    assert (z.state, str(z.date), clock(z.eta)) == ("planned", TOMORROW, "08:09")
    assert live.fleet.order_status("a", dt.date(2026, 6, 16)) is None


def test_a_replay_plays_the_desks_events():
    day = problem([order("a", 10, kg=150), order("b", 5), order("c", 8)], [truck(max_trips=2)])
    log = [
        event("vehicle.unavailable", "07:00", vehicle="t1", until="11:00"),
        event("vehicle.added", "07:30", vehicle="rent", like="t1", capacity_kg=200, max_trips=1),
        event("route.pinned", "07:40", vehicle="t1", orders=["c", "b"]),
        event("plan.frozen", "07:50", date="2026-06-15"),
        event("order.failed", "08:00", vehicle="t1", order={"id": "b"}),
        event("order.reissued", "08:01", order={"id": "b"}),
    ]
    driven = replayed(day, log)
    assert (trips(driven), driven.rejected) == ({"t1": [["c", "b"], ["b"]], "rent": [["a"]]}, [])
    assert clock(driven.routes[0].trips[0].departs) == "11:00"
