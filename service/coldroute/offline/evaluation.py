"""Times, prices and checks a plan that anyone wrote."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from coldroute.offline.day import Day
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import BrokenRule, Evaluation
from coldroute_schemas.written_plan import Mention, WrittenPlan, WrittenRoute, WrittenTrip
from coldroute_solver.planning import morning_plan
from coldroute_solver.pricing import Break, PricedRoute, price_route
from coldroute_solver.reasons import is_on_network
from coldroute_solver.rules import faults_of
from coldroute_solver.splitting import part_of
from coldroute_solver.task import Job, Reason, Task, Truck

_SLACK_SECONDS = 2  # Plans give their times in whole seconds.
_SLACK_KG = 0.01
_NOT_PLANNED = Reason("not_planned", "no vehicle of the fleet serves it in this plan")


def evaluate_plan(day: Day, plan: WrittenPlan) -> Evaluation:
    """What cannot be driven, such as an unknown order, is a fault and is left out of the price."""
    task, written = day.task, [route for route in plan.routes if route.trips]
    jobs, trucks = {job.id: job for job in task.jobs}, {truck.id: truck for truck in task.trucks}
    faults = [*_vehicle_faults(written, set(trucks)), *_order_faults(plan, jobs)]
    stops, routes = _Stops(jobs, written), []
    for route in written:
        if truck := trucks.get(route.vehicle):
            routes.append(_priced(day, truck, route.trips, stops, faults))
            orders = {job.id: job.order for trip in routes[-1].trips for job in trip.jobs}
            faults += [
                BrokenRule(
                    rule=each.rule, vehicle=truck.id, order=orders.get(each.job or ""), detail=each.detail
                )
                for each in faults_of(task, routes[-1], _SLACK_SECONDS)
            ]
    priced = morning_plan(
        day.problem, day.clock, task, routes, ((job, _NOT_PLANNED) for job in _rests(jobs, routes))
    )
    return Evaluation(**dict(priced) | {"warnings": day.warnings, "faults": faults})


class _Stops:
    """The job that each stop of a plan stands for: a whole order, or a part of one that may be split."""

    def __init__(self, jobs: Mapping[str, Job], routes: Sequence[WrittenRoute]) -> None:
        self._jobs, self._made = jobs, 0
        mentions = [stop for route in routes for trip in route.trips for stop in trip.stops]
        stating = [stop for stop in mentions if stop.pickup_kg or stop.pickup_size]
        self._picks_up = {stop.order: stop for stop in reversed([*stating, *mentions])}

    def jobs_of(self, trip: WrittenTrip) -> Iterator[Job]:
        for stop in trip.stops:
            if job := self._jobs.get(stop.order):
                self._made += 1
                is_part = _kg_of(stop, job) != job.kg
                yield (
                    part_of(job, _kg_of(stop, job), self._made, self._picks_up[job.id] is stop)
                    if is_part
                    else job
                )


def _kg_of(mention: Mention, job: Job) -> float:
    return mention.kg if job.may_split and job.kg and mention.kg is not None else job.kg


def _priced(
    day: Day, truck: Truck, written: Sequence[WrittenTrip], stops: _Stops, faults: list[BrokenRule]
) -> PricedRoute:
    trips = [_drivable(day.task, truck, list(stops.jobs_of(t)), t is written[-1], faults) for t in written]
    departures = [day.clock.instant(trip.departs) if trip.departs else None for trip in written]
    breaks = [_breaks(day, truck, trip, jobs, faults) for trip, jobs in zip(written, trips, strict=True)]
    while (
        trips and not trips[-1] and math.isinf(day.task.road(truck.depot.place, truck.end_of_trip(True)).km)
    ):
        trips.pop()
    return price_route(day.task, truck, trips, departures, breaks=breaks, grace=_SLACK_SECONDS)


def _breaks(
    day: Day, truck: Truck, trip: WrittenTrip, jobs: list[Job], faults: list[BrokenRule]
) -> list[Break]:
    after, found = {None: 0} | {job.order: number for number, job in enumerate(jobs, 1)}, []
    for each in trip.breaks:
        starts, ends = day.clock.instant(each.starts), day.clock.instant(each.ends)
        if each.after not in after:
            detail = f"a break follows order {each.after}, which is no stop of its trip"
        elif ends < starts:
            detail = f"a break ends at {each.ends}, before it starts"
        else:
            found.append(Break(after[each.after], starts, ends))
            continue
        faults.append(BrokenRule(rule="bad_break", vehicle=truck.id, order=each.after, detail=detail))
    return sorted(found)


def _drivable(
    task: Task, truck: Truck, jobs: list[Job], is_last: bool, faults: list[BrokenRule]
) -> list[Job]:
    """The trip's jobs that roads lead to, and on from. The others are added to `faults`."""

    def leave_out(job: Job, detail: str) -> None:
        rule = "no_road"
        if not is_on_network(task, job):
            rule, detail = "unreachable", f"no road leads to order {job.order} and back"
        faults.append(BrokenRule(rule=rule, vehicle=truck.id, order=job.order, detail=detail))

    kept: list[Job] = []
    for job in jobs:
        road = task.road(kept[-1].place if kept else truck.depot.place, job.place)
        if math.isfinite(road.seconds) and is_on_network(task, job):
            kept.append(job)
        else:
            leave_out(job, f"no road leads to order {job.order} from the place before it")
    while kept and math.isinf(task.road(kept[-1].place, truck.end_of_trip(is_last)).seconds):
        leave_out(last := kept.pop(), f"no road leads from order {last.order} to the trip's end")
    return kept


