"""Infers departures, deliveries and returns from where a truck stays."""

from coldroute.live import cargo, progress
from coldroute.live.clock import as_of
from coldroute.live.fixes import is_believable, is_on_the_way, is_stale
from coldroute.live.reports import load_next_trip
from coldroute.live.state import Dwell, Fix, Trip, Vehicle
from coldroute.live.temperatures import take_readings
from coldroute.live.world import World
from coldroute_schemas.events import VehiclePosition
from coldroute_solver.network import Place, place_of
from coldroute_solver.task import Job

_MOVING_KMH = 10.0
_LEAVING_RADII = 1.5
"""A stay ends farther out than it begins, so that noise at the edge does not cut it in two."""
_CLEARLY_NEARER_METRES = 20.0
_EARLY_DEPARTURE = 30 * 60.0
_EARLIEST_DEPARTURE = 4 * 3600.0
"""Before that, the truck is out for something else."""
_UNFINISHED_RETURN = 15 * 60.0
"""With stops left, a truck at the depot may only be passing through."""


def take_position(world: World, vehicle: Vehicle, event: VehiclePosition, time: float, now: float) -> bool:
    """Whether anything in the event was of use."""
    fix, track = Fix(time, place_of(event.location)), vehicle.track
    if is_stale(vehicle, fix) and not (event.temperatures_c and fix == track.fix):
        return False
    if event.temperatures_c:
        take_readings(world, vehicle, event.temperatures_c, time)
    if not is_believable(world, vehicle, fix):
        return bool(event.temperatures_c)
    trip = vehicle.trip_on_road or _watch_yard(world, vehicle, fix, now)
    track.fix, track.heading = fix, event.heading
    if trip and time >= trip.calls[-1].leaves:
        _watch_trip(world, vehicle, trip, fix, is_moving=(event.speed_kmh or 0.0) > _MOVING_KMH)
    return True


def _watch_yard(world: World, vehicle: Vehicle, fix: Fix, now: float) -> Trip | None:
    """The trip on which the vehicle has just left, if it has."""
    track, depot, metres = vehicle.track, world.task.depot, world.geometry.metres
    if metres(fix.place, depot) <= world.rules.depot_radius_m:
        track.last_in_yard = fix.time
        return None
    if not vehicle.told or fix.time <= max(
        _home_since(vehicle), vehicle.told[0].departs - _EARLIEST_DEPARTURE
    ):
        return None
    # A driver who has the truck at home overnight is outside the yard too, but comes nearer.
    is_outbound = track.fix is not None and metres(fix.place, depot) > metres(track.fix.place, depot)
    was_in_yard = track.fix is not None and track.fix.time == track.last_in_yard
    is_due = fix.time >= vehicle.told[0].departs - _EARLY_DEPARTURE
    if is_on_the_way(world, vehicle, depot, fix.place):
        has_left = (is_due and (is_outbound or track.fix is None)) or (is_outbound and not was_in_yard)
    else:
        has_left = is_due and is_outbound and not was_in_yard and track.last_in_yard is not None
    if not has_left:
        return None
    left = fix.time - world.leg(world.task.network, depot, fix.place).seconds
    if track.last_in_yard is not None:
        left = max(left, track.last_in_yard)
    elif left < vehicle.told[0].departs:
        left = min(vehicle.told[0].departs, fix.time)
    trip = vehicle.trip or load_next_trip(world, vehicle, as_of(left, now))
    if trip:
        progress.depart(world, vehicle, trip, left)
        trip.inferred.append("departure")
    return trip


def _home_since(vehicle: Vehicle) -> float:
    return max((trip.calls[-1].starts for trip in vehicle.trips[-2:] if trip.is_over), default=0.0)


def _watch_trip(world: World, vehicle: Vehicle, trip: Trip, fix: Fix, is_moving: bool) -> None:
    track, metres, rules = vehicle.track, world.geometry.metres, world.rules
    if not trip.has_been_away and metres(fix.place, world.task.depot) > rules.depot_radius_m:
        trip.has_been_away = True
    if fix.time < trip.rests_until:
        if metres(fix.place, trip.calls[-1].place) <= rules.stop_radius_m * _LEAVING_RADII:
            return
        trip.rests_until = max(trip.calls[-1].leaves, fix.time - rules.dwell_seconds)
    if track.dwell and not _still_dwells(world, vehicle, trip, track.dwell, fix.place):
        _end_dwell(world, vehicle, trip, track.dwell, fix)
    if track.dwell is None:
        vehicle.paused = max(0.0, vehicle.delayed_until - fix.time)
        track.dwell = None if is_moving else _dwell_at(world, vehicle, trip, fix)
    elif not is_moving and _is_within_radius(world, track.dwell, fix.place):
        track.dwell.until = fix.time
        _act_on_dwell(world, vehicle, trip, track.dwell)


