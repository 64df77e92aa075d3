"""Routes that the search leaves alone: pinned ones, frozen ones, and those of trucks that may have left."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from coldroute.live.planning.warm_boxes import WarmBoxes
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import is_presumed_gone
from coldroute_solver.insertion import Inserter
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.repair import repaired
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task, Truck


class Fixed(NamedTuple):
    why: Literal["unheard", "pinned", "frozen"]
    jobs: frozenset[str]
    """Those that stay where they are, whatever rule that breaks."""


def fixed_routes(day: Workday, now: float) -> dict[str, Fixed]:
    in_service = (v for v in day.vehicles.values() if v.broken_since is None and v.id in day.trucks)
    return {vehicle.id: fixed for vehicle in in_service if (fixed := _fixed(day, vehicle, now))}


def _fixed(day: Workday, vehicle: Vehicle, now: float) -> Fixed | None:
    if is_presumed_gone(day, vehicle, now):
        return Fixed("unheard", frozenset(vehicle.route_keys()))
    pinned, frozen = day.pinned_on(vehicle), day.frozen_on(vehicle)
    return (
        Fixed("pinned" if pinned else "frozen", frozenset([*pinned, *frozen])) if pinned or frozen else None
    )


def without_them(task: Task, fixed: Mapping[str, Fixed]) -> Task:
    """What is left for the search."""
    if not fixed:
        return task
    start = {name: trips for name, trips in task.start.items() if name not in fixed}
    trucks = [truck for truck in task.trucks if truck.id not in fixed]
    for truck in (truck for truck in task.trucks if has_free_trip(task, truck, fixed)):
        trucks.append(replace(truck, max_trips=1, ends_at=None))
        start[truck.id] = task.start[truck.id][:1]
    free = {key for trips in start.values() for trip in trips for key in trip}
    taken = {key for name in fixed for trip in task.start.get(name, ()) for key in trip}
    jobs = [job for job in task.jobs if job.id in free or (job.id not in taken and job.pin not in fixed)]
    return replace(task, trucks=trucks, jobs=jobs, start=start)


def has_free_trip(task: Task, truck: Truck, fixed: Mapping[str, Fixed]) -> bool:
    """Whether it is on the road, and only its later trips are frozen."""
    own, trips = fixed.get(truck.id), task.start.get(truck.id, [()])
    return bool(
        own and own.why == "frozen" and truck.open_trip and trips[0] and own.jobs.isdisjoint(trips[0])
    )


def as_fixed(
    task: Task, truck: Truck, trips: Sequence[Sequence[Job]], fixed: Fixed, slack: float
) -> PricedRoute:
    """Jobs that have only joined it are taken off again if they break a rule."""

    def scheduled(trips: Iterable[Sequence[Job]]) -> PricedRoute:
        used = [jobs for number, jobs in enumerate(trips) if jobs or (number == 0 and truck.open_trip)]
        return schedule_route(task, truck, used or ([[]] if truck.open_trip else []))

    def faults(route: PricedRoute) -> set[tuple[str, str | None]]:
        return {(fault.rule, fault.job) for fault in faults_of(task, route, slack) if not fault.excused}

    route = scheduled(trips)
    if route.trips and not math.isfinite(route.trips[-1].returns):
        return repaired(task, truck, trips, slack)
    own = [[job for job in jobs if job.id in fixed.jobs or job.carrier == truck.id] for jobs in trips]
    if own == trips or not (broken := faults(route)):
        return route
    bare = scheduled(own)
    return route if broken <= faults(bare) or not math.isfinite(bare.bill.total) else bare


def broken_rules(day: Workday, task: Task, route: PricedRoute) -> Iterator[str]:
    """In words, with orders under their own ids."""
    for fault in faults_of(task, route, day.setup.drift):
        if not fault.excused:
            name = day.order_of(day.consignments[fault.job]).id if fault.job else ""
            yield fault.detail.replace(fault.job, name) if fault.job else fault.detail


class Placer(Inserter):
    """Spares a pinned route, and then a warm box. An unheard truck takes only what is pinned to it."""

    def __init__(
        self, task: Task, routes: Mapping[str, PricedRoute], fixed: Mapping[str, Fixed], boxes: WarmBoxes
    ) -> None:
        super().__init__(task, routes, keeps_its_trips=fixed.keys())
        self._fixed, self._boxes = fixed, boxes

    def insert(self, job: Job, trucks: Iterable[str] | None = None) -> bool:
        if not (self._fixed or self._boxes.barred):
            return super().insert(job, trucks)
        names = list(self.routes if trucks is None else trucks)
        why = {name: fixed.why for name, fixed in self._fixed.items() if name != job.pin}
        ranks = {
            name: 2 if self._boxes.bars(name, job) else int(why.get(name) == "pinned")
            for name in names
            if why.get(name) != "unheard"
        }
        for rank in sorted(set(ranks.values())):
            if super().insert(job, (name for name in ranks if ranks[name] == rank)):
                return True
        return False
