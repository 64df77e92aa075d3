"""Where breaks are planned: in the morning, and from what a driver has really done."""

from dataclasses import replace

import pytest

from coldroute_solver.load import Load
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import goods_of, loaded_for
from coldroute_solver.repair import repaired
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.search import solve
from coldroute_solver.settings import Search
from coldroute_solver.timeline import Timeline
from tests.solver.days import minutes_after_opening, order, small_task
from tests.solver.random_tasks import check_solution

LUNCH = {"minutes": 30, "window": ["09:00", "11:00"]}
DRIVING = {"minutes": 45, "after_driving_minutes": 150}
DUTY = {"minutes": 30, "after_duty_minutes": 100}


def breaks_on(task, route):
    """Each as its trip, the stops before it, and its minutes after opening."""
    return [
        (number, each.after, *(minutes_after_opening(task, time) for time in each[1:]))
        for number, trip in enumerate(route.trips)
        for each in trip.breaks
    ]


@pytest.mark.parametrize(
    ("rules", "b", "breaks"),
    [
        ([{**LUNCH, "window": ["09:00", "13:00"]}], {}, []),  # home before the window ends
        ([LUNCH], {}, [(0, 3, 120, 150)]),  # last, when the fewest goods age
        ([LUNCH], {"window": ["10:10", "10:10"]}, [(0, 1, 60, 90)]),  # in a wait
        ([DRIVING], {}, [(0, 3, 120, 165)]),
        ([DRIVING, LUNCH], {}, [(0, 3, 120, 165)]),  # one for both
        ([DUTY], {}, [(0, 2, 80, 110), (0, 3, 150, 180)]),
    ],
)
def test_a_break_goes_where_it_delays_least(rules, b, breaks):
    orders = [order("a", 40, window=["08:00", "08:40"]), order("b", 80, **b), order("c", 120)]
    task = small_task(orders, {"breaks": rules, "ends_at": {"x_km": 40, "y_km": 0}})
    route = schedule_route(task, task.trucks[0], [task.jobs])
    assert (breaks_on(task, route), list(faults_of(task, route))) == (breaks, [])


def test_a_break_between_trips_is_taken_while_the_truck_is_loaded():
    orders = [order("a", 35, window=["08:00", "08:35"]), order("b", 60)]
    task = small_task(orders, {"breaks": [LUNCH], "max_trips": 2}, {"reload_minutes": 20})
    route = schedule_route(task, task.trucks[0], [[job] for job in task.jobs])
    assert breaks_on(task, route) == [(1, 0, 70, 100)]
    assert minutes_after_opening(task, route.trips[1].departs) == 100


def after_the_first_stop(task, arrives, rests=0):
    """The task's one truck left at opening with every job, and has served the first, at so many minutes."""
    truck, (first, *jobs) = task.trucks[0], task.jobs
    timeline = Timeline(task, truck)
    timeline.depart(truck.ready, goods_of(task.jobs))
    timeline.drive(first.place, arrives=truck.ready + 60 * arrives)
    timeline.serve(first)
    timeline.rest(timeline.now, timeline.now + 60 * rests)
    state = {
        "place": timeline.place,
        "free_at": timeline.now,
        "door": timeline.door,
        "pickups": timeline.pickups,
    }
    trip = replace(loaded_for(task, truck, jobs, truck.ready), **state)
    truck = replace(truck, open_trip=trip, paid_until=timeline.now, duty=timeline.duty)
    jobs = [replace(job, carrier=truck.id) for job in jobs]
    return replace(task, trucks=[truck], jobs=jobs, start={truck.id: [[job.id for job in jobs]]})


def replanned(task):
    solution = solve(task, Search(iterations=10))
    check_solution(task, solution)
    (route,) = schedule_routes(task, solution.routes)
    assert repaired(task, route.truck, [task.jobs]).trips[0].jobs == route.trips[0].jobs
    return route


@pytest.mark.parametrize(("rule", "fault"), [(LUNCH, "break_missed"), (DRIVING, "driving_without_break")])
def test_a_late_truck_takes_its_overdue_break_before_it_drives_on(rule, fault):
    orders = [order("a", 10), order("b", 20, window=["08:00", "11:35"])]
    task = after_the_first_stop(small_task(orders, {"breaks": [rule]}), arrives=200)
    route = replanned(task)
    assert breaks_on(task, route) == [(0, 0, 200, 200 + rule["minutes"])]
    assert {(each.rule, each.excused) for each in faults_of(task, route)} == {("late", True), (fault, True)}


@pytest.mark.parametrize(("rests", "breaks"), [(45, 0), (44, 1)])
def test_a_break_that_was_taken_counts_if_it_was_long_enough(rests, breaks):
    task = small_task([order("a", 10), order("b", 20)], {"breaks": [DRIVING, LUNCH]})
    assert len(replanned(after_the_first_stop(task, arrives=140, rests=rests)).trips[0].breaks) == breaks


@pytest.mark.parametrize(
    ("vehicle", "b", "fault"),
    [
        ({"max_duty_minutes": 100}, {}, "duty_too_long"),
        ({"max_stops": 1}, {}, "too_many_stops"),
        ({}, {"pickup_kg": 60}, "no_room_for_pickup"),
        ({"breaks": [{"minutes": 5, "after_driving_minutes": 95}]}, {"x": 120}, "driving_without_break"),
    ],
)
def test_a_broken_limit_is_excused_for_the_goods_aboard_and_for_nothing_new(vehicle, b, fault):
    task = small_task([order("a", 10, pickup_kg=50), order("b", **{"x": 20, **b})], vehicle)
    task = after_the_first_stop(task, arrives=90)
    assert {(each.rule, each.excused) for each in faults_of(task, replanned(task))} == {(fault, True)}
    new = replace(task.jobs[0], id="new", kg=0, pickup=Load(1), carrier=None)
    assert list(solve(replace(task, jobs=[*task.jobs, new]), Search(iterations=5)).unassigned) == ["new"]


def test_a_truck_on_the_road_collects_a_new_pickup_at_its_door_with_no_setup():
    task = after_the_first_stop(
        small_task([order("a", 10), order("b", 20)], {"cost_per_hour": 1}), arrives=10
    )
    new = replace(task.jobs[0], id="new", place=task.trucks[0].open_trip.door, kg=0, setup=600, carrier=None)
    task = replace(task, jobs=[replace(new, pickup=Load(5)), *task.jobs])
    assert [(visit.job.id, visit.setup) for visit in replanned(task).trips[0].visits] == [
        ("new", 0),
        ("b", 0),
    ]


def test_the_timeline_replays_what_really_happened():
    orders = [order("a", 10, size={"m3": 1}, pickup_kg=4), order("b", 20, size={"m3": 2}, pickup_kg=9)]
    task = small_task(orders, {"breaks": [DRIVING]})
    (a, b), timeline, start = task.jobs, Timeline(task, task.trucks[0]), task.trucks[0].ready
    timeline.depart(start, goods_of(task.jobs))
    timeline.drive(a.place, arrives=start + 900)
    timeline.serve(a, leaves=start + 1000)
    timeline.rest(start + 1000, start + 4000)
    timeline.drive(b.place, arrives=start + 4700)
    timeline.serve(b, leaves=start + 5000, failed=True)
    assert (timeline.goods, timeline.pickups, timeline.door) == (Load(10, {"m3": 2}), Load(4), b.place)
    assert timeline.duty == (start, start + 5000, 2, ((start + 4000, 700, True),))
