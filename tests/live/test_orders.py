"""Orders that are raised, lowered, moved, pinned, cancelled or failed, before and after loading."""

import pytest

from coldroute.live import intake
from tests.live.desk import Desk, clock, event, order, point, problem, reasons, refusal, truck


def on_the_road(vehicles=None, **fields):
    orders = [order("a", 10, kg=30, window=["08:00", "08:10"]), order("b", 20, kg=30)]
    desk = Desk(problem(orders, vehicles or [truck(max_trips=2)], **fields))
    desk.report("departed", "08:00")
    desk.slice()
    return desk


def kilos(desk, name):
    routes = desk.plan.routes
    return [(r.vehicle, s.kg) for r in routes for trip in r.trips for s in trip.stops if s.order == name]


def test_a_new_picked_order_is_collected_at_the_depot():
    desk = on_the_road()
    desk.create("08:05", order("c", 21))
    sent = desk.slice()
    assert desk.trips == {"t1": [["a", "b"], ["c"]]}
    assert (sent["t1"].change, sent["t1"].why) == ("stops", "New order c.")


@pytest.mark.parametrize(("kg", "expected"), [(15, [["a", "b", "c"]]), (46, [["a", "b"], ["c"]])])
def test_a_new_bulk_order_is_served_from_the_spare_goods_if_they_suffice(kg, expected):
    desk = on_the_road([truck(max_trips=2, spare_kg=15)], loading="bulk")
    assert desk.trip().load_kg == {"chilled": 75}
    desk.create("08:05", order("c", 10, 15, kg=kg))
    desk.slice()
    assert desk.trips["t1"] == expected


def test_the_extra_kilos_of_a_raised_picked_order_come_from_the_depot():
    desk = on_the_road()
    desk.change("08:05", "b", kg=45)
    desk.slice()
    assert desk.trips == {"t1": [["a", "b"], ["b"]]}
    assert kilos(desk, "b") == [("t1", 30), ("t1", 15)]
    for time, name in (("08:10", "a"), ("08:20", "b")):
        desk.deliver(time, name)
    assert desk.states["b"] == "planned"
    desk.report("returned", "08:40")
    desk.report("departed", "08:40")
    desk.deliver("09:00", "b")
    desk.slice()
    assert desk.states["b"] == "delivered"
    assert sum(entry.delivered_kg for entry in desk.ledger if entry.order == "b") == 45


def test_extra_kilos_that_no_one_can_fetch_are_unassigned_and_the_rest_is_delivered():
    desk = on_the_road([truck()])
    desk.change("08:05", "b", kg=45)
    desk.slice()
    assert kilos(desk, "b") == [("t1", 30)]
    assert desk.plan.unassigned[0].detail.startswith("the extra 15 kg")


def test_an_order_lowered_and_raised_again_uses_the_goods_aboard():
    desk = on_the_road()
    for kg in (45, 10, 25):
        desk.change("08:05", "b", kg=kg)
    desk.slice()
    assert kilos(desk, "b") == [("t1", 25)]
    assert desk.trip().load_kg == {"chilled": 60}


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
    desk = on_the_road(vehicles, loading="bulk")
    desk.change("08:05", "b", kg=45)
    desk.slice()
    assert kilos(desk, "b") == expected
    assert bool(desk.plan.unassigned) == (expected == [("t1", 30)])


def test_moving_the_stop_that_a_truck_drives_to_turns_it_where_it_is():
    desk = Desk(problem([order("a", 10)]))
    desk.report("departed", "08:00")
    assert desk.change("08:04", "a", location=point(4, 3)).urgent
    desk.slice()
    assert clock(desk.stops["a"].arrives) == "08:07"
    assert desk.plan.distance_km == 4 + 3 + 5


def test_cancelling_the_only_stop_sends_the_truck_home():
    desk = Desk(problem([order("a", 10)]))
    desk.report("departed", "08:00")
    desk.cancel("08:04", "a")
    [trip] = desk.slice()["t1"].trips
    assert (trip.stops, clock(trip.returns), desk.plan.distance_km) == ([], "08:08", 8)


def test_a_truck_driving_home_keeps_the_depot_as_its_stop():
    desk = on_the_road([truck(max_trips=2, spare_kg=40)], loading="bulk")
    desk.deliver("08:10", "a")
    desk.deliver("08:20", "b")
    desk.create("08:21", order("c", 18))
    desk.slice()
    assert desk.trips == {"t1": [["a", "b"], ["c"]]}