def _rests(jobs: Mapping[str, Job], routes: Sequence[PricedRoute]) -> Iterator[Job]:
    """What the routes do not deliver."""
    served: dict[str, float] = defaultdict(float)
    for job in (job for route in routes for trip in route.trips for job in trip.jobs):
        served[job.order] += job.kg
    for name, job in jobs.items():
        if name not in served:
            yield job
        elif (rest := job.kg - served[name]) > _SLACK_KG:
            yield part_of(job, rest, 0, False)


def _vehicle_faults(routes: list[WrittenRoute], known: set[str]) -> Iterator[BrokenRule]:
    for name, count in Counter(route.vehicle for route in routes).items():
        if name not in known:
            yield BrokenRule(rule="unknown_vehicle", vehicle=name, detail=f"the fleet has no {shown(name)}")
        elif count > 1:
            yield BrokenRule(rule="repeated_vehicle", vehicle=name, detail=f"{name} has {count} routes")


def _order_faults(plan: WrittenPlan, jobs: Mapping[str, Job]) -> Iterator[BrokenRule]:
    stops = [(stop, route.vehicle) for route in plan.routes for trip in route.trips for stop in trip.stops]
    vehicles, mentions = {stop.order: vehicle for stop, vehicle in stops}, defaultdict(list)
    for mention in [*(stop for stop, _ in stops), *plan.unassigned]:
        mentions[mention.order].append(mention)
    for name, own in mentions.items():
        if (job := jobs.get(name)) is None:
            rule, detail = "unknown_order", f"the day has no order {shown(name)}"
        elif job.may_split and job.kg:
            if abs((kg := sum(_kg_of(mention, job) for mention in own)) - job.kg) <= _SLACK_KG:
                continue
            rule, detail = "wrong_parts", f"the parts of order {name} weigh {kg:g} kg; it has {job.kg:g}"
        elif len(own) > 1:
            rule, detail = "repeated_order", f"order {name} appears {len(own)} times"
        else:
            continue
        yield BrokenRule(rule=rule, vehicle=vehicles.get(name), order=name, detail=detail)
    for name in sorted(jobs.keys() - mentions.keys()):
        yield BrokenRule(rule="missing_order", order=name, detail=f"order {name} is nowhere in the plan")
