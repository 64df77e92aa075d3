"""Which goods are where: an order's parts, and the loads of trips."""

from collections.abc import Mapping

from coldroute.live.state import Booking, Loaded, Part, Trip, Vehicle
from coldroute.live.world import World
from coldroute_solver.pricing import kg_by_zone
from coldroute_solver.rules import SLACK_KG

_PART_MARK = "\x1f"
"""No order's id can hold it."""


def add_part(world: World, booking: Booking, kg: float) -> Part:
    booking.parts_made += 1
    name = booking.order.id
    key = name if booking.parts_made == 1 else f"{name}{_PART_MARK}{booking.parts_made}"
    part = world.state.parts[key] = Part(key, name, kg)
    booking.parts.append(key)
    return part


def parts_of(world: World, booking: Booking) -> list[Part]:
    return [world.state.parts[key] for key in booking.parts]


def release(world: World, part: Part) -> None:
    """Takes a part off its route, to be planned again. It keeps its rank as a promise."""
    if vehicle := world.state.vehicles.get(part.vehicle or ""):
        if part.key in vehicle.stops:
            vehicle.stops.remove(part.key)
        vehicle.planned = [[key for key in trip if key != part.key] for trip in vehicle.planned]
        if (dwell := vehicle.track.dwell) and dwell.part == part.key:
            vehicle.track.dwell = None
    part.status, part.reason = "pending", None


def remove(world: World, part: Part) -> None:
    release(world, part)
    world.state.orders[part.order].parts.remove(part.key)
    del world.state.parts[part.key]


def put_aboard(world: World, part: Part, vehicle: Vehicle, first: bool = False) -> None:
    release(world, part)
    part.status, part.vehicle = "aboard", vehicle.id
    vehicle.stops.insert(0 if first else len(vehicle.stops), part.key)


def with_spare(world: World, vehicle: str, ordered: Mapping[str, float]) -> dict[str, float]:
    """A bulk trip's load: its orders, and spare goods shared among its zones by the room that they have."""
    truck, load = world.trucks[vehicle], dict(ordered)
    if not world.task.bulk:
        return load
    room = {zone: max(0.0, truck.limits_kg.get(zone, 0.0) - kg) for zone, kg in load.items()}
    spare = min(world.spare_kg[vehicle], truck.capacity_kg - sum(load.values()), sum(room.values()))
    if spare > 0:
        load = {zone: kg + spare * room[zone] / sum(room.values()) for zone, kg in load.items()}
    return load


def unclaimed_kg(world: World, vehicle: Vehicle, trip: Trip, zone: str) -> float:
    jobs = map(world.job_at, vehicle.stops)
    return trip.stock().get(zone, 0.0) - sum(job.kg for job in jobs if job.zone == zone)


def fit_to_stock(world: World, vehicle: Vehicle, trip: Trip) -> None:
    """Releases the stops that the goods aboard do not cover, the least pressing and the last first."""
    jobs, stock = [world.job_at(key) for key in reversed(vehicle.stops)], trip.stock()
    short = {zone: kg - stock.get(zone, 0.0) for zone, kg in kg_by_zone(jobs).items()}
    for job in sorted(jobs, key=lambda job: job.priority):
        if short[job.zone] > SLACK_KG:
            short[job.zone] -= job.kg
            release(world, world.state.parts[job.id])
            world.note(vehicle, f"too few {job.zone} goods are aboard")


def resize(world: World, booking: Booking) -> None:
    """Makes an order's parts add up to its kilos. Goods already aboard are used before any others."""
    parts = parts_of(world, booking)
    wanted = booking.order.kg - sum(part.kg for part in parts if not part.is_open)
    is_covered = any(not part.is_open for part in parts)
    for part in sorted((part for part in parts if part.is_open), key=lambda part: part.status != "aboard"):
        if is_covered and wanted <= SLACK_KG:
            remove(world, part)
            continue
        most = _most_aboard(world, part) if part.status == "aboard" else wanted
        if wanted > most + SLACK_KG and _may_move_whole(world, part):
            release(world, part)
            most = wanted
        part.kg = round(min(wanted, most), 9)
        wanted, is_covered = wanted - part.kg, True
    if wanted > SLACK_KG or not is_covered:
        add_part(world, booking, round(wanted, 9))


def _most_aboard(world: World, part: Part) -> float:
    vehicle = world.state.vehicles[part.vehicle or ""]
    trip, zone = vehicle.trips[-1], world.job(part).zone
    most = part.kg + max(0.0, unclaimed_kg(world, vehicle, trip, zone))
    return most if world.task.bulk else min(most, trip.picked[part.key].kg)


def _may_move_whole(world: World, part: Part) -> bool:
    """In bulk, one call by a truck with enough goods beats two. Failing that, `reclaim` splits it."""
    vehicle = world.state.vehicles[part.vehicle or ""]
    if not world.task.bulk or (vehicle.trips[-1].calls and vehicle.stops[0] == part.key):
        return False
    vehicle.trips[-1].picked[part.key] = Loaded(world.job(part).zone, part.kg)
    return True


def reclaim(world: World, vehicle: Vehicle, part: Part) -> bool:
    """Puts a part back on the trip that was loaded for it, if its goods are still there."""
    trip, job = vehicle.trip, world.job(part)
    loaded = trip.picked.get(part.key) if trip else None
    if trip is None or loaded is None or loaded.zone != job.zone or vehicle.broken_since is not None:
        return False
    if not part.is_open or part.status == "aboard" or (world.task.bulk and job.pin not in (None, vehicle.id)):
        return False
    kg = min(part.kg, loaded.kg)
    if kg > unclaimed_kg(world, vehicle, trip, job.zone) + SLACK_KG:
        return False
    if part.kg > kg + SLACK_KG:
        add_part(world, world.state.orders[part.order], round(part.kg - kg, 9))
    part.kg = kg
    put_aboard(world, part, vehicle)
    return True
