"""Finds the temperatures among a tracker's attributes, and the zones that they are of."""

from collections.abc import Sequence
from typing import NamedTuple

from coldroute.formats.trackers.formats import Fields, number_in
from coldroute_schemas.problem import Probe, Problem, Vehicle

_COLDEST_C, _FAULT_C = -100, 85
"""A 1-Wire probe tells its faults as 85, or as 200 and more, and Traccar passes these on."""


def _numbered(pattern: str, numbers: range, scale: float = 1.0) -> list[Probe]:
    return [Probe(attribute=pattern.format(number), scale=scale) for number in numbers]


_USUAL = {
    "traccar": [
        _numbered("temp{}", range(1, 9)),
        _numbered("io{}", range(72, 76), 0.1),
        _numbered("bleTemp{}", range(1, 5)),
    ],
    "teltonika": [_numbered("{}", range(72, 76), 0.1)],
    "owntracks": [],
}
_FROM_ZERO = _numbered("temp{}", range(8))
"""Some of Traccar's decoders count so."""


class Fitted(NamedTuple):
    zones: Sequence[str]
    named: Probe | None
    """None for the one at this position among the format's usual attributes."""


def probes_of(vehicle: Vehicle, problem: Problem) -> list[Fitted]:
    """A single box has one probe, for whichever zone is aboard."""
    any_zone = list(vehicle.zones or vehicle.compartments or (zone.id for zone in problem.zones))
    fitted = [
        Fitted([probe], None)
        if isinstance(probe, str)
        else Fitted([probe.zone] if probe.zone else any_zone, probe)
        for probe in vehicle.probes or vehicle.compartments or ()
    ]
    return fitted or [Fitted(any_zone, None)]


def warmest_by_zone(attributes: Fields, format_name: str, fitted: Sequence[Fitted]) -> dict[str, float]:
    usual, warmest = _usual_readings(attributes, format_name), dict[str, float]()
    for number, (zones, named) in enumerate(fitted):
        if (celsius := _celsius(attributes, named) if named else usual.get(number)) is not None:
            warmest |= {zone: max(celsius, warmest.get(zone, celsius)) for zone in zones}
    return warmest


def _usual_readings(attributes: Fields, format_name: str) -> dict[int, float]:
    """Of the first kind of probe that has any, by position."""
    kinds = _USUAL[format_name]
    for probes in [_FROM_ZERO, *kinds[1:]] if format_name == "traccar" and "temp0" in attributes else kinds:
        read = ((n, _celsius(attributes, p)) for n, p in enumerate(probes) if p.attribute in attributes)
        if readings := {number: celsius for number, celsius in read if celsius is not None}:
            return readings
    return {}


def _celsius(attributes: Fields, probe: Probe) -> float | None:
    """A value below zero may come as an unsigned 16- or 32-bit one, scaled or not."""
    if (value := number_in(attributes, probe.attribute)) is None:
        return None
    value *= probe.scale
    if value + probe.offset >= _FAULT_C:
        signed = (value - 2**bits * step for bits in (16, 32) for step in (probe.scale, 0.1, 0.01))
        value = next((each for each in signed if _COLDEST_C <= each < 0), value)
    celsius = value + probe.offset
    return round(celsius, 2) if _COLDEST_C <= celsius < _FAULT_C else None
