"""A driver confirms that an order was delivered, or that it could not be: on time, late, or a second time."""

import math
from dataclasses import replace
from typing import NamedTuple

from coldroute.live.events.carriers import PAPERWORK, trip_that_had
from coldroute.live.events.refusing import RefusedError
from coldroute.live.events.regrouping import regroup
from coldroute.live.state.orders import Booking, Confirmation, Consignment, Result
from coldroute.live.state.trips import Call, Handover, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, cargo, loading, progress
from coldroute.live.trips.estimates import calls_ahead, opens_for, stop_as_told
from coldroute_schemas.errors import shown
from coldroute_schemas.events import OrderDelivered, OrderFailed
from coldroute_solver.load import SLACK_KG


class _Visit(NamedTuple):
    trip: LoadedTrip
    call: Call
    handover: Handover


def confirm(
    day: Workday, booking: Booking, event: OrderDelivered | OrderFailed, time: float, is_timed: bool
) -> None:
    """`is_timed` is whether `time` is that of the call, and not only of the word about it."""
    if (vehicle := day.vehicles.get(event.vehicle)) is None:
        raise _refusal(day, booking, event.vehicle)
    visits = [
        _Visit(trip, call, call.handover)
        for trip in vehicle.trips
        for call in trip.calls
        if call.handover and call.handover.job.id in booking.consignments
    ]
    kg = event.kg if isinstance(event, OrderDelivered) else None
    visit = _same_visit(visits, time, _left_with_more(vehicle, booking, time))
    visit = visit or _new_visit(day, vehicle, booking, visits, time, is_timed, kg)
    if visit is None and is_timed and not visits:
        visit = _needless_visit(day, vehicle, booking, time)
    if visit is None:
        if not visits:
            raise _refusal(day, booking, vehicle.id)
        visit = next((visit for visit in reversed(visits) if visit.trip.departs <= time), visits[0])
    if time >= (visit.handover.confirmed or time):
        result: Result = "delivered" if isinstance(event, OrderDelivered) else "failed"
        _record(day, vehicle, visit, result, kg)
        visit.handover.confirmed = time
        goods, handed = day.consignments[visit.handover.job.id], visit.handover.job.kg * (result != "failed")
        is_missed = result == "failed" or handed < goods.kg - SLACK_KG
        goods.confirmation = Confirmation(time, handed, event.reason) if is_missed else None
        regroup(day, vehicle)


def _left_with_more(vehicle: Vehicle, booking: Booking, time: float) -> float:
    """When the vehicle last left with goods of the order, before `time`."""
    loaded = (trip for trip in vehicle.trips if any(key in trip.picked for key in booking.consignments))
    return max((trip.departs for trip in loaded if trip.calls and trip.departs <= time), default=0.0)


def _same_visit(visits: list[_Visit], time: float, since: float) -> _Visit | None:
    """One that this very report has confirmed before, or that so far only GPS has shown."""
    for visit in visits:
        if visit.handover.confirmed == time:
            return visit
    for visit in reversed(visits):
        trip = visit.trip
        is_after = trip.is_over and time > trip.calls[-1].starts + PAPERWORK
        if visit.handover.confirmed is None and since <= trip.departs <= time and not is_after:
            return next(v for v in visits if v.trip is trip and v.handover.confirmed is None)
    return None


def _new_visit(
    day: Workday,
    vehicle: Vehicle,
    booking: Booking,
    visits: list[_Visit],
    time: float,
    is_timed: bool,
    kg: float | None,
) -> _Visit | None:
    """Adds the call at which the vehicle handed over goods that were still on its books."""
    visited = {visit.handover.job.id for visit in visits}
    candidates = [
        goods for goods in _likeliest_first(day, vehicle, booking, time, kg) if goods.key not in visited
    ]
    last_visit = max((v.call.leaves for v in visits if v.call.starts <= time), default=None)
    for goods in candidates:
        if trip := trip_that_had(day, vehicle, goods, time if is_timed else None, last_visit):
            # An order's parts are alike, so one that has gone to another truck since can stay there.
            is_own = candidates[0].vehicle == vehicle.id != goods.vehicle and candidates[0].kg == kg
            call = _call_for(
                day, vehicle, trip, candidates[0] if is_own else goods, time if is_timed else None
            )
            return _made(day, vehicle, trip, call, time)
    return None


def _needless_visit(day: Workday, vehicle: Vehicle, booking: Booking, time: float) -> _Visit | None:
    """The stop was on its route then, and has since been given to another truck, which has made it too."""
    told = {entry.stop.key for entry in vehicle.withdrawn if time <= entry.until}
    for goods in (day.consignments[key] for key in booking.consignments if key in told):
        if goods.status == "delivered" and (trip := trip_that_had(day, vehicle, goods, time, None)):
            call, twin = _call_for(day, vehicle, trip, goods, time), cargo.add_consignment(day, booking, 0.0)
            assert call.handover
            call.handover.job = replace(call.handover.job, id=twin.key)
            if loaded := trip.picked.pop(goods.key, None):
                trip.picked[twin.key] = loaded
            return _made(day, vehicle, trip, call, time)
    return None


def _made(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call, time: float) -> _Visit:
    assert call.handover
    call.handover.confirmed = time
    progress.finish_stop(day, vehicle, trip, call)
    cargo.count_as_handed_over(day, call)
    return _Visit(trip, call, call.handover)


