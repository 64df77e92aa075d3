"""When each trip should leave, and the driver rest: at the cheapest times, the earliest of equals."""

import math
from collections.abc import Iterator, Mapping

from coldroute_solver.departures import Trips, earliest_best, steady_schedules
from coldroute_solver.pricing import PricedRoute, earliest_departure, price_route
from coldroute_solver.risk import Chance, chances_of, undue_risk, with_slack
from coldroute_solver.risk_pricing import cost_with_risk, minding_lateness
from coldroute_solver.rules import faults_of
from coldroute_solver.task import Task, Truck
from coldroute_solver.thresholds import (
    FIRST_DEPARTURE_STEP,
    JUST_AFTER,
    LAST_DEPARTURE_STEP,
    MOST_TIMETABLES,
    NOTICEABLE,
)
from coldroute_solver.timetable import Timetable

_NEGLIGIBLE = 1e-5


def schedule_route(task: Task, truck: Truck, trips: Trips) -> PricedRoute:
    """The route with its cheapest departures and breaks, or with those that break the rules least.

    Where times are uncertain, it leaves early enough for the slack that its windows need, and within that
    when a real day costs least.
    """
    if task.spread is None or len(trips) <= (truck.open_trip is not None):
        return _cheapest(task, truck, trips)
    wary = minding_lateness(task, truck)
    route = _cheapest(wary, truck, trips)
    if chances := chances_of(wary, route):
        route = _with_slack(wary, route, trips, chances)
        route = route if truck.open_trip else _shifted(wary, route, trips)
    return route if wary is task else _timed_like(route, task, trips)


def _timed_like(route: PricedRoute, task: Task, trips: Trips) -> PricedRoute:
    departures, breaks = [trip.departs for trip in route.trips], [trip.breaks for trip in route.trips]
    return price_route(task, route.truck, trips, departures, breaks=breaks)


def _with_slack(task: Task, route: PricedRoute, trips: Trips, chances: Mapping[str, Chance]) -> PricedRoute:
    if not (risk := undue_risk(chances)):
        return route
    slack = {name: chance.slack for name, chance in chances.items()}
    tight = [[with_slack(job, slack.get(job.id, 0.0)) for job in jobs] for jobs in trips]
    safer = _timed_like(_cheapest(task, route.truck, tight), task, trips)
    is_better = _excess(task, safer) <= _excess(task, route) and undue_risk(chances_of(task, safer)) < risk
    return safer if is_better else route


def _shifted(task: Task, route: PricedRoute, trips: Trips) -> PricedRoute:
    """Its first departure moves for as long as that pays: by long steps, and then by shorter ones."""
    truck, (first, *others) = route.truck, (trip.departs for trip in route.trips)
    least = earliest_departure(truck, trips[0], None) - first
    most = max(0.0, truck.last_return - route.trips[-1].returns)
    best = unshifted = cost_with_risk(task, route)
    shift, step, has_turned = 0.0, -FIRST_DEPARTURE_STEP, False
    while abs(step) >= LAST_DEPARTURE_STEP / 3:
        tried = max(least, min(shift + step, most))
        if tried != shift and (cost := cost_with_risk(task, route, tried)) < best * (1 - _NEGLIGIBLE):
            best, shift, has_turned = cost, tried, True
        else:
            step, has_turned = step / 3 if has_turned else -step, not has_turned
    if not shift:
        return route
    timetable = Timetable(task, truck, trips, [first + shift, *others])
    timetable.add_breaks()
    moved = price_route(task, truck, trips, timetable.departures(), breaks=timetable.breaks())
    is_better = _excess(task, moved) <= _excess(task, route) and cost_with_risk(task, moved) < unshifted
    return moved if is_better else route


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
