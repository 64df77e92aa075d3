"""The one exact price of a route: eqs. 4 to 9 of the paper, plus lateness."""

import math
from collections.abc import Iterable, Mapping, Sequence
from operator import add
from types import MappingProxyType
from typing import NamedTuple

from coldroute_solver.network import Leg
from coldroute_solver.task import Cargo, Job, OpenTrip, Task, Truck

HOUR = 3600.0
_NO_WAITS: Mapping[str, float] = MappingProxyType({})


class Bill(NamedTuple):
    """Cost by part, and the quantities behind it."""

    dispatch: float = 0.0
    transport: float = 0.0
    refrigeration: float = 0.0
    spoilage: float = 0.0
    carbon: float = 0.0
    lateness: float = 0.0
    km: float = 0.0
    engine_l: float = 0.0
    reefer_l: float = 0.0
    co2_kg: float = 0.0

    @property
    def total(self) -> float:
        return (
            self.dispatch + self.transport + self.refrigeration + self.spoilage + self.carbon + self.lateness
        )


def add_up(bills: Iterable[Bill]) -> Bill:
    return Bill(*map(sum, zip(*bills, strict=True)))


class Visit(NamedTuple):
    job: Job
    leg: Leg
    arrives: float
    starts: float
    leaves: float
    bill: Bill
    """The drive here, and keeping these goods until here."""


class PricedTrip(NamedTuple):
    departs: float
    """From the depot, even where only the rest of an open trip is priced."""
    returns: float
    visits: list[Visit]
    way_home: Leg
    bill: Bill
    """Without dispatch and the hourly cost, which belong to the route."""


class PricedRoute(NamedTuple):
    truck: Truck
    trips: list[PricedTrip]
    bill: Bill


def price_per_litre(task: Task) -> float:
    """Of fuel, with its carbon."""
    return task.prices.fuel_per_l + task.co2_kg_per_l * task.prices.carbon_per_kg


def price_drive(task: Task, truck: Truck, leg: Leg, load_kg: float) -> Bill:
    """F2 and F5 of one leg, without the hourly cost."""
    kmh = leg.km / leg.seconds * HOUR if leg.seconds else 50.0
    litres = leg.km * truck.fuel.litres_per_km(kmh, load_kg / truck.capacity_kg)
    co2_kg = litres * task.co2_kg_per_l
    transport = litres * task.prices.fuel_per_l + leg.km * truck.cost_per_km
    carbon = co2_kg * task.prices.carbon_per_kg
    return Bill(transport=transport, carbon=carbon, km=leg.km, engine_l=litres, co2_kg=co2_kg)


def price_delivery(task: Task, truck: Truck, job: Job, starts: float, trip: OpenTrip, cooled: float) -> Bill:
    """F3, F4 and lateness of a job whose service `starts` on `trip`.

    The reefer's fuel for the job's zone has been counted for the first `cooled` seconds of the trip.
    """
    goods, aboard = task.zones[job.zone], starts - trip.departed
    cargo = trip.cargo.get(job.zone) or Cargo(0.0, 0.0, goods.decay_per_hour)
    exposure = cargo.exposure + cargo.decay_per_hour * (starts - trip.free_at) / HOUR
    litres = goods.theta * truck.reefer_l_per_hour * max(0.0, aboard - cooled) / HOUR
    cooling = goods.theta * truck.cooling_cost_per_kg_hour * job.kg * aboard / HOUR
    co2_kg = litres * task.co2_kg_per_l
    return Bill(
        refrigeration=cooling + litres * task.prices.fuel_per_l,
        spoilage=job.worth * -math.expm1(-exposure),
        carbon=co2_kg * task.prices.carbon_per_kg,
        lateness=max(0.0, starts - job.closes) / HOUR * task.prices.late_per_hour,
        reefer_l=litres,
        co2_kg=co2_kg,
    )


def loaded_for(task: Task, jobs: Sequence[Job], departs: float) -> OpenTrip:
    """A trip that leaves the depot with just the goods of its jobs."""
    cargo = {zone: Cargo(kg, 0.0, task.zones[zone].decay_per_hour) for zone, kg in kg_by_zone(jobs).items()}
    return OpenTrip(task.depot, departs, departs, cargo)


def kg_by_zone(jobs: Iterable[Job]) -> dict[str, float]:
    load: dict[str, float] = {}
    for job in jobs:
        load[job.zone] = load.get(job.zone, 0.0) + job.kg
    return load


def price_trip(
    task: Task, truck: Truck, trip: OpenTrip, jobs: Sequence[Job], waits: Mapping[str, float] = _NO_WAITS
) -> PricedTrip:
    """Drive through `jobs` and home. `waits` holds the truck at a job until an instant."""
    here, now, visits = trip.place, trip.free_at, []
    load_kg = sum(cargo.kg for cargo in trip.cargo.values())
    cooled = {zone: cargo.cooled for zone, cargo in trip.cargo.items()}
    for job in jobs:
        leg = task.network.leg(here, job.place)
        arrives = now + leg.seconds
        starts = max(arrives, job.opens)
        here, now = job.place, max(starts + job.service, waits.get(job.id, starts))
        drive = price_drive(task, truck, leg, load_kg)
        delivery = price_delivery(task, truck, job, starts, trip, cooled.get(job.zone, 0.0))
        visits.append(Visit(job, leg, arrives, starts, now, Bill(*map(add, drive, delivery))))
        cooled[job.zone] = starts - trip.departed
        load_kg -= job.kg
    way_home = task.network.leg(here, task.depot)
    bill = add_up([*(visit.bill for visit in visits), price_drive(task, truck, way_home, load_kg)])
    return PricedTrip(trip.departed, now + way_home.seconds, visits, way_home, bill)


def price_route(
    task: Task,
    truck: Truck,
    trips: Sequence[Sequence[Job]],
    departures: Sequence[float | None] = (),
    waits: Mapping[str, float] = _NO_WAITS,
) -> PricedRoute:
    """A truck's trips, the open one first. A trip with no given departure leaves as soon as it can."""
    priced: list[PricedTrip] = []
    for number, jobs in enumerate(trips):
        departs = departures[number] if number < len(departures) else None
        if number == 0 and truck.open_trip:
            trip = truck.open_trip
        else:
            trip = loaded_for(task, jobs, ready_after(task, truck, priced) if departs is None else departs)
        priced.append(price_trip(task, truck, trip, jobs, waits))
    return route_of(truck, priced)


def ready_after(task: Task, truck: Truck, trips: Sequence[PricedTrip]) -> float:
    """The earliest departure of the trip that follows `trips`."""
    return max(truck.ready, trips[-1].returns + task.reload) if trips else truck.ready


def route_of(truck: Truck, trips: list[PricedTrip]) -> PricedRoute:
    """Adds what a route costs beyond its trips: F1 and the hours."""
    if not trips:
        return PricedRoute(truck, trips, Bill())
    since = trips[0].departs if truck.paid_until is None else truck.paid_until
    overhead = Bill(
        dispatch=truck.dispatch_cost if truck.paid_until is None else 0.0,
        transport=(trips[-1].returns - since) / HOUR * truck.cost_per_hour,
    )
    return PricedRoute(truck, trips, add_up([overhead, *(trip.bill for trip in trips)]))
