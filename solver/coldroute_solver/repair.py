"""Makes a route valid again by taking jobs off it."""

import math
from collections.abc import Sequence

from coldroute_solver.pricing import PricedRoute, PricedTrip, kg_by_zone
from coldroute_solver.rules import SLACK_KG, SLACK_SECONDS, TIME_RULES, faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task, Truck


def trips_of(route: PricedRoute) -> list[list[Job]]:
    return [[visit.job for visit in trip.visits] for trip in route.trips]


def repaired(
    task: Task, truck: Truck, trips: Sequence[Sequence[Job]], slack: float = SLACK_SECONDS
) -> PricedRoute:
    """The route without the jobs that break a rule; a limit on time may be passed by `slack` seconds."""
    if truck.open_trip and not trips:
        trips = [[]]
    while True:
        trips = [jobs for number, jobs in enumerate(trips) if jobs or (number == 0 and truck.open_trip)]
        route = schedule_route(task, truck, trips[: truck.max_trips])
        culprit = _culprit(task, route, slack)
        if culprit is None:
            return route
        trips = [[job for job in jobs if job.id != culprit] for jobs in trips]


def _culprit(task: Task, route: PricedRoute, slack: float) -> str | None:
    for trip in route.trips:
        if trip.visits and not math.isfinite(trip.returns):
            return next((v for v in trip.visits if math.isinf(v.leg.seconds)), trip.visits[-1]).job.id
    faults = [fault for fault in faults_of(task, route, slack) if not fault.excused]
    if not faults:
        return None
    if named := [fault.job for fault in faults if fault.job and fault.rule not in TIME_RULES]:
        return named[0]
    for number, trip in enumerate(route.trips):
        if suspects := _overload(route.truck, trip, is_open=number == 0):
            return _least_pressing(suspects)
    return faults[0].job or _least_pressing(_not_carried(route))


def _overload(truck: Truck, trip: PricedTrip, is_open: bool) -> list[Job]:
    """The jobs of which one has to go for the load to fit."""
    jobs = [visit.job for visit in trip.visits]
    load, limits = kg_by_zone(jobs), truck.limits_kg
    open_trip = truck.open_trip if is_open else None
    if open_trip:
        limits = {zone: cargo.kg for zone, cargo in open_trip.cargo.items()}
    if over := [job for job in jobs if load[job.zone] > limits.get(job.zone, -1) + SLACK_KG]:
        return over
    if open_trip:
        return []
    if len(load) > 1 and not truck.mixes_zones:
        return [job for job in jobs if job.zone == min(load, key=load.__getitem__)]
    return jobs if sum(load.values()) > truck.capacity_kg + SLACK_KG else []


def _not_carried(route: PricedRoute) -> list[Job]:
    """Those of the last trip, which is the one that ends too late."""
    jobs = trips_of(route)[-1]
    return [job for job in jobs if job.carrier != route.truck.id] or jobs


def _least_pressing(jobs: Sequence[Job]) -> str:
    """The last of equals."""
    return min(reversed(jobs), key=lambda job: (bool(job.carrier), bool(job.promised_to), job.priority)).id
