"""Faults that show only across days, late reports and restarts, each with its right outcome."""

import pytest

from coldroute.live.events import deferred
from tests.live.harness import DATE, Harness, at, clock, event, order, problem, reasons, refusal, truck
from tests.live.several_days import (
    HOURLY,
    MONDAY,
    NEXT_MONDAY,
    TUESDAY,
    WEDNESDAY,
    booked,
    on,
    restart,
    states_on,
)


@pytest.mark.parametrize(
    "sent", [on(NEXT_MONDAY, "07:30"), on("2026-06-20", "11:00"), on(MONDAY, "16:00"), "07:30"]
)
def test_an_undated_order_that_comes_before_the_first_slice_after_an_outage_is_for_that_day(sent):
    live = Harness(problem(date=None))
    restart(live)
    live.now = at(on(NEXT_MONDAY, "07:31"))
    created = event("order.created", "08:00", order=order("a", 10)).model_copy(update={"time": sent})
    changed = event("order.changed", "08:00", order={"id": "a", "kg": 7}).model_copy(update={"time": sent})
    assert live.fleet.day_of(created, live.now) == NEXT_MONDAY
    assert [refusal(live.fleet.apply(each, live.now)) for each in (created, changed)] == ["applied"] * 2
    live.slice()
    assert (live.plan.date, live.stops["a"].kg, live.refusals) == (NEXT_MONDAY, 7, [])


def test_a_backlog_of_reports_is_booked_on_its_day_before_that_day_lists_what_it_left():
    live = Harness(problem([order("a", 10)]))
    live.now = at(on(WEDNESDAY, "07:00"))
    live.create(on(TUESDAY, "19:00"), order("b", 5))
    live.report("departed", "08:00")
    live.deliver("08:10", "a")
    live.slice()
    assert (booked(live, MONDAY)[0].km, states_on(live, MONDAY), live.refusals) == (
        20,
        {"a": "delivered"},
        [],
    )


def test_an_order_sent_again_after_a_weekend_is_still_a_repeat():
    live, created = Harness(problem(date=None)), event("order.created", "09:00", order=order("a", 10))
    live.fleet.apply(created, at("09:00"))
    for day in range(16, 20):
        live.slice(on(f"2026-06-{day}", "07:00"))
    assert refusal(live.fleet.apply(created, live.now)) == "duplicate"
    assert refusal(live.send("order.created", live.now, order=order("b", 10), id=created.id)) == "applied"


@pytest.mark.parametrize("accepts", [False, True])
@pytest.mark.parametrize("revisions", [8, 100])
def test_a_late_departure_takes_what_was_listed_when_it_left_however_many_revisions_passed(
    revisions, accepts
):
    live = Harness(
        problem([order("first", 10)], [truck(capacity_kg=5000, max_trips=2)]), solver=lambda _: None
    )
    for number in range(revisions):
        live.create(at("08:02") + 5 * number, order(f"o{number}", 11, number / 50))
        revision = live.slice()["t1"].revision
        if accepts:
            live.send("route.accepted", live.now, vehicle="t1", revision=revision)
    restart(live)
    live.now = at("08:12")
    live.report("departed", "08:00:30")
    live.slice()
    assert [name for name, state in live.states.items() if state == "aboard"] == ["first"]
    live.deliver("08:12", "first")
    live.report("returned", "08:22")
    live.slice()
    assert booked(live, MONDAY)[0].km == 20


def test_a_late_departure_corrects_a_load_that_the_clock_had_fixed():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)], {"loading_minutes": 10}), start="07:00")
    live.create("07:40", order("b", 11))
    live.slice()
    live.slice("07:55")
    assert set(live.states.values()) == {"aboard"}
    live.report("departed", "07:30")
    live.slice()
    assert live.trips == {"t1": [["a"], ["b"]]}


