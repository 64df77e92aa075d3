"""The one exact price of a route: eqs. 4 to 9 of the paper, plus lateness."""

import math
from collections.abc import Iterable, Mapping, Sequence
from operator import add
from types import MappingProxyType
from typing import NamedTuple

from coldroute_solver.breaks import Lapse
from coldroute_solver.load import Load
from coldroute_solver.network import Leg
from coldroute_solver.physics import least_litres_per_km
from coldroute_solver.task import Cargo, Job, OpenTrip, Task, Truck
from coldroute_solver.thresholds import GRACE
from coldroute_solver.timeline import Timeline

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
    window: tuple[float, float] = (-math.inf, math.inf)
    """The one in which it is served or, if it is late, the last."""
    setup: float = 0.0


class Break(NamedTuple):
    after: int
    """How many of the trip's stops come before it. At 0 it is taken at the depot, or the virtual one."""
    starts: float
    ends: float


class PricedTrip(NamedTuple):
    departs: float
    """From the depot, even where only the rest of an open trip is priced."""
    returns: float
    visits: list[Visit]
    way_home: Leg
    bill: Bill
    """Without dispatch and the hourly cost, which belong to the route."""
    breaks: Sequence[Break] = ()

    @property
    def jobs(self) -> list[Job]:
        return [visit.job for visit in self.visits]


class PricedRoute(NamedTuple):
    truck: Truck
    trips: list[PricedTrip]
    bill: Bill
    lapses: Sequence[Lapse] = ()


def price_per_litre(task: Task) -> float:
    """Of fuel, with its carbon."""
    return task.prices.fuel_per_l + task.co2_kg_per_l * task.prices.carbon_per_kg


def least_per_km(task: Task, truck: Truck) -> float:
    """Of driving empty at the thriftiest speed, without the hourly cost."""
    return truck.cost_per_km + price_per_litre(task) * least_litres_per_km(truck.fuel)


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
    lateness = (starts - job.closes) / HOUR * task.prices.late_per_hour if starts > job.closes else 0.0
    if not job.has_goods:
        return Bill(lateness=lateness)
    goods, aboard = task.zones[job.zone], starts - trip.departed
    cargo = trip.cargo.get(job.zone) or Cargo(0.0, 0.0, goods.decay_per_hour)
    exposure = cargo.exposure + cargo.decay_per_hour * (starts - trip.free_at) / HOUR
    litres = goods.theta * truck.reefer_l_per_hour * (aboard - cooled) / HOUR if aboard > cooled else 0.0
    cooling = goods.theta * truck.cooling_cost_per_kg_hour * job.kg * aboard / HOUR
    co2_kg = litres * task.co2_kg_per_l
    return Bill(
        refrigeration=cooling + litres * task.prices.fuel_per_l,
        spoilage=job.worth * -math.expm1(-exposure),
        carbon=co2_kg * task.prices.carbon_per_kg,
        lateness=lateness,
        reefer_l=litres,
        co2_kg=co2_kg,
    )


def loaded_for(task: Task, truck: Truck, jobs: Sequence[Job], departs: float) -> OpenTrip:
    """A trip that leaves the depot with just the goods of its jobs."""
    cargo = {zone: Cargo(kg, 0.0, task.zones[zone].decay_per_hour) for zone, kg in kg_by_zone(jobs).items()}
    return OpenTrip(truck.depot.place, departs, departs, cargo, goods_of(jobs).size)


def goods_of(jobs: Iterable[Job]) -> Load:
    kg, size = 0.0, dict[str, float]()
    for job in jobs:
        kg += job.kg
        for unit, amount in job.size.items() if job.size else ():
            size[unit] = size.get(unit, 0.0) + amount
    return Load(kg, size)


def kg_by_zone(jobs: Iterable[Job]) -> dict[str, float]:
    load: dict[str, float] = {}
    for job in jobs:
        if job.has_goods:
            load[job.zone] = load.get(job.zone, 0.0) + job.kg
    return load


