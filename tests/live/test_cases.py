"""Situations that users of other routing engines report, each with its right outcome."""

import math

import pytest

import coldroute
from coldroute_schemas.plan import COST_PARTS
from coldroute_solver.network import Leg, offline_network
from coldroute_solver.pricing import add_up
from coldroute_solver.task import Solution
from tests.live.harness import (
    CHILLED,
    FROZEN,
    PERISHABLE,
    Harness,
    as_jobs,
    at,
    clock,
    event,
    order,
    problem,
    reasons,
    refusal,
    replayed,
    solve,
    stops,
    trips,
    truck,
)

TWO_TRUCKS = [truck("t1"), truck("t2")]
FUEL_PRICE = {"fuel_per_l": 1}


def test_a_picked_order_stays_on_its_truck_when_another_comes_to_pass_its_door():
    orders = [order("a", 10, vehicle="t1"), order("door", 0, 20), order("b", -10, kg=95, vehicle="t2")]
    live = Harness(problem(orders, TWO_TRUCKS))
    live.report("departed", "08:00")
    live.create("08:01", order("neighbour", 0, 20.1, kg=1, vehicle="t2"))
    live.change("08:01", "b", kg=10)
    live.slice("08:02")
    assert sorted(live.trips["t1"][0]) == ["a", "door"]
    assert sorted(live.trips["t2"][0]) == ["b", "neighbour"]


def test_a_cancellation_keeps_the_stops_done_and_its_goods_weigh_on_fuel_all_the_way_home():
    orders = [order(name, 10 * number, kg=20) for number, name in enumerate("abcde", 1)]
    day = replayed(problem(orders, prices=FUEL_PRICE), [event("order.cancelled", "08:25", order={"id": "d"})])
    assert trips(day) == {"t1": [["a", "b", "c", "e"]]}
    assert day.routes[0].trips[0].load_kg == {"chilled": 100}
    kg_km = 100 * 10 + 80 * 10 + 60 * 10 + 40 * 20 + 20 * 50
    assert day.fuel_l == pytest.approx(100 * 0.1 + kg_km / 100 * 0.1)


def test_a_truck_delayed_past_a_hard_window_still_delivers_and_is_priced_late():
    fleet_file = problem(
        [order("a", 30, window=["08:00", "08:40"])], TWO_TRUCKS, prices={"late_per_hour": 60}
    )
    [vehicle] = trips(replayed(fleet_file))
    day = replayed(fleet_file, [event("vehicle.delayed", "08:10", vehicle=vehicle, minutes=45)])
    assert trips(day) == {vehicle: [["a"]]}
    assert stops(day)["a"].late_minutes == 35
    assert day.cost.lateness == pytest.approx(35)


@pytest.mark.parametrize("has_left", [False, True])
@pytest.mark.parametrize("loading", ["picked", "bulk"])
def test_an_urgent_order_evicts_none_aboard_or_promised_from_a_full_fleet(loading, has_left):
    live = Harness(problem([order("a", 10, kg=50), order("b", 20, kg=50)], loading=loading))
    if has_left:
        live.report("departed", "08:00")
    live.create("08:01", order("urgent", 15, kg=50, priority=9))
    live.slice("08:02")
    assert sorted(live.trips["t1"][0]) == ["a", "b"]
    assert reasons(live.plan) == {"urgent": "fleet_full"}


def broken_down(**fields):
    orders = [order("a", 10, vehicle="t1"), order("b", 20), order("c", 0, 30, kg=85, vehicle="t2")]
    vehicles = [truck("t1", capacity_kg=20), truck("t2", capacity_kg=94, max_trips=2, spare_kg=100)]
    live = Harness(problem(orders, vehicles, **fields))
    live.report("departed", "08:00", "t1")
    live.report("departed", "08:00", "t2", load_kg={"chilled": 95} if fields else None)
    live.deliver("08:10", "a")
    assert live.report("unavailable", "08:15").urgent
    return live, live.slice()


def test_the_orders_of_a_broken_truck_are_issued_again_from_the_depot():
    live, sent = broken_down()
    assert sent["t1"].trips == []
    assert live.trips == {"t1": [["a"]], "t2": [["c"], ["b"]]}


def test_the_orders_of_a_broken_bulk_truck_are_served_from_the_stock_of_another():
    live, sent = broken_down(loading="bulk")
    assert sent["t1"].trips == []
    assert live.trips == {"t1": [["a"]], "t2": [["c", "b"]]}


