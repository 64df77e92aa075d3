"""A fleet in each corner of snapshot version 1."""

import json

from coldroute_schemas.decoding import parse_event
from tests.compatibility.dispatching import Dispatcher
from tests.compatibility.fleets import TUESDAY, at, event, fleet_file, order, point, truck

A, B = order("a", 10, vehicle="t1", window=["08:00", "09:00"]), order("b", 20, vehicle="t1")
BULK = {"loading": "bulk", "vehicles": [truck("t1", spare_kg=40), truck("t2")]}
CASES = []


def case(play):
    CASES.append(play)
    return play


def record_all():
    return {play.__name__: play() for play in CASES}


def _kept(desk, owed, then=(), hidden=None):
    """`owed` is the kilos that the ledger has yet to publish, and `then` the events that come next."""
    snapshot = desk.fleet.snapshot().decode()
    restored = Dispatcher(desk.fleet_file, desk.now, snapshot)
    shown = restored.shown()
    assert shown == desk.shown()
    next_slice = {"changed": restored.slice(), "ledger": restored.booked()}
    restored = Dispatcher(desk.fleet_file, desk.now, snapshot)
    for message in then:
        restored.send(message)
    return {
        "fleet_file": desk.fleet_file,
        "now": desk.now,
        "snapshot": snapshot,
        "shown": shown,
        "next_slice": next_slice,
        "then": list(then),
        "orders_then": restored.shown()["orders"],
        "owed": owed,
        "hidden": hidden,
    }


def _stored(desk):
    """Lets a case prove that it has reached its corner."""
    return json.loads(desk.fleet.snapshot())["state"]


def _play(desk, *messages):
    for message in messages:
        desk.send(message)
        desk.slice()
    return desk


def _morning(orders=(A, B), start="07:50", **fields):
    desk = Dispatcher(fleet_file(orders, **fields), at(start))
    desk.slice()
    return desk


def _on_the_road(orders=(A, B), **fields):
    return _play(_morning(orders, **fields), _report("departed", "08:00"))


def _report(what, time, **fields):
    return event(f"vehicle.{what}", time, vehicle="t1", **fields)


def _delivered(name, time, **fields):
    return event("order.delivered", time, vehicle="t1", order={"id": name}, **fields)


def _fix(time, x, **fields):
    return _report("position", time, location=point(x), **fields)


@case
def before_the_first_plan():
    return _kept(Dispatcher(fleet_file([A, B]), at("07:50")), {"a": 10, "b": 10})


@case
def picked_under_way():
    desk = _on_the_road()
    accepted = event("route.accepted", "08:01", vehicle="t1", revision=desk.fleet.routes()[0].revision)
    _play(desk, accepted, _delivered("a", "08:10"), _report("delayed", "08:12", minutes=20))
    return _kept(desk, {"b": 10})


@case
def bulk_with_stock_for_a_new_order():
    desk = _play(_on_the_road(**BULK), _delivered("a", "08:10"))
    assert desk.fleet.vehicles()[0].load_kg == {"chilled": 50}
    return _kept(desk, {"b": 10, "c": 30}, [event("order.created", "08:11", order=order("c", 25, kg=30))])


@case
def raised_order_in_two_parts():
    desk = _play(_on_the_road(), event("order.changed", "08:05", order={"id": "b", "kg": 25}))
    assert len(_stored(desk)["orders"]["b"]["parts"]) == 2
    return _kept(desk, {"a": 10, "b": 25})


@case
def raised_order_with_one_part_delivered():
    desk = _play(_on_the_road(), event("order.changed", "08:05", order={"id": "b", "kg": 25}))
    return _kept(_play(desk, _delivered("a", "08:10"), _delivered("b", "08:20")), {"b": 15})


@case
def failed():
    desk = _play(_on_the_road(), event("order.failed", "08:10", vehicle="t1", order={"id": "a"}))
    return _kept(desk, {"b": 10})


@case
def failed_and_created_again():
    desk = _play(_on_the_road(), event("order.failed", "08:10", vehicle="t1", order={"id": "a"}))
    _play(desk, event("order.created", "08:12", order=order("a", 10, kg=12)))
    return _kept(desk, {"a": 12, "b": 10})


@case
def cancelled_at_the_depot_and_aboard():
    desk = _play(_morning([A, B, order("c", 5)]), event("order.cancelled", "07:55", order={"id": "c"}))
    _play(desk, _report("departed", "08:00"), event("order.cancelled", "08:05", order={"id": "b"}))
    return _kept(desk, {"a": 10})


@case
def unassigned():
    desk = _morning([A, order("heavy", 5, kg=500)])
    assert desk.fleet.plan().unassigned
    return _kept(desk, {"a": 10})


@case
def loaded_but_not_departed():
    desk = _play(_morning(), _report("loading", "07:55"))
    assert desk.fleet.vehicles()[0].state == "loading"
    return _kept(desk, {"a": 10, "b": 10})


@case
def second_trip_planned():
    return _kept(_on_the_road([A | {"kg": 80}, order("c", -70, kg=80)], trucks=["t1"]), {"a": 80, "c": 80})


@case
def second_trip_under_way():
    desk = _on_the_road([A | {"kg": 80}, order("c", -70, kg=80)], trucks=["t1"])
    _play(desk, _delivered("a", "08:10"), _report("returned", "08:20"), _report("departed", "08:25"))
    assert len(_stored(desk)["vehicles"]["t1"]["trips"]) == 2
    return _kept(desk, {"c": 80})


