"""Makes a route valid again by taking jobs off it."""

from collections.abc import Sequence

from coldroute_solver.pricing import PricedRoute
from coldroute_solver.rules import SLACK_SECONDS, faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task, Truck


def trips_of(route: PricedRoute) -> list[list[Job]]:
    return [trip.jobs for trip in route.trips]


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
    """First a job on the wrong trip, then one of too many, and last one for which there is no time."""
    faults = [fault for fault in faults_of(task, route, slack) if not fault.excused]
    if not faults:
        return None
    if misplaced := [fault.job for fault in faults if fault.job and not fault.seconds]:
        return misplaced[0]
    if crowded := [fault for fault in faults if fault.suspects]:
        fault = min(crowded, key=lambda fault: fault.rule in ("over_capacity", "over_size", "mixed_zones"))
        if fault.rule != "no_room_for_pickup" or any(job.carrier is None for job in fault.suspects):
            return _least_pressing(fault.suspects)
        return _least_pressing(_not_carried(route.truck, trips_of(route)[:1]) or fault.suspects)
    trips = trips_of(route)
    return faults[0].job or _least_pressing(_not_carried(route.truck, trips) or trips[-1])


def _not_carried(truck: Truck, trips: list[list[Job]]) -> list[Job]:
    """Those of the last trip that has any, which is the one that ends too late."""
    others = ([job for job in jobs if job.carrier != truck.id] for jobs in reversed(trips))
    return next((jobs for jobs in others if jobs), [])


def _least_pressing(jobs: Sequence[Job]) -> str:
    """The last of equals."""
    return min(reversed(jobs), key=lambda job: (bool(job.carrier), bool(job.promised_to), job.priority)).id
