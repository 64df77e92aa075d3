"""One day after another, nights and clock changes, and restarts."""

import json
from datetime import date

import pytest

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.errors import InputError
from tests.live.harness import CHILLED, Harness, at, order, problem, reasons, refusal, replayed, stops, truck

TOMORROW = "2026-06-16"


def test_an_order_for_a_later_day_waits_for_it_and_the_day_rolls_over_by_itself():
    live = Harness(problem([order("a", 10)]))
    live.create("08:00", order("a", 20, date=TOMORROW))
    live.change("08:00", "a", date=TOMORROW, kg=7)
    live.deliver("08:10", "a")
    revision = live.slice()["t1"].revision
    assert live.stops["a"].kg == 10
    message = live.slice("18:00")["t1"]
    assert (message.date, message.revision > revision) == (date(2026, 6, 16), True)
    assert [(stop.kg, stop.status) for stop in live.stops.values()] == [(7, "planned")]
    figures = live.fleet.figures()
    assert (figures.incurred_today.km, figures.incurred_ever.km, figures.route_changes) == (0, 20, 0)


def test_an_order_that_was_not_served_is_refused_when_its_day_ends():
    live = Harness(problem([order("a", 10)]))
    assert live.slice("18:00")["t1"].trips == []
    assert [(r.reason, "'a'" in r.detail) for r in live.refusals] == [("day_over", True)]


def test_the_day_waits_for_a_truck_that_is_out_late_while_new_orders_go_to_the_next():
    live = Harness(problem([order("a", 10)]), start="17:30")
    live.report("departed", "17:58")
    live.create("18:01", order("b", 10))
    live.slice()
    assert live.states == {"a": "aboard"}
    live.deliver("18:08", "a")
    live.report("returned", "18:18")
    live.slice()
    assert live.states == {"b": "planned"}


def test_at_a_depot_that_never_closes_goods_aboard_cross_into_the_next_day():
    live = Harness(problem([order("a", 10)], depot={"opens": "00:00", "closes": "24:00"}), start="23:00")
    live.create("23:10", order("a", 5, date=TOMORROW))
    live.report("departed", "23:55")
    live.slice(f"{TOMORROW}T00:01:00+00:00")
    assert (str(live.fleet.date), live.states) == (TOMORROW, {"a": "aboard"})
    live.deliver(f"{TOMORROW}T00:05:00+00:00", "a")
    live.slice()
    assert [[stop.location.x_km for stop in trip.stops] for trip in live.plan.routes[0].trips] == [[10], [5]]


def test_a_late_word_about_yesterday_starts_none_of_today_s_trips():
    live = Harness(problem([order("a", 10), order("a", 10, date=TOMORROW)]))
    live.slice("18:00")
    assert refusal(live.report("departed", "17:00")) == "applied"
    assert refusal(live.deliver("17:10", "a")) == "applied"
    assert refusal(live.report("departed", "18:30")) == "ignored"
    for time, x in (("19:00", 0), ("19:01", 1), ("19:02", 2)):
        live.fix(time, x)
    assert live.states == {"a": "planned"}


def test_a_night_shift_crosses_midnight_and_a_clock_change():
    fleet_file = problem(
        [order("a", 60, window=["03:30", "04:00"])],
        [truck(cost_per_hour=10)],
        {"opens": "22:00", "closes": "06:00"},
        date="2026-03-28",
        timezone="Europe/Paris",
    )
    day = replayed(fleet_file, slice_seconds=900)
    assert day.routes[0].trips[0].departs.isoformat() == "2026-03-29T01:30:00+01:00"
    assert stops(day)["a"].starts.isoformat() == "2026-03-29T03:30:00+02:00"
    assert day.cost.transport == pytest.approx(120 + 20)


def test_a_file_with_no_date_is_for_the_first_day_served_and_one_with_a_past_date_says_so():
    live = Harness(problem([order("a", 10)], date=None), start="23:30")
    assert (str(live.plan.date), live.states) == (TOMORROW, {"a": "planned"})
    live = Harness(problem([order("a", 10)]), start="23:30")
    assert live.plan.warnings == ["1 of the fleet file's orders are for a day that is over"]


def test_the_state_stays_flat_from_day_to_day():
    live, sizes = Harness(problem(date=None)), []
    for day in range(14):
        morning = at("08:00") + day * 86_400
        for number in range(20):
            live.create(morning, order(f"o{day}-{number}", 1 + number, kg=1))
        live.slice()
        live.report("departed", morning)
        for number, name in enumerate(live.trips["t1"][0]):
            live.deliver(morning + 60 * (1 + number), name)
        live.slice(morning + 11 * 3600)
        sizes.append(len(live.fleet.snapshot()))
    assert sizes[-1] < 1.02 * sizes[8]


def restarted(live, fleet_file):
    live.fleet = LiveFleet.restore(fleet_file, live.fleet.snapshot())
    return live.slice()


def test_a_restart_changes_nothing_and_loads_no_order_again():
    live = Harness(problem([order("a", 10), order("b", 20, window=["08:00", "12:00"])]))
    live.report("departed", "08:00", id="once")
    live.cancel("08:00", "b")
    live.slice()
    plan, routes = live.plan, live.fleet.routes()
    assert restarted(live, live.problem) == {}
    assert live.plan.model_dump_json() == plan.model_dump_json()
    assert live.fleet.routes() == routes
    assert refusal(live.report("departed", "08:00", id="once")) == "duplicate"


def test_a_restart_follows_a_fleet_file_that_has_lost_a_truck_and_a_zone():
    orders = [order("a", 10), order("ice", 20, zone="frozen")]
    live = Harness(problem(orders, [truck(compartments={"chilled": 50, "frozen": 50})]))
    live.report("departed", "08:00")
    live.slice("08:01")
    sent = restarted(live, problem([], [truck("t2")], zones=[CHILLED]))
    assert (sent["t1"].trips, live.trips["t2"]) == ([], [["a"]])
    assert reasons(live.plan) == {"ice": "unknown_zone"}
    assert refusal(live.fix("08:02", 2)) == "unknown_vehicle"
    restarted(live, live.problem)
    assert sorted(live.trips["t1"][0]) == ["a", "ice"]


def test_a_snapshot_of_another_version_or_a_damaged_one_is_refused():
    live = Harness(problem())
    newer = json.loads(live.fleet.snapshot()) | {"version": 99}
    with pytest.raises(InputError, match="another version"):
        LiveFleet.restore(live.problem, json.dumps(newer).encode())
    with pytest.raises(InputError, match="damaged"):
        LiveFleet.restore(live.problem, live.fleet.snapshot()[:-9])
