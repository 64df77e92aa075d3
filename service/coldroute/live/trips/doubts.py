"""Stops that may have been made without a word. Silence proves nothing, so none of them goes out again."""

from collections.abc import Sequence

from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import QUICKEST, calls_ahead, last_known
from coldroute_solver.network import Network

SHORTEST_HANDOVER = 30.0
LONG_GAP = 5 * 60.0


def is_likely_made(trip: LoadedTrip, key: str) -> bool:
    return trip.suspected.get(key) in ("due", "likely")


def note_silence(
    day: Workday, vehicle: Vehicle, trip: LoadedTrip, until: float, network: Network | None = None
) -> None:
    """What the truck should have done by `until`, it may have done."""
    for call in calls_ahead(day, vehicle, trip, network):
        if call.starts >= until:
            return
        if call.handover is None:
            if vehicle.told_next and (reloaded := call.starts + day.truck_of(vehicle).depot.reload) < until:
                vehicle.may_have_left = vehicle.may_have_left or reloaded
        elif trip.suspected.get(key := call.handover.job.id) != "likely":
            trip.suspected[key] = "due"


def at_breakdown(day: Workday, vehicle: Vehicle, trip: LoadedTrip, time: float) -> list[str]:
    """The stops that may have been made. Where route and load disagreed, any of them may have been first."""
    note_silence(day, vehicle, trip, time)
    known = last_known(vehicle, trip)
    return [
        key
        for key in vehicle.stops
        if is_likely_made(trip, key)
        or (trip.left_behind and had_time_for(day, key, known, Fix(time, day.place_at(key)), 1.0))
    ]


def note_gap(day: Workday, vehicle: Vehicle, trip: LoadedTrip, seen: Fix) -> None:
    """The truck is seen again. Only the stops that it had time for since its last fix remain in doubt."""
    fix = vehicle.track.fix
    last = fix if fix and fix.time > trip.departs else Fix(trip.departs, day.yard(vehicle))
    is_gap = seen.time - last.time > SHORTEST_HANDOVER
    known = last_known(vehicle, trip)  # A confirmation or a hold accounts for a part of the gap.
    is_long = seen.time - known.time >= LONG_GAP
    for key in vehicle.stops if is_gap or trip.suspected else ():
        had_time = is_gap and had_time_for(day, key, last, seen, QUICKEST)
        if trip.suspected.get(key) == "due":
            trip.suspected[key] = "likely" if had_time else "possible"
        elif had_time and is_long and had_time_for(day, key, known, seen, 1.0):
            trip.suspected[key] = "likely"
        elif had_time:
            trip.suspected.setdefault(key, "possible")


def note_late_departure(day: Workday, vehicle: Vehicle, trip: LoadedTrip, due: float, time: float) -> None:
    """After a silence since it was `due`, a truck may have made this trip and be leaving on its next."""
    since, until = (Fix(instant, day.yard(vehicle)) for instant in (due, time))
    possible = _had_time_for_each(day, vehicle.stops, since, until)
    for key in possible:
        trip.suspected.setdefault(key, "possible")
    if possible and len(possible) == len(vehicle.stops) and vehicle.told_next:
        vehicle.may_have_left, trip.maybe_picked = time, [stop.key for stop in vehicle.told_next.stops]


def note_mistaken_trip(vehicle: Vehicle, trip: LoadedTrip) -> None:
    """Goods for the next trip have been handed over, so this one's own stops were probably made before."""
    trip.suspected |= {key: "likely" for key in vehicle.stops if key in trip.suspected}


def note_early_departure(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> None:
    """It left sooner than was thought, and so may have made other stops before its first known one."""
    first, fix = next((call for call in trip.calls if call.handover), None), vehicle.track.fix
    if first and trip is vehicle.trip and not (fix and fix.time > trip.departs):
        since, until = Fix(trip.departs, day.yard(vehicle)), Fix(first.starts, first.place)
        trip.suspected |= dict.fromkeys(_had_time_for_each(day, vehicle.stops, since, until), "likely")


def note_overtaken(day: Workday, vehicle: Vehicle, trip: LoadedTrip, call: Call, key: str) -> None:
    """A stop is reported out of turn. Those before it were probably made, if there was time for them."""
    since, until = last_known(vehicle, trip), Fix(call.starts, call.place)
    skipped = vehicle.stops[: vehicle.stops.index(key)]
    trip.suspected |= dict.fromkeys(_had_time_for_each(day, skipped, since, until), "likely")


def _had_time_for_each(day: Workday, keys: Sequence[str], since: Fix, until: Fix) -> list[str]:
    return [key for key in keys if had_time_for(day, key, since, until, 1.0)]


def had_time_for(day: Workday, key: str, since: Fix, until: Fix, pace: float) -> bool:
    job, leg = day.job_at(key), day.setup.leg
    driving = leg(since.place, job.place).seconds + leg(job.place, until.place).seconds
    return driving / pace + max(SHORTEST_HANDOVER, job.service / 3) <= until.time - since.time
