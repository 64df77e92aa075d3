"""Alerts open, are acknowledged and close; and a van that never reports makes one, and costs no more."""

import pytest

from coldroute.live.fleet import LiveFleet
from coldroute_solver.fallback import solve_by_insertion
from tests.live.harness import Harness, at, order, problem, refusal, truck

PRICES = {"late_per_hour": 100}


def fleet(orders, vehicles=None, **fields):
    return Harness(problem(orders, vehicles, **fields), solver=solve_by_insertion)


def changes(live):
    told, live.published_alerts = live.published_alerts, []
    return [(alert.kind, alert.state) for alert in told]


def paper_van(**fields):
    """t1 has four stops and says nothing; t2 reports."""
    windowed = [order(name, 5 + n, window=["08:00", "09:00"], vehicle="t1") for n, name in enumerate("abcd")]
    vehicles = [truck("t1", cost_per_hour=30), truck("t2")]
    return fleet([*windowed, order("z", 0, 5, vehicle="t2")], vehicles, prices=PRICES, **fields)


def test_a_failed_delivery_opens_an_alert_that_is_acknowledged_and_closed_by_its_reissue():
    live = fleet([order("a", 5)], [truck(max_trips=2)])
    live.send("order.failed", "08:05", vehicle="t1", order={"id": "a"}, reason="shut")
    assert [(alert.id, alert.kind) for alert in live.fleet.standing_alerts(live.now)] == [("", "failed")]
    live.slice()
    [opened] = live.published_alerts
    assert (opened.order, opened.vehicle, opened.reason) == ("a", "t1", "shut")
    assert changes(live) == [("failed", "open")]
    live.send("alert.acknowledged", "08:06", alert=opened.id, note="rang them")
    live.fleet = LiveFleet.restore(live.problem, live.fleet.snapshot())
    live.slice()
    live.slice("08:07")
    assert changes(live) == [("failed", "acknowledged")]
    live.send("order.reissued", "08:08", order={"id": "a"})
    live.slice()
    [closed] = live.fleet.published_alerts()
    assert (closed.id, closed.state, closed.note) == (opened.id, "closed", "rang them")
    assert refusal(live.send("alert.acknowledged", "08:09", alert=opened.id)) == "ignored"
    assert refusal(live.send("alert.acknowledged", "08:09", alert="nine")) == "unknown_alert"


def test_a_short_delivery_has_its_kilos_and_the_drivers_reason_until_it_is_corrected():
    live = fleet([order("a", 5, kg=40)])
    live.deliver("08:05", "a", kg=25, reason="crushed")
    live.slice()
    assert live.published_alerts[0].detail == "order a got 25 of 40 kg: crushed"
    live.deliver("08:06", "a", kg=40)
    live.slice()
    assert changes(live) == [("short", "open"), ("short", "closed")]


def test_one_cause_makes_one_alert_which_opens_again_when_it_grows():
    live = fleet([order(name, 5, kg=500) for name in "abcde"])
    [alert] = live.published_alerts
    assert (alert.kind, alert.orders, alert.order) == ("unassigned", list("abcde"), None)
    live.send("alert.acknowledged", "08:01", alert=alert.id)
    live.cancel("08:01", "a")
    live.slice()
    live.create("08:02", order("f", 5, kg=500))
    live.slice()
    assert [state for _, state in changes(live)] == ["open", "acknowledged", "open"]


def test_a_delay_makes_one_alert_for_all_its_late_stops():
    live = paper_van()
    live.report("departed", "08:00")
    live.report("delayed", "08:01", minutes=90)
    live.slice()
    assert [(a.kind, a.vehicle, sorted(a.orders)) for a in live.published_alerts] == [
        ("late", "t1", list("abcd"))
    ]


@pytest.mark.parametrize("windows", ["hard", "soft"])
@pytest.mark.parametrize("has_left", [False, True])
def test_a_van_that_never_reports_keeps_its_stops_and_its_cost_and_makes_one_alert(windows, has_left):
    live = paper_van(windows=windows)
    morning, stops = live.plan.cost.total, live.trips["t1"]
    live.deliver("08:05", "z", "t2")
    if has_left:
        live.report("departed", "08:00")
    live.report("returned", "08:10", "t2")
    for time in range(int(at("08:10")), int(at("17:00")), 600):
        live.slice(time)
    assert live.plan.cost.total == pytest.approx(morning, abs=10)
    assert (live.trips["t1"], live.fleet.figures(live.now).late_orders) == (stops, 0)
    assert changes(live) == [("silent", "open")]


def test_a_fleet_of_which_nothing_is_heard_is_not_charged_for_lateness():
    live = paper_van(windows="soft")
    for time in range(int(at("08:10")), int(at("17:00")), 600):
        live.slice(time)
    assert (live.plan.cost.lateness, changes(live)) == (0, [("silent", "open")] * 2)


def test_a_day_ends_with_what_was_not_delivered_and_a_late_note_corrects_it():
    live = paper_van()
    live.send("order.failed", "08:05", vehicle="t2", order={"id": "z"}, reason="shut")
    live.report("returned", "08:10", "t2")
    live.slice("08:30")
    live.slice("18:01")
    [end] = live.day_ends
    assert {e.order: (e.state, e.reason) for e in end.undelivered} == {
        "z": ("failed", "shut"),
        **dict.fromkeys("abcd", ("not_served", None)),
    }
    assert [(each.vehicle, each.stops, each.planned.km) for each in end.unheard] == [("t1", 4, 16)]
    assert [(a.kind, len(a.orders)) for a in live.fleet.alerts(live.now)] == [("undelivered", 5)]
    assert len(live.fleet.plan_on(end.date).routes[0].trips[0].stops) == 4
    for name, time in zip("abcd", ["08:05", "08:06", "08:07", "08:08"], strict=True):
        live.deliver(time, name)
    live.send("order.reissued", "18:05", order={"id": "z"})
    live.slice()
    assert ([e.is_reissued for e in live.day_ends[-1].undelivered], live.day_ends[-1].unheard) == ([True], [])
    assert live.fleet.alerts(live.now) == []


def test_a_truck_that_is_out_with_no_end_is_brought_up_each_morning():
    live = fleet([])
    live.report("unavailable", "09:00")
    for day in (15, 16, 17):
        live.slice(f"2026-06-{day}T10:00+00:00")
    assert changes(live) == [("out_of_service", state) for state in ("open", "closed", "open")]
