"""The rules that a route must keep: eqs. 10 to 19 and 26 to 41 of the paper, and those of real fleets."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coldroute_solver.breaks import Lapse
from coldroute_solver.eligibility import bars, may_take
from coldroute_solver.loading import overloads
from coldroute_solver.pricing import PricedRoute, PricedTrip, earliest_departure
from coldroute_solver.task import Job, Task, Truck

SLACK_SECONDS = 0.5


class Fault(NamedTuple):
    rule: str
    detail: str
    job: str | None = None
    seconds: float = 0.0
    """By how much a limit on time is passed."""
    excused: bool = False
    """A limit that an open trip passes for the goods it was loaded with: flagged, but allowed."""
    amount: float = 0.0
    """By how much another limit is passed."""
    suspects: Sequence[Job] = ()
    """Where no one job is at fault, those of which one has to go."""


def faults_of(task: Task, route: PricedRoute, slack: float = SLACK_SECONDS) -> Iterator[Fault]:
    """Every rule that the route breaks, by more than `slack` seconds where it is about time."""
    truck = route.truck
    if len(route.trips) > truck.max_trips:
        detail = f"{len(route.trips)} trips; {truck.id} may make {truck.max_trips}"
        yield Fault("too_many_trips", detail, suspects=route.trips[-1].jobs)
    for number, trip in enumerate(route.trips):
        is_open = number == 0 and truck.open_trip is not None
        if not math.isfinite(trip.returns):
            yield _no_road(trip)
            return
        yield from _start_faults(route, number, is_open, slack)
        for each in overloads(truck, trip.jobs, truck.open_trip if is_open else None):
            excused = is_open and each.rule == "no_room_for_pickup" and _only_carries(truck, trip)
            yield Fault(each.rule, each.detail, None, 0.0, excused, each.amount, each.suspects)
        yield from _assignment_faults(task, truck, trip, is_open, slack)
        yield from _waiting_faults(truck, trip)
        yield from time_faults(task, truck, trip, is_open, slack)
    if route.trips:
        yield from _duty_faults(route, slack)
        yield from (_lapse_fault(route, lapse) for lapse in route.lapses if lapse.seconds > slack)


def time_faults(
    task: Task, truck: Truck, trip: PricedTrip, is_open: bool, slack: float = SLACK_SECONDS
) -> Iterator[Fault]:
    """Windows, transit limits and the end of the shift."""
    for visit in trip.visits:
        job = visit.job
        excused = is_open and job.carrier == truck.id
        if task.hard_windows and (late := visit.starts - job.closes) > slack:
            yield Fault("late", f"order {job.order} is {minutes(late)} late", job.id, late, excused)
        if (over := visit.starts - trip.departs - task.zones[job.zone].max_aboard) > slack and job.has_goods:
            detail = f"order {job.order} is aboard {minutes(over)} longer than {job.zone} goods may be"
            yield Fault("transit_limit", detail, job.id, over, excused)
    if (over := trip.returns - truck.ends) > slack:
        detail = f"back {minutes(over)} after its shift or the depot's day ends"
        yield Fault("back_too_late", detail, None, over, is_open and _only_carries(truck, trip))


def _only_carries(truck: Truck, trip: PricedTrip) -> bool:
    return all(visit.job.carrier == truck.id for visit in trip.visits)


def _no_road(trip: PricedTrip) -> Fault:
    if cut_off := next((visit.job for visit in trip.visits if math.isinf(visit.leg.seconds)), None):
        return Fault(
            "no_road", f"no road leads to order {cut_off.order} from the place before it", cut_off.id
        )
    last = trip.visits[-1].job.id if trip.visits else None
    return Fault("no_road", "no road leads from the last stop to the trip's end", last, excused=last is None)


def _start_faults(route: PricedRoute, number: int, is_open: bool, slack: float) -> Iterator[Fault]:
    """A trip, or a break, that starts before the truck is free."""
    truck, trip = route.truck, route.trips[number]
    returned = route.trips[number - 1].returns if number else None
    ready = max([earliest_departure(truck, (), returned), *(b.ends for b in trip.breaks if not b.after)])
    if (early := ready - trip.departs) > slack and not is_open:
        yield Fault("leaves_too_early", f"trip {number + 1} leaves {minutes(early)} before it can")
    free = {0: -math.inf if returned is None else returned}
    for after, starts, ends in trip.breaks:
        if (early := (free[after] if after in free else trip.visits[after - 1].leaves) - starts) > slack:
            yield Fault("break_too_early", f"a break starts {minutes(early)} before the driver is free")
        free[after] = ends


def _assignment_faults(
    task: Task, truck: Truck, trip: PricedTrip, is_open: bool, slack: float
) -> Iterator[Fault]:
    for job in trip.jobs:
        if is_open and job.carrier == truck.id:
            continue
        if not may_take(truck, job):
            yield from (Fault(rule, detail, job.id) for rule, detail in bars(truck, job))
        if not task.bulk and (job.carrier is not None or (is_open and job.has_goods)):
            yield Fault("not_aboard", f"order {job.order} was not picked for this trip", job.id)
        if (early := job.ready - trip.departs) > min(slack, 2.0):
            yield Fault("not_ready", f"order {job.order} leaves {minutes(early)} before it is ready", job.id)


def _waiting_faults(truck: Truck, trip: PricedTrip) -> Iterator[Fault]:
    ready = max((visit.job.ready for visit in trip.visits), default=-math.inf)
    for job in trip.jobs if ready > truck.ready else ():
        if ready > job.leaves_by:
            yield Fault("waits_too_long", f"order {job.order} cannot wait for the rest of its trip", job.id)


def _duty_faults(route: PricedRoute, slack: float) -> Iterator[Fault]:
    truck, duty = route.truck, route.truck.duty_so_far()
    excused = truck.open_trip is not None and len(route.trips) == 1 and _only_carries(truck, route.trips[0])
    began = duty.began if duty else route.trips[0].departs
    if (over := route.trips[-1].returns - began - truck.max_duty) > slack:
        detail = f"on duty {minutes(over)} longer than the {truck.max_duty / 60:g} min that {truck.id} may be"
        yield Fault("duty_too_long", detail, None, over, excused)
    if (over := sum(len(trip.visits) for trip in route.trips) - truck.stops_left) > 0:
        detail = f"{truck.max_stops + over:g} stops; {truck.id} may make {truck.max_stops:g}"
        yield Fault("too_many_stops", detail, None, 0.0, excused, over)


def _lapse_fault(route: PricedRoute, lapse: Lapse) -> Fault:
    """Excused only if the break is taken at the first chance, and no new job has put it off."""
    truck, first, rule = route.truck, route.trips[0], route.truck.breaks[lapse.rule]
    is_on_open_trip = truck.open_trip is not None and lapse.last_chance <= len(first.visits)
    is_inevitable = lapse.last_chance < 0 or (is_on_open_trip and _only_carries(truck, first))
    length, over = f"{rule.length / 60:g} min", minutes(lapse.seconds)
    if math.isfinite(rule.after_driving):
        code, detail = "driving_without_break", f"drives {over} too long without a break of {length}"
    elif math.isfinite(rule.after_duty):
        code, detail = "duty_without_break", f"on duty {over} too long without a break of {length}"
    else:
        code, detail = "break_missed", f"no break of {length} starts within its window"
    return Fault(code, detail, None, lapse.seconds, is_inevitable and lapse.position <= lapse.last_chance + 1)


def minutes(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 90 else f"{seconds:.0f} s"
