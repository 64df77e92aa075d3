"""Times, prices and checks a plan that anyone wrote."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from coldroute.offline.day import Day
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import BrokenRule, Evaluation
from coldroute_schemas.written_plan import WrittenPlan, WrittenRoute, WrittenTrip
from coldroute_solver.planning import morning_plan
from coldroute_solver.pricing import price_route
from coldroute_solver.reasons import is_on_network
from coldroute_solver.rules import faults_of
from coldroute_solver.task import Job, Reason, Task

_SLACK_SECONDS = 2  # Plans give their departures in whole seconds.


def evaluate_plan(day: Day, plan: WrittenPlan) -> Evaluation:
    """What cannot be driven, such as an unknown order, is a fault and is left out of the price."""
    task, written = day.task, [route for route in plan.routes if route.trips]
    jobs, trucks = {job.id: job for job in task.jobs}, {truck.id: truck for truck in task.trucks}
    faults = [*_vehicle_faults(written, set(trucks)), *_order_faults(plan, set(jobs))]
    routes = []
    for route in written:
        if truck := trucks.get(route.vehicle):
            trips = [_drivable(task, route.vehicle, trip, jobs, faults) for trip in route.trips]
            departures = [day.clock.instant(trip.departs) if trip.departs else None for trip in route.trips]
            routes.append(price_route(task, truck, trips, departures))
            faults += [
                BrokenRule(rule=fault.rule, vehicle=truck.id, order=fault.job, detail=fault.detail)
                for fault in faults_of(task, routes[-1], _SLACK_SECONDS)
            ]
    served = {visit.job.id for route in routes for trip in route.trips for visit in trip.visits}
    left_out = Reason("not_planned", "no vehicle of the fleet serves it in this plan")
    priced = morning_plan(
        day.problem, day.clock, routes, {name: left_out for name in jobs if name not in served}
    )
    return Evaluation(**dict(priced) | {"warnings": day.warnings, "faults": faults})


def _vehicle_faults(routes: list[WrittenRoute], known: set[str]) -> Iterator[BrokenRule]:
    for name, count in Counter(route.vehicle for route in routes).items():
        if name not in known:
            yield BrokenRule(rule="unknown_vehicle", vehicle=name, detail=f"the fleet has no {shown(name)}")
        elif count > 1:
            yield BrokenRule(rule="repeated_vehicle", vehicle=name, detail=f"{name} has {count} routes")


def _order_faults(plan: WrittenPlan, known: set[str]) -> Iterator[BrokenRule]:
    mentions = [(s.order, route.vehicle) for route in plan.routes for trip in route.trips for s in trip.stops]
    vehicles = dict(mentions)
    counts = Counter([*(name for name, _ in mentions), *(entry.order for entry in plan.unassigned)])
    for name, count in counts.items():
        if name not in known:
            rule, detail = "unknown_order", f"the day has no order {shown(name)}"
        elif count > 1:
            rule, detail = "repeated_order", f"order {name} appears {count} times"
        else:
            continue
        yield BrokenRule(rule=rule, vehicle=vehicles.get(name), order=name, detail=detail)
    for name in sorted(known - set(counts)):
        yield BrokenRule(rule="missing_order", order=name, detail=f"order {name} is nowhere in the plan")


def _drivable(
    task: Task, vehicle: str, trip: WrittenTrip, jobs: Mapping[str, Job], faults: list[BrokenRule]
) -> list[Job]:
    """The trip's jobs that roads lead to. The others are added to `faults`."""
    kept: list[Job] = []
    for job in (jobs[stop.order] for stop in trip.stops if stop.order in jobs):
        leg = task.network.leg(kept[-1].place if kept else task.depot, job.place)
        if math.isfinite(leg.seconds) and is_on_network(task, job):
            kept.append(job)
        else:
            detail = f"no road leads to order {job.id} and back"
            faults.append(BrokenRule(rule="unreachable", vehicle=vehicle, order=job.id, detail=detail))
    return kept