def earliest_departure(truck: Truck, jobs: Iterable[Job], returned: float | None) -> float:
    """Of a trip with these jobs, which follows one that has `returned`."""
    ready = truck.ready if returned is None else max(truck.ready, returned + truck.depot.reload)
    return max([ready, *(job.ready for job in jobs)])


def price_route(
    task: Task,
    truck: Truck,
    trips: Sequence[Sequence[Job]],
    departures: Sequence[float | None] = (),
    waits: Mapping[str, float] = _NO_WAITS,
    breaks: Sequence[Sequence[Break]] = (),
    grace: float = GRACE,
) -> PricedRoute:
    """A truck's trips, the open one first, with just the given breaks of each.

    A trip with no given departure leaves as soon as it can. `waits` holds the truck at a job until an
    instant. A window that has been closed for no more than `grace` seconds is still served.
    """
    timeline, priced = Timeline(task, truck, grace), list[PricedTrip]()
    for number, jobs in enumerate(trips):
        own = breaks[number] if number < len(breaks) else ()
        _rest(timeline, own, 0)
        if number or not (trip := truck.open_trip):
            departs = departures[number] if number < len(departures) else None
            if departs is None:
                departs = max(
                    timeline.now, earliest_departure(truck, jobs, priced[-1].returns if priced else None)
                )
            trip = loaded_for(task, truck, jobs, departs)
            timeline.depart(departs, trip.goods)
        priced.append(_price_trip(task, truck, timeline, trip, jobs, number == len(trips) - 1, own, waits))
    return route_of(truck, priced, timeline.end_day() if priced else ())


def price_new_trip(
    task: Task, truck: Truck, jobs: Sequence[Job], departs: float, is_last: bool
) -> PricedTrip:
    """One trip from the depot, with no breaks."""
    timeline, trip = Timeline(task, truck), loaded_for(task, truck, jobs, departs)
    timeline.depart(departs, trip.goods)
    return _price_trip(task, truck, timeline, trip, jobs, is_last, (), _NO_WAITS)


def _price_trip(
    task: Task,
    truck: Truck,
    timeline: Timeline,
    trip: OpenTrip,
    jobs: Sequence[Job],
    is_last: bool,
    breaks: Sequence[Break],
    waits: Mapping[str, float],
) -> PricedTrip:
    visits: list[Visit] = []
    cooled = {zone: cargo.cooled for zone, cargo in trip.cargo.items()}
    for job in jobs:
        leg = timeline.drive(job.place)
        arrives, drive = timeline.now, price_drive(task, truck, leg, timeline.aboard_kg)
        starts, window, setup = timeline.serve(job)
        if waits:
            timeline.wait(waits.get(job.id, starts))
        delivery = price_delivery(task, truck, job, starts, trip, cooled.get(job.zone, 0.0))
        bill = Bill._make(map(add, drive, delivery))
        visits.append(Visit(job, leg, arrives, starts, timeline.now, bill, window, setup))
        if job.has_goods:
            cooled[job.zone] = starts - trip.departed
        if breaks:
            _rest(timeline, breaks, len(visits))
    way_home = timeline.drive(truck.end_of_trip(is_last))
    bill = add_up([*(visit.bill for visit in visits), price_drive(task, truck, way_home, timeline.aboard_kg)])
    timeline.end_trip()
    return PricedTrip(trip.departed, timeline.now, visits, way_home, bill, breaks)


def _rest(timeline: Timeline, breaks: Iterable[Break], after: int) -> None:
    for each in breaks:
        if each.after == after:
            timeline.rest(each.starts, each.ends)


def route_of(truck: Truck, trips: list[PricedTrip], lapses: Sequence[Lapse] = ()) -> PricedRoute:
    """Adds what a route costs beyond its trips: F1 and the hours."""
    if not trips:
        return PricedRoute(truck, trips, Bill())
    since = trips[0].departs if truck.paid_until is None else truck.paid_until
    overhead = Bill(
        dispatch=truck.dispatch_cost if truck.paid_until is None else 0.0,
        transport=(trips[-1].returns - since) / HOUR * truck.cost_per_hour,
    )
    return PricedRoute(truck, trips, add_up([overhead, *(trip.bill for trip in trips)]), lapses)