def test_its_own_plan_with_reloads_is_accepted_as_the_start_and_no_news_changes_no_route():
    orders = [order(f"o{n}", 10 * math.cos(n), 12 * math.sin(2 * n), kg=35) for n in range(11)]
    live = Harness(problem(orders, [truck(count=2, max_trips=3)], {"reload_minutes": 15}))
    before, cost = live.trips, live.plan.cost.total
    assert not live.plan.unassigned
    assert live.ask() is None
    assert live.answer(None) == {}
    live.change("08:00", "o1", name="Any news starts a search")
    task = live.ask()
    assert task.start == as_jobs(before)
    assert solve(task).cost <= cost + 1e-6
    assert {route.change for route in live.answer(Solution(task.start, {}, cost)).values()} == {"times"}
    assert live.trips == before
    assert all(trip.load_kg["chilled"] <= 100 for route in live.plan.routes for trip in route.trips)


def test_a_pin_fixes_the_truck_and_not_the_sequence():
    live = Harness(problem([], TWO_TRUCKS))
    live.create("08:00", order("late", 10, window=["11:00", "11:30"], vehicle="t2"))
    live.slice()
    live.create("08:00", order("early", 20, window=["09:00", "09:30"], vehicle="t2"))
    live.slice()
    assert live.trips == {"t2": [["early", "late"]]}


@pytest.mark.parametrize("side", [1, -1])
def test_of_two_equally_distant_stops_the_heavy_one_goes_first(side):
    orders = [order("light", 10, side * 10, kg=1), order("heavy", 10, -side * 10, kg=100)]
    day = replayed(problem(orders, [truck(capacity_kg=120)], prices=FUEL_PRICE))
    assert trips(day) == {"t1": [["heavy", "light"]]}


@pytest.mark.parametrize("side", [1, -1])
def test_of_two_equally_distant_stops_the_fast_spoiler_goes_first(side):
    orders = [order("keeps", 10, side * 10, zone="frozen"), order("spoils", 10, -side * 10)]
    vehicles = [truck(compartments={"chilled": 50, "frozen": 50})]
    assert trips(replayed(problem(orders, vehicles, zones=[PERISHABLE, FROZEN]))) == {
        "t1": [["spoils", "keeps"]]
    }


def test_the_transit_limit_holds_against_the_cheapest_route():
    orders = [order("a", 20, service_minutes=15), order("b", 25, service_minutes=15)]
    day = replayed(problem(orders, TWO_TRUCKS, zones=[CHILLED | {"max_transit_minutes": 30}]))
    assert sorted(trips(day).values()) == [[["a"]], [["b"]]]


class NoRoadTo:
    def __init__(self, fleet_file, x):
        self.network, self.x = offline_network(fleet_file), x

    def leg(self, origin, destination):
        is_cut_off = self.x in (origin.x, destination.x)
        return Leg(math.inf, math.inf) if is_cut_off else self.network.leg(origin, destination)


def test_each_order_that_cannot_be_served_has_its_own_reason_and_the_rest_are_planned():
    orders = [
        order("heavy", 10, kg=240),
        order("past", 30, window=["08:00", "08:10"]),
        order("frozen", 10, zone="frozen"),
        order("island", 99),
        order("fine", 10),
    ]
    fleet_file = problem(orders, [truck(zones=["chilled"])])
    live = Harness(fleet_file, network=NoRoadTo(fleet_file, 99), solver=lambda task: None)
    assert live.trips == {"t1": [["fine"]]}
    assert reasons(live.plan) == {
        "heavy": "too_heavy",
        "past": "window_missed",
        "frozen": "no_vehicle_for_zone",
        "island": "unreachable",
    }


def test_no_order_is_unassigned_while_a_suitable_truck_stands_idle():
    def lazy(task):
        return Solution({}, dict.fromkeys(job.id for job in task.jobs), 0.0)

    live = Harness(problem([order("a", 10, kg=90)], [truck(dispatch_cost=1e6)]), solver=lazy)
    assert live.trips == {"t1": [["a"]]}


def test_twice_the_capacity_makes_two_trips_each_with_its_own_goods():
    orders = [order(name, 10, number, kg=50) for number, name in enumerate("abcd")]
    [route] = replayed(problem(orders, [truck(max_trips=2)], {"reload_minutes": 20})).routes
    assert [trip.load_kg for trip in route.trips] == [{"chilled": 100}, {"chilled": 100}]
    assert (route.trips[1].departs - route.trips[0].returns).total_seconds() == pytest.approx(1200, abs=1)


def test_a_full_frozen_compartment_takes_no_more_though_the_chilled_one_is_empty():
    vehicles = [truck(compartments={"chilled": 60, "frozen": 40})]
    live = Harness(problem([order("a", 10, kg=40, zone="frozen")], vehicles))
    live.create("08:00", order("b", 10, kg=5, zone="frozen"))
    live.create("08:00", order("c", 12, kg=5))
    live.slice()
    assert live.trip().load_kg == {"frozen": 40, "chilled": 5}
    assert reasons(live.plan) == {"b": "fleet_full"}


