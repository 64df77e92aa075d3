"""A plan that has no news is searched again, and what is found goes by the rules on churn."""

import pytest

from coldroute.live.fleet import LiveFleet
from coldroute_solver.task import Solution
from tests.live.harness import Harness, as_jobs, order, problem, solve, truck

CROSSED = {"t1": [["east", "far-west"]], "t2": [["west", "far-east"]]}


def badly_planned(**fields):
    """Each truck goes both ways, and would save 20 km if it went one."""
    orders = [
        order(name, x, kg=50)
        for name, x in (("east", 10), ("far-east", 11), ("west", -10), ("far-west", -11))
    ]
    fleet = problem(orders, [truck("t1"), truck("t2")], **fields)
    day = Harness(fleet, start="03:00", solver=lambda _: Solution(as_jobs(CROSSED), {}, 0.0))
    assert day.trips == CROSSED
    return day


def improved(day, review, time):
    """The routes that go out in a later slice, which is given the review's solution."""
    solution = solve(review.task)
    assert day.ask(time) is None
    assert day.fleet.take_up(review)
    return day.fleet.commit(solution, day.now, day.network, was_searched=False).routes


def test_a_review_changes_nothing_and_its_saving_is_adopted_some_slices_later():
    day = badly_planned()
    before, cost = day.fleet.snapshot(), day.plan.cost.total
    review = day.fleet.review(day.now, day.network)
    assert day.fleet.snapshot() == before
    assert day.slice("03:01") == {}
    assert [route.change for route in improved(day, review, "03:02")] == ["stops", "stops"]
    assert day.plan.cost.total == pytest.approx(cost - 40)
    assert day.ask("03:03") is None


def test_a_saving_below_the_threshold_is_left():
    day = badly_planned(live={"min_saving": 300})
    assert not improved(day, day.fleet.review(day.now, day.network), "03:01")
    assert day.trips == CROSSED


def test_news_comes_first_and_makes_a_review_stale():
    day = badly_planned()
    review = day.fleet.review(day.now, day.network)
    day.cancel("03:01", "west")
    assert day.fleet.review(day.now, day.network) is None
    day.solver = solve
    day.slice()
    assert not day.fleet.take_up(review)
    assert day.fleet.review(day.now, day.network)


@pytest.mark.parametrize(("live", "keeps_its_start"), [({}, False), ({"change_cost": 30}, True)])
def test_the_first_review_starts_afresh_unless_moving_an_order_has_a_price(live, keeps_its_start):
    day = badly_planned(live=live)
    review = day.fleet.review(day.now, day.network, is_first=True)
    assert bool(review.task.start) == keeps_its_start
    assert bool(improved(day, review, "03:01")) != keeps_its_start


def test_a_restored_fleet_is_reviewed_alike():
    day = badly_planned()
    restored = LiveFleet.restore(day.problem, day.fleet.snapshot())
    assert restored.review(day.now, day.network) == day.fleet.review(day.now, day.network)


def test_once_all_is_loaded_there_is_nothing_to_review():
    day = badly_planned()
    for name in CROSSED:
        day.report("departed", "08:00", name)
    day.solver = solve
    day.slice("08:01")
    assert day.fleet.review(day.now, day.network) is None
