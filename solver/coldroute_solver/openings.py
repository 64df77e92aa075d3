"""Where a route may still have room and time for a job: bounds that spare insertion most of its pricing.

They leave out breaks and most setup, and so never rule out a valid place.
"""

import math
from typing import NamedTuple

from coldroute_solver.load import SLACK_KG, Load
from coldroute_solver.loading import free_kg
from coldroute_solver.network import Leg, Place
from coldroute_solver.pricing import PricedRoute, PricedTrip, earliest_departure, goods_of
from coldroute_solver.rules import SLACK_SECONDS
from coldroute_solver.task import Job, Task, Truck


class Gap(NamedTuple):
    """Between two consecutive places of a trip."""

    before: Place
    after: Place | None
    road: Leg
    earliest_start: float
    latest_end: float


class Opening(NamedTuple):
    """What a trip can still take."""

    free_kg: dict[str, float]
    room: Load | None
    """In the other units, as it leaves the depot."""
    gaps: list[Gap]

    def admits(self, job: Job) -> bool:
        if job.kg > self.free_kg.get(job.zone, -1.0) + SLACK_KG and job.has_goods:
            return False
        return self.room is None or job.load.fits(self.room)


class Outline(NamedTuple):
    openings: list[Opening]
    """One for each trip."""
    is_full: bool
    idle: float
    """The paid time that a detour could use up."""
    duty_left: float
    """The most driving and service that could be added."""


def outline_of(task: Task, route: PricedRoute) -> Outline:
    truck, openings = route.truck, _openings(task, route)
    visits = [visit for trip in route.trips for visit in trip.visits]
    if not route.trips:
        return Outline(openings, truck.stops_left < 1, 0.0, truck.max_duty)
    work = sum(gap.road.seconds for opening in openings for gap in opening.gaps)
    work += (
        sum(visit.job.service + visit.setup for visit in visits) + (len(openings) - 1) * truck.depot.reload
    )
    began = route.trips[0].departs if truck.paid_until is None else truck.paid_until
    quickest = min([1.0, *(factor for _, factor in task.slowdown.changes)])
    duty_left = truck.max_duty / quickest - work + SLACK_SECONDS if truck.paid_until is None else math.inf
    return Outline(
        openings, len(visits) >= truck.stops_left, max(0.0, route.trips[-1].returns - began - work), duty_left
    )


def _openings(task: Task, route: PricedRoute) -> list[Opening]:
    truck, openings, returns = route.truck, [], None
    for number, trip in enumerate(route.trips):
        open_trip, jobs = truck.open_trip if number == 0 else None, trip.jobs
        places = [open_trip.place if open_trip else truck.depot.place, *(job.place for job in jobs)]
        ends = [*places[1:], truck.end_of_trip(number == len(route.trips) - 1)]
        roads = [task.road(here, there) for here, there in zip(places, ends, strict=True)]
        earliest = [open_trip.free_at if open_trip else earliest_departure(truck, jobs, returns)]
        for job, road in zip(jobs, roads, strict=False):
            earliest.append(soonest_start(task, job, earliest[-1], road) + job.service)
        gaps = list(map(Gap, places, ends, roads, earliest, _latest_arrivals(task, truck, trip, roads)))
        room = truck.capacity.room_left(goods_of(jobs)) if truck.capacity_size and not open_trip else None
        openings.append(Opening(free_kg(truck, jobs, is_open=number == 0), room, gaps))
        returns = earliest[-1] + task.slowdown.driving(earliest[-1], roads[-1].seconds)
    return openings


def _latest_arrivals(task: Task, truck: Truck, trip: PricedTrip, roads: list[Leg]) -> list[float]:
    latest = [max(truck.last_return, trip.returns)]
    for visit, onward in zip(reversed(trip.visits), reversed(roads), strict=False):
        job = visit.job
        starts = task.slowdown.departure(latest[-1], onward.seconds) - job.service
        starts = next(
            (closes for closes, reopens in job.shut if closes < starts < reopens - SLACK_SECONDS), starts
        )
        latest.append(min(starts, max(job.closes, visit.starts)) if task.hard_windows else starts)
    return latest[::-1]


def soonest_start(task: Task, job: Job, leaves: float, road: Leg) -> float:
    arrives = leaves + task.slowdown.driving(leaves, road.seconds)
    return max(arrives, job.window_at(arrives - SLACK_SECONDS)[0])


def is_in_time(task: Task, job: Job, leaves: float, there: Leg, onward: Leg, due: float) -> bool:
    """Whether a truck that is free at `leaves` can serve the job and be at the next place by `due`."""
    starts = soonest_start(task, job, leaves, there)
    if math.isinf(starts) or (task.hard_windows and starts > job.closes + SLACK_SECONDS):
        return False
    done = starts + job.service
    return done + task.slowdown.driving(done, onward.seconds) <= due + SLACK_SECONDS