def test_a_hand_made_plan_gets_its_times_and_each_broken_rule():
    fleet_file = problem([order("a", 30, kg=80), order("b", 10, kg=80, window=["08:00", "08:20"])])
    plan = {"routes": [{"vehicle": "t1", "trips": [{"stops": [{"order": "a"}, {"order": "b"}]}]}]}
    evaluation = coldroute.evaluate(fleet_file, plan)
    assert {fault.rule for fault in evaluation.faults} == {"late", "over_capacity"}
    assert clock(stops(evaluation)["b"].starts) == "08:50"


def test_the_totals_across_twenty_re_plans_are_driven_plus_remaining():
    orders = [order(f"o{n}", 5 * n, kg=5, service_minutes=5) for n in range(1, 11)]
    rates = {
        "dispatch_cost": 50,
        "cost_per_hour": 20,
        "reefer_l_per_hour": 1,
        "cooling_cost_per_kg_hour": 0.1,
    }
    prices = {"fuel_per_l": 2, "carbon_per_kg": 0.1}
    live = Harness(problem(orders, [truck(**rates)], zones=[PERISHABLE], prices=prices))
    morning, sequence = live.plan.cost, live.trips["t1"][0]
    assert sequence == [f"o{n}" for n in range(1, 11)]
    live.report("departed", "08:00")
    for step in range(1, 21):
        now = at("08:00") + 300 * step
        if step % 2 == 0:
            live.deliver(now, sequence[step // 2 - 1])
        live.report("delayed", now, minutes=0)
        live.slice()
        assert live.plan.cost.model_dump() == pytest.approx(morning.model_dump(), abs=1e-5)
        assert sum(getattr(live.plan.cost, part) for part in COST_PARTS) == pytest.approx(morning.total)
    live.report("returned", "10:30")
    live.slice()
    assert add_up(entry.bill for entry in live.ledger).total == pytest.approx(morning.total, abs=1e-5)
    assert [entry.kind for entry in live.ledger] == ["departure", *["stop"] * 10, "return"]


@pytest.mark.parametrize("sequence", [(0, 1, 2, 3, 4), (4, 2, 1, 3, 0), (2, 0, 2, 0, 1, 4, 4, 3, 1, 3)])
def test_events_that_come_early_or_twice_give_the_same_result(sequence):
    events = [
        event("order.created", "07:01", order=order("a", 10)),
        event("order.changed", "07:02", order={"id": "a", "kg": 20, "name": "Deli"}),
        event("order.changed", "07:03", order={"id": "a", "kg": 30}),
        event("order.created", "07:04", order=order("b", 20)),
        event("order.cancelled", "07:05", order={"id": "b"}),
    ]
    live = Harness(problem())
    outcomes = [refusal(live.fleet.apply(events[number], live.now)) for number in sequence]
    live.slice()
    assert set(outcomes) <= {"applied", "deferred", "duplicate"}
    assert [(stop.order, stop.kg, stop.name) for stop in live.stops.values()] == [("a", 30, "Deli")]
    assert live.states == {"a": "planned", "b": "cancelled"}


def test_a_stay_at_a_shared_address_delivers_only_the_order_that_is_due():
    orders = [order("now", 10, window=["08:00", "08:30"]), order("later", 10, window=["12:00", "13:00"])]
    live = Harness(problem(orders))
    live.report("departed", "08:00")
    live.stay("08:10", "08:20", 10)
    live.fix("08:21", 10.5)
    assert live.states == {"now": "delivered", "later": "aboard"}


def test_a_stop_next_door_to_the_depot_is_neither_delivered_from_the_yard_nor_taken_for_the_return():
    live = Harness(problem([order("far", 10, window=["08:00", "08:10"]), order("next door", 0.08)]))
    live.stay("07:50", "08:00", 0)
    live.fix("08:01", 1)
    live.fix("08:02", 2)
    live.deliver("08:10", "far")
    live.stay("08:20", "08:50", 0.08)
    assert (live.vehicle().state, live.states["next door"]) == ("serving", "aboard")
    live.stay("08:51", "08:55", 0)
    assert (live.vehicle().state, live.states["next door"]) == ("idle", "delivered")


def test_idling_in_the_yard_does_not_deliver_the_first_stop_next_door():
    live = Harness(problem([order("next door", 0.08, window=["08:00", "08:02"]), order("far", 10)]))
    live.report("departed", "08:00")
    live.stay("08:00", "08:20", 0)
    live.fix("08:21", 1)
    assert live.states == {"next door": "aboard", "far": "aboard"}
    assert live.vehicle().state == "driving"


def test_driving_past_a_later_stop_delivers_nothing_even_with_a_red_light_there():
    live = Harness(
        problem(
            [
                order("first", 20, window=["08:00", "08:25"]),
                order("later", 10, window=["08:00", "12:00"], service_minutes=10),
            ]
        )
    )
    live.report("departed", "08:00")
    live.stay("08:10", "08:12", 10)
    live.fix("08:13", 11)
    live.slice()
    assert live.trips == {"t1": [["first", "later"]]}
    assert set(live.states.values()) == {"aboard"}
