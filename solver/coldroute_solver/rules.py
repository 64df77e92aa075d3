"""The rules that a route must keep: eqs. 10 to 19 and 26 to 41 of the paper, and those of real fleets."""

from collections.abc import Iterator
from typing import NamedTuple

from coldroute_solver.pricing import PricedRoute, PricedTrip, kg_by_zone, ready_after
from coldroute_solver.task import Task, Truck

SLACK_SECONDS = 0.5
SLACK_KG = 1e-6
TIME_RULES = frozenset({"late", "transit_limit", "back_too_late"})


class Fault(NamedTuple):
    rule: str
    detail: str
    job: str | None = None
    seconds: float = 0.0
    """By how much a limit on time is passed."""
    excused: bool = False
    """A limit on time that an open trip passes for the goods it was loaded with: flagged, but allowed."""


def faults_of(task: Task, route: PricedRoute, slack: float = SLACK_SECONDS) -> Iterator[Fault]:
    """Every rule that the route breaks, by more than `slack` seconds where it is about time."""
    truck = route.truck
    if len(route.trips) > truck.max_trips:
        yield Fault("too_many_trips", f"{len(route.trips)} trips; {truck.id} may make {truck.max_trips}")
    for number, trip in enumerate(route.trips):
        is_open = number == 0 and truck.open_trip is not None
        early = ready_after(task, truck, route.trips[:number]) - trip.departs
        if early > slack and not is_open:
            yield Fault("leaves_too_early", f"trip {number + 1} leaves {_minutes(early)} before it can")
        yield from _load_faults(truck, trip, is_open)
        yield from _assignment_faults(task, truck, trip, is_open)
        yield from time_faults(task, truck, trip, is_open, slack)


def time_faults(
    task: Task, truck: Truck, trip: PricedTrip, is_open: bool, slack: float = SLACK_SECONDS
) -> Iterator[Fault]:
    """Windows, transit limits and the end of the shift."""
    for visit in trip.visits:
        job = visit.job
        excused = is_open and job.carrier == truck.id
        if task.hard_windows and (late := visit.starts - job.closes) > slack:
            yield Fault("late", f"order {job.id} is {_minutes(late)} late", job.id, late, excused)
        if (over := visit.starts - trip.departs - task.zones[job.zone].max_aboard) > slack:
            detail = f"order {job.id} is aboard {_minutes(over)} longer than {job.zone} goods may be"
            yield Fault("transit_limit", detail, job.id, over, excused)
    if (over := trip.returns - truck.ends) > slack:
        detail = f"back {_minutes(over)} after its shift or the depot's day ends"
        excused = is_open and all(visit.job.carrier == truck.id for visit in trip.visits)
        yield Fault("back_too_late", detail, None, over, excused)


def _load_faults(truck: Truck, trip: PricedTrip, is_open: bool) -> Iterator[Fault]:
    load = kg_by_zone(visit.job for visit in trip.visits)
    if is_open and truck.open_trip:
        for zone, kg in load.items():
            cargo = truck.open_trip.cargo.get(zone)
            if cargo is None or kg > cargo.kg + SLACK_KG:
                yield Fault(
                    "not_aboard", f"{kg:g} kg of {zone} goods; {cargo.kg if cargo else 0:g} are aboard"
                )
        return
    if (total := sum(load.values())) > truck.capacity_kg + SLACK_KG:
        yield Fault("over_capacity", f"{total:g} kg on a trip; {truck.id} takes {truck.capacity_kg:g}")
    if len(load) > 1 and not truck.mixes_zones:
        yield Fault("mixed_zones", f"{' and '.join(load)} goods share one compartment")
    for zone, kg in load.items():
        if zone not in truck.limits_kg:
            yield Fault("wrong_zone", f"{truck.id} cannot hold {zone} goods")
        elif truck.mixes_zones and kg > (limit := truck.limits_kg[zone]) + SLACK_KG:
            yield Fault("over_compartment", f"{kg:g} kg of {zone} goods; the compartment takes {limit:g}")


def _assignment_faults(task: Task, truck: Truck, trip: PricedTrip, is_open: bool) -> Iterator[Fault]:
    for job in (visit.job for visit in trip.visits):
        is_carried = is_open and job.carrier == truck.id
        if job.pin not in (None, truck.id) and not is_carried:
            yield Fault("pinned_elsewhere", f"order {job.id} is pinned to {job.pin}", job.id)
        if not task.bulk and job.carrier != (truck.id if is_open else None):
            yield Fault("not_aboard", f"order {job.id} was not picked for this trip", job.id)


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 90 else f"{seconds:.0f} s"
