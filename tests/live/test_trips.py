"""Loading, leaving, returning, breaking down and being delayed."""

import pytest

from tests.live.harness import Harness, clock, order, problem, refusal, truck

LATER = {"window": ["10:00", "11:00"]}
HOURLY = {"cost_per_hour": 10, "max_trips": 2}


def test_a_load_is_fixed_once_loading_starts():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.report("loading", "08:00")
    live.create("08:01", order("b", 11))
    live.slice()
    assert (live.vehicle().state, live.trips) == ("loading", {"t1": [["a"], ["b"]]})


@pytest.mark.parametrize(("time", "count"), [("09:10", 1), ("09:25", 2)])
def test_a_load_is_fixed_the_loading_time_before_it_leaves(time, count):
    live = Harness(problem([order("a", 10, **LATER)], [truck(**HOURLY)], {"loading_minutes": 30}))
    assert clock(live.trip().departs) == "09:50"
    live.create(time, order("b", 11))
    live.slice()
    assert len(live.trips["t1"]) == count


def test_a_new_trip_leaves_time_to_load():
    live = Harness(problem([order("a", 10)], depot={"loading_minutes": 30}), start="09:00")
    assert clock(live.trip().departs) == "09:30"


def test_a_truck_that_left_before_a_revision_does_not_carry_what_that_added():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.create("08:01", order("b", 11))
    live.slice()
    assert len(live.trips["t1"]) == 1
    live.report("departed", "08:00:30")
    live.slice("08:02")
    assert live.trips == {"t1": [["a"], ["b"]]}


def test_a_revision_that_the_driver_accepted_is_loaded_whatever_the_clocks_say():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.create("08:01", order("b", 11))
    live.send("route.accepted", "08:01", vehicle="t1", revision=live.slice()["t1"].revision)
    live.report("departed", "08:00:30")
    assert live.states == {"a": "aboard", "b": "aboard"}


def test_a_loaded_truck_whose_orders_are_all_cancelled_stays_at_home_and_costs_nothing():
    live = Harness(problem([order("a", 10)], [truck(dispatch_cost=50)]))
    live.report("loading", "08:00")
    live.cancel("08:01", "a")
    assert live.slice()["t1"].trips == []
    assert (live.vehicle().state, live.plan.cost.total) == ("idle", 0)


def test_a_short_load_sends_the_least_pressing_order_back_to_the_depot():
    live = Harness(problem([order("a", 10, kg=30), order("b", 20, kg=30, priority=1)], [truck(max_trips=2)]))
    live.report("departed", "08:00", load_kg={"chilled": 40})
    live.slice()
    assert live.trips == {"t1": [["b"], ["a"]]}


def test_a_truck_that_leaves_late_or_early_is_followed():
    for time, arrives in (("09:00", "09:10"), ("10:30", "10:40")):
        live = Harness(problem([order("a", 10, **LATER)], [truck(**HOURLY)]))
        live.report("departed", time)
        assert live.slice()["t1"].change == "times"
        assert (clock(live.stops["a"].arrives), live.stops["a"].locked) == (arrives, True)


def test_a_trip_is_not_torn_up_because_its_truck_is_a_minute_late_in_leaving():
    live = Harness(problem([order("a", 10, window=["08:00", "08:10"])]))
    assert live.slice("08:01") == {}
    assert live.states == {"a": "planned"}
    assert live.slice("08:06")["t1"].trips == []


def test_an_order_that_a_truck_had_no_time_for_is_planned_again_when_it_returns():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.report("departed", "08:00")
    live.report("returned", "08:05")
    live.slice()
    assert live.trips == {"t1": [[], ["a"]]}


def test_an_order_that_a_truck_comes_back_from_without_a_word_is_unconfirmed_until_one_comes():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.report("departed", "08:00")
    live.report("returned", "08:20")
    live.slice()
    assert (live.trips, live.states) == ({"t1": [["a"]]}, {"a": "unconfirmed"})
    live.deliver("08:10", "a")
    live.slice()
    assert (live.trips, live.plan.distance_km) == ({"t1": [["a"]]}, 20)


def test_a_driver_who_only_confirms_deliveries_is_followed_through_two_trips():
    orders = [order("a", 10, kg=100, window=["08:00", "08:10"]), order("b", 20, kg=100)]
    live = Harness(problem(orders, [truck(max_trips=2)]))
    live.deliver("08:10", "a")
    live.deliver("08:40", "b")
    live.slice()
    times = [(clock(trip.departs), clock(trip.returns)) for trip in live.plan.routes[0].trips]
    assert times == [("08:00", "08:20"), ("08:20", "09:00")]


def broken_down_at_five_km(vehicles):
    live = Harness(problem([order("a", 10)], vehicles))
    [name] = live.trips
    live.report("departed", "08:00", name)
    live.report("unavailable", "08:05", name)
    live.slice()
    return live, name


def test_a_repaired_truck_takes_its_orders_back_from_where_it_stood():
    live, name = broken_down_at_five_km([truck(count=2)])
    live.report("available", "08:06", name)
    live.slice()
    assert live.trips == {name: [["a"]]}
    assert (clock(live.stops["a"].arrives), live.plan.distance_km) == ("08:11", 20)


def test_a_repaired_truck_drives_home_with_goods_that_another_has_loaded_meanwhile():
    live, name = broken_down_at_five_km([truck(count=2)])
    other = next(other for other in live.trips if other != name)
    live.report("departed", "08:05", other)
    live.report("available", "08:06", name)
    live.slice()
    assert live.trips == {name: [[]], other: [["a"]]}
    assert live.plan.distance_km == 10 + 20


def test_a_repair_that_is_reported_before_its_breakdown_still_holds():
    live = Harness(problem([order("a", 10)]))
    live.report("available", "08:06")
    assert refusal(live.report("unavailable", "08:05")) == "ignored"
    assert live.vehicle().state == "idle"


def test_a_delay_at_the_depot_moves_the_departure_or_the_order():
    orders = [order("a", 10, window=["08:00", "08:12"]), order("b", 11, vehicle="t1")]
    live = Harness(problem(orders, [truck("t1"), truck("t2")]))
    live.report("delayed", "08:00", minutes=4)
    live.slice()
    assert live.trips == {"t1": [["b"]], "t2": [["a"]]}
    assert clock(live.trip().departs) == "08:04"


def test_silence_raises_an_alert_and_delivers_nothing():
    live = Harness(
        problem([order("a", 10, vehicle="t1"), order("b", 10, vehicle="t2")], [truck("t1"), truck("t2")])
    )
    live.report("departed", "08:00")
    live.slice("08:10")
    assert live.alerts("08:10") == []
    live.slice("12:00")
    assert live.alerts("12:00") == [("silent", "t1"), ("silent", "t2")]
    assert live.states == {"a": "aboard", "b": "planned"}
    assert clock(live.stops["a"].arrives) == "12:00"
