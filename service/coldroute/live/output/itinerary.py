"""A vehicle's day as it is published: what it has done, what is settled, and what is planned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from coldroute.live.output.cold_alerts import with_warnings
from coldroute.live.output.stops import called_stop, planned_stop, stops_behind, told_stop
from coldroute.live.planning.holding import Held
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.trips import LoadedTrip, loaded_for
from coldroute.live.state.vehicles import ToldStop, ToldTrip, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks, cargo
from coldroute.live.trips.estimates import is_being_served
from coldroute_schemas import plan
from coldroute_schemas.service_day import Span
from coldroute_solver.network import Place
from coldroute_solver.pricing import PricedTrip, kg_by_zone
from coldroute_solver.task import Job


@dataclass(slots=True)
class Itinerary:
    trips: list[plan.Trip] = field(default_factory=list)
    told: list[ToldTrip] = field(default_factory=list)


def driven_so_far(day: Workday, vehicle: Vehicle) -> Itinerary:
    """The day of a vehicle that is out of service. A trip that it broke off ends where it stands."""
    return Itinerary([_driven(day, vehicle, trip) for trip in vehicle.trips if trip.calls])


def as_it_was_left(day: Workday, vehicle: Vehicle) -> list[plan.Trip]:
    """On a past day: what was driven, and then what was planned and never heard of."""
    itinerary = driven_so_far(day, vehicle)
    for told in vehicle.told[vehicle.trip_on_road is not None :]:
        known = [(stop, day.consignments.get(stop.key)) for stop in told.stops]
        if left := [
            stop for stop, goods in known if goods and goods.status == "not_served" and goods.is_owed
        ]:
            load = kg_by_zone(day.job_at(stop.key) for stop in left)
            _add(day, itinerary, vehicle, told, load, [told_stop(day, stop) for stop in left])
    return itinerary.trips


def itinerary_of(day: Workday, virtual: VirtualDepot, held: Held | None, now: float) -> Itinerary:
    vehicle, ahead = virtual.vehicle, list(held.route.trips if held else ())
    itinerary = Itinerary([_driven(day, vehicle, trip) for trip in vehicle.trips if trip.is_over])
    if vehicle.trip and virtual.truck.open_trip and held:
        _add_open_trip(day, itinerary, virtual, held, now)
        del ahead[0]
    elif vehicle.trip and (home := virtual.next_call):
        trip, end = vehicle.trips[-1], vehicle.told[0].ends_at if vehicle.told else None
        told = ToldTrip(trip.departs, home.starts, [], ends_at=end)
        stops = with_warnings(trip, stops_behind(day, trip))
        _add(day, itinerary, vehicle, told, trip.load, stops, _taken(vehicle, trip))
    for priced in ahead:
        told = ToldTrip(priced.departs, priced.returns, _told_stops(priced, None), _breaks_after(priced, 0))
        told.ends_at = virtual.truck.ends_at if priced is ahead[-1] else None
        stops = [planned_stop(day, visit, is_held=False) for visit in priced.visits]
        _add(day, itinerary, vehicle, told, cargo.with_spare(day, vehicle.id, kg_by_zone(priced.jobs)), stops)
        if held and held.why and priced is ahead[0]:
            itinerary.trips[-1] = itinerary.trips[-1].model_copy(update={"waits": held.why})
    return itinerary


def _add_open_trip(day: Workday, itinerary: Itinerary, virtual: VirtualDepot, held: Held, now: float) -> None:
    vehicle, call, rest = virtual.vehicle, virtual.next_call, held.route.trips[0]
    trip, first_breaks = vehicle.trips[-1], (*virtual.rests, *_breaks_after(rest, 0))
    told = ToldTrip(rest.departs, rest.returns, _told_stops(rest, held.last_stop))
    told.ends_at = virtual.truck.ends_at if len(held.route.trips) == 1 else None
    stops, ahead = (
        stops_behind(day, trip),
        [planned_stop(day, v, v.job.id == held.last_stop) for v in rest.visits],
    )
    if call and call.handover:
        is_there = is_being_served(day, day.consignments[call.handover.job.id], now)
        stops.append(called_stop(day, call, call.handover, "serving" if is_there else "driving", held.until))
        told.stops.insert(0, _told(call.handover.job, call.starts, held.until, first_breaks))
    elif call:
        told.breaks = first_breaks or (vehicle.told[0].breaks if vehicle.told else ())
        told.departs = max([told.departs, *(ends for _, ends in first_breaks)])
    elif held.until and (last := trip.calls[-1]).handover and last.shown in stops:
        stops[stops.index(last.shown)] = called_stop(
            day, last, last.handover, last.handover.result, held.until
        )
    elif ahead and trip.sets_off <= now:
        # The truck was free until this plan, and makes for its first stop at once.
        ahead[0] = ahead[0].model_copy(update={"locked": True, "status": "driving"})
    _add(
        day, itinerary, vehicle, told, trip.load, with_warnings(trip, [*stops, *ahead]), _taken(vehicle, trip)
    )


def _add(
    day: Workday,
    itinerary: Itinerary,
    vehicle: Vehicle,
    told: ToldTrip,
    load: dict[str, float],
    stops: list[plan.Stop],
    taken: Sequence[Span] = (),
) -> None:
    due = [*told.breaks, *(span for stop in told.stops for span in stop.breaks)]
    spans = [*(span for span in taken if not any(span[0] < e and s < span[1] for s, e in due)), *due]
    end = told.ends_at if isinstance(told.ends_at, Place) else day.yard(vehicle)
    if told.ends_at == "last_stop" and (told.stops or vehicle.trip_on_road):
        end = told.stops[-1].place if told.stops else vehicle.trips[-1].calls[-1].place
    itinerary.trips.append(_trip(day, vehicle, (told.departs, told.returns), load, stops, spans, end))
    itinerary.told.append(told)


def _driven(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> plan.Trip:
    last, stops = trip.calls[-1], with_warnings(trip, stops_behind(day, trip))
    return _trip(
        day, vehicle, (trip.departs, last.starts), trip.load, stops, _taken(vehicle, trip), last.place
    )


def _taken(vehicle: Vehicle, trip: LoadedTrip) -> list[Span]:
    """The breaks on a trip, and at the depot before it."""
    if not vehicle.rests:
        return []
    returns = [
        other.calls[-1].starts for other in vehicle.trips if other.is_over and other.departs < trip.departs
    ]
    # One that begins as the truck comes back is the next trip's, whichever clock is a little ahead.
    since = max(returns, default=0.0) - breaks.LEEWAY
    until = trip.calls[-1].starts - breaks.LEEWAY if trip.is_over else math.inf
    return [span for span in breaks.taken(vehicle) if since <= span[0] < until]


def _trip(
    day: Workday,
    vehicle: Vehicle,
    times: Span,
    load: dict[str, float],
    stops: list[plan.Stop],
    rests: Sequence[Span],
    end: Place,
) -> plan.Trip:
    stamp, depot = day.hours.stamp, day.setup.depot_of(vehicle.id)
    return plan.Trip(
        # Rounded down: a trip that leaves just in time must not be made late by the rounding.
        departs=stamp(math.floor(times[0] + 1e-3)),
        returns=stamp(times[1]),
        load_kg={zone: round(kg, 6) for zone, kg in load.items()},
        stops=[_until_its_break(day, stop, rests) for stop in stops] if rests else stops,
        breaks=[
            plan.Break(after=_before(stops, s), starts=stamp(s), ends=stamp(e)) for s, e in sorted(rests)
        ],
        depot=depot.id,
        starts_at=depot.location,
        ends_at=depot.location if end == day.yard(vehicle) else day.setup.geometry.location(end),
    )


def _before(stops: list[plan.Stop], instant: float) -> str | None:
    return next((stop.order for stop in reversed(stops) if stop.starts.timestamp() <= instant + 0.5), None)


def _until_its_break(day: Workday, stop: plan.Stop, rests: Sequence[Span]) -> plan.Stop:
    """The truck stayed on, but the stop ended where the break began."""
    begins = [
        starts for starts, _ in rests if stop.starts.timestamp() <= starts < stop.leaves.timestamp() - 1
    ]
    return stop.model_copy(update={"leaves": day.hours.stamp(min(begins))}) if begins else stop


def _breaks_after(trip: PricedTrip, stops: int) -> tuple[Span, ...]:
    return tuple((rest.starts, rest.ends) for rest in trip.breaks if rest.after == stops)


def _told_stops(trip: PricedTrip, held_at: str | None) -> list[ToldStop]:
    return [
        _told(
            visit.job,
            visit.starts,
            visit.leaves if visit.job.id == held_at else 0.0,
            _breaks_after(trip, number) if trip.breaks else (),
        )
        for number, visit in enumerate(trip.visits, 1)
    ]


def _told(job: Job, starts: float, holds_until: float, rests: tuple[Span, ...]) -> ToldStop:
    return ToldStop(job.id, *loaded_for(job), job.place, starts, holds_until, rests)
