"""Why a job is not served, in words that a dispatcher can act on."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coldroute_solver.eligibility import may_take
from coldroute_solver.load import SLACK_KG, Load
from coldroute_solver.network import TableNetwork
from coldroute_solver.rules import Fault, faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.task import Job, Reason, Routes, Task, Truck

_STAGES = ("no_road", "transit_limit", "late", "back_too_late")
"""A truck that fails at a later one has come closer to serving the job."""


def why_unassigned(task: Task, job: Job, routes: Routes | None = None) -> Reason:
    """The first obstacle that no plan could get round, or else the lack of room in `routes`."""
    if not is_on_network(task, job):
        return Reason("unreachable", "no road leads there from the depot and back; check its coordinates")
    whom = f"its pinned vehicle {job.pin}" if job.pin else "the fleet"
    trucks = task.trucks
    for able, reason in _conditions(task.trucks, job, whom):
        if not (trucks := able):
            return reason
    if obstacle := _time_obstacle(task, job, trucks):
        return obstacle
    if all(sum(map(len, (routes or {}).get(truck.id, ()))) >= truck.stops_left for truck in trucks):
        return Reason("stop_limit", "every vehicle that could take it has as many stops as it may make")
    what = f"{job.kg:g} kg of {job.zone}" if job.has_goods else "this pickup"
    return Reason("fleet_full", f"{whom} has no room or time left for {what}; add a vehicle or a trip")


def is_on_network(task: Task, job: Job) -> bool:
    """Whether roads lead there from a depot and on to where a truck ends, if only by way of other places."""
    network = task.network
    if math.isfinite(network.leg(task.depot, job.place).seconds + network.leg(job.place, task.depot).seconds):
        return True
    if not isinstance(network, TableNetwork):
        return False
    ways = {
        (truck.depot.place, truck.end_of_trip(is_last)) for truck in task.trucks for is_last in (False, True)
    }
    return any(
        network.connects(start, job.place)
        and (end is None or network.connects(job.place, end, backwards=True))
        for start, end in ways
    )


def can_serve_alone(task: Task, truck: Truck, job: Job) -> bool:
    """On a trip of its own, if the truck had nothing else to do."""
    return _fault_alone(task, truck, job) is None


def _conditions(trucks: Sequence[Truck], job: Job, whom: str) -> Iterator[tuple[Sequence[Truck], Reason]]:
    """The trucks that are left after each condition, with the reason if that is none."""
    trucks = [truck for truck in trucks if job.pin in (None, truck.id)]
    yield trucks, Reason("no_vehicle", f"{whom} is out of service or has made its last trip")
    trucks = [truck for truck in trucks if job.depot in (None, truck.depot.id)]
    yield trucks, Reason("no_vehicle_at_depot", f"it is stocked at {job.depot}, where {whom} does not load")
    trucks = [truck for truck in trucks if may_take(truck, job)]
    skills = f"it needs one vehicle with {' and '.join(job.skills)}"
    where = f" at {job.depot}" if job.depot else ""
    yield trucks, Reason("no_vehicle_with_skills", f"{skills}, which {whom} lacks{where}")
    if job.has_goods:
        trucks = [truck for truck in trucks if truck.limits_kg.get(job.zone)]
        yield (
            trucks,
            Reason("no_vehicle_for_zone", f"{whom} has no compartment in service for {job.zone} goods"),
        )
        largest = max(truck.limits_kg[job.zone] for truck in trucks)
        trucks = [truck for truck in trucks if job.kg <= truck.limits_kg[job.zone] + SLACK_KG]
        which = whom if job.pin else f"the largest {job.zone} vehicle"
        yield trucks, Reason("too_heavy", f"{job.kg:g} kg; {which} takes {largest:g}")
    for code, what, load in (("too_large", "", job.load), ("pickup_too_large", "a pickup of ", job.pickup)):
        if load.size or (what and load):
            nearest = max((truck.capacity for truck in trucks), key=load.share_within)
            trucks = [truck for truck in trucks if load.fits(truck.capacity)]
            yield trucks, Reason(code, what + _excess(load, nearest))


def _excess(load: Load, capacity: Load) -> str:
    unit = next(load.units_over(capacity), "kg")
    return f"{load.amount(unit):g} {unit}; the vehicle that comes nearest takes {capacity.amount(unit):g}"


def _time_obstacle(task: Task, job: Job, trucks: Iterable[Truck]) -> Reason | None:
    soonest = {
        (truck.depot, truck.ends_at, truck.ends, truck.max_duty, truck.breaks): truck
        for truck in sorted(trucks, key=lambda truck: -truck.ready)
    }
    faults = []
    for truck in soonest.values():
        if (fault := _fault_alone(task, truck, job)) is None:
            return None
        faults.append(fault)
    for truck in soonest.values():
        for reason, relaxed in _relaxations(task, truck, job):
            if can_serve_alone(*relaxed):
                return reason
    fault = max(faults, key=lambda fault: (_stage(fault), -fault.seconds))
    over = math.ceil(fault.seconds / 60)
    if fault.rule == "no_road":
        return Reason(
            "no_road", "no road leads straight there and back, and no trip by way of other stops fits"
        )
    if fault.rule == "transit_limit":
        limit = task.zones[job.zone].max_aboard / 60
        drive = limit + fault.seconds / 60
        detail = f"the drive takes {drive:.0f} min; {job.zone} goods may be aboard {limit:.0f}"
        return Reason("transit_limit", detail)
    if fault.rule == "late":
        return Reason("window_missed", f"the earliest vehicle would come {over} min after its window closes")
    if fault.rule == "back_too_late":
        return Reason(
            "out_of_hours", f"a vehicle would be back {over} min after its shift or the depot's day ends"
        )
    return Reason("duty_limit" if fault.rule == "duty_too_long" else "no_time_for_break", fault.detail)


def _relaxations(task: Task, truck: Truck, job: Job) -> Iterator[tuple[Reason, tuple[Task, Truck, Job]]]:
    """The case without each rule that costs time, with the reason if that is all it takes."""
    if job.ready > truck.ready:
        reason = Reason("not_ready", "it is ready too late to be delivered in time")
        yield reason, (task, truck, replace(job, ready=-math.inf))
    if truck.breaks:
        reason = Reason(
            "no_time_for_break", "no driver can serve it in time and take the breaks that are due"
        )
        yield reason, (task, replace(truck, breaks=()), job)
    if task.slowdown:
        reason = Reason(
            "slow_traffic", "it could be served in time on free roads, but not in that hour's traffic"
        )
        yield reason, (replace(task, slowdown=Slowdown()), truck, job)
    if truck.ends_at:
        reason = Reason("end_too_far", "a vehicle could not go on from there to where its day ends in time")
        yield reason, (task, replace(truck, ends_at=None), job)
    if job.setup:
        reason = Reason(
            "no_time_for_setup", f"its {job.setup / 60:g} min of setup do not fit into a vehicle's day"
        )
        yield reason, (task, truck, replace(job, setup=0.0))


def _fault_alone(task: Task, truck: Truck, job: Job) -> Fault | None:
    idle = replace(truck, open_trip=None, duty=truck.duty_so_far(), max_trips=1, max_stops=math.inf)
    route = schedule_route(task, idle, [[replace(job, carrier=None)]])
    return min((fault for fault in faults_of(task, route) if not fault.excused), key=_stage, default=None)


def _stage(fault: Fault) -> int:
    return _STAGES.index(fault.rule) if fault.rule in _STAGES else len(_STAGES)