@pytest.mark.parametrize("is_overtaken", [False, True])
@pytest.mark.parametrize(("kind", "fields"), [("order.cancelled", {}), ("order.changed", {"kg": 1})])
def test_no_event_acts_on_an_order_created_after_it(kind, fields, is_overtaken):
    live, stale = Harness(problem()), event(kind, "09:05", order={"id": "a"} | fields)
    assert refusal(live.create("09:00", order("a", 10, zone="chiled"))) == "unknown_zone"
    refusals = [] if is_overtaken else [*live.fleet.apply(stale, at("09:05")).refusals]
    refusals += live.create("13:00", order("a", 10)).refusals
    refusals += live.fleet.apply(stale, live.now).refusals if is_overtaken else []
    live.slice()
    assert (live.states, live.stops["a"].kg) == ({"a": "planned"}, 10)
    assert [(r.event, "was created after this event" in r.detail) for r in refusals] == [(stale.id, True)]


def shop_on_two_days():
    live = Harness(problem([order("shop", 50), order("shop", 50, date=str(TUESDAY))]))
    live.report("departed", "08:00")
    live.slice("18:00")
    live.report("departed", on(TUESDAY, "08:00"))
    live.slice(on(TUESDAY, "08:05"))
    restart(live)
    return live


@pytest.mark.parametrize(
    ("time", "reference"),
    [("08:50", {}), (on(TUESDAY, "08:05"), {"date": DATE}), (on(TUESDAY, "08:05"), {})],
    ids=["by its time", "by its date", "by where the truck is"],
)
def test_yesterday_s_confirmation_counts_for_yesterday_once_today_s_truck_is_out(time, reference):
    live = shop_on_two_days()
    assert (
        refusal(live.send("order.delivered", time, vehicle="t1", order={"id": "shop"} | reference))
        == "applied"
    )
    live.slice()
    assert (live.states, states_on(live, MONDAY)) == ({"shop": "aboard"}, {"shop": "delivered"})
    assert [(bill.km, kg) for bill, kg in (booked(live, MONDAY), booked(live, TUESDAY))] == [
        (100, 10),
        (0, 0),
    ]
    assert (live.fleet.figures().incurred_today.km, live.fleet.figures().incurred_ever.km) == (0, 100)


def test_yesterday_s_cancellation_leaves_today_s_order_of_that_id_alone():
    live = shop_on_two_days()
    assert refusal(live.cancel("17:00", "shop")) == "day_over"
    assert live.states == {"shop": "aboard"}


@pytest.mark.parametrize("sequence", [(0, 1), (1, 0)])
def test_after_closing_an_undated_order_and_its_cancellation_mean_the_same_one(sequence):
    live = Harness(problem([order("z", 5), order("far", 10)], [truck(max_trips=2)]), start="17:30")
    live.report("departed", "17:50")
    live.deliver("17:55", "z") if sequence == (1, 0) else None
    sent = [
        event("order.created", "18:02", order=order("z", 7)),
        event("order.cancelled", "18:03", order={"id": "z"}),
    ]
    for number in sequence:
        live.fleet.apply(sent[number], at("18:03"))
    live.slice("18:04")
    assert live.fleet.date == MONDAY
    assert (live.states["z"] != "cancelled", states_on(live, TUESDAY)) == (True, {"z": "cancelled"})


def test_an_order_carried_past_midnight_does_not_hide_the_new_day_s_own():
    fleet_file = problem(
        [order("a", 10, window=["23:00", "23:59"])], [truck(count=2)], {"opens": "00:00", "closes": "24:00"}
    )
    live = Harness(fleet_file, start="23:00")
    [name] = live.trips
    live.create("23:10", order("a", 5, date=str(TUESDAY)))
    live.report("departed", "23:55", name)
    live.slice(on(TUESDAY, "00:01"))
    live.report("unavailable", on(TUESDAY, "00:02"), name)
    live.slice()
    assert {(view.order.date, view.state) for view in live.fleet.orders()} == {
        (MONDAY, "unassigned"),
        (TUESDAY, "planned"),
    }
    assert [(entry.order, entry.date) for entry in live.plan.unassigned] == [("a", MONDAY)]
    assert live.stops["a"].location.x_km == 5


