"""Takes in box temperatures: for the record, for the box's watch, and for the spoilage that they add."""

from collections.abc import Mapping
from functools import lru_cache

from coldroute.live.results import Band, Readings, Series
from coldroute.live.state.boxes import Box
from coldroute.live.state.days import State
from coldroute.live.state.trips import LoadedTrip, Warmth
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.trend import keep_for_trend
from coldroute_solver.physics import decay_per_hour

_FILED_AFTER = 30 * 60.0
_MOST_UNFILED = 400
"""Every slice stores the whole state, so readings must not pile up in it."""


def take_readings(
    day: Workday, vehicle: Vehicle, celsius_by_zone: Mapping[str, float], time: float, now: float
) -> bool:
    """Whether any was new. One that a later one has overtaken only goes on record."""
    boxes, is_new = vehicle.track.boxes, False
    for name, celsius in celsius_by_zone.items():
        box = boxes.get(name) or boxes.setdefault(name, Box())
        if time != box.time or celsius != box.celsius:
            is_new = True
            _record(day.state, vehicle.id, name, time, celsius, now)
            if time >= box.time:
                _watch(day, vehicle, name, box, time, celsius)
    return is_new


def readings_to_file(state: State, now: float) -> list[Readings]:
    """Takes them out of the state."""
    due = [
        name
        for name, readings in state.readings.items()
        if now - readings.began >= _FILED_AFTER
        or any(len(series.steps) >= _MOST_UNFILED for series in readings.by_zone.values())
    ]
    return [state.readings.pop(name) for name in due]


def zones_aboard(day: Workday, vehicle: Vehicle) -> set[str]:
    """Of goods that a customer is still to get. A single box may report its probe under every zone."""
    return {job.zone for job in map(day.job_at, vehicle.stops) if job.has_goods}


def zones_due(day: Workday, vehicle: Vehicle, now: float) -> set[str]:
    """Those that are soon to be loaded. An empty box on the road may only be switched off."""
    told = vehicle.told_next
    if told is None or not is_loading_near(day, vehicle.id, told.departs, now):
        return set()
    zones = {stop.zone for stop in told.stops}
    return zones & {*zones_aboard(day, vehicle), *vehicle.trip.past_limit} if vehicle.trip else zones


def is_loading_near(day: Workday, vehicle: str, departs: float, now: float) -> bool:
    return now >= departs - day.setup.loading(vehicle) - day.setup.rules.precool_minutes * 60


def start_warming(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> None:
    """The last readings at the depot hold until there are new ones."""
    for name, box in vehicle.track.boxes.items():
        if name in trip.load and box.is_fresh(day.setup.bands[name], trip.departs):
            trip.warmth[name] = Warmth(0.0, trip.departs, _extra_decay(day, name, box.celsius))


def _record(state: State, vehicle: str, zone: str, time: float, celsius: float, now: float) -> None:
    readings = state.readings.get(vehicle) or state.readings.setdefault(vehicle, Readings(vehicle, now))
    series, second = readings.by_zone.get(zone) or readings.by_zone.setdefault(zone, Series()), round(time)
    series.steps.append(second - series.last)
    series.hundredths.append(_hundredths(celsius))
    series.last = second


@lru_cache(maxsize=4096)
def _hundredths(celsius: float) -> int:
    """Equal readings share one number in memory."""
    return round(celsius * 100)


def _watch(day: Workday, vehicle: Vehicle, name: str, box: Box, time: float, celsius: float) -> None:
    band, trip, limit = day.setup.bands[name], vehicle.trip, day.setup.zones[name].limit_c
    before, steps = box.celsius, _steps_out(box, band)
    box.take(time, celsius, band)
    if limit is not None and celsius > limit:
        box.last_past_limit = time
    if trip is None or name not in trip.load or time < trip.begins - band.gap:
        return
    keep_for_trend(box, band)
    if trip.calls and (celsius != before or name not in trip.warmth):
        since = max(time, trip.departs)
        trip.warmth[name] = Warmth(trip.warmth_at(name, since), since, _extra_decay(day, name, celsius))
    # A thermostat's cycling and an open door are no news; an excursion is, and so is each further step.
    if steps != _steps_out(box, band):
        subject = f"the {name} goods are at "
        vehicle.causes = [cause for cause in vehicle.causes if not cause.startswith(subject)]
        day.note(vehicle, f"{subject}{celsius:g} C")


def _extra_decay(day: Workday, name: str, celsius: float) -> float:
    """Goods colder than their set point are not counted as keeping better."""
    return max(0.0, decay_per_hour(day.setup.zones[name], celsius) - day.task.zones[name].decay_per_hour)


def _steps_out(box: Box, band: Band) -> float:
    return max(1.0, -((band.max_c - box.celsius) // 3)) if box.spell and box.excursion(band) else 0.0
