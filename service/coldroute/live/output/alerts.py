"""What needs a person now."""

from collections.abc import Iterator

from coldroute.live.output.punctuality import stops_at_risk
from coldroute.live.results import Alert
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import silent_since


def alerts(day: Workday, now: float) -> Iterator[Alert]:
    for vehicle in (day.vehicles[name] for name in day.trucks):
        yield from _silence(day, vehicle, now)
        yield from _excursions(day, vehicle)
        yield from _unconfirmed(day, vehicle, now)
        yield from stops_at_risk(day, vehicle)


def zones_in_use(vehicle: Vehicle) -> set[str]:
    """Those aboard, or about to be. A truck with one box may report its probe under every zone."""
    if vehicle.trip:
        return {zone for zone, kg in vehicle.trip.stock().items() if kg > 1e-6}
    return {stop.zone for trip in vehicle.told[:1] for stop in trip.stops if stop.zone}


def _silence(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    since = silent_since(day, vehicle)
    if since is not None and now - since > day.setup.rules.silent_minutes * 60:
        what = "no word" if vehicle.trip_on_road else "due to leave, but no sign of it"
        detail = f"{what} for {(now - since) / 60:.0f} min"
        yield Alert(kind="silent", vehicle=vehicle.id, since=day.hours.stamp(since), detail=detail)


def _excursions(day: Workday, vehicle: Vehicle) -> Iterator[Alert]:
    for name, (celsius, since) in vehicle.track.readings.items():
        if since is not None and name in zones_in_use(vehicle):
            zone = day.setup.zones[name]
            detail = f"{name} is at {celsius:g} C, outside {zone.min_c:g} to {zone.max_c:g} C"
            yield Alert(kind="excursion", vehicle=vehicle.id, since=day.hours.stamp(since), detail=detail)


def _unconfirmed(day: Workday, vehicle: Vehicle, now: float) -> Iterator[Alert]:
    for key, call in (item for trip in vehicle.trips for item in trip.unconfirmed.items()):
        if (goods := day.consignments[key]).counts:
            name, since = day.order_of(goods).id, day.hours.stamp(min(now, call.leaves))
            detail = f"order {name} may have been delivered; confirm it, or create it again"
            yield Alert(kind="unconfirmed", vehicle=vehicle.id, order=name, since=since, detail=detail)
