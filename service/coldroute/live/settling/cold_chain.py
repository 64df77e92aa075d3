"""What the boxes' readings have come to: a box that warms, one unfit to load, and goods past their limit."""

import zlib

from coldroute.live.results import Carried
from coldroute.live.state.boxes import Box
from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.carriage import carriages_of
from coldroute.live.trips.temperatures import zones_aboard, zones_due
from coldroute.live.trips.trend import warming_of


def follow_boxes(day: Workday, vehicle: Vehicle, now: float) -> None:
    if not vehicle.track.boxes:
        return
    aboard, due, trip = zones_aboard(day, vehicle), zones_due(day, vehicle, now), vehicle.trip
    for name, box in vehicle.track.boxes.items():
        band, was_warming = day.setup.bands[name], box.warming
        if trip and name in aboard:
            box.warming = warming_of(box, band, day.setup.zones[name].setpoint_c)
            if box.warming and not was_warming:
                day.note(vehicle, f"the {name} box is warming")
            if name not in trip.past_limit and _is_past_limit(day, name, box, trip):
                trip.past_limit[name] = box.time
                vehicle.add_cause(f"the {name} goods are past their limit")
        else:
            box.warming, box.recent = None, []
        is_barred = box.is_too_warm(band, now) and (box.is_barred or name in due)
        if is_barred != box.is_barred:
            box.is_barred = is_barred
            day.note(vehicle, f"the {name} box is too warm to load" if is_barred else None)


def note_carried(day: Workday) -> None:
    """For a past day; again after each late report."""
    for name, vehicle in day.vehicles.items():
        carriages = list(carriages_of(day, vehicle, day.hours.closes))
        if (checksum := zlib.crc32(repr(carriages).encode()) if carriages else 0) != vehicle.filed:
            vehicle.filed = checksum
            day.state.unpublished_carried.append(Carried(day.date, name, carriages))


def _is_past_limit(day: Workday, name: str, box: Box, trip: LoadedTrip) -> bool:
    spells = [s for s in box.excursions(day.setup.bands[name]) if s.known_until >= trip.begins]
    spans = [(max(spell.starts, trip.begins), spell.known_until) for spell in spells]
    is_too_long = sum(ends - starts for starts, ends in spans) > day.setup.zones[name].limit_minutes * 60
    return is_too_long or any(starts <= box.last_past_limit <= ends for starts, ends in spans)
