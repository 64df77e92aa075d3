"""A driver confirms that an order was delivered, or that it could not be."""

from dataclasses import replace

from coldroute.live import cargo, progress
from coldroute.live.clock import is_of_another_day
from coldroute.live.orders import is_today
from coldroute.live.state import Booking, Call, Handover, Part, Result, Trip, Vehicle
from coldroute.live.world import RefusedError, World
from coldroute_schemas.errors import shown
from coldroute_schemas.events import OrderDelivered, OrderFailed
from coldroute_solver.rules import SLACK_KG

_PAPERWORK = 15 * 60.0
"""A confirmation this soon after a return is about the trip that has ended."""


def confirm(
    world: World, vehicle: Vehicle, booking: Booking, event: OrderDelivered | OrderFailed, time: float
) -> None:
    result: Result = "delivered" if isinstance(event, OrderDelivered) else "failed"
    kg = event.kg if isinstance(event, OrderDelivered) else None
    if is_of_another_day(world, time) and not vehicle.trip_on_road:
        raise RefusedError("day_over", f"the confirmation is older than the trips of {world.day.date}")
    parts = cargo.parts_of(world, booking) if is_today(world, booking) else []
    made = _call_made(vehicle, parts)
    aboard = [part for part in parts if part.status == "aboard" and part.vehicle == vehicle.id]
    if made and not (aboard and made[2].confirmed is not None and time > made[2].confirmed):
        trip, call, handover = made
        if handover.confirmed is not None and time < handover.confirmed:
            return
        _check_stock(world, vehicle, trip, handover, result)
        call.shown, trip.is_booked = None, False
    else:
        part, trip = _find_goods(world, vehicle, booking, aboard or parts, time)
        dwell = vehicle.track.dwell
        arrives = dwell.since if dwell and dwell.part == part.key and dwell.since <= time else None
        leaves = min(time, trip.calls[-1].starts) if trip.is_over else time
        handover = progress.finish_stop(world, vehicle, trip, part, result, arrives, leaves)
        # The goods leave the stock in `_record`, which knows how many were handed over.
        handover.result = "failed"
    _record(world, vehicle, trip, handover, result, kg)
    handover.confirmed = time


def _call_made(vehicle: Vehicle, parts: list[Part]) -> tuple[Trip, Call, Handover] | None:
    """The vehicle's latest call for one of the parts."""
    keys = {part.key for part in parts if not part.is_open}
    for trip in reversed(vehicle.trips) if keys else ():
        for call in reversed(trip.calls):
            if call.handover and call.handover.job.id in keys:
                return trip, call, call.handover
    return None


def _find_goods(
    world: World, vehicle: Vehicle, booking: Booking, parts: list[Part], time: float
) -> tuple[Part, Trip]:
    """The part that the vehicle has handed over, and the trip on which it did."""
    name, trips = shown(booking.order.id), [trip for trip in reversed(vehicle.trips) if trip.departs <= time]
    for part in parts:
        if part.status == "aboard" and part.vehicle == vehicle.id:
            return part, _under_way(world, vehicle, time)
    for part in (part for part in parts if part.is_open):
        is_due_next = part.key in progress.load_list(vehicle, time) and part.status != "aboard"
        for trip in trips[:1]:
            is_back = trip.is_over and time > trip.calls[-1].starts + _PAPERWORK
            if _could_have_served(world, trip, part, time) and not (is_back and is_due_next):
                _trim_to_load(world, trip, part)
                return part, trip if trip.calls else _under_way(world, vehicle, time)
        if is_due_next:
            return part, _next_trip(world, vehicle, part, time)
    if booking.cancelled is not None:
        return _despite_cancellation(world, vehicle, booking, trips)
    if parts and not any(part.is_open for part in parts):
        raise RefusedError("already_served", f"order {name} was served by {parts[-1].vehicle}")
    raise RefusedError("not_aboard", f"{vehicle.id} does not carry order {name}")


