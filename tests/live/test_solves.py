"""Solutions that are late, missing or not worth the change."""

import pytest

from coldroute_solver.task import Solution
from tests.live.harness import Harness, as_jobs, order, problem, solve, truck

TWO = [truck("t1", spare_kg=50), truck("t2", spare_kg=50)]


def answer(**routes):
    return Solution(as_jobs(routes), {}, 0.0)


def test_with_no_solution_the_old_plan_stands_plus_insertion_and_the_search_is_tried_again():
    live = Harness(problem([order("a", 10, window=["08:00", "08:10"]), order("c", 10, 10)]))
    live.create("08:00", order("b", 12, 5))
    live.ask()
    live.answer(None)
    assert live.trips == {"t1": [["a", "b", "c"]]}
    assert live.ask() is not None


def test_orders_that_come_and_go_during_a_solve_are_taken_into_account():
    live = Harness(problem([order("a", 10)]))
    live.create("08:00", order("b", 20))
    solution = solve(live.ask())
    live.cancel("08:00", "b")
    live.create("08:00", order("c", 30))
    live.answer(solution)
    assert live.stops.keys() == {"a", "c"}


def test_a_truck_that_leaves_during_a_solve_does_not_get_goods_that_it_never_loaded():
    live = Harness(problem([order("a", 10)], [truck(max_trips=2)]))
    live.create("08:00", order("b", 11))
    solution = solve(live.ask())
    live.report("departed", "08:00")
    live.answer(solution, "08:00:05")
    assert live.trips == {"t1": [["a"], ["b"]]}


def test_a_stop_that_is_locked_during_a_solve_stays():
    orders = [order(name, 10 * number) for number, name in enumerate("abc", 1)]
    live = Harness(problem(orders, prices={"fuel_per_l": 1}, loading="bulk", vehicles=TWO[:1]))
    live.report("departed", "08:00")
    live.create("08:09", order("new", 11))
    live.ask()
    live.deliver("08:10", "a")
    live.answer(answer(t1=[["new", "b", "c"]]))
    assert live.trips["t1"][0][:2] == ["a", "b"]
    assert "new" in live.stops


def test_a_truck_that_breaks_down_during_a_solve_gets_nothing():
    live = Harness(problem([], TWO))
    live.create("08:00", order("a", 10))
    live.ask()
    live.report("unavailable", "08:00")
    live.answer(answer(t1=[["a"]]))
    assert live.trips == {"t2": [["a"]]}


def crossed(scale=1, **rules):
    """Two loaded bulk trucks, of which each could do the other's second stop 2 km cheaper."""
    orders = [order("a", 20, 5), order("x", 20, -1), order("b", 20, -5), order("y", 20, 1)]
    vehicles = [vehicle | {"cost_per_km": scale} for vehicle in TWO]
    first = answer(t1=[["a", "x"]], t2=[["b", "y"]])
    live = Harness(problem(orders, vehicles, loading="bulk", live=rules), solver=lambda task: first)
    for name in ("t1", "t2"):
        live.report("departed", "08:00", name)
    live.slice()
    live.report("delayed", "08:01", minutes=0)
    live.ask()
    return live, live.answer(answer(t1=[["y"]], t2=[["x"]]))


@pytest.mark.parametrize(("min_saving", "changes"), [(1.9, 2), (2.1, 0)])
def test_routes_change_only_for_a_saving_above_the_threshold(min_saving, changes):
    live, sent = crossed(min_saving=min_saving)
    assert len(sent) == live.fleet.figures().route_changes == changes
    assert all("saves 4.00" in route.why for route in sent.values())


@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_the_default_threshold_is_the_same_in_any_currency(scale):
    assert crossed(scale)[1] == {}


def test_a_new_order_does_not_carry_a_needless_reshuffle_in_with_it():
    orders = [order("a", 20), order("b", -20)]
    live = Harness(problem(orders, TWO), solver=lambda task: answer(t1=[["a"]], t2=[["b"]]))
    live.create("08:00", order("c", 21, 1))
    live.ask()
    assert live.answer(answer(t2=[["a", "c"]], t1=[["b"]])).keys() == {"t1"}