@case
def broken_down_truck():
    desk = _on_the_road([A, order("b", 20)])
    _play(desk, _delivered("a", "08:10"), _fix("08:14", 14), _report("unavailable", "08:15"))
    assert _stored(desk)["parts"]["b"]["vehicle"] == "t2"
    return _kept(desk, {"b": 10})


@case
def dwell_in_progress():
    desk = _play(_morning(), _fix("07:59", 0), _fix("08:02", 2), _fix("08:05", 5))
    _play(desk, _fix("08:10", 10), _fix("08:11", 10))
    assert _stored(desk)["vehicles"]["t1"]["track"]["dwell"]["part"] == "a"
    # The rest of the stay is too short to count by itself.
    return _kept(desk, {"a": 10, "b": 10}, [_fix("08:12", 10), _fix("08:13", 11), _fix("08:14", 12)])


@case
def temperature_readings_and_a_doubted_fix():
    desk = _play(_on_the_road(), _fix("08:02", 2, temperatures_c={"chilled": 4}))
    _play(desk, _fix("08:05", 5, heading=90, temperatures_c={"chilled": 12}))
    desk.now = at("08:06")
    desk.fleet.apply(parse_event(_fix("08:06", -300)), desk.now)
    assert _stored(desk)["vehicles"]["t1"]["track"]["doubted"]
    assert "excursion/t1" in desk.shown()["alerts"]
    return _kept(desk, {"a": 10, "b": 10})


@case
def held_at_the_depot():
    desk = _morning([B], depot={"max_hold_minutes": 30})
    assert desk.fleet.plan().routes[0].trips[0].departs.timestamp() == at("08:30")
    return _kept(desk, {"b": 10})


@case
def held_on_the_road():
    cold = [{"id": "chilled", "min_c": 1, "max_c": 6, "setpoint_c": 3}]
    free = {"zones": cold, "vehicles": [truck("t1", spare_kg=40, reefer_l_per_hour=0)]}
    desk = _morning([order("a", 10), order("b", 20, 5)], depot={"max_hold_minutes": 30}, **BULK | free)
    first, second = (stop.order for stop in desk.fleet.plan().routes[0].trips[0].stops)
    _play(desk, _report("departed", "08:30"), _delivered(first, "08:51"))
    assert _stored(desk)["vehicles"]["t1"]["trips"][0]["rests_until"] > desk.now
    return _kept(desk, {second: 10})


@case
def changes_waiting_for_unknown_orders():
    desk = _play(_morning(), event("order.changed", "07:55", order={"id": "c", "kg": 33}))
    _play(desk, event("order.cancelled", "07:56", order={"id": "d"}))
    assert _stored(desk)["deferred_count"] == 2
    overtaken = [event("order.created", "07:54", order=order(name, 5)) for name in "cd"]
    return _kept(desk, {"a": 10, "b": 10, "c": 33}, overtaken)


@case
def several_load_lists():
    desk = _morning([B], trucks=["t1"])
    for name, time in (("c", "07:55"), ("d", "08:02"), ("e", "08:03")):
        _play(desk, event("order.created", time, order=order(name, 15)))
    assert len(_stored(desk)["vehicles"]["t1"]["load_lists"]) >= 3
    # It left before the last two revisions, and says so late.
    return _kept(desk, dict.fromkeys("bcde", 10), [_report("departed", "08:00")])


@case
def carried_past_midnight_with_the_same_id_behind_it():
    depot = {"opens": "00:00", "closes": "23:59"}
    desk = _morning([order("a", 20, vehicle="t1")], start="23:00", depot=depot)
    tomorrows = order("a", -5, kg=7, date=TUESDAY, vehicle="t2")
    _play(desk, _report("departed", "23:00"), event("order.created", "23:02", order=tomorrows))
    _play(desk, _report("delayed", "23:05", minutes=70))
    desk.slice(at("00:05", TUESDAY))
    state = _stored(desk)
    assert (state["date"], state["parts"]["a"]["status"]) == (TUESDAY, "aboard")
    assert "a" in state["later"][TUESDAY]
    return _kept(desk, {"a": 17}, hidden=tomorrows)


@case
def retired_vehicle():
    before = _play(_on_the_road([A, order("b", 20)]), _delivered("a", "08:10"))
    desk = Dispatcher(fleet_file(trucks=["t2"]), before.now, before.fleet.snapshot().decode())
    desk.slice()
    assert _stored(desk)["vehicles"]["t1"]["is_retired"]
    return _kept(desk, {"b": 10})


@case
def reports_not_booked_yet():
    desk = _on_the_road()
    desk.send(_delivered("a", "08:10"))
    return _kept(desk, {"a": 10, "b": 10})


@case
def unpublished_ledger_entries_and_refusals():
    desk = _on_the_road([A, order("heavy", 5, kg=500), order("next", 5, date=TUESDAY)])
    desk.send(_delivered("a", "08:10"))
    desk.send(_report("returned", "08:20"))
    desk.now = at("07:00", TUESDAY)
    desk.fleet.advance(desk.now)
    assert _stored(desk)["accounts"]["unpublished"]
    assert _stored(desk)["refusals"]
    return _kept(desk, {"a": 10, "next": 10})