def _dwell_at(world: World, vehicle: Vehicle, trip: Trip, fix: Fix) -> Dwell | None:
    """The next stop gets the benefit of the doubt, but not against the depot or the stop just made."""
    metres, radius = world.geometry.metres, world.rules.stop_radius_m
    to_depot = metres(fix.place, world.task.depot)
    rival = min(to_depot, metres(fix.place, trip.calls[-1].place))
    nearest, least = None, radius
    for number, key in enumerate(vehicle.stops):
        distance = metres(fix.place, world.place_at(key))
        if number == 0 and distance <= min(radius, rival + _CLEARLY_NEARER_METRES):
            if trip.has_been_away or distance < to_depot - _CLEARLY_NEARER_METRES:
                return Dwell(key, fix.time, fix.time)
        elif distance <= least and distance < rival - _CLEARLY_NEARER_METRES:
            nearest, least = key, distance
    if nearest:
        return Dwell(nearest, fix.time, fix.time)
    is_home = trip.has_been_away and to_depot <= min(
        world.rules.depot_radius_m, rival + _CLEARLY_NEARER_METRES
    )
    return Dwell(None, fix.time, fix.time) if is_home else None


def _is_within_radius(world: World, dwell: Dwell, place: Place) -> bool:
    if dwell.part is None:
        return world.geometry.metres(place, world.task.depot) <= world.rules.depot_radius_m
    return world.geometry.metres(place, world.place_at(dwell.part)) <= world.rules.stop_radius_m


def _still_dwells(world: World, vehicle: Vehicle, trip: Trip, dwell: Dwell, place: Place) -> bool:
    metres, rules = world.geometry.metres, world.rules
    to_depot = metres(place, world.task.depot)
    if dwell.part is None:
        door = metres(place, progress.next_place(world, vehicle))
        is_next_door = door <= rules.stop_radius_m and door < to_depot - _CLEARLY_NEARER_METRES
        return to_depot <= rules.depot_radius_m * _LEAVING_RADII and not is_next_door
    distance = metres(place, world.place_at(dwell.part))
    if distance > rules.stop_radius_m * _LEAVING_RADII or to_depot < distance - _CLEARLY_NEARER_METRES:
        return False
    if distance <= rules.stop_radius_m:
        return True
    return all(metres(place, world.place_at(key)) > rules.stop_radius_m for key in vehicle.stops)


def _act_on_dwell(world: World, vehicle: Vehicle, trip: Trip, dwell: Dwell) -> None:
    if dwell.part is None:
        if dwell.until - dwell.since >= (_UNFINISHED_RETURN if vehicle.stops else world.rules.dwell_seconds):
            trip.counts = any(call.handover for call in trip.calls)
            progress.come_home(world, vehicle, trip, dwell.since)
            trip.inferred.append("return")
            vehicle.track.last_in_yard = dwell.until
    elif dwell.part != vehicle.stops[0]:
        part = world.state.parts[dwell.part]
        job = world.job(part)
        # A queue outside a later stop must not pass for a call, so this takes twice as long.
        if dwell.until - max(dwell.since, job.opens) >= max(2 * world.rules.dwell_seconds, job.service / 2):
            cargo.put_aboard(world, part, vehicle, first=True)
            trip.target, vehicle.track.dwell = job.place, dwell
            world.note(vehicle, f"the driver took order {part.order} out of turn")


def _end_dwell(world: World, vehicle: Vehicle, trip: Trip, dwell: Dwell, fix: Fix) -> None:
    """Delivers the next stops at this address, as far as the stay was long enough for each."""
    vehicle.track.dwell = None
    if vehicle.stops[:1] != [dwell.part]:
        return
    address, arrives = progress.next_place(world, vehicle), dwell.since
    served: list[tuple[Job, float]] = []
    for job in map(world.job_at, vehicle.stops):
        starts = max(arrives, job.opens)
        is_here = world.geometry.metres(address, job.place) <= _CLEARLY_NEARER_METRES * 2
        if not is_here or dwell.until - starts < max(world.rules.dwell_seconds, job.service / 3):
            break
        served.append((job, arrives))
        arrives = starts + job.service
    left = max(dwell.until, fix.time - world.leg(world.task.network, address, fix.place).seconds)
    for number, (job, arrives) in enumerate(served):
        leaves = served[number + 1][1] if number + 1 < len(served) else left
        progress.finish_stop(world, vehicle, trip, world.state.parts[job.id], "delivered", arrives, leaves)
        trip.rests_until = 0.0
