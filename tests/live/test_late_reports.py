"""Reports that come late, out of turn or never: which trip, stop and part each one is about."""

import math

import pytest

from tests.live.harness import Harness, at, clock, order, problem, refusal, truck


def km(live):
    return sum(entry.bill.km for entry in live.ledger)


def delivered_kg(live):
    return sum(entry.delivered_kg for entry in live.ledger)


def two_trips():
    """Of 100 kg to `a` and then 100 kg to `b`."""
    orders = [order("a", 10, kg=100, window=["08:00", "08:20"]), order("b", 0, 10, kg=100)]
    return Harness(problem(orders, [truck(max_trips=2)]))


def test_a_short_stay_in_the_yard_at_the_end_of_a_gap_is_a_return():
    live = two_trips()
    live.fix("08:00", 0)
    live.fix("08:05", 5)
    live.stay("08:10", "08:15", 10)
    live.fix("08:16", 9)
    live.slice()
    live.fix("08:35", 0)
    for minute in range(1, 10):
        live.fix(at("08:35:20") + 60 * minute, 0, minute)
    live.stay("08:46", "08:50", 0, 10)
    live.fix("08:51", 0, 9)
    live.slice()
    assert (live.states, km(live)) == ({"a": "delivered", "b": "delivered"}, 30)


@pytest.mark.parametrize("kg", [None, "stated"])
def test_a_second_part_confirmed_soon_after_a_return_is_not_the_first_again(kg):
    live = Harness(problem([order("a", 3, kg=130, split=True)], [truck(max_trips=2)]))
    second = live.trip(number=1).stops[0].kg
    live.report("departed", "08:00")
    live.stay("08:03", "08:07", 3)
    live.fix("08:08", 2)
    live.report("returned", "08:10")
    live.slice()
    live.report("departed", "08:11")
    live.deliver("08:15", "a", kg=kg and second)
    live.slice()
    assert (live.states, delivered_kg(live), km(live)) == ({"a": "delivered"}, 130, 9)


def test_the_kilos_in_a_confirmation_tell_which_part_it_is_for():
    live = Harness(problem([order("a", 10, kg=130, split=True)], [truck(max_trips=2)]))
    first, second = (live.trip(number=number).stops[0].kg for number in range(2))
    live.slice("08:30")
    live.deliver("08:40", "a", kg=second)
    live.deliver("08:10", "a", kg=first)
    live.slice()
    assert (live.states, delivered_kg(live)) == ({"a": "delivered"}, 130)


def test_an_order_raised_after_its_truck_left_unheard_was_delivered_as_loaded():
    live = Harness(problem([order("a", 20, kg=40)], [truck(max_trips=2)]))
    live.change("08:15", "a", kg=50)
    live.slice()
    live.deliver("08:20", "a")
    live.slice()
    assert delivered_kg(live) == 40
    assert [stop.kg for stop in live.trip(number=1).stops] == [10]


def test_a_stop_that_was_overtaken_and_is_cancelled_adds_no_way_back_to_it():
    orders = [order("a", 5, window=["08:00", "08:06"]), order("b", 10)]
    live = Harness(problem(orders))
    live.report("departed", "08:00")
    live.deliver("08:20", "b")
    live.slice()
    live.cancel("08:40", "a")
    live.slice()
    assert km(live) == 10


def test_one_return_after_hours_of_silence_leaves_all_that_was_listed_meanwhile_in_doubt():
    live = Harness(problem([order("a", 10, kg=100)], [truck(max_trips=2), truck("t2", dispatch_cost=100)]))
    live.cancel("09:00", "a")
    live.create("09:00", order("b", 5, kg=100))
    live.slice()
    live.report("returned", "10:00")
    live.slice()
    assert live.states["b"] == "unconfirmed"


def test_a_departure_heard_after_its_return_gives_the_trip_its_hours():
    live = Harness(problem([order("a", 5)], [truck(cost_per_hour=60, cost_per_km=0)]))
    live.slice("08:10")
    live.report("returned", "08:40")
    live.slice()
    assert refusal(live.report("departed", "08:25")) == "applied"
    live.slice()
    assert sum(entry.bill.transport for entry in live.ledger) == pytest.approx(15)


def test_a_pickup_that_is_cancelled_just_before_its_confirmation_was_still_made():
    live = Harness(problem([order("a", 30)]))
    live.report("departed", "08:00")
    live.create("08:05", order("p", 10, kg=0, pickup_kg=5))
    live.slice()
    live.deliver("08:30", "a")
    live.slice()
    live.cancel("08:50", "p")
    assert refusal(live.deliver("08:50:30", "p")) == "applied"


def test_a_truck_that_was_home_before_its_stop_was_cancelled_is_not_paid_until_then():
    live = Harness(problem([order("a", 5)], [truck(cost_per_hour=60, cost_per_km=0)]))
    live.report("departed", "08:00")
    live.cancel("10:00", "a")
    live.slice()
    live.deliver("08:05", "a")
    live.report("returned", "08:10")
    live.slice()
    assert (km(live), sum(entry.bill.transport for entry in live.ledger)) == pytest.approx((10, 10))


def test_a_late_return_from_before_a_later_stop_does_not_end_the_trip_under_way():
    live = two_trips()
    live.report("departed", "08:00")
    live.deliver("08:10", "a")
    live.slice()
    live.deliver("08:45", "b")
    live.report("returned", "08:25")
    live.slice()
    assert live.vehicle().state == "returning"
    live.report("returned", "09:05")
    live.slice()
    assert (km(live), clock(live.trip(number=1).returns)) == (40, "09:05")


