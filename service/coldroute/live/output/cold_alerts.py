"""What a vehicle's boxes call a person for."""

from collections.abc import Iterator, Sequence

from coldroute.live.output.phrases import listed
from coldroute.live.results import Alert, Band, Carriage
from coldroute.live.state.boxes import Box, Spell
from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.carriage import carriages_of
from coldroute.live.trips.estimates import is_silent
from coldroute.live.trips.temperatures import zones_aboard, zones_due
from coldroute_schemas.plan import Stop


def cold_alerts(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    """An excursion that has ended since the last slice is among them, with its `until`."""
    for name, box in vehicle.track.boxes.items():
        if alert := _excursion(day, vehicle, name, box, now) or _warming(day, vehicle, name, box):
            yield alert
    if trip := vehicle.trip:
        yield from _past_limit(day, vehicle, trip)
        yield from _unwatched(day, vehicle, trip, now)


def forget_told(day: Workday, ended: Sequence[Alert]) -> None:
    """Keeps an excursion only for as long as it counts towards a limit."""
    for alert in ended:
        if alert.until and alert.vehicle and alert.zone:
            box = day.vehicles[alert.vehicle].track.boxes[alert.zone]
            box.told_until = max(box.time, alert.until.timestamp() + 1)
    for vehicle in day.vehicles.values():
        for box in (box for box in vehicle.track.boxes.values() if box.over):
            kept_from = vehicle.trip.begins if vehicle.trip else box.time
            box.over = [spell for spell in box.over if spell.known_until >= kept_from]


def with_warnings(trip: LoadedTrip, stops: list[Stop]) -> list[Stop]:
    """Marks those whose goods are past their limit, or were at their handover."""
    return [_with_warning(trip, stop) for stop in stops] if trip.past_limit else stops


def _with_warning(trip: LoadedTrip, stop: Stop) -> Stop:
    since, is_made = trip.past_limit.get(stop.zone), stop.status in ("delivered", "failed", "unconfirmed")
    if since is None or not stop.kg or (is_made and stop.leaves.timestamp() < since):
        return stop
    warning = f"The {stop.zone} goods are past their temperature limit. Check them before the handover."
    return stop.model_copy(update={"warning": warning})


def _excursion(day: Workday, vehicle: Vehicle, name: str, box: Box, now: float) -> Alert | None:
    band = day.setup.bands[name]
    if not (spells := box.excursions(band)):
        return None
    goods = [carriage for carriage in carriages_of(day, vehicle, now) if carriage.zone == name]
    exposed = [(s, c) for s in spells for c in goods if _was_aboard(c, s, band, box.told_until)]
    present = box.excursion(band)
    is_due = box.is_barred or (box.is_fresh(band, now) and name in zones_due(day, vehicle, now))
    stands = present and (is_due or any(s is present and c.ends is None for s, c in exposed))
    if not (told := [spell for spell, _ in exposed] + ([present] if present and stands else [])):
        return None
    peak = max((spell.peak for spell in told), key=band.excess)
    names = list(dict.fromkeys(carriage.order for _, carriage in exposed))
    until = None if stands else min(now, max(spell.end_by(c.ends or now, band) for spell, c in exposed))
    what = f"is at {box.celsius:g}" if stands else f"reached {peak:g}"
    detail = f"{name} {what} C, outside {band.min_c:g} to {band.max_c:g} C"
    return Alert(
        kind="excursion",
        vehicle=vehicle.id,
        zone=name,
        orders=names,
        peak_c=peak,
        since=day.hours.stamp(told[0].starts),
        until=day.hours.stamp(until) if until else None,
        detail=detail if names else f"{detail}, and so not fit to load",
    )


def _was_aboard(goods: Carriage, spell: Spell, band: Band, since: float) -> bool:
    ends = spell.last + band.gap if spell.ends is None else spell.ends
    return max(spell.starts, goods.loaded, since) < min(ends, goods.ends or ends)


def _warming(day: Workday, vehicle: Vehicle, name: str, box: Box) -> Alert | None:
    if (warming := box.warming) is None or not (names := _orders_aboard(day, vehicle, name)):
        return None
    expected = day.hours.stamp(warming.leaves_range)
    detail = (
        f"{name} is at {box.celsius:g} C and rising {warming.per_hour:.0f} C an hour;"
        f" it {'passed' if box.spell else 'will pass'} {day.setup.bands[name].max_c:g} C at {expected:%H:%M}"
    )
    since = day.hours.stamp(warming.since)
    return Alert(
        kind="warming",
        vehicle=vehicle.id,
        zone=name,
        orders=names,
        since=since,
        expected=expected,
        detail=detail,
    )


def _past_limit(day: Workday, vehicle: Vehicle, trip: LoadedTrip) -> Iterator[Alert]:
    for name, since in trip.past_limit.items():
        if names := _orders_aboard(day, vehicle, name):
            detail = (
                f"the {name} goods of {listed(names)} are past their limit; check them before the handover"
            )
            began = day.hours.stamp(since)
            yield Alert(
                kind="past_limit", vehicle=vehicle.id, zone=name, orders=names, since=began, detail=detail
            )


def _unwatched(day: Workday, vehicle: Vehicle, trip: LoadedTrip, now: float) -> Iterator[Alert]:
    """For a silent vehicle, that is the cause."""
    if not (watched := _zones_watched(day, vehicle)):
        return
    boxes, gap = vehicle.track.boxes, day.setup.rules.reading_gap_minutes * 60
    last = {z: max(trip.begins, boxes[z].time if z in boxes else 0.0) for z in watched}
    missing = [zone for zone in watched if now - last[zone] > gap]
    missing = missing and sorted(zones_aboard(day, vehicle).intersection(missing))
    if missing and not is_silent(day, vehicle, now):
        since = min(last[zone] for zone in missing)
        detail = f"no temperature of its {' and '.join(missing)} goods for {(now - since) / 60:.0f} min"
        yield Alert(kind="unwatched", vehicle=vehicle.id, since=day.hours.stamp(since), detail=detail)


def _zones_watched(day: Workday, vehicle: Vehicle) -> list[str]:
    """Those of its probes, or that it has reported; with a tracker, those that the fleet's others report."""
    if (kind := day.setup.vehicles.get(vehicle.id)) is None or kind.probes == []:
        return []
    if kind.probes:
        zones = [probe if isinstance(probe, str) else probe.zone for probe in kind.probes]
        return list(day.setup.zones if None in zones else filter(None, zones))
    if kind.tracker and not vehicle.track.boxes and any(v.track.boxes for v in day.vehicles.values()):
        return list(day.setup.zones)
    return list(vehicle.track.boxes)


def _orders_aboard(day: Workday, vehicle: Vehicle, zone: str) -> list[str]:
    aboard = (day.consignments[key] for key in vehicle.stops)
    return list(dict.fromkeys(day.order_of(g).id for g in aboard if g.kg and day.job(g).zone == zone))
