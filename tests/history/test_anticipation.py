"""Trips wait, or leave, by the orders that past days make likely."""

import datetime as dt
import math
import random
from dataclasses import replace

import pytest

import coldroute
from coldroute_solver import planner
from coldroute_solver.anticipation.ballot import Ballot
from coldroute_solver.anticipation.hedging import hedged
from coldroute_solver.anticipation.panel import Panel
from coldroute_solver.portions import Portions
from coldroute_solver.settings import Search
from coldroute_solver.task import Outlook, PastOrder
from tests.history.town import TODAY, findings, past_dates, take_orders
from tests.live.harness import Harness, at, clock, event, order, problem, stops, trips, truck
from tests.solver.days import small_task
from tests.solver.random_tasks import check_solution, on_the_road, random_task, served_by

VANS = [truck("van", count=30, dispatch_cost=30)]
SEARCH = Search(iterations=150)


def live_with(folder, orders, usual, hold=180, vehicles=VANS, **fields):
    fleet = problem(orders, vehicles, {"max_hold_minutes": hold}, **fields)
    live = Harness(fleet, "07:59", solver=lambda task: planner.plan(task, SEARCH))
    known = [("07:00", order("known", 1)), *usual]
    live.fleet.learn(findings(take_orders(folder, fleet, lambda _: known), fleet).learnt, 900)
    live.routes = live.slice("08:00")
    return live


def trip_of(live, name):
    return next(t for r in live.plan.routes for t in r.trips if name in (stop.order for stop in t.stops))


def test_a_trip_waits_for_likely_orders_says_why_and_leaves_once_they_have_come(tmp_path):
    live = live_with(tmp_path, [order("a", 20)], [("09:20", order("b", 21))])
    trip = trip_of(live, "a")
    assert trip.waits == "It waits for orders that may join it: about 1 more is likely by 09:20."
    assert f"{trip.departs:%H:%M:%S}" == "09:30:01"
    assert "waits for orders" in next(iter(live.routes.values())).why
    assert [live.slice(time) for time in ("08:15", "08:30", "09:15")] == [{}, {}, {}]
    live.create("09:22", order("b", 21))
    live.slice("09:30")
    trip = trip_of(live, "a")
    assert (len(trip.stops), f"{trip.departs:%H:%M:%S}", trip.waits) == (2, "09:30:00", None)


def test_no_trip_waits_where_no_order_ever_came_or_it_is_full(tmp_path):
    assert clock(trip_of(live_with(tmp_path / "a", [order("a", 20)], []), "a").departs) == "08:00"
    live = live_with(
        tmp_path / "b", [order("full", 20, kg=100), order("half", 21, kg=50)], [("09:20", order("b", 21))]
    )
    assert [clock(trip_of(live, name).departs) for name in ("full", "half")] == ["08:00", "09:30"]


def test_an_order_that_must_leave_takes_its_neighbours_and_the_rest_wait(tmp_path):
    orders = [order("urgent", 20, window=["08:00", "08:30"]), order("beside", 21), order("west", -20, 2)]
    live = live_with(tmp_path, orders, [("09:00", order("b", -21))])
    assert {stop.order for stop in trip_of(live, "urgent").stops} == {"urgent", "beside"}
    assert [clock(trip_of(live, name).departs) for name in ("urgent", "west")] == ["08:00", "09:00"]


@pytest.mark.parametrize("windows", ["hard", "soft"])
def test_waiting_ends_with_the_hold_and_in_time_for_the_window(tmp_path, windows):
    fleet = problem(
        [order("a", 20), order("b", 0, 30, zone="frozen", window=["08:00", "09:10"])],
        VANS,
        {"max_hold_minutes": 90},
        windows=windows,
    )
    history = take_orders(
        tmp_path, fleet, lambda _: [("12:00", order("c", 21)), ("08:50", order("d", 0, 31, zone="frozen"))]
    )
    day = coldroute.replay(fleet, [], history=history, iterations=60, slice_seconds=300)
    departures = {trip.stops[0].order: trip.departs for route in day.routes for trip in route.trips}
    assert (f"{departures['a']:%H:%M:%S}", stops(day)["b"].late_minutes) == ("09:30:01", 0)
    assert "08:15" <= clock(departures["b"]) <= "08:40"


def test_a_truck_that_is_needed_for_a_second_trip_leaves_at_once(tmp_path):
    one = [truck(max_trips=2)]
    usual = [("10:00", order("b", 100, kg=80, window=["08:00", "12:50"]))]
    live = live_with(tmp_path, [order("a", -90, kg=60, window=["08:00", "12:00"])], usual, vehicles=one)
    assert clock(trip_of(live, "a").departs) == "08:00"


def test_a_bulk_truck_on_the_road_still_serves_a_new_order_from_its_stock(tmp_path):
    orders, vans = [order("a", 20, window=["08:00", "08:25"])], [VANS[0] | {"spare_kg": 10}]
    live = live_with(tmp_path, orders, [("11:00", order("c", -20, kg=60))], vehicles=vans, loading="bulk")
    live.report("departed", "08:00", "van-1")
    live.create("08:10", order("b", 22))
    live.slice("08:15")
    assert live.trips == {"van-1": [["a", "b"]]}


def stream(seed, count=36, west=-15):
    dice, orders = random.Random(str(seed)), []
    for number in range(count):
        minute = dice.randrange(8 * 60 + 1, 12 * 60)
        closes = f"{minute // 60 + dice.choice([2, 3, 5])}:00"
        new = order(f"n{number}", dice.uniform(west, 15), dice.uniform(-15, 15), window=["08:00", closes])
        orders.append((f"{minute // 60:02}:{minute % 60:02}", new))
    return sorted(orders, key=lambda pair: pair[0])


