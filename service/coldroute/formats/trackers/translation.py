"""Finds the vehicle behind a tracker's message, and makes the message its position."""

from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from coldroute.formats.trackers.feeds import DEFAULT_TOPICS, Feed
from coldroute.formats.trackers.formats import READERS, Fields, Report, traccar_device
from coldroute.formats.trackers.probes import Fitted, probes_of, warmest_by_zone
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.events import Refusal, VehiclePosition
from coldroute_schemas.problem import Problem

_FASTEST_KMH = 400
_OUTDATED = timedelta(minutes=5)


class Heard(NamedTuple):
    fleet: str | None
    """None for a tracker that no vehicle has."""
    result: VehiclePosition | Refusal


class _Fitting(NamedTuple):
    """Where a tracker is fitted."""

    fleet: str
    vehicle: str
    probes: list[Fitted]


class Trackers:
    """The trackers of all fleets."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self._fittings: dict[str, _Fitting] = {}
        for problem in problems:
            for vehicle in problem.vehicles:
                probes = probes_of(vehicle, problem)
                for name, tracker in zip(vehicle.ids, vehicle.trackers, strict=False):
                    self._fit(tracker, _Fitting(problem.fleet, name, probes))

    def translate(self, feed: Feed, topic: str, message: Fields, key: bytes | None = None) -> Heard | None:
        """None for a message that is no position, or has neither fix nor temperature. Never raises."""
        names = _names_of_sender(feed, topic, message, key)
        fitting = next((self._fittings[name] for name in names if name in self._fittings), None)
        try:
            if (report := READERS[feed.format](message)) is None:
                return None
            said = _said(
                report, warmest_by_zone(report.attributes, feed.format, fitting.probes) if fitting else {}
            )
        except ValueError as error:
            detail = f"the {feed.format} message on {shown(topic)} cannot be read: {error}"
            return Heard(fitting.fleet if fitting else None, _refusal("invalid", detail))
        if not said:
            return None
        if fitting is None:
            detail = f"no vehicle has the tracker {' or '.join(map(shown, names))}"
            if not names:
                detail = f"a record on {shown(topic)} has no key, which must name its {feed.format} device"
            return Heard(None, _refusal("unknown_tracker", detail))
        position = parse_event(
            {"type": "vehicle.position", "fleet": fitting.fleet, "vehicle": fitting.vehicle} | said
        )
        assert isinstance(position, VehiclePosition | Refusal)
        return Heard(fitting.fleet, position)

    def _fit(self, tracker: str, fitting: _Fitting) -> None:
        if (first := self._fittings.setdefault(tracker, fitting)) is not fitting:
            both = f"{first.fleet}/{first.vehicle} and {fitting.fleet}/{fitting.vehicle}"
            raise InputError(f"vehicles: the tracker {shown(tracker)} is on both {both}")


def _names_of_sender(feed: Feed, topic: str, message: Fields, key: bytes | None) -> list[str]:
    """The ids that the sender may go by.

    A device is known by its topic alone, which the broker can bind to its login, or on Kafka by the record's
    key. A Traccar server speaks for all its devices.
    """
    if feed.format == "traccar":
        return [traccar_device(message)]
    if not feed.is_keyed:
        levels = feed.wildcard_levels(topic) or [""]
    elif key:  # A bridge from MQTT makes the whole topic the key.
        text = key.decode(errors="replace")
        levels = Feed(feed.format, DEFAULT_TOPICS[feed.format]).wildcard_levels(text) or text.split("/")
    else:
        return []
    if feed.format == "owntracks" and len(levels) > 1:
        return ["/".join(levels[:2]), levels[1]]
    return levels[:1]


def _said(report: Report, temperatures: dict[str, float]) -> dict[str, object]:
    """A position's fields; none at all where the message has neither a fix nor a temperature."""
    fix = report.fix() if report.fix else None
    fields: dict[str, object] = {"temperatures_c": temperatures} if temperatures else {}
    # A device without satellites may repeat its last fix beside fresh measurements.
    is_outdated = fix and temperatures and report.measured() - fix.time > _OUTDATED
    if fix is None or fix.lat == fix.lon == 0 or is_outdated:
        return fields and fields | {"time": report.measured().isoformat()}
    fields |= {"time": fix.time.isoformat(), "location": {"lat": fix.lat, "lon": fix.lon}}
    # Trackers say "unknown" with -1 or a huge number.
    if fix.speed_kmh is not None and 0 <= fix.speed_kmh <= _FASTEST_KMH:
        fields["speed_kmh"] = fix.speed_kmh
    if fix.heading is not None and 0 <= fix.heading <= 360 and fix.speed_kmh != 0:
        fields["heading"] = fix.heading
    return fields


def _refusal(reason: str, detail: str) -> Refusal:
    return Refusal(event=None, reason=reason, detail=detail)
