"""Each tracker's message, in our units. A message with no usable fix gives None."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from coldroute_schemas.errors import shown

Fields = Mapping[str, Any]
_KMH_PER_KNOT = 1.852
_WORST_ACCURACY_METRES = 250  # Worse than this is a cell tower's guess.
_PROBES = 8
_TELTONIKA_PROBES = ("72", "73", "74", "75")
_PROBE_NOT_READY_C = 85


class Fix(NamedTuple):
    time: datetime
    lat: float
    lon: float
    speed_kmh: float | None
    heading: float | None
    probes_c: list[float | None]


def traccar(message: Fields) -> Fix | None:
    """Its events carry a position too, but that has been forwarded already."""
    if "event" in message:
        return None
    position = _table(message, "position")
    if position.get("valid") is False or (_optional(position, "accuracy") or 0) > _WORST_ACCURACY_METRES:
        return None
    knots, attributes = _optional(position, "speed"), position.get("attributes")
    probes = [f"temp{number + 1}" for number in range(_PROBES)] if isinstance(attributes, dict) else []
    return Fix(
        time=_traccar_time(position),
        lat=_number(position, "latitude"),
        lon=_number(position, "longitude"),
        speed_kmh=None if knots is None else knots * _KMH_PER_KNOT,
        heading=_optional(position, "course"),
        probes_c=[_temperature(_optional(position["attributes"], name)) for name in probes],
    )


def traccar_device(message: Fields) -> str:
    device = message.get("device")
    return str(device.get("uniqueId", "")) if isinstance(device, dict) else ""


def owntracks(message: Fields) -> Fix | None:
    if message.get("_type") == "encrypted":
        raise ValueError("it is encrypted; turn the app's payload encryption off, and use TLS")
    if message.get("_type") != "location" or (_optional(message, "acc") or 0) > _WORST_ACCURACY_METRES:
        return None
    return Fix(
        time=_unix_time(message, "tst", per_second=1),
        lat=_number(message, "lat"),
        lon=_number(message, "lon"),
        speed_kmh=_optional(message, "vel"),
        heading=_optional(message, "cog"),
        probes_c=[],
    )


def teltonika(message: Fields) -> Fix | None:
    """With no satellites, it repeats its last place. Commands and their answers share its topics."""
    if "state" not in message:
        return None
    record = _table(_table(message, "state"), "reported")
    if _optional(record, "sat") == 0:
        return None
    try:
        lat, lon = map(float, str(record.get("latlng")).split(","))
    except ValueError:
        raise ValueError(f"latlng should be 'lat,lon' (got {shown(record.get('latlng'))})") from None
    return Fix(
        time=_unix_time(record, "ts", per_second=1000),
        lat=lat,
        lon=lon,
        speed_kmh=_optional(record, "sp"),
        heading=_optional(record, "ang"),
        probes_c=[_dallas_temperature(_optional(record, name)) for name in _TELTONIKA_PROBES],
    )


READERS: dict[str, Callable[[Fields], Fix | None]] = {
    "traccar": traccar,
    "owntracks": owntracks,
    "teltonika": teltonika,
}


def _dallas_temperature(tenths: float | None) -> float | None:
    """A value below zero may come as an unsigned 16- or 32-bit one."""
    if tenths is None:
        return None
    for bits in (16, 32):
        if 2 ** (bits - 1) <= tenths < 2**bits:
            tenths -= 2**bits
    return _temperature(tenths / 10)


def _temperature(celsius: float | None) -> float | None:
    """A 1-Wire probe tells its faults as 85, or as 200 and more, and Traccar passes these on."""
    return celsius if celsius is not None and -100 <= celsius < _PROBE_NOT_READY_C else None


def _traccar_time(position: Fields) -> datetime:
    text = position.get("fixTime")
    if isinstance(text, int):
        return _unix_time(position, "fixTime", per_second=1000)
    try:
        moment = datetime.fromisoformat(str(text))
    except ValueError:
        raise ValueError(f"fixTime should be an ISO 8601 time (got {shown(text)})") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _unix_time(fields: Fields, name: str, per_second: int) -> datetime:
    seconds = _number(fields, name) / per_second
    try:
        return datetime.fromtimestamp(seconds, UTC)
    except (ValueError, OverflowError, OSError):
        raise ValueError(f"{name} is no time (got {shown(fields[name])})") from None


def _table(fields: Fields, name: str) -> Fields:
    if isinstance(table := fields.get(name), dict):
        return table
    raise ValueError(f"{name} should be an object")


def _number(fields: Fields, name: str) -> float:
    if (number := _optional(fields, name)) is None:
        raise ValueError(f"{name} should be a number (got {shown(fields.get(name))})")
    return number


def _optional(fields: Fields, name: str) -> float | None:
    """Numbers may come as strings. A detail that cannot be read must not cost the fix."""
    value = fields.get(name)
    try:
        return None if value is None or isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