def played(history, orders=None, loading="picked"):
    vans = [VANS[0] | {"spare_kg": 20 * (loading == "bulk")}]
    fleet = problem([], vans, {"max_hold_minutes": 240, "order_cutoff": "12:00"}, loading=loading)
    if history:
        take_orders(history[0], fleet, history[1])
    log = [
        event("order.created", time, order=new).model_dump(mode="json") for time, new in orders or stream(1)
    ]
    return coldroute.replay(fleet, log, history=history and history[0], iterations=200, slice_seconds=1800)


@pytest.mark.parametrize("loading", ["picked", "bulk"])
def test_a_day_like_its_history_costs_less_and_holds_only_real_orders(tmp_path, loading):
    blind, taught = played(None, loading=loading), played((tmp_path, stream), loading=loading)
    assert taught.cost.total < 0.97 * blind.cost.total
    assert {name: (s.status, s.late_minutes) for name, s in stops(taught).items()} == {
        new["id"]: ("delivered", 0) for _, new in stream(1)
    }
    assert sum(sum(map(len, own)) for own in trips(taught).values()) == 36
    assert (taught.unassigned, taught.warnings) == ([], [])


@pytest.mark.parametrize("wrong", [{"count": 18}, {"count": 72}, {"west": 8}], ids=str)
def test_a_history_that_misleads_costs_little_and_no_order(tmp_path, wrong):
    misled = played((tmp_path, lambda date: stream(date, **wrong)))
    assert misled.cost.total < 1.03 * played(None).cost.total
    assert [stop.late_minutes for stop in stops(misled).values()] == [0] * 36


def test_nothing_of_the_days_future_is_used(tmp_path):
    """Two days that are alike until 10:30 send the same trips until then, whatever the folder holds."""
    morning = [pair for pair in stream(1) if pair[0] <= "10:30"]
    other = [*morning, *((time, new | {"id": f"x{new['id']}"}) for time, new in stream(2) if time > "10:30")]
    later = [TODAY, TODAY + dt.timedelta(days=1)]
    take_orders(tmp_path / "b", problem(), lambda _: other, later)

    def early_trips(day):
        every = (trip for route in day.routes for trip in route.trips)
        return [
            (t.departs, [s.order for s in t.stops]) for t in every if t.departs.timestamp() <= at("10:30")
        ]

    one, two = played((tmp_path / "a", stream)), played((tmp_path / "b", stream), other)
    assert early_trips(one) == early_trips(two) != []


def test_orders_that_came_on_one_day_only_are_no_forecast(tmp_path):
    fleet = problem([], VANS, {"max_hold_minutes": 60})
    once = lambda date: stream(1) if date == past_dates(3)[0] else [("07:00", order("known", 1))]  # noqa: E731
    found = findings(take_orders(tmp_path, fleet, once), fleet)
    assert (found.demand.score.is_used, found.learnt.forecast) == (False, None)


@pytest.mark.parametrize(("beside_it", "leaving"), [(1, {"urgent", "east"}), (4, {"urgent"})])
def test_hedging_finds_the_answer_that_costs_least_with_the_orders_to_come(beside_it, leaving):
    """`east` adds 16 km to the trip that must leave. Waiting adds 0 beside an order to come, else 40."""
    places = [-21] * (5 - beside_it) + [21] * beside_it
    assert hedged_answer(places) == leaving


def test_a_few_futures_that_lose_much_outweigh_many_that_gain_a_little():
    """Beside an order at 13 km, waiting saves 2 km. A vote would wait, and on average lose 8."""
    assert hedged_answer([-21, 13, 13, 13, -21]) == {"urgent", "east"}


def hedged_answer(places):
    """Each future is one order at so many km."""
    orders = [order("urgent", 12), order("east", 20), *(order(f"c{n}", x) for n, x in enumerate(places))]
    whole = small_task(orders, {"count": 3, "cost_per_km": 1})
    task, now = replace(whole, jobs=whole.jobs[:2]), whole.trucks[0].ready
    limits, holders = {"urgent": now, "east": math.inf}, frozenset(each.id for each in task.trucks)
    ballot = Ballot(task, Outlook([], 1, now + 3600, now + 3600, 3600, 1, 7200, limits, holders))
    futures = ([replace(job, id="\0", ready=ballot.until)] for job in whole.jobs[2:])
    portions = Portions(Search(iterations=400))
    opinions = Panel(task, futures, is_afresh=True).confer(ballot, len(places), portions, 0.7)
    return hedged(opinions, ballot, portions, 0.0).vote.leaving | ballot.leaving


@pytest.mark.parametrize("seed", range(28))
def test_with_any_rules_the_plan_is_valid_real_and_loses_no_order(seed):
    task, dice = random_task(8000 + seed, orders=14), random.Random(seed)
    now, models = min(each.ready for each in task.trucks), [replace(job, pin=None) for job in task.jobs]
    if seed % 2:
        task = on_the_road(task, planner.plan(task, Search(iterations=3)).routes, seed)
    days = [[PastOrder(now + dice.uniform(1, 7200), job) for job in dice.sample(models, 6)] for _ in range(3)]
    limits = {job.id: now + dice.choice([0, 3600, math.inf]) for job in task.jobs if not job.carrier}
    holders = frozenset(each.id for each in task.trucks)
    outlook = Outlook(days, dice.choice([0.5, 2]), now + 7200, now + 1800, 1800, 1, 3600, limits, holders, 20)
    iterations = 300 if seed < 16 else 900  # Enough for hedging.
    solution = planner.plan(replace(task, outlook=outlook), Search(iterations=iterations, seed=seed))
    check_solution(task, solution)
    assert solution.leaving <= limits.keys()
    assert len(served_by(solution)) >= len(served_by(planner.plan(task, Search(iterations=2, seed=seed)))) - 1