def _likeliest_first(
    day: Workday, vehicle: Vehicle, booking: Booking, time: float, kg: float | None
) -> list[Consignment]:
    """The order's consignments that no one has delivered, by how likely this vehicle had them then."""
    left = min(time, progress.earliest_departure(vehicle))
    taken = loading.listed_at(vehicle.load_list, left, time) if vehicle.may_have_left else {}
    route = [stop.key for trip in vehicle.told for stop in trip.stops]

    known = [trip for trip in vehicle.trips if not trip.is_over or time <= trip.calls[-1].starts + PAPERWORK]
    aboard_then = {key for trip in known if trip.is_over and trip.departs <= time for key in trip.unconfirmed}
    guesses = (item for trip in known for item in trip.unconfirmed.items())
    just_passed = {key for key, guess in guesses if abs(time - guess.leaves) <= PAPERWORK}

    dwell = vehicle.track.dwell
    seen_at = dwell.key if dwell and dwell.since <= time else None

    def doubts(goods: Consignment) -> tuple[int, ...]:
        return (
            goods.is_superseded != (time < booking.created),  # Of another attempt than the one of that time.
            goods.vehicle != vehicle.id and goods.key not in taken,
            goods.key != seen_at,
            kg is not None and abs(goods.kg - kg) > SLACK_KG,
            goods.key not in just_passed,
            goods.key not in aboard_then,
            goods.status != "aboard",
            goods.status != "unconfirmed" and goods.key not in taken,
            not goods.is_open,
            route.index(goods.key) if goods.key in route else len(route),
        )

    everything = (day.consignments[key] for key in booking.consignments)
    return sorted((goods for goods in everything if goods.status != "delivered"), key=doubts)


def _call_for(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, goods: Consignment, time: float | None
) -> Call:
    """Timed by GPS where that saw the stay, else by the report, else by the route."""
    call = stop_as_told(day, vehicle, trip, goods, 0.0, math.inf if time is None else time)
    assert call.handover
    job, guess, dwell = call.handover.job, trip.unconfirmed.get(goods.key), vehicle.track.dwell
    if time is None and guess is None and trip is vehicle.trip:
        ahead = calls_ahead(day, vehicle, trip)
        guess = next((each for each in ahead if each.handover and each.handover.job.id == goods.key), None)
    if guess and (time is None or any(c.kind == "turn" and c.starts == guess.arrives for c in trip.calls)):
        call.arrives, call.starts, call.leaves = guess.arrives, guess.starts, guess.leaves
    else:
        if time is None:
            last = trip.calls[-1 - trip.is_over]
            arrives = last.leaves + day.setup.leg(last.place, job.place).seconds
            time = max(arrives, opens_for(job, arrives)) + call.service
        call.arrives, call.starts, call.leaves = time - call.service, time - call.service, time
        if dwell and dwell.key == goods.key and dwell.since <= time:
            call.arrives, call.starts = dwell.since, min(max(dwell.since, opens_for(job, dwell.since)), time)
    call.handover.warmth = trip.warmth_at(job.zone, call.starts)
    calls.make_room_for(day, vehicle, trip, call)
    return call


def _record(day: Workday, vehicle: Vehicle, visit: _Visit, result: Result, kg: float | None) -> None:
    trip, call, handover = visit
    job, goods = handover.job, day.consignments[handover.job.id]
    handover.result, call.shown, trip.is_booked = "failed", None, False
    if result == "delivered":
        # Whatever was handed over was aboard: beyond the stock, the trip's load was more than we knew.
        kg, stock = job.kg if kg is None else kg, trip.stock().get(job.zone, 0.0)
        available = stock if day.task.bulk else min(stock, job.kg)
        if day.task.bulk and min(kg, job.kg) > stock + SLACK_KG and not trip.load_list:
            # Or else the stops that were counting on these goods got theirs on another trip.
            later = (c.handover.job for c in trip.calls if c.handover and c.starts > call.starts)
            trip.strays += [j.id for j in later if j.zone == job.zone and j.id not in trip.picked]
        if kg > available:
            trip.load[job.zone] = trip.load.get(job.zone, 0.0) + kg - available
        share = kg / job.kg if job.kg else 1.0
        handover.job = replace(job, kg=kg, worth=job.worth * share, size=job.load.scaled(share).size)
        handover.result, goods.is_superseded = result, False
    day.move(goods, result, vehicle)
    if (booking := day.orders[goods.order]).cancelled is None and goods.counts:
        cargo.resize(day, booking)
    if trip is vehicle.trip:
        cargo.fit_to_stock(day, vehicle, trip)
    if day.task.bulk and (result == "failed" or handover.job.kg < job.kg - SLACK_KG):
        day.note()


def _refusal(day: Workday, booking: Booking, vehicle: str) -> RefusedError:
    name, everything = shown(booking.order.id), day.consignments_of(booking)
    if booking.cancelled is not None:
        return RefusedError("order_cancelled", f"order {name} is cancelled")
    if everything and all(goods.status in ("delivered", "failed") for goods in everything):
        return RefusedError("already_served", f"order {name} was served by {everything[-1].vehicle}")
    if any(goods.vehicle == vehicle for goods in everything):
        return RefusedError("not_aboard", f"order {name} is for a later trip of {vehicle}")
    return RefusedError("not_aboard", f"{vehicle} does not carry order {name}")
