"""A later day is planned while today runs, can be frozen, and is the plan that then runs."""

import datetime as dt

import pytest

from coldroute.live.fleet import LiveFleet
from coldroute_solver.fallback import solve_by_insertion
from tests.live.harness import Harness, at, clock, order, problem, refusal, trips, truck

TOMORROW, EVENING = "2026-06-16", "18:01"


def planned_ahead(vehicles=None, **fields):
    orders = [order(n, x, y, kg=40, date=TOMORROW) for n, x, y in [("a", 10, 0), ("b", 12, 0), ("c", 0, 9)]]
    vehicles = vehicles or [truck("t", count=3, dispatch_cost=50)]
    live = Harness(problem([order("now", 5), *orders], vehicles, **fields), solver=solve_by_insertion)
    return live, live.plan_ahead()


def never(task):
    pytest.fail("it was searched again")


def test_the_next_day_with_orders_is_planned_and_no_driver_is_told():
    live, plan = planned_ahead()
    live.create("08:05", order("far ahead", 3, date="2026-06-19"))
    assert sorted(s for route in trips(plan).values() for trip in route for s in trip) == ["a", "b", "c"]
    assert live.plan_ahead() is None
    assert [plan.date for plan in live.fleet.later_days.plans()] == [plan.date]
    assert {str(route.date) for route in live.fleet.routes()} == {"2026-06-15"}


def test_it_becomes_the_live_plan_as_it_is_also_across_a_restart():
    live, plan = planned_ahead()
    live.fleet, live.solver = LiveFleet.restore(live.problem, live.fleet.snapshot()), never
    routes = live.slice(EVENING)
    assert (live.plan.date, live.plan.routes, live.plan.cost) == (plan.date, plan.routes, plan.cost)
    assert {route.why for route in routes.values()} == {f"The plan for {TOMORROW}."}
    assert live.fleet.later_days.plans() == []


def test_a_frozen_plan_keeps_its_orders_and_takes_a_new_one():
    live, plan = planned_ahead()
    assert refusal(live.send("plan.frozen", "17:00", date=TOMORROW)) == "applied"
    [(one, _)] = [(name, route) for name, route in trips(plan).items() if route == [["c"]]]
    live.send("order.cancelled", "17:01", order={"id": "b", "date": TOMORROW})  # Now one truck would do.
    live.create("17:02", order("d", 0, 10, date=TOMORROW))

    frozen = live.plan_ahead()
    assert sorted(trips(frozen)[one][0]) == ["c", "d"]
    assert [route.frozen for route in frozen.routes] == [True, True]
    live.slice(EVENING)
    assert live.trips == trips(frozen)


def test_the_search_is_not_shown_a_frozen_route_until_it_is_unfrozen():
    live, _ = planned_ahead()
    live.send("plan.frozen", "17:00", date=TOMORROW)
    later, date = live.fleet.later_days, dt.date.fromisoformat(TOMORROW)
    assert later.subproblem(date, live.now, live.network) is None
    live.send("plan.unfrozen", "17:05", date=TOMORROW)
    assert len(later.subproblem(date, live.now, live.network).jobs) == 3


def test_a_solve_that_began_before_a_freeze_moves_nothing():
    live, plan = planned_ahead()
    live.change("16:00", "a", date=TOMORROW, notes="ring twice")
    later = live.fleet.later_days
    task = later.subproblem(later.next_to_plan(live.now), live.now, live.network)
    everything_on_one = solve_by_insertion(task)
    idle = next(truck.id for truck in task.trucks if truck.id not in everything_on_one.routes)
    moved = type(everything_on_one)({idle: [[f"{TOMORROW}/c/1", f"{TOMORROW}/a/1"]]}, {}, 0.0)
    live.send("plan.frozen", "16:00:01", date=TOMORROW)
    assert trips(later.commit(plan.date, moved, live.now, live.network)) == trips(plan)


def test_a_frozen_order_that_is_raised_beyond_its_truck_is_planned_again():
    live, _ = planned_ahead()
    live.send("plan.frozen", "17:00", date=TOMORROW)
    live.change("17:01", "b", date=TOMORROW, kg=90)
    after = live.plan_ahead()
    assert sorted(trips(after).values()) == [[["a"]], [["b"]], [["c"]]]
    assert after.warnings == []


@pytest.mark.parametrize(
    ("date", "reason"), [("2026-06-14", "day_over"), ("2026-06-20", "no_plan"), (TOMORROW, "unknown_vehicle")]
)
def test_a_freeze_needs_a_plan_and_known_vehicles(date, reason):
    live, _ = planned_ahead()
    vehicles = ["lorry"] if date == TOMORROW else None
    assert refusal(live.send("plan.frozen", "17:00", date=date, vehicles=vehicles)) == reason


def test_a_breakdown_counts_for_tomorrow_until_the_truck_is_back():
    live, _ = planned_ahead([truck(max_trips=2)])
    live.report("unavailable", "09:00")
    assert len(live.plan_ahead().unassigned) == 3
    live.report("available", "10:00")
    assert live.plan_ahead().unassigned == []


def test_a_truck_that_is_out_for_today_works_tomorrow():
    live, plan = planned_ahead([truck(max_trips=2)])
    live.report("unavailable", "08:00", until="2026-06-15")
    live.slice()
    assert (live.vehicle().state, live.states) == ("unavailable", {"now": "unassigned"})
    assert live.plan_ahead() is None
    live.slice(EVENING)
    assert (live.vehicle().state, live.trips) == ("idle", trips(plan))


def test_an_absence_that_ends_in_the_morning_only_puts_the_departure_off():
    live, _ = planned_ahead([truck(max_trips=2)])
    live.report("unavailable", "09:00", until=f"{TOMORROW}T10:30", **{"from": TOMORROW})
    assert clock(live.plan_ahead().routes[0].trips[0].departs) == "10:30"
    live.slice(EVENING)
    assert clock(live.trip().departs) == "10:30"
    assert live.fleet.vehicles(at(f"{TOMORROW}T09:00+00:00"))[0].state == "unavailable"
    live.report("available", f"{TOMORROW}T09:00+00:00")
    live.slice()
    assert clock(live.trip().departs) == "09:00"
