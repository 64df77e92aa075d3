"""Keeps goods out of a box that is too warm, and gets them out of one that is warming."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.workday import Workday
from coldroute.live.trips.temperatures import is_loading_near, zones_aboard
from coldroute_solver.insertion import Inserter
from coldroute_solver.pricing import PricedRoute, route_of
from coldroute_solver.repair import repaired, trips_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Task, Truck

_STOPS_AN_HOUR = 12
"""To the search, five minutes in a failing box cost an order as much as a stop does."""
_LEAST_DECAY = 0.01
_SOME_DECAY = 1e-9
"""The search skips spoilage altogether where no zone has any."""


@dataclass(slots=True)
class WarmBoxes:
    """Each by vehicle, and then by zone."""

    warm: dict[str, set[str]] = field(default_factory=dict)
    """Too warm at the depot, or barred."""
    barred: dict[str, set[str]] = field(default_factory=dict)
    """Of those, the ones that have no time left to cool. They get only what no other truck can take."""
    at_risk: dict[str, dict[str, float]] = field(default_factory=dict)
    """With goods aboard: from when they are, or will be, out of range."""

    def bars(self, truck: str, job: Job) -> bool:
        return job.zone in self.barred.get(truck, ()) and job.has_goods and job.carrier != truck

    def kg_barred(self, routes: Sequence[PricedRoute]) -> float:
        return sum(job.kg for route in routes for job in _jobs(route) if self.bars(route.truck.id, job))

    def seconds_at_risk(self, routes: Sequence[PricedRoute]) -> float:
        return sum(
            max(0.0, visit.starts - zones[visit.job.zone])
            for route in routes
            if (zones := self.at_risk.get(route.truck.id)) and route.truck.open_trip
            for visit in route.trips[0].visits
            if visit.job.zone in zones and visit.job.has_goods
        )


def warm_boxes(day: Workday, depots: Mapping[str, VirtualDepot], now: float) -> WarmBoxes:
    found = WarmBoxes()
    for name, virtual in depots.items():
        vehicle = virtual.vehicle
        for zone, box in vehicle.track.boxes.items():
            if not (box.spell or box.warming):
                continue
            band = day.setup.bands[zone]
            if box.is_barred or (not vehicle.trip and box.is_too_warm(band, now)):
                found.warm.setdefault(name, set()).add(zone)
                is_spare = not vehicle.planned and is_loading_near(day, name, virtual.truck.ready, now)
                if box.is_barred or is_spare:
                    found.barred.setdefault(name, set()).add(zone)
            excursion = box.excursion(band)
            since = excursion.starts if excursion else box.warming and box.warming.leaves_range
            if since and virtual.truck.open_trip and zone in zones_aboard(day, vehicle):
                found.at_risk.setdefault(name, {})[zone] = since
    return found


def steered(task: Task, boxes: WarmBoxes, cost_of_a_stop: float) -> Task:
    """For the search alone: its prices are not the true ones."""
    if not (boxes.barred or boxes.at_risk):
        return task
    jobs, trucks = {job.id: job for job in task.jobs}, []
    sound = {z for t in task.trucks for z in t.limits_kg if z not in boxes.barred.get(t.id, ())}
    for truck in task.trucks:
        held = {jobs[key].zone for trip in task.start.get(truck.id, ()) for key in trip}
        held |= truck.open_trip.cargo.keys() if truck.open_trip else set()
        closed = (boxes.barred.get(truck.id, set()) & sound) - held
        truck = replace(truck, limits_kg={z: kg for z, kg in truck.limits_kg.items() if z not in closed})
        for zone in boxes.at_risk.get(truck.id, ()):
            truck = _hurried(truck, zone, jobs, _STOPS_AN_HOUR * (cost_of_a_stop or 1.0))
        trucks.append(truck)
    zones = {
        name: replace(goods, decay_per_hour=max(goods.decay_per_hour, _SOME_DECAY if boxes.at_risk else 0.0))
        for name, goods in task.zones.items()
    }
    return replace(task, trucks=[t for t in trucks if t.limits_kg], jobs=list(jobs.values()), zones=zones)


def hand_over(
    task: Task, boxes: WarmBoxes, routes: Mapping[str, PricedRoute], free: Sequence[str]
) -> dict[str, PricedRoute]:
    """The routes, with what sound trucks can take of the barred ones' loads. Only `free` trucks change."""
    routes = dict(routes)
    for name in (name for name in free if name in boxes.barred):
        route = routes[name]
        if not (load := [job for job in _jobs(route) if boxes.bars(name, job)]):
            continue
        zones = {job.zone for job in load}
        sound = [other for other in free if zones.isdisjoint(boxes.warm.get(other, ()))]
        if whole := min(_on_spare_trucks(task, route, routes, sound), key=_cost, default=None):
            routes |= {whole.truck.id: whole, name: route_of(route.truck, [])}
            continue
        inserter = Inserter(task, routes)
        takers = {zone: [t for t in free if zone not in boxes.warm.get(t, ())] for zone in zones}
        if moved := {job.id for job in load if inserter.insert(job, takers[job.zone])}:
            trips = [[job for job in trip if job.id not in moved] for trip in trips_of(route)]
            kept = [trip for n, trip in enumerate(trips) if trip or (n == 0 and route.truck.open_trip)]
            routes = inserter.routes | {name: schedule_route(task, route.truck, kept)}
    return routes


def _hurried(truck: Truck, zone: str, jobs: dict[str, Job], cost_an_hour: float) -> Truck:
    """Raises the worth of its `jobs` in that zone until each loses so much an hour."""
    if truck.open_trip is None or (cargo := truck.open_trip.cargo.get(zone)) is None:
        return truck
    cargo = replace(cargo, exposure=0.0, decay_per_hour=max(cargo.decay_per_hour, _LEAST_DECAY))
    for job in [job for job in jobs.values() if (job.carrier, job.zone) == (truck.id, zone) and job.kg]:
        jobs[job.id] = replace(job, worth=job.worth + cost_an_hour / cargo.decay_per_hour)
    return replace(truck, open_trip=replace(truck.open_trip, cargo={**truck.open_trip.cargo, zone: cargo}))


def _on_spare_trucks(
    task: Task, route: PricedRoute, routes: Mapping[str, PricedRoute], names: Sequence[str]
) -> Iterator[PricedRoute]:
    """The whole route, on each kind of idle truck that can drive it."""
    spare = {routes[name].truck.kind(): routes[name].truck for name in names if not routes[name].trips}
    for truck in () if route.truck.open_trip else spare.values():
        if len(_jobs(taken := repaired(task, truck, trips_of(route)))) == len(_jobs(route)):
            yield taken


def _jobs(route: PricedRoute) -> list[Job]:
    return [job for trip in route.trips for job in trip.jobs]


def _cost(route: PricedRoute) -> float:
    return route.bill.total
