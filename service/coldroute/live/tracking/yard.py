"""Sees a truck leave the depot."""

from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.tracking.fixes import is_on_the_way
from coldroute.live.trips import progress
from coldroute.live.trips.doubts import LONG_GAP

_EARLY_DEPARTURE = 30 * 60.0
_EARLIEST_DEPARTURE = 4 * 3600.0
"""Before that, the truck is out for something else."""
_SAME_MOMENT = 2.0


def watch_yard(day: Workday, vehicle: Vehicle, fix: Fix, now: float) -> LoadedTrip | None:
    """The trip on which the vehicle has just left, if it has."""
    track, depot = vehicle.track, day.yard(vehicle)
    if day.setup.geometry.metres(fix.place, depot) <= day.setup.rules.depot_radius_m:
        if fix.time >= _home_since(vehicle):
            track.last_in_yard, vehicle.may_have_left = fix.time, None
        return None
    if not vehicle.told or vehicle.broken_since is not None:
        return None
    due = min(vehicle.told[0].departs, vehicle.may_have_left or vehicle.told[0].departs)
    if fix.time <= max(_home_since(vehicle), due - _EARLIEST_DEPARTURE):
        return None
    if not _has_left(day, vehicle, fix, due):
        return None
    latest = max(fix.time - day.setup.leg(depot, fix.place).seconds, track.last_in_yard or 0.0)
    left = latest
    if track.fix is None or fix.time - track.fix.time >= LONG_GAP:
        left = min(latest, progress.earliest_departure(vehicle))
    if track.last_in_yard is None and left < due:
        left = latest = min(due, fix.time)
    return progress.imply_departure(day, vehicle, left, now if now - latest <= _SAME_MOMENT else latest)


def _has_left(day: Workday, vehicle: Vehicle, fix: Fix, due: float) -> bool:
    """A driver who has the truck at home overnight is outside the yard too, but comes nearer."""
    track, depot, metres = vehicle.track, day.yard(vehicle), day.setup.geometry.metres
    last, is_due = track.fix, fix.time >= due - _EARLY_DEPARTURE
    is_outbound = last is not None and metres(fix.place, depot) > metres(last.place, depot)
    was_in_yard = last is not None and last.time == track.last_in_yard
    if last and last.time <= (track.last_in_yard or 0.0) and fix.time - last.time >= LONG_GAP:
        # After a gap it may be anywhere on its trip, and even on its way back.
        return fix.time >= due or (is_due and is_on_the_way(day, vehicle, depot, fix.place))
    if is_on_the_way(day, vehicle, depot, fix.place):
        return (is_due and (is_outbound or last is None)) or (is_outbound and not was_in_yard)
    return is_due and is_outbound and not was_in_yard and track.last_in_yard is not None


def _home_since(vehicle: Vehicle) -> float:
    since = 0.0
    for trip in vehicle.trips[-2:]:
        since = max(since, trip.calls[-1].starts) if trip.is_over else since
    return since
