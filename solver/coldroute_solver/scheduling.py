"""When each trip should leave, and the driver rest: at the cheapest times, the earliest of equals."""

import math
from collections.abc import Iterator

from coldroute_solver.departures import Trips, earliest_best, steady_schedules
from coldroute_solver.pricing import PricedRoute, price_route
from coldroute_solver.risk import chances_of, undue_risk, with_slack
from coldroute_solver.rules import faults_of
from coldroute_solver.task import Task, Truck
from coldroute_solver.thresholds import JUST_AFTER, MOST_TIMETABLES, NOTICEABLE
from coldroute_solver.timetable import Timetable


def schedule_route(task: Task, truck: Truck, trips: Trips) -> PricedRoute:
    """The route with its cheapest departures and breaks, or with those that break the rules least.

    Where times are uncertain, it leaves early enough for the slack that its windows need.
    """
    route = _cheapest(task, truck, trips)
    if task.spread is None or len(trips) <= (truck.open_trip is not None):
        return route
    chances = chances_of(task, route)
    if not (risk := undue_risk(chances)):
        return route
    slack = {name: chance.slack for name, chance in chances.items()}
    early = _cheapest(
        task, truck, [[with_slack(job, slack.get(job.id, 0.0)) for job in t] for t in trips]
    ).trips
    safer = price_route(task, truck, trips, [t.departs for t in early], breaks=[t.breaks for t in early])
    is_better = _excess(task, safer) <= _excess(task, route) and undue_risk(chances_of(task, safer)) < risk
    return safer if is_better else route


def _cheapest(task: Task, truck: Truck, trips: Trips) -> PricedRoute:
    is_steady = not (task.slowdown or truck.breaks or any(job.shut for jobs in trips for job in jobs))
    routes = list((steady_schedules if is_steady or not trips else _swept_schedules)(task, truck, trips))
    if len(routes) == 1:
        return routes[0]
    return routes[earliest_best([(_excess(task, route), route.bill.total) for route in routes])]


def _excess(task: Task, route: PricedRoute) -> float:
    return sum(fault.seconds * (1 if fault.excused else 1000) for fault in faults_of(task, route))


def _swept_schedules(task: Task, truck: Truck, trips: Trips) -> Iterator[PricedRoute]:
    """From the earliest on: each is put off as far as that is free, and then past what holds it back."""
    wanted: list[float] = []
    whole_day, has_jumped = truck.minds_its_first_departure, False
    for _ in range(MOST_TIMETABLES):
        timetable = Timetable(task, truck, trips, wanted)
        if has_jumped and timetable.is_late():
            return
        timetable.add_breaks()
        departures = timetable.departures()
        route = price_route(task, truck, trips, departures, breaks=timetable.breaks())
        yield route
        if not math.isfinite(route.trips[-1].returns):
            return
        wanted = timetable.postponed(whole_day)
        has_jumped = all(later <= now + NOTICEABLE for later, now in zip(wanted, departures, strict=True))
        if has_jumped:
            wanted = [_next_departure(task, truck, timetable, departures[0])]
            if truck.open_trip or wanted[0] > truck.last_return:
                return


def _next_departure(task: Task, truck: Truck, timetable: Timetable, departs: float) -> float:
    """Into a later window, if the truck still waits; else past a break's opening or a rush hour."""
    waiting = timetable.waiting(truck.minds_its_first_departure)
    if waiting > NOTICEABLE and not timetable.is_late():
        return departs + (waiting if timetable.misses_a_window() else JUST_AFTER)
    fresh_starts = [*task.slowdown.reliefs(), *(rule.opens for rule in truck.breaks)]
    return min((start for start in fresh_starts if start > departs + NOTICEABLE), default=math.inf)