def test_an_order_being_served_or_delivered_cannot_change():
    desk = on_the_road()
    desk.fix("08:10", 10)
    assert refusal(desk.change("08:11", "a", kg=5)) == "being_served"
    assert refusal(desk.cancel("08:11", "a")) == "being_served"
    desk.deliver("08:12", "a")
    assert refusal(desk.cancel("08:13", "a")) == "already_delivered"


def test_a_pin_moves_an_order_until_it_is_loaded():
    desk = Desk(problem([order("a", 10, vehicle="t1")], [truck("t1"), truck("t2")]))
    desk.change("08:00", "a", vehicle="t2")
    sent = desk.slice()
    assert (sent["t1"].trips, desk.trips) == ([], {"t2": [["a"]]})
    desk.report("loading", "08:00", "t2")
    assert refusal(desk.change("08:01", "a", vehicle="t1")) == "already_loaded"


def test_an_order_that_changes_its_zone_needs_other_goods():
    desk = on_the_road()
    desk.change("08:05", "b", zone="frozen")
    desk.slice()
    assert [trip.load_kg for trip in desk.plan.routes[0].trips] == [{"chilled": 60}, {"frozen": 30}]


def test_the_goods_of_a_failed_delivery_ride_on_and_the_order_may_be_made_again():
    desk = on_the_road()
    desk.send("order.failed", "08:10", order={"id": "a"}, vehicle="t1", reason="closed")
    desk.slice()
    assert (desk.stops["a"].status, desk.vehicle().load_kg) == ("failed", {"chilled": 60})
    assert refusal(desk.create("08:11", order("a", 10))) == "applied"
    desk.slice()
    assert desk.trips == {"t1": [["a", "b"], ["a"]]}


def test_a_delivery_that_beats_its_cancellation_to_the_driver_stands():
    desk = on_the_road()
    desk.cancel("08:09", "a")
    desk.deliver("08:10", "a")
    assert desk.states["a"] == "delivered"


def test_the_cut_off_goes_by_the_time_of_the_event():
    desk = Desk(problem([order("a", 10), order("b", 20)], depot={"order_cutoff": "10:00"}), start="10:05")
    assert refusal(desk.create("10:00", order("in time", 5))) == "applied"
    assert refusal(desk.create("10:01", order("late", 5))) == "after_cutoff"
    assert refusal(desk.create("10:01", order("late", 5, date="2026-06-16"))) == "applied"
    assert refusal(desk.change("10:01", "a", kg=5)) == "after_cutoff"
    assert refusal(desk.cancel("10:01", "b")) == "applied"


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
    desk = Desk(problem([order("a", 10, vehicle="t1")], [truck("t1"), truck("t2")]))
    desk.report("departed", "08:00")
    assert refusal(desk.send(kind, "08:01", **fields)) == reason


def test_a_truck_cannot_use_up_the_id_of_an_order_event():
    desk = Desk(problem())
    desk.send("vehicle.delayed", "08:00", vehicle="t1", minutes=1, id="7")
    assert refusal(desk.send("order.created", "08:00", order=order("a", 1), id="7")) == "applied"


def test_a_change_whose_order_never_comes_is_refused_when_the_day_ends(monkeypatch):
    monkeypatch.setattr(intake, "MAX_DEFERRED", 1)
    desk, change = Desk(problem()), event("order.changed", "08:00", order={"id": "typo", "kg": 1})
    assert refusal(desk.fleet.apply(change, desk.now)) == "deferred"
    assert refusal(desk.cancel("08:00", "one too many")) == "unknown_order"
    desk.slice()
    assert "'typo'" in desk.plan.warnings[0]
    desk.slice("18:00")
    assert [(r.event, r.reason) for r in desk.refusals] == [(change.id, "unknown_order")]


def test_an_unassigned_order_gets_the_room_that_a_cancellation_frees():
    desk = Desk(problem([order("a", 10, kg=80, priority=1), order("b", 10, kg=80)]))
    assert reasons(desk.plan) == {"b": "fleet_full"}
    desk.cancel("08:00", "a")
    desk.slice()
    assert desk.trips == {"t1": [["b"]]}
