"""`on_time_share`: the risk of each stop, the slack for it, and a live day that drifts."""

import random
from dataclasses import replace

import pytest

import coldroute
from coldroute.live.fleet import LiveFleet
from coldroute.offline.day import prepare_day
from coldroute_solver import planner
from coldroute_solver.learnt import Learnt, Timing
from coldroute_solver.planning import schedule_routes
from coldroute_solver.risk import chances_of
from coldroute_solver.settings import Search
from coldroute_solver.task import Spread
from coldroute_solver.timeline import Timeline
from tests.history.town import SLOW, TODAY, customers, drive, town
from tests.live.harness import SEARCH, Harness, at, clock, order, problem, stops, truck
from tests.solver.random_tasks import check_solution, on_the_road, random_task, served_by

UNSTEADY = Timing(leg_spread=0.2, new_door_spread=0.3)


def harness(orders, timing=UNSTEADY, **fields):
    live = Harness(
        problem(orders, on_time_share=0.95, **fields), "07:00", solver=lambda t: planner.plan(t, SEARCH)
    )
    live.fleet.learn(Learnt(timing), 60)
    live.slice()
    return live


def test_the_stated_risk_is_that_of_driving_the_plan_many_times():
    task = prepare_day(town(customers(40, windows=True), on_time_share=0.6)).timed(UNSTEADY).task
    dice, drives, stated, seen = random.Random(0), 4000, [], []
    for route in schedule_routes(task, planner.plan(task, SEARCH).routes):
        late = dict.fromkeys(chances := chances_of(task, route), 0)
        for _ in range(drives):
            (timeline := Timeline(task, route.truck)).depart(route.trips[0].departs)
            for visit in route.trips[0].visits:
                timeline.drive(
                    visit.job.place, timeline.now + visit.leg.seconds * dice.lognormvariate(-0.02, 0.2)
                )
                job = replace(visit.job, service=visit.job.service * dice.lognormvariate(-0.045, 0.3))
                late[job.id] += timeline.serve(job).starts > job.closes
        stated, seen = stated + [c.risk for c in chances.values()], seen + [n / drives for n in late.values()]
    assert max(seen) > 0.2
    assert stated == pytest.approx(seen, abs=0.08)


def test_slack_goes_late_in_a_trip_and_not_after_a_wait():
    def slack(**sixth):
        orders = [order(str(n), 10 * n, service_minutes=10, window=["08:00", "17:00"]) for n in range(1, 8)]
        orders[5] |= sixth
        task = prepare_day(problem(orders, on_time_share=0.99)).timed(UNSTEADY).task
        [route] = schedule_routes(task, {"t1": [[each["id"] for each in orders]]})
        return [chance.slack for chance in chances_of(task, route).values()]

    steady, waited = slack(), slack(window=["13:00", "17:00"])
    assert steady == sorted(steady)
    assert steady[-1] > 2.5 * steady[0]
    assert waited[-1] < 0.5 * steady[-1]


@pytest.mark.parametrize("seed", range(16))
def test_with_any_rules_slack_breaks_none_and_costs_no_order_its_place(seed):
    task = random_task(7000 + seed, orders=12)
    if seed % 2:
        task = on_the_road(task, planner.plan(task, Search(iterations=3)).routes, seed)
    uncertain = replace(task, spread=Spread(0.97, 10, 0.2, 0.05))
    solution = planner.plan(uncertain, Search(iterations=60, seed=seed))
    check_solution(uncertain, solution)
    assert len(served_by(solution)) >= len(served_by(planner.plan(task, Search(iterations=5, seed=seed)))) - 1
    assert {job.id for job in task.jobs if job.carrier} <= served_by(solution)


@pytest.mark.parametrize("share", [0.9, 0.99])
@pytest.mark.parametrize("rules", [{}, {"windows": "soft", "prices": {"fuel_per_l": 1, "late_per_hour": 0}}])
def test_narrow_windows_keep_the_share_though_lateness_be_free(share, rules):
    orders = [
        each | {"window": [f"{9 + n % 6:02}:00", f"{9 + n % 6:02}:30"]}
        for n, each in enumerate(customers(40))
    ]
    task = prepare_day(town(orders, on_time_share=share, **rules)).timed(UNSTEADY).task
    routes = schedule_routes(task, planner.plan(task, Search(iterations=60)).routes)
    risks = [chance.risk for route in routes for chance in chances_of(task, route).values()]
    assert len(risks) == 40
    assert sum(risks) / 40 <= 1 - share


def test_an_order_that_leaves_no_room_for_slack_is_served_and_flagged():
    live = harness([order("far", 60, window=["08:00", "09:01"]), order("near", 5, window=["08:00", "17:00"])])
    assert live.trips == {"t1": [["far", "near"]]}
    assert (live.stops["far"].late_risk, live.stops["near"].late_risk) == (pytest.approx(0.47, abs=0.02), 0)
    [alert] = live.fleet.alerts(at("07:00"))
    assert (alert.kind, alert.order) == ("at_risk", "far")
    assert alert.detail == "order far may miss its window (47%): it is due by 09:01, and expected at 09:00"


def test_under_traffic_history_keeps_the_windows_and_halves_the_error_of_etas(tmp_path):
    fleet = town(customers(40, windows=True), on_time_share=0.95)
    options = {"iterations": 20, "slice_seconds": 900, "traffic": SLOW.model_dump()}
    history = drive(tmp_path, fleet, stops=4, days=8)
    blind, taught = (coldroute.replay(fleet, [], history=past, **options) for past in (None, history))
    assert blind.on_time_share < 0.88
    assert taught.on_time_share >= 0.92
    assert taught.eta_error_minutes < blind.eta_error_minutes / 2
    assert [stop.status for stop in stops(taught).values()] == ["delivered"] * 40
    assert coldroute.replay(fleet, [], history=history, **options) == taught


def slow_morning():
    """Each leg takes 15 minutes where 10 are expected."""
    orders = [order(str(n), 10 * n, service_minutes=5, kg=1) for n in range(1, 16)]
    orders[-1]["window"] = ["08:00", "12:25"]
    live = harness(orders, vehicles=[truck(reefer_l_per_hour=1)], prices={"fuel_per_l": 1})
    assert (clock(live.stops["15"].starts), live.alerts("08:00")) == ("11:40", [])
    live.report("departed", "08:00")
    for number in range(1, 6):
        live.deliver(at("08:00") + 1200 * number, str(number))
        live.slice()
    return live


def test_etas_follow_the_days_drift_and_a_stop_at_risk_is_brought_forward_hours_ahead():
    live = slow_morning()
    assert 1.25 < live.fleet.figures().drift < 1.5
    following = live.trips["t1"][0][5]
    assert (live.stops[following].arrives - live.stops["5"].leaves).seconds == pytest.approx(
        600 * (int(following) - 5) * live.fleet.figures().drift
    )
    assert (live.stops["15"].late_minutes, live.alerts(live.now)) == (0, [])
    assert live.trips["t1"][0].index("15") < 14
    assert live.fleet.figures().punctuality.eta_error > 600


def test_a_restored_fleet_goes_on_exactly_without_learning_again():
    live = slow_morning()
    twin = Harness(live.problem, solver=live.solver)
    twin.fleet, twin.now = LiveFleet.restore(live.problem, live.fleet.snapshot()), live.now
    for each in (live, twin):
        each.fix("09:50", 55)
        each.slice("09:55")
    assert (twin.plan.date, twin.fleet.snapshot()) == (TODAY, live.fleet.snapshot())
    assert twin.plan.on_time_share is not None
