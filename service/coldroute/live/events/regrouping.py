"""Reports come in any order, so a stop may be put on the wrong trip before the rest of them are in.

Every reported departure and return is kept, and after each report the day's trips are made to agree with all.
"""

from itertools import pairwise

from coldroute.live.state.trips import Call, CarryOver, LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls, progress
from coldroute.live.trips.estimates import BRISK
from coldroute_solver.pricing import HOUR, Bill

_LEEWAY = 60.0


def regroup(day: Workday, vehicle: Vehicle) -> None:
    while any(_split(day, vehicle, number) for number in range(len(vehicle.trips))):
        pass
    if out := vehicle.trip_on_road:  # Its return may have been reported before its departure.
        since = max(calls.end_of(call) for call in out.calls if call.kind != "turn") + _LEEWAY
        if later := [time for time in vehicle.returns if time > since]:
            progress.come_home(day, vehicle, out, Fix(min(later), progress.homeward(day, vehicle)))
    driven = [trip for trip in vehicle.trips if trip.calls]
    for number, trip in enumerate(driven):
        _retime(day, vehicle, driven[number - 1] if number else None, trip)


def _split(day: Workday, vehicle: Vehicle, number: int) -> bool:
    """Cuts a trip in two where the truck was at the depot before one of its stops."""
    trip = vehicle.trips[number]
    stops = [position for position, call in enumerate(trip.calls) if call.handover]
    for last, position in pairwise([0, *stops]):
        if (time := _depot_visit(day, vehicle, trip, trip.calls[last], trip.calls[position])) is not None:
            cut = next(
                n for n in range(last + 1, position + 1) if n == position or trip.calls[n].starts > time
            )
            vehicle.trips.insert(number, _cut_off(day, vehicle, trip, cut, time))
            return True
    return False


def _depot_visit(day: Workday, vehicle: Vehicle, trip: LoadedTrip, before: Call, stop: Call) -> float | None:
    """A reported time between two calls, if the truck can have been at the depot then."""
    assert stop.handover
    depot, leg = trip.calls[0].place, day.setup.leg
    # `departed` may be said at any stop, so it does not count against a load that is known.
    may_be_reloaded = before.handover and not trip.was_loaded_with(stop.handover.job.id)
    times = [*vehicle.returns, *(vehicle.departures if may_be_reloaded else ())]
    if not (between := [time for time in times if before.starts < time < stop.leaves]):
        return None
    earliest = calls.end_of(before) + max(_LEEWAY, leg(before.place, depot).seconds / BRISK)
    latest = calls.end_of(stop) - leg(depot, stop.place).seconds / BRISK
    return min((time for time in between if earliest <= time <= latest), default=None)


def _cut_off(day: Workday, vehicle: Vehicle, trip: LoadedTrip, cut: int, time: float) -> LoadedTrip:
    """Makes a finished trip of the calls before `cut`. The rest keeps the goods, and leaves at `time`."""
    depot, last = trip.calls[0].place, trip.calls[cut - 1]
    home = min(time, last.leaves + day.setup.leg(last.place, depot).seconds)
    made = [*trip.calls[:cut], Call("return", depot, home, home, home)]
    first = LoadedTrip(trip.number, trip.departs, {}, {}, calls=made, warmth=dict(trip.warmth))
    first.inferred = ["return", *(what for what in trip.inferred if what == "departure")]
    first.has_been_away, first.counts, first.carry_over = True, trip.counts, trip.carry_over
    trip.calls[:cut] = [Call("departure", depot, time, time, time)]
    for handover in (call.handover for call in made if call.handover):
        calls.shift_goods(handover.job, trip, first)
    trip.carry_over = _carried_on(day, vehicle, trip.carry_over, home, time)
    trip.number, trip.departs, trip.counts = vehicle.next_trip_number, time, trip.carry_over is None
    trip.inferred = ["departure", *(what for what in trip.inferred if what == "return")]
    second = trip.calls[1]
    second.arrives, second.starts = max(second.arrives, time), max(second.starts, time)
    second.leg, second.shown, trip.is_booked = None, None, False
    day.note()
    return first


def _carried_on(
    day: Workday, vehicle: Vehicle, carried: CarryOver | None, home: float, time: float
) -> CarryOver | None:
    """The rest of a carried trip is carried too, if it left before the trip's own day was over."""
    if carried is None or time >= min(carried.day_starts.values()):
        return None
    bill = Bill(transport=(time - home) / HOUR * day.truck_of(vehicle).cost_per_hour)
    departure = carried.departure._replace(bill=bill, trip=carried.departure.trip + 1)
    return CarryOver(departure, time, dict(carried.day_starts))


def _retime(day: Workday, vehicle: Vehicle, before: LoadedTrip | None, trip: LoadedTrip) -> None:
    """Gives the return of one trip, and the departure of the next, the times that were reported for them."""
    stops = [call for call in trip.calls if call.handover]
    since = calls.end_of(before.calls[-2]) if before else 0.0
    if before and "return" not in before.inferred:
        since = before.calls[-1].starts
    if stops:
        until = calls.end_of(stops[0]) - day.setup.leg(trip.calls[0].place, stops[0].place).seconds / BRISK
        reported = [time for time in vehicle.departures if since <= time <= until]
        if before:  # One from before the truck can have been home is from a stop.
            way_home = day.setup.leg(before.calls[-2].place, trip.calls[0].place).seconds / BRISK
            reported = [t for t in reported if t >= since + way_home * ("return" in before.inferred)]
            reported = [time for time in reported if time > before.departs]
        if reported and trip.departs not in reported:
            trip.inferred = [what for what in trip.inferred if what != "departure"]
            calls.retime_departure(vehicle, trip, min(reported))
    if before and "return" in before.inferred:
        reported = [time for time in vehicle.returns if since < time <= trip.departs]
        if reported:
            before.inferred.remove("return")
            calls.retime_return(vehicle, before, min(reported))
