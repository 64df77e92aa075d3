"""A vehicle's day as it is published: what it has done, what is settled, and what is planned."""

import math
from dataclasses import dataclass, field
from typing import Literal

from coldroute.live.planning.holding import Held
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.trips import Call, Handover, LoadedTrip
from coldroute.live.state.vehicles import ToldStop, ToldTrip, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import cargo
from coldroute.live.trips.estimates import is_being_served
from coldroute.live.trips.meter import date_of_stop
from coldroute_schemas import plan
from coldroute_solver.pricing import PricedTrip, Visit, kg_by_zone
from coldroute_solver.rules import SLACK_SECONDS
from coldroute_solver.task import Job

_Status = Literal["planned", "driving", "serving", "delivered", "failed", "unconfirmed"]


@dataclass(slots=True)
class Itinerary:
    trips: list[plan.Trip] = field(default_factory=list)
    told: list[ToldTrip] = field(default_factory=list)


def driven_so_far(day: Workday, vehicle: Vehicle) -> Itinerary:
    """The day of a vehicle that is out of service. A trip that it broke off ends where it stands."""
    return Itinerary([_driven(day, trip) for trip in vehicle.trips if trip.calls])


def itinerary_of(day: Workday, depot: VirtualDepot, held: Held | None, now: float) -> Itinerary:
    vehicle, ahead = depot.vehicle, list(held.route.trips if held else ())
    itinerary = Itinerary([_driven(day, trip) for trip in vehicle.trips if trip.is_over])
    if vehicle.trip:
        rest = ahead.pop(0) if depot.truck.open_trip else None
        _add_trip_under_way(day, itinerary, depot, rest, held, now)
    for trip in ahead:
        load = cargo.with_spare(day, vehicle.id, kg_by_zone(visit.job for visit in trip.visits))
        stops = [_planned(day, visit, is_held=False) for visit in trip.visits]
        itinerary.trips.append(_trip(day, trip.departs, trip.returns, load, stops))
        told = [_told(visit.job, visit.starts, 0.0) for visit in trip.visits]
        itinerary.told.append(ToldTrip(trip.departs, trip.returns, told))
    return itinerary


def _add_trip_under_way(
    day: Workday,
    itinerary: Itinerary,
    depot: VirtualDepot,
    rest: PricedTrip | None,
    held: Held | None,
    now: float,
) -> None:
    trip, call = depot.vehicle.trips[-1], depot.next_call
    until, last_stop = (held.until, held.last_stop) if held else (0.0, None)
    stops, told = _made(day, trip), []
    if call and call.handover:
        is_there = is_being_served(day, day.consignments[call.handover.job.id], now)
        stops.append(_stop(day, call, call.handover, "serving" if is_there else "driving", until))
        told.append(_told(call.handover.job, call.starts, until))
    elif call is None and until and (last := trip.calls[-1]).handover and last.shown in stops:
        stops[stops.index(last.shown)] = _stop(day, last, last.handover, last.handover.result, until)
    for visit in rest.visits if rest else ():
        is_held = visit.job.id == last_stop
        stops.append(_planned(day, visit, is_held))
        told.append(_told(visit.job, visit.starts, visit.leaves if is_held else 0.0))
    if call is None and told and trip.sets_off <= now:
        # The truck was free until this plan, and makes for its first stop at once.
        stops[-len(told)] = stops[-len(told)].model_copy(update={"locked": True, "status": "driving"})
    departs = rest.departs if rest else trip.departs
    returns = rest.returns if rest else (call or trip.calls[-1]).starts
    itinerary.trips.append(_trip(day, departs, returns, trip.load, stops))
    itinerary.told.append(ToldTrip(departs, returns, told))


def _driven(day: Workday, trip: LoadedTrip) -> plan.Trip:
    return _trip(day, trip.departs, trip.calls[-1].starts, trip.load, _made(day, trip))


def _made(day: Workday, trip: LoadedTrip) -> list[plan.Stop]:
    """The stops that lie behind the truck, less those of an earlier day."""
    stops, first_day = [], trip.carry_over.departure.date if trip.carry_over else day.date
    for call in trip.calls:
        if call.handover and date_of_stop(trip, call, first_day) == day.date:
            call.shown = call.shown or _stop(day, call, call.handover, call.handover.result)
            stops.append(call.shown)
    for key, guess in trip.unconfirmed.items():
        if guess.handover and day.consignments[key].status == "unconfirmed":
            stops = _with_guess(day, stops, trip, guess, guess.handover)
    return stops


def _with_guess(
    day: Workday, stops: list[plan.Stop], trip: LoadedTrip, guess: Call, handover: Handover
) -> list[plan.Stop]:
    """Fits an unconfirmed stop in between the known ones, whose times it must not contradict."""
    place = sum(stop.arrives.timestamp() <= guess.arrives + 1 for stop in stops)
    earliest = stops[place - 1].starts.timestamp() if place else trip.departs
    latest = stops[place].arrives.timestamp() if place < len(stops) else math.inf
    latest = min(latest, trip.calls[-1].starts) if trip.is_over or trip.target is None else latest
    arrives, starts, leaves = (
        max(earliest, min(time, latest)) for time in (guess.arrives, guess.starts, guess.leaves)
    )
    return [
        *stops[:place],
        _stop(day, Call("stop", guess.place, arrives, starts, leaves), handover, "unconfirmed"),
        *stops[place:],
    ]


def _planned(day: Workday, visit: Visit, is_held: bool) -> plan.Stop:
    """Most stops are the same from slice to slice, and building one is the dearest part of publishing."""
    job = visit.job
    goods = day.consignments[job.id]
    booking = day.orders[goods.order]
    order = booking.order
    facts = (order, job.kg, round(visit.arrives), round(visit.starts), round(visit.leaves), is_held)
    if goods.shown is None or goods.shown[0] != facts:
        handover = Handover(job, order.id, booking.date, order.name, order.location, "delivered")
        call = Call("stop", job.place, visit.arrives, visit.starts, visit.leaves)
        goods.shown = facts, _stop(day, call, handover, "planned", visit.leaves if is_held else 0.0)
    return goods.shown[1]


def _stop(day: Workday, call: Call, handover: Handover, status: _Status, held_until: float = 0) -> plan.Stop:
    job, stamp = handover.job, day.hours.stamp
    late = call.starts - job.closes
    return plan.Stop(
        order=handover.order,
        date=None if handover.date == day.date else handover.date,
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
    day: Workday, departs: float, returns: float, load: dict[str, float], stops: list[plan.Stop]
) -> plan.Trip:
    load_kg = {zone: round(kg, 6) for zone, kg in load.items()}
    # Rounded down: a trip that leaves just in time must not be made late by the rounding.
    departure = day.hours.stamp(math.floor(departs + 1e-3))
    return plan.Trip(departs=departure, returns=day.hours.stamp(returns), load_kg=load_kg, stops=stops)


def _told(job: Job, starts: float, holds_until: float) -> ToldStop:
    return ToldStop(job.id, job.zone, job.kg, job.place, starts, holds_until)