def parked_overnight(orders):
    """The truck has served `a` at 30 km, and stands 1 km further on with its tracker on."""
    tomorrow = [
        order("next", 10, date=str(TUESDAY), vehicle="t1"),
        order("other", -10, date=str(TUESDAY), vehicle="t2"),
    ]
    live = Harness(problem([*orders, *tomorrow], [truck("t1", **HOURLY), truck("t2")]), start="16:00")
    live.report("departed", "16:00")
    live.deliver("16:30", "a")
    sent = []
    for time in range(int(at("16:32")), int(at(on(TUESDAY, "07:30"))), 600):
        live.fix(time, 30, 1)
        sent += [(time, route.vehicle) for route in live.slice().values()]
        if time >= at("18:10"):
            assert (live.plan.date, live.trips["t2"]) == (TUESDAY, [["other"]])
    assert [vehicle for time, vehicle in sent if at("19:00") < time < at(on(TUESDAY, "07:00"))] == []
    return live


def test_a_night_away_holds_up_no_one_and_is_unpaid():
    live = parked_overnight([order("a", 30, vehicle="t1")])
    live.report("returned", on(TUESDAY, "08:00"))
    live.report("departed", on(TUESDAY, "08:00"))
    live.deliver(on(TUESDAY, "08:10"), "next")
    live.report("returned", on(TUESDAY, "08:20"))
    live.slice()
    (monday, _), (tuesday, _) = booked(live, MONDAY), booked(live, TUESDAY)
    assert (monday.dispatch, monday.km, monday.transport) == pytest.approx((50, 60, 60 + 10))
    assert (tuesday.dispatch, tuesday.km, tuesday.transport) == pytest.approx((50, 20, 20 + 10 / 3))


def test_a_truck_that_goes_on_delivering_after_a_night_away_is_dispatched_once_for_each_day():
    live = parked_overnight(
        [order("a", 30, vehicle="t1", window=["16:00", "16:30"]), order("b", 40, vehicle="t1")]
    )
    assert (live.stops["b"].date, live.states["b"], "a" in live.stops) == (MONDAY, "aboard", False)
    live.deliver(on(TUESDAY, "08:10"), "b")
    live.report("returned", on(TUESDAY, "08:50"))
    live.report("departed", on(TUESDAY, "08:50"))
    live.slice()
    tuesday, kg = booked(live, TUESDAY)
    assert (tuesday.dispatch, tuesday.km, tuesday.transport, kg) == pytest.approx((50, 50, 50 + 50 / 6, 10))
    assert states_on(live, MONDAY) == {"a": "delivered", "b": "delivered"}


@pytest.mark.parametrize("evidence", ["gps", "a confirmation", "none", "gps and a confirmation"])
def test_a_second_departure_far_from_the_depot_is_from_a_stop(evidence):
    orders = [order("a", 30, kg=100, window=["08:00", "08:30"]), order("b", 10, kg=100)]
    live = Harness(problem(orders, [truck(max_trips=2)]))
    live.report("departed", "08:00")
    if "confirmation" in evidence:
        live.deliver("08:30", "a")
    time = "09:30" if evidence == "gps and a confirmation" else "08:35"
    if "gps" in evidence:
        live.fix(at(time) - 10, 30)
    live.report("departed", time)
    live.slice()
    assert live.states["b"] == "planned"
    assert "return" not in [entry.kind for entry in live.ledger]


def test_tracking_goes_on_when_the_stop_that_a_truck_dwells_at_moves_away_and_is_cancelled():
    orders = [
        order("a", 30, vehicle="t1", window=["08:00", "08:30"]),
        order("b", 10, 1, vehicle="t1"),
        order("c", 9, vehicle="t2"),
    ]
    live = Harness(problem(orders, [truck("t1"), truck("t2", spare_kg=50)], loading="bulk"))
    for name in ("t1", "t2"):
        live.report("departed", "08:00", name)
    live.fix("08:10", 10, 1)
    live.change("08:10", "b", vehicle="t2")
    live.slice()
    live.cancel("08:11", "b")
    assert [refusal(live.fix(time, x, 1)) for time, x in (("08:11", 10), ("08:12", 11))] == ["applied"] * 2
    live.stay("08:31", "08:35", 30)
    live.fix("08:36", 29)
    assert live.states["a"] == "delivered"


