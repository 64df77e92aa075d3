"""Works out what a truck may have done while its tracker was silent."""

from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import doubts, progress
from coldroute.live.trips.estimates import calls_ahead, last_known


def look_back(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix) -> None:
    """To be called before `fix` replaces the last one. A stop that the gap has hidden is unconfirmed."""
    known = last_known(vehicle, trip)
    is_gap = fix.time - known.time > doubts.SHORTEST_HANDOVER and vehicle.broken_since is None
    if is_gap:
        doubts.note_silence(day, vehicle, trip, fix.time)
    doubts.note_gap(day, vehicle, trip, fix)
    if not (is_gap and vehicle.stops and doubts.is_likely_made(trip, vehicle.stops[0])):
        return
    metres, origin = day.setup.geometry.metres, known.place
    for call in list(calls_ahead(day, vehicle, trip))[:-1]:
        key, way = vehicle.stops[0], metres(origin, call.place)
        is_there = metres(fix.place, call.place) <= 2 * day.setup.rules.stop_radius_m
        is_nearing = max(metres(origin, fix.place), metres(fix.place, call.place)) < way
        if is_there or is_nearing or not doubts.had_time_for(day, key, known, fix, pace=1.0):
            return
        if call.starts >= fix.time:
            return
        progress.leave_unconfirmed(day, vehicle, trip, call)
        origin = call.place
