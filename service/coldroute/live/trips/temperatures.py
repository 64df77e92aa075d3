"""Box temperatures, and the spoilage that they add."""

from collections.abc import Mapping

from coldroute.live.state.trips import LoadedTrip, Warmth
from coldroute.live.state.vehicles import Reading, Vehicle
from coldroute.live.state.workday import Workday
from coldroute_solver.physics import decay_per_hour


def take_readings(day: Workday, vehicle: Vehicle, celsius_by_zone: Mapping[str, float], time: float) -> None:
    readings, trip = vehicle.track.readings, vehicle.trip_on_road
    for name, celsius in celsius_by_zone.items():
        zone, last = day.setup.zones[name], readings.get(name)
        if last and last.celsius == celsius:
            continue
        was_outside = last.outside_since if last else None
        is_outside = not zone.min_c <= celsius <= zone.max_c
        readings[name] = Reading(celsius, (was_outside or time) if is_outside else None)
        if trip and name in trip.load:
            since = max(time, trip.departs)
            trip.warmth[name] = Warmth(trip.warmth_at(name, since), since, _extra_decay(day, name, celsius))
            # A thermostat's cycling is no news; leaving the range is, and so is each further step.
            steps = [_steps_too_warm(zone.max_c, c) for c in (last.celsius if last else zone.max_c, celsius)]
            if steps[0] != steps[1]:
                day.note(vehicle, f"the {name} goods are at {celsius:g} C")


def start_warming(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> None:
    """The last readings at the depot hold until there are new ones."""
    for name, reading in vehicle.track.readings.items():
        if name in trip.load:
            trip.warmth[name] = Warmth(0.0, trip.departs, _extra_decay(day, name, reading.celsius))


def _extra_decay(day: Workday, name: str, celsius: float) -> float:
    """Goods colder than their set point are not counted as keeping better."""
    return max(0.0, decay_per_hour(day.setup.zones[name], celsius) - day.task.zones[name].decay_per_hour)


def _steps_too_warm(max_c: float, celsius: float) -> float:
    return max(0.0, -((max_c - celsius) // 3))
