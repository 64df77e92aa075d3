"""Orders that are raised, lowered, moved, pinned, cancelled or failed, before and after loading."""

import pytest

from tests.live.harness import Harness, clock, event, order, point, problem, reasons, refusal, truck


def on_the_road(vehicles=None, **fields):
    orders = [order("a", 10, kg=30, window=["08:00", "08:10"]), order("b", 20, kg=30)]
    live = Harness(problem(orders, vehicles or [truck(max_trips=2)], **fields))
    live.report("departed", "08:00")
    live.slice()
    return live


def kilos(live, name):
    routes = live.plan.routes
    return [(r.vehicle, s.kg) for r in routes for trip in r.trips for s in trip.stops if s.order == name]


def test_a_new_picked_order_is_collected_at_the_depot():
    live = on_the_road()
    live.create("08:05", order("c", 21))
    sent = live.slice()
    assert live.trips == {"t1": [["a", "b"], ["c"]]}
    assert (sent["t1"].change, sent["t1"].why) == ("stops", "New order c.")


@pytest.mark.parametrize(("kg", "expected"), [(15, [["a", "b", "c"]]), (46, [["a", "b"], ["c"]])])
def test_a_new_bulk_order_is_served_from_the_spare_goods_if_they_suffice(kg, expected):
    live = on_the_road([truck(max_trips=2, spare_kg=15)], loading="bulk")
    assert live.trip().load_kg == {"chilled": 75}
    live.create("08:05", order("c", 10, 15, kg=kg))
    live.slice()
    assert live.trips["t1"] == expected


def test_the_extra_kilos_of_a_raised_picked_order_come_from_the_depot():
    live = on_the_road()
    live.change("08:05", "b", kg=45)
    live.slice()
    assert live.trips == {"t1": [["a", "b"], ["b"]]}
    assert kilos(live, "b") == [("t1", 30), ("t1", 15)]
    for time, name in (("08:10", "a"), ("08:20", "b")):
        live.deliver(time, name)
    assert live.states["b"] == "planned"
    live.report("returned", "08:40")
    live.report("departed", "08:40")
    live.deliver("09:00", "b")
    live.slice()
    assert live.states["b"] == "delivered"
    assert sum(entry.delivered_kg for entry in live.ledger if entry.order == "b") == 45


def test_extra_kilos_that_no_one_can_fetch_are_unassigned_and_the_rest_is_delivered():
    live = on_the_road([truck()])
    live.change("08:05", "b", kg=45)
    live.slice()
    assert kilos(live, "b") == [("t1", 30)]
    assert live.plan.unassigned[0].detail.startswith("the extra 15 kg")


def test_an_order_lowered_and_raised_again_uses_the_goods_aboard():
    live = on_the_road()
    for kg in (45, 10, 25):
        live.change("08:05", "b", kg=kg)
    live.slice()
    assert kilos(live, "b") == [("t1", 25)]
    assert live.trip().load_kg == {"chilled": 60}


@pytest.mark.parametrize(
    ("vehicles", "expected"),
    [
        ([truck(spare_kg=15)], [("t1", 45)]),
        ([truck(max_trips=2)], [("t1", 45)]),
        ([truck()], [("t1", 30)]),
    ],
    ids=["from stock", "whole, on another trip", "as much as is aboard"],
)
def test_a_raised_bulk_order_is_served_in_one_call_where_it_can_be(vehicles, expected):
    live = on_the_road(vehicles, loading="bulk")
    live.change("08:05", "b", kg=45)
    live.slice()
    assert kilos(live, "b") == expected
    assert bool(live.plan.unassigned) == (expected == [("t1", 30)])


def test_moving_the_stop_that_a_truck_drives_to_turns_it_where_it_is():
    live = Harness(problem([order("a", 10)]))
    live.report("departed", "08:00")
    assert live.change("08:04", "a", location=point(4, 3)).urgent
    live.slice()
    assert clock(live.stops["a"].arrives) == "08:07"
    assert live.plan.distance_km == 4 + 3 + 5


def test_cancelling_the_only_stop_sends_the_truck_home():
    live = Harness(problem([order("a", 10)]))
    live.report("departed", "08:00")
    live.cancel("08:04", "a")
    [trip] = live.slice()["t1"].trips
    assert (trip.stops, clock(trip.returns), live.plan.distance_km) == ([], "08:08", 8)


def test_a_truck_driving_home_keeps_the_depot_as_its_stop():
    live = on_the_road([truck(max_trips=2, spare_kg=40)], loading="bulk")
    live.deliver("08:10", "a")
    live.deliver("08:20", "b")
    live.create("08:21", order("c", 18))
    live.slice()
    assert live.trips == {"t1": [["a", "b"], ["c"]]}


