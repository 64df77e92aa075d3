"""Takes in a position, and hands it to whatever watches the vehicle."""

from coldroute.live.state.vehicles import Fix, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.tracking.fixes import NOISE_METRES, is_believable, is_stale
from coldroute.live.tracking.gaps import look_back, note_hidden_trip
from coldroute.live.tracking.rests import note_standstill
from coldroute.live.tracking.stays import watch_trip
from coldroute.live.tracking.yard import watch_yard
from coldroute.live.trips.temperatures import take_readings
from coldroute_schemas.events import VehiclePosition
from coldroute_solver.network import place_of

_MOVING_KMH = 10.0


def take_position(day: Workday, vehicle: Vehicle, event: VehiclePosition, time: float, now: float) -> bool:
    """Whether anything in the event was of use."""
    has_read = bool(event.temperatures_c and take_readings(day, vehicle, event.temperatures_c, time, now))
    if event.location is None:
        return has_read
    fix, track = Fix(time, place_of(event.location)), vehicle.track
    if is_stale(vehicle, fix) or not is_believable(day, vehicle, fix):
        return has_read
    note_hidden_trip(day, vehicle, fix)
    trip = vehicle.trip_on_road or watch_yard(day, vehicle, fix, now)
    if trip and day.truck_of(vehicle).breaks and vehicle.broken_since is None:
        note_standstill(day, vehicle, trip, fix)
    if trip and time >= trip.calls[-1].leaves:
        watch_trip(day, vehicle, trip, fix, is_moving=(event.speed_kmh or 0.0) > _MOVING_KMH)
    if trip and not trip.is_over:
        look_back(day, vehicle, trip, fix)
    track.fix, track.heading = fix, event.heading
    if track.standing is None or day.setup.geometry.metres(track.standing.place, fix.place) > NOISE_METRES:
        track.standing = fix
    return True
