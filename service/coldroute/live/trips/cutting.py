"""Cuts a trip in two at a visit to the depot, and joins two whose visit turns out not to have been made."""

from itertools import pairwise

from coldroute.live.state.trips import Call, CarryOver, LoadedTrip, loaded_for
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import calls
from coldroute_solver.pricing import HOUR, Bill


def cut(day: Workday, vehicle: Vehicle, trip: LoadedTrip, position: int, time: float) -> None:
    """Makes a finished trip of the calls before `position`. The rest keeps its goods and leaves at `time`."""
    depot, last = trip.calls[0].place, trip.calls[position - 1]
    home = min(time, last.leaves + day.setup.leg(last.place, depot).seconds)
    made = [*trip.calls[:position], Call("return", depot, home, home, home)]
    first = LoadedTrip(trip.number, trip.departs, {}, {}, calls=made, warmth=dict(trip.warmth))
    first.inferred = ["return", *(what for what in trip.inferred if what == "departure")]
    first.has_been_away, first.counts, first.carry_over = True, trip.counts, trip.carry_over
    first.is_surmised, trip.is_surmised = trip.is_surmised, True
    first.loaded, first.past_limit, trip.loaded = trip.loaded, dict(trip.past_limit), None
    trip.calls[:position] = [Call("departure", depot, time, time, time)]
    for handover in (call.handover for call in made if call.handover):
        calls.shift_goods(handover.job, trip, first)
    for key in [key for key in trip.picked if trip.suspected.get(key) == "likely"]:
        if key in day.consignments and day.consignments[key].status == "cancelled":
            # It may have been made before it was cancelled.
            calls.shift_goods(day.job_at(key), trip, first)
            first.picked[key] = loaded_for(day.job_at(key))
    first.maybe_picked = [*trip.picked, *trip.maybe_picked]
    trip.carry_over = _carried_on(day, vehicle, trip.carry_over, home, time)
    trip.number, trip.departs, trip.counts = vehicle.next_trip_number, time, trip.carry_over is None
    trip.inferred = ["departure", *(what for what in trip.inferred if what == "return")]
    trip.strays = []
    for before, call in pairwise(trip.calls):
        if call.kind == "turn" and call.reckoned_from is not None and call.reckoned_from < time:
            call.place = depot  # Its estimate did not know of this visit.
        if before.place == depot:
            call.leg = None
    second = trip.calls[1]
    second.arrives, second.starts = max(second.arrives, time), max(second.starts, time)
    second.leg, second.shown, trip.is_booked = None, None, False
    vehicle.trips.insert(_index(vehicle, trip), first)
    day.note()


def join(day: Workday, vehicle: Vehicle, first: LoadedTrip, second: LoadedTrip) -> None:
    """`second` becomes the whole trip. It carries what `first` did, and what it is known to have had."""
    load = dict(first.load)
    made = (call.handover.job for call in (*second.calls, *second.unconfirmed.values()) if call.handover)
    for job in (*made, *map(day.job_at, vehicle.stops if second is vehicle.trip else ())):
        if job.has_goods and job.id not in first.picked:
            load[job.zone] = load.get(job.zone, 0.0) + job.kg
    vehicle.voided += [home := first.calls.pop(), second.calls.pop(0)]
    if (last := first.calls[-1]).handover and last.handover.confirmed and last.leaves == home.starts:
        last.leaves = min(last.handover.confirmed, second.calls[0].arrives)  # It was squeezed in before it.
        last.starts, last.shown = max(last.starts, last.leaves - last.service), None
    second.calls[0].leg = None
    second.calls[:0] = first.calls
    second.number, second.departs, second.counts = first.number, first.departs, first.counts
    second.load, second.picked, second.size = load, first.picked | second.picked, first.size
    second.load_list, second.warmth = first.load_list or second.load_list, first.warmth | second.warmth
    second.loaded, second.past_limit = first.loaded, second.past_limit | first.past_limit
    second.maybe_picked = [*first.maybe_picked, *second.maybe_picked]
    second.unconfirmed = first.unconfirmed | second.unconfirmed
    second.inferred = [
        *(what for what in first.inferred if what == "departure"),
        *(what for what in second.inferred if what == "return"),
    ]
    second.is_surmised, second.is_booked = first.is_surmised, False
    del vehicle.trips[_index(vehicle, first)]
    day.note()


def _index(vehicle: Vehicle, trip: LoadedTrip) -> int:
    return next(number for number, each in enumerate(vehicle.trips) if each is trip)


def _carried_on(
    day: Workday, vehicle: Vehicle, carried: CarryOver | None, home: float, time: float
) -> CarryOver | None:
    """The rest of a carried trip is carried too, if it left before the trip's own day was over."""
    if carried is None or time >= min(carried.day_starts.values()):
        return None
    bill = Bill(transport=(time - home) / HOUR * day.truck_of(vehicle).cost_per_hour)
    departure = carried.departure._replace(bill=bill, trip=carried.departure.trip + 1)
    return CarryOver(departure, time, dict(carried.day_starts))
