"""What a trip can carry: kilos and other units on every leg, compartments, and goods that are aboard."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coldroute_solver.load import NOTHING, SLACK_KG, Load, peak_of
from coldroute_solver.pricing import goods_of, kg_by_zone
from coldroute_solver.task import Job, OpenTrip, Truck


class Overload(NamedTuple):
    rule: str
    detail: str
    suspects: list[Job]
    """The jobs of which one has to go."""
    amount: float = 0.0


def peak_load(trip: OpenTrip | None, jobs: Sequence[Job]) -> Load:
    """The most aboard on any leg. Of an open trip only after a pickup: what is aboard does fit."""
    if not any(job.pickup for job in jobs if job.pickup is not NOTHING):
        return NOTHING if trip else goods_of(jobs)
    aboard = trip.goods + trip.pickups if trip else goods_of(jobs)
    loads = [] if trip else [aboard]
    for job in jobs:
        aboard = aboard - job.load + job.pickup
        loads += [aboard] if job.pickup else []
    return peak_of(loads)


def overloads(truck: Truck, jobs: Sequence[Job], trip: OpenTrip | None) -> Iterator[Overload]:
    """`trip` is the truck's open trip, if these are its jobs."""
    peak, capacity = peak_load(trip, jobs), truck.capacity
    for unit in peak.units_over(capacity):
        amount, most = peak.amount(unit), capacity.amount(unit)
        suspects = [job for job in jobs if job.pickup.amount(unit) or (not trip and job.load.amount(unit))]
        if trip or goods_of(jobs).amount(unit) <= most + SLACK_KG:
            rule, detail = "no_room_for_pickup", f"{amount:g} {unit} aboard after a pickup"
        else:
            rule, detail = "over_capacity" if unit == "kg" else "over_size", f"{amount:g} {unit} on a trip"
        yield Overload(rule, f"{detail}; {truck.id} takes {most:g}", suspects or list(jobs), amount - most)
    load = kg_by_zone(jobs)
    if len(load) > 1 and not truck.mixes_zones and not trip:
        detail = f"{' and '.join(load)} goods share one compartment"
        yield Overload("mixed_zones", detail, _of_zone(jobs, min(load, key=load.__getitem__)))
    for zone, kg in load.items():
        if trip:
            cargo = trip.cargo.get(zone)
            if cargo is None or kg > cargo.kg + SLACK_KG:
                detail = f"{kg:g} kg of {zone} goods; {cargo.kg if cargo else 0:g} are aboard"
                yield Overload("not_aboard", detail, _of_zone(jobs, zone), kg)
        elif zone not in truck.limits_kg:
            yield Overload("wrong_zone", f"{truck.id} cannot hold {zone} goods", _of_zone(jobs, zone))
        elif truck.mixes_zones and kg > (limit := truck.limits_kg[zone]) + SLACK_KG:
            detail = f"{kg:g} kg of {zone} goods; the compartment takes {limit:g}"
            yield Overload("over_compartment", detail, _of_zone(jobs, zone), kg - limit)


def free_kg(truck: Truck, jobs: Sequence[Job], is_open: bool) -> dict[str, float]:
    """For each zone that could join a trip, the most that would fit."""
    load = kg_by_zone(jobs)
    if is_open and truck.open_trip:
        return {zone: cargo.kg - load.get(zone, 0.0) for zone, cargo in truck.open_trip.cargo.items()}
    room = truck.capacity_kg - sum(load.values())
    zones = truck.limits_kg if truck.mixes_zones or not load else load
    return {zone: min(room, truck.limits_kg.get(zone, 0.0) - load.get(zone, 0.0)) for zone in zones}


def room_for(truck: Truck, zone: str, jobs: Sequence[Job] = ()) -> Load:
    """For goods of a zone, on a trip that leaves the depot with those of `jobs`."""
    size = truck.capacity.room_left(goods_of(jobs)).size if jobs else truck.capacity_size
    return Load(free_kg(truck, jobs, is_open=False).get(zone, -1.0), size)


def _of_zone(jobs: Sequence[Job], zone: str) -> list[Job]:
    return [job for job in jobs if job.zone == zone and job.has_goods]
