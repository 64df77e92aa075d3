"""When each trip should leave: at its cheapest time, the earliest of equals.

Leaving later trades waiting on the road for waiting at the depot. The cost is concave between the
departures at which a stop meets an edge of its window, so only those need to be tried.
"""

import math
from collections.abc import Iterable, Sequence

from coldroute_solver.pricing import (
    PricedRoute,
    PricedTrip,
    loaded_for,
    price_route,
    price_trip,
    ready_after,
    route_of,
)
from coldroute_solver.rules import time_faults
from coldroute_solver.task import Job, Task, Truck


def schedule_route(task: Task, truck: Truck, trips: Sequence[Sequence[Job]]) -> PricedRoute:
    """The route with its cheapest departures, or with those that break the rules least."""
    if all(job.opens <= truck.ready for jobs in trips for job in jobs):
        return price_route(task, truck, trips)
    if truck.open_trip:
        return _continued(task, truck, price_trip(task, truck, truck.open_trip, trips[0]), trips[1:])
    # The hourly cost runs from the first departure, so that one must look at the later trips too.
    ahead = trips if truck.cost_per_hour and truck.paid_until is None else trips[:1]
    departures = _departures(task, truck.ready, trips[:1]) | _departures(task, truck.ready, ahead)
    routes = [
        _continued(task, truck, trip, trips[1:]) for trip in _leaving(task, truck, trips[0], departures)
    ]
    ranks = [(sum(_excess(task, truck, trip) for trip in route.trips), route.bill.total) for route in routes]
    return routes[_earliest_best(ranks)]


def _continued(task: Task, truck: Truck, first: PricedTrip, later: Sequence[Sequence[Job]]) -> PricedRoute:
    """Each later trip is timed alone: cutting out its waiting does not move its return."""
    priced = [first]
    for jobs in later:
        options = _leaving(task, truck, jobs, _departures(task, ready_after(task, truck, priced), [jobs]))
        priced.append(options[_earliest_best([(_excess(task, truck, t), t.bill.total) for t in options])])
    return route_of(truck, priced)


def _leaving(task: Task, truck: Truck, jobs: Sequence[Job], departures: Iterable[float]) -> list[PricedTrip]:
    return [price_trip(task, truck, loaded_for(task, jobs, departs), jobs) for departs in sorted(departures)]


def _departures(task: Task, ready: float, trips: Sequence[Sequence[Job]]) -> set[float]:
    """The departures worth trying for the first of `trips`."""
    elapsed, waitless, fresh_enough = 0.0, ready, ready
    just_open, just_in_time = {ready}, set()
    for number, jobs in enumerate(trips):
        here = task.depot
        for job in jobs:
            elapsed += task.network.leg(here, job.place).seconds
            waitless = max(waitless, job.opens - elapsed)
            just_open.add(waitless)
            just_in_time.add(job.closes - elapsed)
            if number == 0:
                fresh_enough = max(fresh_enough, waitless + elapsed - task.zones[job.zone].max_aboard)
            here, elapsed = job.place, elapsed + job.service
        elapsed += task.network.leg(here, task.depot).seconds + task.reload
    latest = min(waitless, min(just_in_time, default=math.inf)) if task.hard_windows else waitless
    options = just_open | just_in_time | {fresh_enough}
    return {ready} | {departs for departs in options if ready < departs <= latest + 1.0}


def _excess(task: Task, truck: Truck, trip: PricedTrip) -> float:
    return sum(fault.seconds for fault in time_faults(task, truck, trip, is_open=False))


def _earliest_best(ranks: Sequence[tuple[float, float]]) -> int:
    """The first of the (excess, cost) pairs that is the least, give or take rounding."""
    best = 0
    for number, (excess, cost) in enumerate(ranks):
        best_excess, best_cost = ranks[best]
        is_cheaper = cost < best_cost - 1e-8 * (1 + best_cost)
        if excess < best_excess - 1e-3 or (excess < best_excess + 1e-3 and is_cheaper):
            best = number
    return best
