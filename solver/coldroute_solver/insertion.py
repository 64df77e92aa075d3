"""Cheapest insertion on the exact prices: the plan to fall back on, with no compiled code."""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple, cast

from coldroute_solver.eligibility import may_take
from coldroute_solver.load import SLACK_KG
from coldroute_solver.network import Leg, Network
from coldroute_solver.openings import Outline, is_in_time, outline_of
from coldroute_solver.pricing import HOUR, PricedRoute, least_per_km, route_of
from coldroute_solver.reasons import is_on_network
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task

_PLACES_PRICED = 8
"""So many of the most promising places are priced exactly, and as many new trips; more, if none is valid."""


class _Option(NamedTuple):
    least: float
    """The least that it can cost."""
    km: float
    truck: str
    trip: int
    position: int | None
    """None makes a new trip."""


class _RecentLegs:
    """Each trial drives all of a route's legs again."""

    def __init__(self, network: Network) -> None:
        self.leg = lru_cache(maxsize=1 << 15)(network.leg)


class Inserter:
    """Adds jobs to `routes` one at a time. It moves no other job, and makes no broken rule worse."""

    def __init__(
        self, task: Task, routes: Mapping[str, PricedRoute], keeps_its_trips: Collection[str] = ()
    ) -> None:
        """A truck that `keeps_its_trips` gets a new one only after them."""
        self._keeps_its_trips = keeps_its_trips
        self._task = replace(task, network=cast(Network, _RecentLegs(task.network)))
        self._is_on_network = partial(is_on_network, task)
        self.routes = {truck.id: routes.get(truck.id) or route_of(truck, []) for truck in task.trucks}
        self._outlines: dict[str, Outline] = {}
        # These must not refer to `self`: the circle would keep all its routes until a collection.
        trucks, kinds = {name: route.truck for name, route in self.routes.items()}, dict[Hashable, int]()
        self._kind_of = cache(lambda name: kinds.setdefault(trucks[name].kind(), len(kinds)))
        self._per_km = cache(lambda name: least_per_km(task, trucks[name]))

    def insert_all(self, jobs: Iterable[Job]) -> list[Job]:
        """The most pressing first. Returns those that fit nowhere."""
        return [job for job in sorted(jobs, key=self._urgency) if not self.insert(job)]

    def insert(self, job: Job, trucks: Iterable[str] | None = None) -> bool:
        """Whether the job found a place on one of `trucks`, by default any."""
        if not self._is_on_network(job):
            return False
        routes = self.routes.values() if trucks is None else (self.routes[name] for name in trucks)
        able = [route for route in routes if may_take(route.truck, job) or job.carrier == route.truck.id]
        within = sorted(option for route in able if route.trips for option in self._within_trips(job, route))
        cost, best = self._cheapest(job, within, math.inf)
        best = self._cheapest(job, sorted(self._new_trips(job, able, cost)), cost)[1] or best
        if best:
            self.routes[best.truck.id] = best
            self._outlines.pop(best.truck.id, None)
        return best is not None

    def _urgency(self, job: Job) -> tuple[bool, bool, int, bool, float]:
        """Among equals the farthest goes first: it lays out a trip that the nearer ones can join."""
        km = self._task.network.leg(self._task.depot, job.place).km
        return job.carrier is None, job.promised_to is None, -job.priority, job.pin is None, -km

    def _cheapest(
        self, job: Job, options: Iterable[_Option], to_beat: float
    ) -> tuple[float, PricedRoute | None]:
        """The added cost and the route of the best of the first options, if it is below `to_beat`."""
        best = None
        for tried, option in enumerate(options):
            if option.least >= to_beat or (tried >= _PLACES_PRICED and to_beat < math.inf):
                break
            old = self.routes[option.truck]
            trips = trips_of(old)
            if option.position is None:
                trips.insert(option.trip, [job])
            else:
                trips[option.trip].insert(option.position, job)
            new = schedule_route(self._task, old.truck, trips)
            cost = new.bill.total - old.bill.total
            if cost < to_beat - 1e-9 and math.isfinite(new.trips[-1].returns) and self._is_no_worse(new, old):
                best, to_beat = new, cost
        return to_beat, best

    def _is_no_worse(self, new: PricedRoute, old: PricedRoute) -> bool:
        faults = list(faults_of(self._task, new))
        known = (
            {(f.rule, f.job, f.excused): f.seconds + f.amount for f in faults_of(self._task, old)}
            if faults
            else {}
        )
        return all(f.seconds + f.amount <= known.get((f.rule, f.job, f.excused), -1) + 1e-3 for f in faults)

    def _within_trips(self, job: Job, route: PricedRoute) -> Iterator[_Option]:
        task, truck, outline = self._task, route.truck, self._outline(route)
        for number, opening in enumerate(() if outline.is_full else outline.openings):
            if not opening.admits(job):
                continue
            is_open = number == 0 and truck.open_trip is not None
            if is_open and not task.bulk and job.carrier != truck.id and job.has_goods:
                continue
            per_km, per_second = self._per_km(truck.id), truck.cost_per_hour / HOUR
            for position, gap in enumerate(opening.gaps):
                if gap.latest_end + 1 < job.opens + job.service:
                    continue
                there, onward = task.road(gap.before, job.place), task.road(job.place, gap.after)
                added = there.seconds + job.service + onward.seconds - gap.road.seconds
                if added <= outline.duty_left and is_in_time(
                    task, job, gap.earliest_start, there, onward, gap.latest_end
                ):
                    km, delay = there.km + onward.km - gap.road.km, max(0.0, added - outline.idle)
                    yield _Option(km * per_km + delay * per_second, km, truck.id, number, position)

    def _new_trips(self, job: Job, routes: Iterable[PricedRoute], to_beat: float) -> Iterator[_Option]:
        task, kinds = self._task, set()
        for route in routes:
            truck = route.truck
            if len(route.trips) >= truck.max_trips:
                continue
            if not route.trips:
                if (kind := self._kind_of(truck.id)) in kinds:
                    continue
                kinds.add(kind)
            if job.has_goods and job.kg > truck.limits_kg.get(job.zone, -1) + SLACK_KG:
                continue
            there = task.road(truck.depot.place, job.place)
            dispatch = 0 if route.trips or truck.paid_until is not None else truck.dispatch_cost
            first = len(route.trips) if truck.id in self._keeps_its_trips else truck.open_trip is not None
            for number in range(first, len(route.trips) + 1):
                back = task.road(job.place, truck.end_of_trip(is_last=number == len(route.trips)))
                # After a trip that ended elsewhere, the way to the depot may be a saving.
                km = 0.0 if truck.ends_at and route.trips else there.km + back.km
                least = dispatch + km * self._per_km(truck.id)
                if least < to_beat and self._has_time(job, route, number, there, back):
                    yield _Option(least, km, truck.id, number, None)

    def _has_time(self, job: Job, route: PricedRoute, number: int, there: Leg, back: Leg) -> bool:
        """For a trip of its own, before the one of this number."""
        truck, openings = route.truck, self._outline(route).openings
        ready = max(truck.ready, job.ready)
        if number:
            ready = max(ready, openings[number - 1].gaps[-1].earliest_start + truck.depot.reload)
        due = (
            openings[number].gaps[0].latest_end - truck.depot.reload
            if openings[number:]
            else truck.last_return
        )
        return is_in_time(self._task, job, ready, there, back, due)

    def _outline(self, route: PricedRoute) -> Outline:
        if route.truck.id not in self._outlines:
            self._outlines[route.truck.id] = outline_of(self._task, route)
        return self._outlines[route.truck.id]
