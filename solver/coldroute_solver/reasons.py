"""Why a job is not served, in words that a dispatcher can act on."""

import math
from collections.abc import Sequence

from coldroute_solver.rules import SLACK_KG, SLACK_SECONDS
from coldroute_solver.task import Job, Reason, Task, Truck


def why_unassigned(task: Task, job: Job) -> Reason:
    """The first obstacle that no plan could get round, or else the lack of room."""
    if not is_on_network(task, job):
        return Reason("unreachable", "no road leads there from the depot and back; check its coordinates")
    trucks = [truck for truck in task.trucks if job.pin in (None, truck.id)]
    whom = f"its pinned vehicle {job.pin}" if job.pin else "the fleet"
    if not trucks:
        return Reason("no_vehicle", f"{whom} is out of service or has made its last trip")
    trucks = [truck for truck in trucks if truck.limits_kg.get(job.zone)]
    if not trucks:
        return Reason("no_vehicle_for_zone", f"{whom} has no compartment in service for {job.zone} goods")
    largest = max(truck.limits_kg[job.zone] for truck in trucks)
    if job.kg > largest + SLACK_KG:
        which = whom if job.pin else f"the largest {job.zone} vehicle"
        return Reason("too_heavy", f"{job.kg:g} kg; {which} takes {largest:g}")
    trucks = [truck for truck in trucks if job.kg <= truck.limits_kg[job.zone] + SLACK_KG]
    return _time_obstacle(task, job, trucks) or Reason(
        "fleet_full",
        f"{whom} has no room or time left for {job.kg:g} kg of {job.zone}; add a vehicle or a trip",
    )


def is_on_network(task: Task, job: Job) -> bool:
    there, back = task.network.leg(task.depot, job.place), task.network.leg(job.place, task.depot)
    return math.isfinite(there.seconds + back.seconds)


def _time_obstacle(task: Task, job: Job, trucks: Sequence[Truck]) -> Reason | None:
    there = task.network.leg(task.depot, job.place).seconds
    back = task.network.leg(job.place, task.depot).seconds
    if there > (limit := task.zones[job.zone].max_aboard) + SLACK_SECONDS:
        detail = f"the drive takes {there / 60:.0f} min; {job.zone} goods may be aboard {limit / 60:.0f}"
        return Reason("transit_limit", detail)
    starts = [(max(truck.ready + there, job.opens), truck) for truck in trucks]
    if task.hard_windows:
        if (late := min(start for start, _ in starts) - job.closes) > SLACK_SECONDS:
            detail = f"the earliest vehicle would come {math.ceil(late / 60)} min after its window closes"
            return Reason("window_missed", detail)
        starts = [(start, truck) for start, truck in starts if start <= job.closes + SLACK_SECONDS]
    if (over := min(start + job.service + back - truck.ends for start, truck in starts)) > SLACK_SECONDS:
        detail = f"a vehicle would be back {math.ceil(over / 60)} min after its shift or the depot's day ends"
        return Reason("out_of_hours", detail)
    return None
