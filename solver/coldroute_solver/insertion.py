"""Cheapest insertion on the exact prices: the plan to fall back on, with no compiled code."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from coldroute_solver.network import Place
from coldroute_solver.pricing import PricedRoute, kg_by_zone, price_drive, route_of
from coldroute_solver.reasons import is_on_network
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import SLACK_KG, SLACK_SECONDS, faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task, Truck

_PLACES_PRICED = 8
"""So many of the most promising valid places are priced exactly, and as many new trips."""


class _Gap(NamedTuple):
    """Between two consecutive places of a trip."""

    before: Place
    after: Place
    km: float
    earliest_start: float
    latest_end: float


class _Room(NamedTuple):
    """What a trip can still take."""

    free_kg: dict[str, float]
    gaps: list[_Gap]
    earliest_return: float
    latest_departure: float


class _Option(NamedTuple):
    least: float
    """What ranks it before it is priced: the detour in km, or the least that a new trip can cost."""
    truck: str
    trip: int
    position: int | None
    """None makes a new trip."""


class Inserter:
    """Adds jobs to `routes` one at a time. It moves no other job, and makes no broken rule worse."""

    def __init__(self, task: Task, routes: Mapping[str, PricedRoute]) -> None:
        self._task = task
        self.routes = {truck.id: routes.get(truck.id) or route_of(truck, []) for truck in task.trucks}
        self._rooms: dict[str, list[_Room]] = {}

    def insert_all(self, jobs: Iterable[Job]) -> list[Job]:
        """The most pressing first. Returns those that fit nowhere."""
        return [job for job in sorted(jobs, key=self._urgency) if not self.insert(job)]

    def insert(self, job: Job, trucks: Iterable[str] | None = None) -> bool:
        """Whether the job found a place on one of `trucks`, by default any."""
        if not is_on_network(self._task, job):
            return False
        routes = [self.routes[name] for name in (self.routes if trucks is None else trucks)]
        routes = [route for route in routes if job.pin in (None, route.truck.id)]
        within = sorted(option for route in routes for option in self._within_trips(job, route))
        tried = list(self._priced(job, within))
        to_beat = min((cost for cost, _ in tried), default=math.inf)
        tried += self._priced(job, sorted(o for o in self._new_trips(job, routes) if o.least < to_beat))
        if not tried:
            return False
        _, best = min(tried, key=lambda pair: round(pair[0], 9))
        self.routes[best.truck.id] = best
        self._rooms.pop(best.truck.id, None)
        return True

    def _urgency(self, job: Job) -> tuple[bool, bool, int, bool, float]:
        """Among equals the farthest goes first: it lays out a trip that the nearer ones can join."""
        km = self._task.network.leg(self._task.depot, job.place).km
        return job.carrier is None, job.promised_to is None, -job.priority, job.pin is None, -km

    def _priced(self, job: Job, options: Iterable[_Option]) -> Iterator[tuple[float, PricedRoute]]:
        """The added cost and the route of the first valid options."""
        most = _PLACES_PRICED
        for option in options:
            old = self.routes[option.truck]
            trips = trips_of(old)
            if option.position is None:
                trips.insert(option.trip, [job])
            else:
                trips[option.trip].insert(option.position, job)
            new = schedule_route(self._task, old.truck, trips)
            if math.isfinite(new.trips[-1].returns) and self._is_no_worse(new, old):
                yield new.bill.total - old.bill.total, new
                if (most := most - 1) <= 0:
                    return

    def _is_no_worse(self, new: PricedRoute, old: PricedRoute) -> bool:
        faults = list(faults_of(self._task, new))
        known = {(f.rule, f.job): f.seconds for f in faults_of(self._task, old)} if faults else {}
        return all(fault.seconds <= known.get((fault.rule, fault.job), -1) + 1e-3 for fault in faults)

    def _within_trips(self, job: Job, route: PricedRoute) -> Iterator[_Option]:
        truck, leg = route.truck, self._task.network.leg
        for number, room in enumerate(self._rooms_on(route)):
            is_sealed = number == 0 and truck.open_trip and not self._task.bulk and job.carrier != truck.id
            if is_sealed or job.kg > room.free_kg.get(job.zone, -1) + SLACK_KG:
                continue
            for position, gap in enumerate(room.gaps):
                there, onward = leg(gap.before, job.place), leg(job.place, gap.after)
                if self._is_in_time(job, gap.earliest_start + there.seconds, gap.latest_end - onward.seconds):
                    yield _Option(there.km + onward.km - gap.km, truck.id, number, position)

    def _new_trips(self, job: Job, routes: Iterable[PricedRoute]) -> Iterator[_Option]:
        task, kinds = self._task, []
        there, back = task.network.leg(task.depot, job.place), task.network.leg(job.place, task.depot)
        for route in routes:
            truck = route.truck
            if len(route.trips) >= truck.max_trips or job.kg > truck.limits_kg.get(job.zone, -1) + SLACK_KG:
                continue
            if not route.trips:
                if (kind := truck.kind()) in kinds:
                    continue
                kinds.append(kind)
            least = price_drive(task, truck, there, job.kg).total + price_drive(task, truck, back, 0).total
            least += 0 if route.trips or truck.paid_until else truck.dispatch_cost
            rooms = self._rooms_on(route)
            ready = [truck.ready, *(room.earliest_return + task.reload for room in rooms)]
            due = [*(room.latest_departure - task.reload for room in rooms), truck.ends]
            for number in range(truck.open_trip is not None, len(rooms) + 1):
                if self._is_in_time(job, ready[number] + there.seconds, due[number] - back.seconds):
                    yield _Option(least, truck.id, number, None)

    def _is_in_time(self, job: Job, arrives: float, must_leave: float) -> bool:
        starts = max(arrives, job.opens)
        is_late = self._task.hard_windows and starts > job.closes + SLACK_SECONDS
        return not is_late and starts + job.service <= must_leave + SLACK_SECONDS

    def _rooms_on(self, route: PricedRoute) -> list[_Room]:
        if route.truck.id not in self._rooms:
            self._rooms[route.truck.id] = _rooms_of(self._task, route)
        return self._rooms[route.truck.id]


def _rooms_of(task: Task, route: PricedRoute) -> list[_Room]:
    """Bounds that rule out most places without pricing them; they never rule out a valid one."""
    truck, rooms = route.truck, []
    leaves = truck.ready
    for number, trip in enumerate(route.trips):
        open_trip = truck.open_trip if number == 0 else None
        jobs = [visit.job for visit in trip.visits]
        legs = [*(visit.leg for visit in trip.visits), trip.way_home]
        places = [open_trip.place if open_trip else task.depot, *(job.place for job in jobs), task.depot]
        earliest = [open_trip.free_at if open_trip else leaves]
        latest = [max(truck.ends, trip.returns)]
        for visit in trip.visits:
            earliest.append(max(earliest[-1] + visit.leg.seconds, visit.job.opens) + visit.job.service)
        for visit, onward in zip(reversed(trip.visits), reversed(legs), strict=False):
            closes = max(visit.job.closes, visit.starts) if task.hard_windows else math.inf
            latest.append(min(closes, latest[-1] - onward.seconds - visit.job.service))
        gaps = map(_Gap, places, places[1:], (leg.km for leg in legs), earliest, reversed(latest))
        free, returns = free_kg(truck, jobs, is_open=number == 0), earliest[-1] + trip.way_home.seconds
        rooms.append(_Room(free, list(gaps), returns, latest[-1] - legs[0].seconds))
        leaves = max(truck.ready, returns + task.reload)
    return rooms


def free_kg(truck: Truck, jobs: Sequence[Job], is_open: bool) -> dict[str, float]:
    """For each zone that could join a trip, the most that would fit."""
    load = kg_by_zone(jobs)
    if is_open and truck.open_trip:
        return {zone: cargo.kg - load.get(zone, 0.0) for zone, cargo in truck.open_trip.cargo.items()}
    room = truck.capacity_kg - sum(load.values())
    zones = truck.limits_kg if truck.mixes_zones or not load else load
    return {zone: min(room, truck.limits_kg.get(zone, 0.0) - load.get(zone, 0.0)) for zone in zones}
