"""Tells believable GPS fixes from late, repeated, empty and jumping ones."""

from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas.location import GeoLocation
from coldroute_solver.network import Place

NOISE_METRES = 150.0
_NO_FIX = Place(0.0, 0.0)


def is_stale(vehicle: Vehicle, fix: Fix) -> bool:
    last = vehicle.track.fix
    return last is not None and (fix.time < last.time or fix == last)


def is_believable(day: Workday, vehicle: Vehicle, fix: Fix) -> bool:
    """A jump is believed once the next fix agrees with it: then it was the fix before that was wrong."""
    if fix.place == _NO_FIX and isinstance(day.setup.problem.depot.location, GeoLocation):
        return False
    track, last = vehicle.track, vehicle.track.fix
    if last is None:
        trip = vehicle.trip_on_road
        last = Fix(trip.calls[-1].starts, trip.calls[-1].place) if trip else Fix(fix.time, day.yard(vehicle))
    doubted, track.doubted = track.doubted, None
    if _is_within_reach(day, last, fix) or is_on_the_way(day, vehicle, last.place, fix.place):
        return True
    if doubted and fix != doubted and _is_within_reach(day, doubted, fix):
        return True
    track.doubted = fix
    return False


def is_on_the_way(day: Workday, vehicle: Vehicle, origin: Place, place: Place) -> bool:
    """Whether a place lies between `origin` and the vehicle's next stop."""
    if vehicle.trip:
        goal = day.next_place(vehicle)
    elif vehicle.told and vehicle.told[0].stops:
        goal = vehicle.told[0].stops[0].place
    else:
        return False
    metres = day.setup.geometry.metres
    return metres(origin, place) + metres(place, goal) <= 1.1 * metres(origin, goal) + NOISE_METRES


def _is_within_reach(day: Workday, earlier: Fix, later: Fix) -> bool:
    geometry, reach = day.setup.geometry, NOISE_METRES + day.setup.top_speed * abs(later.time - earlier.time)
    return not geometry.has_coordinates or geometry.metres(earlier.place, later.place) <= reach
