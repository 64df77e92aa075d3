"""A box that is too warm gets no load, and one that warms is emptied first."""

import math
import random

import pytest

from tests.cold_chain.boxes import read, told
from tests.live.harness import CHILLED, DATE, FROZEN, Harness, at, clock, order, problem, truck

DEPOT = {"loading_minutes": 15}
TWO_ZONES = {"chilled": 50, "frozen": 50}


def ice(name, x, y=0, **fields):
    return order(name, x, y, zone="frozen", **fields)


def morning(orders=None, spare=None):
    """t1 is the cheapest, and is to be loaded at 07:45."""
    spare = [truck("t2", dispatch_cost=10), truck("t3", dispatch_cost=20)] if spare is None else spare
    live = Harness(problem(orders or [ice("a", 10), ice("b", 20)], [truck(), *spare], DEPOT), start="02:00")
    assert list(live.trips) == ["t1"]
    return live


def carried_by(live):
    return {name: sorted(sum(trips, [])) for name, trips in live.trips.items()}  # noqa: RUF017


def test_d1_a_freezer_that_is_still_warm_gives_its_load_to_a_sound_van_and_gets_no_more():
    live = morning()
    read(live, "06:30", [10] * 9, "frozen", every=5)
    assert (list(live.trips), live.published_alerts) == (["t1"], [])
    routes = {route.vehicle: route for route in read(live, "07:15", [10], "frozen")}
    assert carried_by(live) == {"t2": ["a", "b"]}
    assert (routes["t1"].trips, "The frozen box is too warm to load" in routes["t1"].why) == ([], True)
    assert [(alert.vehicle, alert.state) for alert in told(live, "excursion")] == [("t1", "open")]
    live.create("07:16", ice("c", -10, kg=95))
    read(live, "07:20", [10] * 4, "frozen", every=5)
    assert carried_by(live) == {"t2": ["a", "b"], "t3": ["c"]}


def test_d1_a_reefer_that_is_merely_off_overnight_changes_nothing():
    live = morning()
    assert read(live, "02:00", [18] * 29 + [0, -12, -19, -20], "frozen", every=10) == []
    assert (list(live.trips), live.published_alerts) == (["t1"], [])


def test_d1_with_no_sound_van_the_load_stays_and_the_dispatcher_is_told():
    live = morning(spare=[truck("t2", dispatch_cost=10)])
    for time in ("07:10", "07:15", "07:20"):
        read(live, time, [10], "frozen", "t2", slices=False)
        assert read(live, time, [10], "frozen") == []
    live.create("07:21", ice("c", -10, kg=95))
    live.slice()
    assert carried_by(live) == {"t1": ["a", "b"], "t2": ["c"]}
    assert "not fit to load" in told(live, "excursion")[0].detail


def test_d1_what_no_sound_van_can_take_stays_and_the_rest_moves():
    orders = [ice("a", 10, kg=30), ice("b", 20, kg=60), ice("mine", 15, kg=5, vehicle="t1")]
    live = morning(orders, [truck("t2", capacity_kg=40, dispatch_cost=10, max_trips=2)])
    read(live, "07:15", [10], "frozen")
    live.create("07:16", order("milk", 1))
    read(live, "07:17", [10] * 3, "frozen")
    on = {name: van for van, names in carried_by(live).items() for name in names}
    assert (on["a"], on["b"], on["mine"], live.plan.unassigned) == ("t2", "t1", "t1", [])


def test_d1_yesterdays_warm_box_is_not_held_against_the_next_day():
    live = morning()
    read(live, "07:15", [10], "frozen")
    live.create("07:16", ice("c", 10, date="2026-06-16"))
    read(live, "07:25", [10] * 80, "frozen", every=10)
    assert (str(live.plan.date), carried_by(live)) == ("2026-06-16", {"t1": ["c"]})


