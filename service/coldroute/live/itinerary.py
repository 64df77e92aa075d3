"""A vehicle's day as it is published: what it has done, what is settled, and what is planned."""

import math
from dataclasses import dataclass, field
from typing import Literal

from coldroute.live import cargo
from coldroute.live.holding import Held
from coldroute.live.orders import is_being_served
from coldroute.live.outlook import Outlook
from coldroute.live.state import Call, Handover, ToldStop, ToldTrip, Trip, Vehicle
from coldroute.live.world import World
from coldroute_schemas import plan
from coldroute_solver.pricing import PricedTrip, Visit, kg_by_zone
from coldroute_solver.rules import SLACK_SECONDS
from coldroute_solver.task import Job

_Status = Literal["planned", "driving", "serving", "delivered", "failed"]


@dataclass(slots=True)
class Itinerary:
    trips: list[plan.Trip] = field(default_factory=list)
    told: list[ToldTrip] = field(default_factory=list)


def driven_so_far(world: World, vehicle: Vehicle) -> Itinerary:
    """The day of a vehicle that is out of service. A trip that it broke off ends where it stands."""
    return Itinerary([_driven(world, trip) for trip in vehicle.trips if trip.calls])


def itinerary_of(world: World, outlook: Outlook, held: Held | None, now: float) -> Itinerary:
    vehicle, ahead = outlook.vehicle, list(held.route.trips if held else ())
    itinerary = Itinerary([_driven(world, trip) for trip in vehicle.trips if trip.is_over])
    if vehicle.trip:
        rest = ahead.pop(0) if outlook.truck.open_trip else None
        _add_trip_under_way(world, itinerary, outlook, rest, held, now)
    for trip in ahead:
        load = cargo.with_spare(world, vehicle.id, kg_by_zone(visit.job for visit in trip.visits))
        stops = [_planned(world, visit, is_held=False) for visit in trip.visits]
        itinerary.trips.append(_trip(world, trip.departs, trip.returns, load, stops))
        told = [_told(visit.job, visit.starts, 0.0) for visit in trip.visits]
        itinerary.told.append(ToldTrip(trip.departs, trip.returns, told))
    return itinerary


def _add_trip_under_way(
    world: World,
    itinerary: Itinerary,
    outlook: Outlook,
    rest: PricedTrip | None,
    held: Held | None,
    now: float,
) -> None:
    trip, call = outlook.vehicle.trips[-1], outlook.next_call
    until, last_stop = (held.until, held.last_stop) if held else (0.0, None)
    stops, told = _made(world, trip), []
    if call and call.handover:
        is_there = is_being_served(world, world.state.parts[call.handover.job.id], now)
        stops.append(_stop(world, call, call.handover, "serving" if is_there else "driving", until))
        told.append(_told(call.handover.job, call.starts, until))
    elif call is None and until and (last := trip.calls[-1]).handover:
        stops[-1] = _stop(world, last, last.handover, last.handover.result, until)
    for visit in rest.visits if rest else ():
        is_held = visit.job.id == last_stop
        stops.append(_planned(world, visit, is_held))
        told.append(_told(visit.job, visit.starts, visit.leaves if is_held else 0.0))
    if call is None and told and trip.sets_off <= now:
        # The truck was free until this plan, and makes for its first stop at once.
        stops[-len(told)] = stops[-len(told)].model_copy(update={"locked": True, "status": "driving"})
    departs = rest.departs if rest else trip.departs
    returns = rest.returns if rest else (call or trip.calls[-1]).starts
    itinerary.trips.append(_trip(world, departs, returns, trip.load, stops))
    itinerary.told.append(ToldTrip(departs, returns, told))


def _driven(world: World, trip: Trip) -> plan.Trip:
    return _trip(world, trip.departs, trip.calls[-1].starts, trip.load, _made(world, trip))


def _made(world: World, trip: Trip) -> list[plan.Stop]:
    stops = []
    for call in trip.calls:
        if call.handover:
            call.shown = call.shown or _stop(world, call, call.handover, call.handover.result)
            stops.append(call.shown)
    return stops


def _planned(world: World, visit: Visit, is_held: bool) -> plan.Stop:
    """Most stops are the same from slice to slice, and building one is the dearest part of publishing."""
    job = visit.job
    part = world.state.parts[job.id]
    order = world.state.orders[part.order].order
    facts = (order, job.kg, round(visit.arrives), round(visit.starts), round(visit.leaves), is_held)
    if part.shown is None or part.shown[0] != facts:
        handover = Handover(job, order.id, order.name, order.location, "delivered")
        call = Call("stop", job.place, visit.arrives, visit.starts, visit.leaves)
        part.shown = facts, _stop(world, call, handover, "planned", visit.leaves if is_held else 0.0)
    return part.shown[1]


def _stop(world: World, call: Call, handover: Handover, status: _Status, held_until: float = 0) -> plan.Stop:
    job, stamp = handover.job, world.day.stamp
    late = call.starts - job.closes
    return plan.Stop(
        order=handover.order,
        name=handover.name,
        zone=job.zone,
        kg=job.kg,
        location=handover.location,
        arrives=stamp(call.arrives),
        starts=stamp(call.starts),
        leaves=stamp(max(call.leaves, held_until)),
        locked=status != "planned",
        status=status,
        late_minutes=round(late / 60, 2) if late > 2 * SLACK_SECONDS else 0,
        service_minutes=job.service / 60,
        hold=bool(held_until),
    )


def _trip(
    world: World, departs: float, returns: float, load: dict[str, float], stops: list[plan.Stop]
) -> plan.Trip:
    load_kg = {zone: round(kg, 6) for zone, kg in load.items()}
    # Rounded down: a trip that leaves just in time must not be made late by the rounding.
    departure = world.day.stamp(math.floor(departs + 1e-3))
    return plan.Trip(departs=departure, returns=world.day.stamp(returns), load_kg=load_kg, stops=stops)


def _told(job: Job, starts: float, holds_until: float) -> ToldStop:
    return ToldStop(job.id, job.zone, job.kg, job.place, starts, holds_until)
