"""Trips wait for more orders, where that is free and safe."""

import pytest

from tests.live.harness import PERISHABLE, Harness, clock, event, order, problem, replayed, trips, truck

HOLD = {"max_hold_minutes": 60}
BULK = {"vehicles": [truck(spare_kg=100)], "loading": "bulk"}


@pytest.mark.parametrize(
    ("fields", "depot", "departs"),
    [
        ({}, {}, "08:00"),
        ({}, HOLD, "09:00"),
        ({"kg": 100}, HOLD, "08:00"),
        ({}, HOLD | {"order_cutoff": "08:20"}, "08:20"),
        ({"window": ["08:00", "09:00"]}, HOLD, "08:27"),
        ({}, HOLD | {"closes": "09:40"}, "08:48"),
    ],
    ids=["not asked for", "the longest hold", "full", "the cut-off", "before a window", "before closing"],
)
def test_a_trip_is_held_as_long_as_it_may_be(fields, depot, departs):
    live = Harness(problem([order("a", 20) | fields], depot=depot, live={"hold_margin": 0.12}))
    assert clock(live.trip().departs) == departs


def test_a_hold_does_not_start_afresh_with_each_slice_or_order():
    live = Harness(problem([order("a", 20)], depot=HOLD))
    assert live.slice("08:30") == {}
    live.create("08:45", order("b", 21))
    live.slice()
    assert clock(live.trip().departs) == "09:00"


def test_holding_saves_a_second_trip():
    events = [event("order.created", "08:30", order=order("b", 21))]
    held, hasty = (replayed(problem([order("a", 20)], [truck(max_trips=2)], d), events) for d in (HOLD, {}))
    assert (held.distance_km, hasty.distance_km) == (42, 82)


def test_a_bulk_truck_waits_at_its_last_stop_and_serves_a_new_order_from_there():
    events = [event("order.created", "09:50", order=order("b", 21))]
    day = replayed(problem([order("a", 20)], depot=HOLD | {"order_cutoff": "10:00"}, **BULK), events)
    assert (trips(day), day.distance_km) == ({"t1": [["a", "b"]]}, 42)
    assert clock(day.routes[0].trips[0].returns) == "10:22"


def test_a_truck_with_goods_that_spoil_waits_only_at_its_last_stop():
    live = Harness(problem([order("a", 10), order("b", 20)], depot=HOLD, zones=[PERISHABLE], **BULK))
    live.report("departed", "09:00")
    live.slice()
    assert [stop.hold for stop in live.trip().stops] == [False, True]


@pytest.mark.parametrize(
    "fields", [{"vehicles": [truck(spare_kg=100, cost_per_hour=1)]}, {"loading": "picked"}]
)
def test_a_truck_does_not_wait_on_the_road_where_that_costs_or_cannot_help(fields):
    live = Harness(problem([order("a", 10)], depot=HOLD, **BULK | fields))
    live.report("departed", "09:00")
    live.slice()
    assert clock(live.trip().returns) == "09:20"