def _could_have_served(world: World, trip: Trip, part: Part, time: float) -> bool:
    """A trip may have been loaded for a part that has since been re-issued; in bulk, any stock will do."""
    zone, loaded = world.job(part).zone, trip.picked.get(part.key)
    stock = trip.stock().get(zone, -1.0) + SLACK_KG
    if loaded and loaded.zone == zone:
        return stock >= min(part.kg, loaded.kg)
    is_out = bool(trip.calls) and not (trip.is_over and time > trip.calls[-1].starts)
    return world.task.bulk and is_out and part.status != "aboard" and stock >= part.kg


def _trim_to_load(world: World, trip: Trip, part: Part) -> None:
    """Kilos added to the order since the trip was loaded are still owed."""
    if (loaded := trip.picked.get(part.key)) and part.kg > loaded.kg + SLACK_KG:
        cargo.add_part(world, world.state.orders[part.order], part.kg - loaded.kg)
        part.kg = loaded.kg
        world.note(None)


def _despite_cancellation(
    world: World, vehicle: Vehicle, booking: Booking, trips: list[Trip]
) -> tuple[Part, Trip]:
    """The driver got there before the news did."""
    order = booking.order
    for trip in trips[:1]:
        zone, kg = trip.picked.get(order.id) or (None, 0.0)
        if trip.calls and zone == order.zone and not booking.parts and trip.stock()[zone] + SLACK_KG >= kg:
            return cargo.add_part(world, booking, min(kg, order.kg)), trip
    raise RefusedError("order_cancelled", f"order {shown(order.id)} is cancelled")


def _next_trip(world: World, vehicle: Vehicle, part: Part, time: float) -> Trip:
    """The delivery shows that the next trip has begun, and so that the one before is over."""
    picked = progress.load_list(vehicle, time)
    if picked[part.key].zone != world.job(part).zone or (vehicle.trip and vehicle.stops):
        raise RefusedError("not_aboard", f"order {shown(part.order)} is for a later trip of {vehicle.id}")
    if vehicle.trip:
        _under_way(world, vehicle, time)
        progress.imply_return(world, vehicle, time)
    progress.fix_load(world, vehicle, picked, vehicle.told[0].departs if vehicle.told else time)
    return _under_way(world, vehicle, time)


def _under_way(world: World, vehicle: Vehicle, time: float) -> Trip:
    """The loaded trip. If no one saw it leave, it left just in time for its first stop."""
    trip = vehicle.trips[-1]
    if not trip.calls:
        left = time
        if vehicle.stops:
            first = world.job_at(vehicle.stops[0])
            left -= first.service + world.leg(world.task.network, world.task.depot, first.place).seconds
        progress.depart(world, vehicle, trip, left)
        trip.inferred.append("departure")
    return trip


def _check_stock(world: World, vehicle: Vehicle, trip: Trip, handover: Handover, result: Result) -> None:
    """In bulk, the goods of a failed stop may have gone to another."""
    job = handover.job
    if (handover.result, result) == ("failed", "delivered") and trip.stock()[job.zone] + SLACK_KG < job.kg:
        raise RefusedError("not_aboard", f"{vehicle.id} has too few {job.zone} goods left")


def _record(
    world: World, vehicle: Vehicle, trip: Trip, handover: Handover, result: Result, kg: float | None
) -> None:
    job = handover.job
    if kg is not None and kg != job.kg:
        # Whatever was handed over was aboard: beyond the stock, the trip's load was more than we knew.
        stock = trip.stock().get(job.zone, 0.0) + (job.kg if handover.result == "delivered" else 0.0)
        spare = stock if world.task.bulk else job.kg
        trip.load[job.zone] += max(0.0, kg - spare)
        handover.job = replace(job, kg=kg, worth=job.worth * kg / job.kg if job.kg else 0.0)
    handover.result = world.state.parts[job.id].status = result
    if trip is vehicle.trip:
        cargo.fit_to_stock(world, vehicle, trip)
    if world.task.bulk and (result == "failed" or handover.job.kg < job.kg):
        world.note(None)
