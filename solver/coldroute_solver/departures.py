"""The exact departures of a steady route: one with no breaks, no rush hour and one window for each stop.

Leaving later trades waiting on the road for waiting at the depot. The cost is concave between the
departures at which a stop meets an edge of its window, so only those need to be tried.
"""

import math
from collections.abc import Iterator, Sequence

from coldroute_solver.pricing import (
    PricedRoute,
    PricedTrip,
    earliest_departure,
    price_new_trip,
    price_route,
    route_of,
)
from coldroute_solver.rules import time_faults
from coldroute_solver.task import Job, Task, Truck
from coldroute_solver.timeline import Timeline

Trips = Sequence[Sequence[Job]]


def steady_schedules(task: Task, truck: Truck, trips: Trips) -> Iterator[PricedRoute]:
    """The route for each first departure that could be the best, the earliest first."""
    if all(max(job.opens, job.ready) <= truck.ready for jobs in trips for job in jobs):
        yield price_route(task, truck, trips)
    elif truck.open_trip:
        yield _continued(task, truck, price_route(task, truck, trips[:2]).trips[0], trips)
    else:
        ready = earliest_departure(truck, trips[0], None)
        departures = _departures(task, truck, ready, trips, 1)
        if truck.minds_its_first_departure:
            departures |= _departures(task, truck, ready, trips, len(trips))
        for departs in sorted(departures):
            yield _continued(
                task, truck, price_new_trip(task, truck, trips[0], departs, len(trips) == 1), trips
            )


def _continued(task: Task, truck: Truck, first: PricedTrip, trips: Trips) -> PricedRoute:
    """Each later trip is timed alone: cutting out its waiting does not move its return."""
    priced = [first]
    for number, jobs in enumerate(trips[1:], 1):
        ready = earliest_departure(truck, jobs, priced[-1].returns)
        options = [
            price_new_trip(task, truck, jobs, departs, number == len(trips) - 1)
            for departs in sorted(_departures(task, truck, ready, trips[number:], 1))
        ]
        excesses = (sum(fault.seconds for fault in time_faults(task, truck, trip, False)) for trip in options)
        priced.append(
            options[earliest_best(list(zip(excesses, (t.bill.total for t in options), strict=True)))]
        )
    return route_of(truck, priced)


def _departures(task: Task, truck: Truck, ready: float, trips: Trips, ahead: int) -> set[float]:
    """The departures worth trying for the first of `trips`, with so many of them in view."""
    waitless, fresh_enough, just_open, just_in_time = ready, ready, {ready}, set()
    # Stepped from 0 with no waiting, the timeline's clock is the time that has elapsed.
    timeline, leaves = Timeline(task, truck), 0.0
    for number, jobs in enumerate(trips[:ahead]):
        timeline.depart(leaves)
        waitless = max(waitless, earliest_departure(truck, jobs, None) - leaves)
        just_open.add(waitless)
        for job in jobs:
            timeline.drive(job.place)
            elapsed = timeline.serve(job, starts=timeline.now).starts
            waitless = max(waitless, job.opens - elapsed)
            just_open.add(waitless)
            just_in_time.add(job.closes - elapsed)
            if number == 0 and job.has_goods:
                fresh_enough = max(fresh_enough, waitless + elapsed - task.zones[job.zone].max_aboard)
        timeline.drive(truck.end_of_trip(number == len(trips) - 1))
        leaves = timeline.now + truck.depot.reload
    latest = min(waitless, min(just_in_time, default=math.inf)) if task.hard_windows else waitless
    options = just_open | just_in_time | {fresh_enough, waitless + timeline.now - truck.max_duty}
    return {ready} | {departs for departs in options if ready < departs <= latest + 1.0}


def earliest_best(ranks: Sequence[tuple[float, float]]) -> int:
    """The first of the (excess, cost) pairs that is the least, give or take rounding."""
    best = 0
    for number, (excess, cost) in enumerate(ranks):
        best_excess, best_cost = ranks[best]
        is_cheaper = cost < best_cost - 1e-8 * (1 + best_cost)
        if excess < best_excess - 1e-3 or (excess < best_excess + 1e-3 and is_cheaper):
            best = number
    return best
