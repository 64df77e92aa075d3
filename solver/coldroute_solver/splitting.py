"""Cuts a job that fits no one trip into parts, each a job of its own."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from coldroute_solver.eligibility import may_take
from coldroute_solver.insertion import Inserter
from coldroute_solver.load import NOTHING, SLACK_KG, Load
from coldroute_solver.loading import room_for
from coldroute_solver.reasons import can_serve_alone
from coldroute_solver.task import Job, Task, Truck

PART_MARK = "\x1f"
"""Between a job's id and its part's number. No order's id can hold it."""
_LEAST_SHARE = 0.05
"""No stop is made for less of a job, unless that is all that is left."""


def part_of(job: Job, kg: float, number: int, picks_up: bool) -> Job:
    """Size and worth go in proportion; it has the whole service time."""
    share = kg / job.kg
    return replace(
        job,
        id=f"{job.id}{PART_MARK}{number}",
        part_of=job.order,
        kg=kg,
        size=job.load.scaled(share).size,
        worth=job.worth * share,
        pickup=job.pickup if picks_up else NOTHING,
    )


def split_job(task: Task, job: Job) -> list[Job]:
    """As few parts as will do, each sized for a trip that a truck has left; the first takes any pickup on.

    A job that may not be split, or that fits a trip, comes back as it is. What the trips cannot hold is
    the last part.
    """
    if not job.may_split or not job.kg:
        return [job]
    able = [truck for truck in task.trucks if may_take(truck, job) and _new_trips(truck) > 0]
    trips = sorted(((_kg_within(job, room_for(t, job.zone)), t) for t in able), key=lambda pair: -pair[0])
    sizes, left = list[float](), job.kg
    for most, truck in trips:
        if left > SLACK_KG and most > 0 and can_serve_alone(task, truck, part_of(job, most, 0, not sizes)):
            for _ in range(min(_new_trips(truck), math.ceil((left - SLACK_KG) / most))):
                sizes.append(min(most, left))
                left = round(left - sizes[-1], 6)
    sizes += [left] if left > SLACK_KG else []
    return [part_of(job, kg, n, n == 1) for n, kg in enumerate(sizes, 1)] if len(sizes) > 1 else [job]


def with_parts(task: Task) -> Task:
    """The task, with each job split that needs it."""
    return replace(task, jobs=[part for job in task.jobs for part in split_job(task, job)])


def insert_in_parts(inserter: Inserter, job: Job) -> tuple[list[Job], Job | None]:
    """Fills the room that a plan has left with a job that fits nowhere whole.

    Returns the parts that found a place, and the rest if there is one.
    """
    placed: list[Job] = []
    left, numbers = job.kg, count(1)
    while job.may_split and left > SLACK_KG:
        number = next(numbers)
        rooms = sorted({(min(left, kg), name) for kg, name in _rooms(inserter, job)}, reverse=True)
        parts = (
            (part_of(job, kg, number, not placed), name)
            for kg, name in rooms
            if kg >= min(left, _LEAST_SHARE * job.kg)
        )
        if (part := next((part for part, name in parts if inserter.insert(part, [name])), None)) is None:
            return placed, part_of(job, left, number, False) if placed else job
        placed.append(part)
        left = round(left - part.kg, 6)
    return placed, None if placed else job


def _rooms(inserter: Inserter, job: Job) -> Iterator[tuple[float, str]]:
    """The kilos of a job that each trip which has not left could take, and each new one."""
    for name, route in inserter.routes.items():
        if may_take(truck := route.truck, job):
            trips = [trip.jobs for trip in route.trips[truck.open_trip is not None :]]
            for jobs in [*trips, []] if len(route.trips) < truck.max_trips else trips:
                yield _kg_within(job, room_for(truck, job.zone, jobs)), name


def _new_trips(truck: Truck) -> int:
    return int(min(truck.max_trips - (truck.open_trip is not None), truck.stops_left))


def _kg_within(job: Job, room: Load) -> float:
    """In whole grams, so that a plan states it exactly."""
    share = job.load.share_within(room)
    return job.kg if share == 1 else math.floor(job.kg * share * 1000 + 1e-6) / 1000
