"""Unconfirmed stops, the cut-off, and what a day leaves behind."""

from datetime import date

import pytest

from tests.live.harness import DATE, Harness, at, order, problem, refusal, truck
from tests.live.several_days import (
    HOURLY,
    MONDAY,
    TUESDAY,
    booked,
    on,
    restart,
    states_on,
)


def gps_trip(stay_until, orders):
    live = Harness(problem(orders, [truck(max_trips=3)]))
    live.stay("07:59", "08:00", 0)
    for minute in range(1, 10):
        live.fix(f"08:{minute:02}", minute)
    if stay_until:
        live.stay("08:10", stay_until, 10)
    left = at(stay_until or "08:20")
    for minute in range(1, 10):
        live.fix(left + 60 * minute, 10 - minute)
    live.stay(left + 600, left + 2400, 0)
    live.slice()
    return live


@pytest.mark.parametrize("minutes", [5, 10])
def test_a_stay_at_a_door_counts_for_all_its_orders(minutes):
    live = gps_trip("08:14", [order(name, 10, service_minutes=minutes) for name in "ab"])
    assert (live.states, len(live.trips["t1"])) == ({"a": "delivered", "b": "delivered"}, 1)
    assert (live.alerts(live.now), booked(live, MONDAY)[0].km) == ([], 20)


@pytest.mark.parametrize("stay_until", ["08:11", None], ids=["a short stay", "a gap"])
def test_a_stop_that_may_have_been_made_is_unconfirmed_and_goes_out_again_only_when_asked(stay_until):
    live = gps_trip(stay_until, [order("a", 10, service_minutes=10)])
    assert (live.trips, live.stops["a"].status) == ({"t1": [["a"]]}, "unconfirmed")
    assert (live.alerts(live.now), booked(live, MONDAY)[1]) == ([("unconfirmed", "t1")], 0)
    assert refusal(live.change(live.now, "a", kg=5)) == "order_unconfirmed"
    assert refusal(live.create(live.now, order("a", 10))) == "applied"
    live.slice()
    assert (live.trips["t1"][-1], live.states, live.alerts(live.now)) == (["a"], {"a": "planned"}, [])
    live.deliver("08:11", "a")
    live.slice()
    assert (live.trips, live.states) == ({"t1": [["a"]]}, {"a": "delivered"})
    assert (booked(live, MONDAY)[0].km, booked(live, MONDAY)[1]) == (20, 10)


def test_a_truck_that_comes_back_to_an_unconfirmed_stop_delivers_it():
    live = Harness(problem([order("a", 10, service_minutes=5)]))
    live.report("departed", "08:00")
    for time, x in (("08:10", 10), ("08:11", 10.4)):
        live.fix(time, x)
    assert live.states == {"a": "unconfirmed"}
    live.stay("08:13", "08:18", 10)
    live.fix("08:19", 9)
    assert live.states == {"a": "delivered"}


def test_orders_whose_truck_may_have_left_unheard_stay_with_it():
    live = Harness(
        problem(
            [order("a", 10, kg=60), order("far", -30, vehicle="t2")],
            [truck("t1"), truck("t2", capacity_kg=10)],
        )
    )
    live.report("departed", "08:00", "t2")
    live.slice("08:05")
    assert {job.pin for job in live.ask("08:11").jobs} == {"t1"}


def test_the_cut_off_stops_only_new_and_raised_demand():
    orders = [order("a", 10, window=["08:00", "08:10"]), order("b", 20, window=["12:00", "13:00"], kg=95)]
    live = Harness(problem(orders, [truck("t1", max_trips=3), truck("t2")], {"order_cutoff": "08:00"}))
    name = next(name for name, trips in live.trips.items() if ["a"] in trips)
    live.send("order.failed", "08:10", order={"id": "a"}, vehicle=name)
    allowed = [
        {"vehicle": "t2"},
        {"kg": 90},
        {"window": ["13:00", "14:00"]},
        {"name": "Deli"},
        {"priority": 1},
    ]
    assert [refusal(live.change("08:11", "b", **fields)) for fields in allowed] == ["applied"] * 5
    assert [refusal(live.change("08:12", "b", **f)) for f in ({"kg": 91}, {"zone": "frozen"})] == [
        "after_cutoff"
    ] * 2
    assert refusal(live.create("08:13", order("a", 10, kg=11))) == "after_cutoff"
    assert refusal(live.create("08:13", order("a", 10))) == "applied"
    live.cancel("08:14", "b")
    assert refusal(live.create("08:15", order("b", 20))) == "after_cutoff"


def test_the_day_s_end_lists_each_order_that_is_not_known_to_be_delivered_once():
    orders = [order(name, 10 * number) for number, name in enumerate(["done", "shut", "unheard"], 1)]
    live = Harness(problem([*orders, order("heavy", 5, kg=500), order("gone", 5)]))
    live.cancel("08:00", "gone")
    live.slice()
    live.report("departed", "08:00")
    live.deliver("08:10", "done")
    live.send("order.failed", "08:20", order={"id": "shut"}, vehicle="t1")
    live.slice("18:00")
    live.report("returned", "09:00")
    live.slice("18:01")
    assert [(r.reason, r.detail) for r in live.refusals] == [
        ("day_over", f"order 'shut' had failed when {DATE} ended"),
        ("day_over", f"order 'unheard' was unconfirmed when {DATE} ended"),
        ("day_over", f"order 'heavy' had not been delivered when {DATE} ended"),
    ]


@pytest.mark.parametrize("entered", [TUESDAY, date(2026, 6, 18)])
@pytest.mark.parametrize("stamp", ["its own time", "the time of entry", "the time of entry and its date"])
def test_a_paper_van_s_notes_are_booked_on_their_day(stamp, entered):
    live = Harness(problem([order("a", 10), order("b", 20)], [truck(**HOURLY)], prices={"fuel_per_l": 1}))
    for hour in range(9, 19):
        live.slice(f"{hour:02}:00")
    live.slice(on(entered, "09:00"))
    restart(live)
    for name, time in (("b", "08:20"), ("a", "08:10")):
        reference = {"id": name} | ({"date": DATE} if "date" in stamp else {})
        time = time if stamp == "its own time" else live.now
        assert refusal(live.send("order.delivered", time, order=reference, vehicle="t1")) == "applied"
        live.slice()
    bill, kg = booked(live, MONDAY)
    assert (states_on(live, MONDAY), {entry.date for entry in live.ledger}) == (
        dict.fromkeys("ab", "delivered"),
        {MONDAY},
    )
    assert (bill.km, kg, bill.dispatch) == (40, 20, 50)
    assert bill.transport - bill.engine_l == pytest.approx(40 + 10 * 40 / 60)