@pytest.mark.parametrize(
    ("fields", "earlier", "is_alerted"),
    [({"probes": ["chilled"]}, [], True), ({}, [3], True), ({}, [], False), ({"probes": []}, [3], False)],
)
def test_d3_a_loaded_van_that_should_report_temperatures_and_does_not_raises_an_alert(
    fields, earlier, is_alerted
):
    live = Harness(problem([order("a", 60)], [truck(**fields)]))
    read(live, "08:00", earlier)
    live.report("departed", "08:00")
    for minute in range(5, 25, 5):
        live.fix(at("08:00") + minute * 60, minute)
        live.slice()
    read(live, "08:21", [3])
    assert [alert.state for alert in told(live, "unwatched")] == ["open", "closed"] * is_alerted


def mixed_load(frozen=FROZEN, is_frozen=False):
    """The frozen stop comes last, and no price speaks against that."""
    orders = [order("first", 10, window=["08:00", "08:10"], service_minutes=20), ice("ice", 5, 10)]
    orders += [order(name, 20, y, service_minutes=30) for name, y in (("b", 0), ("c", 10))]
    orders += [order("later", 1, kg=50, ready="15:00")] * is_frozen
    live = Harness(
        problem(orders, [truck(compartments=TWO_ZONES, max_trips=1 + is_frozen)], zones=[CHILLED, frozen])
    )
    if is_frozen:
        live.send("plan.frozen", "08:00", date=DATE)
    live.report("departed", "08:00")
    assert live.trips["t1"][0] == ["first", "b", "c", "ice"]
    return live


@pytest.mark.parametrize("is_frozen", [False, True], ids=["one trip", "with a second that is being picked"])
def test_a_warming_box_is_warned_of_in_time_and_its_goods_go_first(is_frozen):
    live = mixed_load(is_frozen=is_frozen)
    routes = read(live, "08:00", [round(-20 + minute / 12, 2) for minute in range(15)], "frozen")
    [warning] = told(live, "warming", "excursion")
    assert (warning.kind, warning.orders, clock(warning.since)) == ("warming", ["ice"], "08:12")
    assert warning.expected.timestamp() == pytest.approx(at("08:24"), abs=30)
    assert live.trips["t1"][0][:2] == ["first", "ice"]
    assert "the frozen box is warming" in routes[-1].why.lower()
    assert live.plan.cost.spoilage == 0
    read(live, "08:15", [-19.5, -20], "frozen")
    assert told(live, "warming")[-1].state == "closed"


@pytest.mark.parametrize("period", [6, 12, 20, 40])
def test_a_thermostats_cycle_and_a_probes_noise_are_no_warning(period):
    live, dice = mixed_load(), random.Random(period)
    levels = (
        -20 + 0.8 * math.sin(2 * math.pi * minute / period) + dice.gauss(0, 0.05) for minute in range(45)
    )
    read(live, "08:00", levels, "frozen")
    assert told(live, "warming", "excursion") == []


@pytest.mark.parametrize(("limit", "minutes"), [({"limit_minutes": 5}, 7), ({"limit_c": -12}, 3)])
def test_goods_past_their_limit_are_flagged_to_the_dispatcher_and_the_driver(limit, minutes):
    live, levels = mixed_load(FROZEN | limit), [-15, -13, -10, -15, -15, -15, -15][:minutes]
    read(live, "08:01", levels[:-1], "frozen")
    assert told(live, "past_limit") == []
    *_, route = read(live, at("08:00") + minutes * 60, levels[-1:], "frozen")
    read(live, "08:09", [-20, -20], "frozen")
    assert [(alert.state, alert.orders) for alert in told(live, "past_limit")] == [("open", ["ice"])]
    on_the_phone = [each.stop for each in live.fleet.driver_view("t1").trips[0].stops]
    for stops in (route.trips[0].stops, on_the_phone, live.stops.values()):
        assert [stop.order for stop in stops if stop.warning] == ["ice"]