def test_a_visit_to_the_depot_that_the_stops_leave_no_time_for_is_taken_back():
    orders = [
        order("a", 10, kg=50, window=["08:00", "08:20"]),
        order("b", 10, 5, kg=50),
        order("c", 0, 10, kg=100),
    ]
    live = Harness(problem(orders, [truck(max_trips=2)]))
    live.slice("10:00")
    live.deliver("08:10", "a")
    live.deliver("08:40", "c")
    live.slice()
    assert km(live) == 30
    live.deliver("08:27", "b")
    live.slice()
    assert km(live) == pytest.approx(15 + math.hypot(10, 5))
    assert [stop.order for stop in live.trip().stops] == ["a", "b", "c"]


def test_a_departure_long_after_a_stop_is_from_the_depot_whatever_the_load_was():
    live = Harness(
        problem([order("a", 10, window=["08:00", "08:20"]), order("b", 0, 10)], [truck(max_trips=2)])
    )
    live.report("departed", "08:00")
    live.deliver("08:10", "a")
    live.deliver("08:50", "b")
    live.report("departed", "08:30")
    live.slice()
    assert (live.trips, km(live)) == ({"t1": [["a"], ["b"]]}, 30)


def test_goods_that_a_trip_cannot_have_had_were_fetched_from_the_depot():
    live = two_trips()
    live.report("departed", "08:00")
    live.deliver("08:10", "a")
    live.report("returned", "09:00")
    live.slice()
    live.deliver("08:40", "b")
    live.slice()
    assert (live.trips, km(live)) == ({"t1": [["a"], ["b"]]}, 40)


def test_an_order_lowered_after_an_unheard_handover_was_delivered_in_full():
    live = Harness(problem([order("a", 10, kg=45)]))
    live.report("departed", "08:00")
    live.slice()
    live.change("08:15", "a", kg=40)
    live.report("returned", "08:21")
    live.slice()
    live.deliver("08:10", "a")
    live.slice()
    assert delivered_kg(live) == 45


def test_an_old_standstill_in_the_yard_does_not_keep_a_silent_trip_open_all_night():
    live = Harness(problem([order("a", 10, window=["17:00", "18:00"])]), start="07:00")
    live.stay("07:00", "07:40", 0)
    live.report("departed", "17:20")
    live.slice()
    live.slice("23:00")
    assert live.vehicle().state == "idle"


def test_a_stay_delivers_no_order_that_joined_after_the_truck_turns_out_to_have_left():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.create("08:02", order("b", 10))
    live.slice()
    live.fix("08:08", 5)
    live.slice()
    live.stay("08:13", "08:22", 10)
    live.fix("08:24", 8)
    live.slice()
    assert delivered_kg(live) == 20

    live.report("departed", "08:01")
    live.slice()
    assert (live.states["a"], live.states["b"], delivered_kg(live)) == ("delivered", "planned", 10)


def test_a_departure_long_after_it_was_due_may_be_that_of_the_next_trip():
    live = two_trips()
    live.send("route.accepted", "08:00", vehicle="t1", revision=1)
    live.slice("08:20")
    live.report("departed", "08:40")
    live.report("returned", "08:45")
    live.slice()
    assert live.states["a"] == "unconfirmed"


def test_a_short_bulk_load_stays_with_the_stop_that_it_was_loaded_for():
    live = Harness(problem([order("a", 5), order("b", 10)], [truck(max_trips=2)], loading="bulk"))
    live.report("departed", "08:00", load_kg={"chilled": 20})
    live.cancel("08:01", "a")
    live.create("08:02", order("c", 8))
    live.slice()
    assert live.trips == {"t1": [["c", "b"]]}

    live.deliver("08:05", "a")
    assert (live.states["b"], live.states["c"]) == ("aboard", "pending")


def test_a_turn_that_was_only_reckoned_is_taken_back_when_the_truck_has_not_moved():
    live = Harness(problem([order("a", 20), order("b", 0, 20)]))
    first = live.trip().stops[0]
    live.report("departed", "08:00")
    live.fix("08:02", first.location.x_km / 10, first.location.y_km / 10)
    live.slice()
    live.cancel("08:15", first.order)
    live.slice()
    assert km(live) == pytest.approx(15)
    live.fix("08:40", first.location.x_km / 10, first.location.y_km / 10)
    live.slice()
    assert km(live) == pytest.approx(2)


def test_a_stop_that_two_trucks_have_made_is_booked_for_both():
    live = Harness(problem([order("a", 10, vehicle="t1")], [truck(), truck("t2")]))
    live.slice("08:20")
    live.change("08:30", "a", vehicle="t2")
    live.slice()
    live.report("departed", "08:31", "t2")
    live.deliver("08:41", "a", "t2")
    live.slice()
    assert refusal(live.deliver("08:10", "a")) == "applied"
    live.slice()
    assert {(entry.vehicle, entry.delivered_kg) for entry in live.ledger if entry.order} == {
        ("t1", 10),
        ("t2", 10),
    }
    assert live.states == {"a": "delivered"}


def test_a_part_that_was_cut_up_after_a_breakdown_is_whole_again_when_its_truck_goes_on():
    vans = [truck(), truck("t2", capacity_kg=40, max_trips=1, shift=["15:00", "18:00"])]
    live = Harness(problem([order("a", 30, kg=100, split=True)], vans))
    live.report("departed", "08:00")
    live.report("unavailable", "08:05")
    live.slice()
    live.report("available", "08:20")
    live.slice()
    assert ([stop.kg for stop in live.trip().stops], live.trips) == ([100], {"t1": [["a"]]})