def test_loading_in_the_evening_fixes_the_next_morning_s_load():
    live = Harness(problem([order("a", 10, date=str(TUESDAY))], [truck(max_trips=2)]), start="21:00")
    assert refusal(live.report("loading", "22:00")) == "applied"
    live.create("23:00", order("b", 11))
    live.slice()
    assert (live.trips, live.states["a"], live.vehicle().state) == (
        {"t1": [["a"], ["b"]]},
        "aboard",
        "loading",
    )


def test_waiting_events_expire_whatever_their_date_and_the_oldest_makes_room(monkeypatch):
    monkeypatch.setattr(deferred, "MAX_DEFERRED", 50)
    live = Harness(problem())
    for number in range(50):
        live.send(
            "order.cancelled", "09:00", order={"id": f"x{number}", "date": "2031-01-01"}, id=f"c{number}"
        )
    outcome = live.change("09:02", "a", kg=3)
    assert (outcome.status, [r.event for r in outcome.refusals]) == ("deferred", ["c0"])
    live.create("09:01", order("a", 10))
    live.slice()
    assert live.stops["a"].kg == 3
    live.slice("18:00")
    assert sum(r.reason == "unknown_order" for r in live.refusals) == 49
    assert live.plan.warnings == []


def test_a_flood_of_orders_during_a_solve_is_left_to_the_next_search():
    live = Harness(problem([order("a", 10)], [truck(capacity_kg=1000, count=5)]))
    live.create("08:00", order("b", 11))
    solution = live.solver(live.ask())
    for number in range(100):
        live.create("08:00", order(f"o{number}", 1 + number % 20, number // 20))
    assert live.fleet.commit(solution, live.now, live.network).urgent
    assert 0 < list(live.states.values()).count("pending") <= 60
    live.slice()
    assert set(live.states.values()) == {"planned"}


@pytest.mark.parametrize(
    ("priority", "is_loaded", "served"), [(1, False, "urgent"), (0, False, "low"), (1, True, "low")]
)
def test_until_the_day_opens_priority_decides_who_has_a_place(priority, is_loaded, served):
    live = Harness(problem(date=None), start="19:00")
    live.create("19:00", order("low", 20, kg=100))
    live.slice()
    if is_loaded:
        live.report("loading", "19:01")
    live.create("19:02", order("urgent", 5, kg=100, priority=priority))
    live.slice()
    live.create("19:05", order("heavy", 5, kg=500))
    live.slice()
    assert live.trips == {"t1": [[served]]}
    if served == "urgent":
        assert "higher priority took its place on t1" in live.plan.unassigned[0].detail
        assert reasons(live.plan)["low"] == "fleet_full"


@pytest.mark.parametrize("kind", ["order.delivered", "vehicle.departed", "vehicle.returned"])
def test_a_report_from_a_day_that_is_no_longer_kept_counts_for_no_other(kind):
    live = Harness(problem(date=None))
    for day in (f"2026-06-{number}" for number in range(15, 20)):
        live.create(on(day, "07:00"), order("a", 10))
        live.slice()
    live.report("departed", on(day, "08:00"))
    live.slice()
    before, fields = list(live.ledger), {"order": {"id": "a"}} if kind == "order.delivered" else {}
    old = event(kind, "08:00", vehicle="t1", **fields).model_copy(update={"time": on(MONDAY, "08:10")})
    assert refusal(live.fleet.apply(old, live.now)) in ("day_over", "ignored")
    live.slice()
    assert (live.ledger, clock(live.trip().departs), live.states) == (before, "08:00", {"a": "aboard"})