def test_an_order_being_served_or_delivered_cannot_change():
    live = on_the_road()
    live.fix("08:10", 10)
    assert refusal(live.change("08:11", "a", kg=5)) == "being_served"
    assert refusal(live.cancel("08:11", "a")) == "being_served"
    live.deliver("08:12", "a")
    assert refusal(live.cancel("08:13", "a")) == "already_delivered"


def test_a_pin_moves_an_order_until_it_is_loaded():
    live = Harness(problem([order("a", 10, vehicle="t1")], [truck("t1"), truck("t2")]))
    live.change("08:00", "a", vehicle="t2")
    sent = live.slice()
    assert (sent["t1"].trips, live.trips) == ([], {"t2": [["a"]]})
    live.report("loading", "08:00", "t2")
    assert refusal(live.change("08:01", "a", vehicle="t1")) == "already_loaded"


def test_an_order_that_changes_its_zone_needs_other_goods():
    live = on_the_road()
    live.change("08:05", "b", zone="frozen")
    live.slice()
    assert [trip.load_kg for trip in live.plan.routes[0].trips] == [{"chilled": 60}, {"frozen": 30}]


def test_the_goods_of_a_failed_delivery_ride_on_and_the_order_may_be_made_again():
    live = on_the_road()
    live.send("order.failed", "08:10", order={"id": "a"}, vehicle="t1", reason="closed")
    live.slice()
    assert (live.stops["a"].status, live.vehicle().load_kg) == ("failed", {"chilled": 60})
    assert refusal(live.create("08:11", order("a", 10))) == "applied"
    live.slice()
    assert live.trips == {"t1": [["a", "b"], ["a"]]}


def test_a_delivery_that_beats_its_cancellation_to_the_driver_stands():
    live = on_the_road()
    live.cancel("08:09", "a")
    live.deliver("08:10", "a")
    assert live.states["a"] == "delivered"


def test_the_cut_off_goes_by_the_time_of_the_event():
    live = Harness(problem([order("a", 10), order("b", 20)], depot={"order_cutoff": "10:00"}), start="10:05")
    assert refusal(live.create("10:00", order("in time", 5))) == "applied"
    assert refusal(live.create("10:01", order("late", 5))) == "after_cutoff"
    assert refusal(live.create("10:01", order("late", 5, date="2026-06-16"))) == "applied"
    assert refusal(live.change("10:01", "a", kg=15)) == "after_cutoff"
    assert refusal(live.cancel("10:01", "b")) == "applied"


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        ("order.created", {"order": order("a", 1)}, "duplicate_order"),
        ("order.created", {"order": order("x", 1, zone="warm")}, "unknown_zone"),
        ("order.created", {"order": order("x", 1, vehicle="t9")}, "unknown_vehicle"),
        ("order.created", {"order": order("x", 1, date="2026-06-14")}, "day_over"),
        ("order.created", {"order": order("x", 1), "fleet": "other"}, "unknown_fleet"),
        ("order.changed", {"order": {"id": "a", "window": ["10:00", "09:00"]}}, "bad_window"),
        ("order.delivered", {"order": {"id": "x"}, "vehicle": "t1"}, "unknown_order"),
        ("order.delivered", {"order": {"id": "a"}, "vehicle": "t2"}, "not_aboard"),
        ("vehicle.departed", {"vehicle": "t9"}, "unknown_vehicle"),
        ("vehicle.loading", {"vehicle": "t1", "load_kg": {"warm": 1}}, "unknown_zone"),
        ("vehicle.position", {"vehicle": "t1", "location": {"lat": 1, "lon": 2}}, "bad_location"),
    ],
)
def test_an_event_that_cannot_take_effect_is_refused_with_its_reason(kind, fields, reason):
    live = Harness(problem([order("a", 10, vehicle="t1")], [truck("t1"), truck("t2")]))
    live.report("departed", "08:00")
    assert refusal(live.send(kind, "08:01", **fields)) == reason


def test_a_truck_cannot_use_up_the_id_of_an_order_event():
    live = Harness(problem())
    live.send("vehicle.delayed", "08:00", vehicle="t1", minutes=1, id="7")
    assert refusal(live.send("order.created", "08:00", order=order("a", 1), id="7")) == "applied"


def test_a_change_whose_order_never_comes_is_refused_when_the_day_ends():
    live, change = Harness(problem()), event("order.changed", "08:00", order={"id": "typo", "kg": 1})
    assert refusal(live.fleet.apply(change, live.now)) == "deferred"
    live.slice()
    assert "'typo'" in live.plan.warnings[0]
    live.slice("18:00")
    assert [(r.event, r.reason) for r in live.refusals] == [(change.id, "unknown_order")]


def test_an_unassigned_order_gets_the_room_that_a_cancellation_frees():
    live = Harness(problem([order("a", 10, kg=80, priority=1), order("b", 10, kg=80)]))
    assert reasons(live.plan) == {"b": "fleet_full"}
    live.cancel("08:00", "a")
    live.slice()
    assert live.trips == {"t1": [["b"]]}
