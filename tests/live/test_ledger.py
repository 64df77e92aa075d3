"""What was really driven, and what box temperatures add to it."""

import math

import pytest

from tests.live.desk import FROZEN, PERISHABLE, Desk, order, problem, truck


def one_stop():
    vehicles = [truck(dispatch_cost=50)]
    desk = Desk(problem([order("a", 30, kg=50)], vehicles, zones=[PERISHABLE], prices={"fuel_per_l": 2}))
    desk.report("departed", "08:00")
    return desk


def test_each_call_is_booked_with_its_vehicle_and_its_order():
    desk = one_stop()
    desk.deliver("08:30", "a")
    desk.report("returned", "09:00")
    desk.slice()
    departure, stop, back = desk.ledger
    assert (departure.bill.dispatch, departure.vehicle, departure.trip) == (50, "t1", 1)
    assert (stop.order, stop.delivered_kg, stop.direct_km, stop.tonne_km) == ("a", 50, 30, 1.5)
    assert (stop.bill.engine_l, back.bill.engine_l) == pytest.approx((4.5, 3))
    assert stop.bill.spoilage == pytest.approx(500 * -math.expm1(-0.01))
    assert desk.fleet.figures().incurred_today.co2_kg == pytest.approx(7.5 * 2.66)


def test_a_late_word_adds_corrections_and_changes_no_entry():
    desk = one_stop()
    desk.deliver("08:30", "a")
    desk.report("returned", "09:00")
    desk.slice()
    booked = list(desk.ledger)
    desk.deliver("08:31", "a", kg=20)
    desk.slice()
    assert desk.ledger[:3] == booked
    stop, back = desk.ledger[3:]
    assert (stop.kind, stop.order, stop.delivered_kg) == ("correction", "a", -30)
    assert (back.kind, back.bill.engine_l) == ("correction", pytest.approx(0.9))
    figures = desk.fleet.figures()
    assert figures.incurred_ever.spoilage == booked[1].bill.spoilage > figures.incurred_today.spoilage


def test_a_warm_box_raises_the_spoilage_by_q10_and_an_alert_while_it_lasts():
    desk = one_stop()
    desk.fix("08:10", 10, temperatures_c={"chilled": 13})
    assert desk.alerts("08:10") == [("excursion", "t1")]
    desk.slice()
    assert desk.plan.cost.spoilage == pytest.approx(500 * -math.expm1(-0.02 * (10 + 3 * 20) / 60))
    desk.fix("08:20", 20, temperatures_c={"chilled": 3})
    assert desk.alerts("08:20") == []
    desk.deliver("08:30", "a")
    desk.slice()
    assert desk.ledger[-1].bill.spoilage == pytest.approx(500 * -math.expm1(-0.02 * (10 + 3 * 10 + 10) / 60))


def test_a_probe_reported_under_a_zone_that_is_not_aboard_raises_no_alert():
    desk = Desk(problem([order("a", 30)]))
    desk.report("departed", "08:00")
    desk.fix("08:01", 1, temperatures_c={"chilled": 3, "frozen": 3})
    assert desk.alerts("08:01") == []


def test_the_next_plan_brings_warming_goods_forward():
    orders = [
        order("first", 10, zone="frozen", window=["08:00", "08:10"]),
        order("ice", 20, 5, zone="frozen", service_minutes=30),
        order("fish", 10, 10, kg=40, price_per_kg=2),
    ]
    vehicles = [truck(compartments={"chilled": 50, "frozen": 50})]
    desk = Desk(problem(orders, vehicles, zones=[PERISHABLE, FROZEN]))
    desk.report("departed", "08:00")
    assert desk.trips == {"t1": [["first", "ice", "fish"]]}
    desk.fix("08:05", 5, temperatures_c={"chilled": 30})
    message = desk.slice()["t1"]
    assert desk.trips == {"t1": [["first", "fish", "ice"]]}
    assert message.why.startswith("Departed; the chilled goods are at 30 C; the re-plan saves")
