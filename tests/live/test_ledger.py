"""What was really driven, and what box temperatures add to it."""

import math

import pytest

from tests.live.harness import FROZEN, PERISHABLE, Harness, order, problem, truck


def one_stop():
    vehicles = [truck(dispatch_cost=50)]
    live = Harness(problem([order("a", 30, kg=50)], vehicles, zones=[PERISHABLE], prices={"fuel_per_l": 2}))
    live.report("departed", "08:00")
    return live


def test_each_call_is_booked_with_its_vehicle_and_its_order():
    live = one_stop()
    live.deliver("08:30", "a")
    live.report("returned", "09:00")
    live.slice()
    departure, stop, back = live.ledger
    assert (departure.bill.dispatch, departure.vehicle, departure.trip) == (50, "t1", 1)
    assert (stop.order, stop.delivered_kg, stop.direct_km, stop.tonne_km) == ("a", 50, 30, 1.5)
    assert (stop.bill.engine_l, back.bill.engine_l) == pytest.approx((4.5, 3))
    assert stop.bill.spoilage == pytest.approx(500 * -math.expm1(-0.01))
    assert live.fleet.figures().incurred_today.co2_kg == pytest.approx(7.5 * 2.66)


def test_a_late_word_adds_corrections_and_changes_no_entry():
    live = one_stop()
    live.deliver("08:30", "a")
    live.report("returned", "09:00")
    live.slice()
    booked = list(live.ledger)
    live.deliver("08:31", "a", kg=20)
    live.slice()
    assert live.ledger[:3] == booked
    stop, back = live.ledger[3:]
    assert (stop.kind, stop.order, stop.delivered_kg) == ("correction", "a", -30)
    assert (back.kind, back.bill.engine_l) == ("correction", pytest.approx(0.9))
    figures = live.fleet.figures()
    assert figures.incurred_ever.spoilage == booked[1].bill.spoilage > figures.incurred_today.spoilage


def test_a_warm_box_raises_the_spoilage_by_q10_and_an_alert_while_it_lasts():
    live = one_stop()
    live.fix("08:10", 10, temperatures_c={"chilled": 13})
    assert live.alerts("08:10") == [("excursion", "t1")]
    live.slice()
    assert live.plan.cost.spoilage == pytest.approx(500 * -math.expm1(-0.02 * (10 + 3 * 20) / 60))
    live.fix("08:20", 20, temperatures_c={"chilled": 3})
    assert live.alerts("08:20") == []
    live.deliver("08:30", "a")
    live.slice()
    assert live.ledger[-1].bill.spoilage == pytest.approx(500 * -math.expm1(-0.02 * (10 + 3 * 10 + 10) / 60))


def test_a_probe_reported_under_a_zone_that_is_not_aboard_raises_no_alert():
    live = Harness(problem([order("a", 30)]))
    live.report("departed", "08:00")
    live.fix("08:01", 1, temperatures_c={"chilled": 3, "frozen": 3})
    assert live.alerts("08:01") == []


def test_the_next_plan_brings_warming_goods_forward():
    orders = [
        order("first", 10, zone="frozen", window=["08:00", "08:10"]),
        order("ice", 20, 5, zone="frozen", service_minutes=30),
        order("fish", 10, 10, kg=40, price_per_kg=2),
    ]
    vehicles = [truck(compartments={"chilled": 50, "frozen": 50})]
    live = Harness(problem(orders, vehicles, zones=[PERISHABLE, FROZEN]))
    live.report("departed", "08:00")
    assert live.trips == {"t1": [["first", "ice", "fish"]]}
    live.fix("08:05", 5, temperatures_c={"chilled": 30})
    message = live.slice()["t1"]
    assert live.trips == {"t1": [["first", "fish", "ice"]]}
    assert message.why.startswith("Departed; the chilled goods are at 30 C")
