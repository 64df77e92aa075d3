"""Each tracker's message, in our units. One that is not about the vehicle gives None."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from coldroute_schemas.errors import shown

Fields = Mapping[str, Any]
_KMH_PER_KNOT = 1.852
_WORST_ACCURACY_METRES = 250  # Worse than this is a cell tower's guess.


class Fix(NamedTuple):
    time: datetime
    lat: float
    lon: float
    speed_kmh: float | None
    heading: float | None


class Report(NamedTuple):
    fix: Callable[[], Fix] | None
    """None where the device does not know its place. It raises ValueError."""
    measured: Callable[[], datetime]
    """Likewise. A message with neither fix nor temperature is not asked for its time."""
    attributes: Fields


def traccar(message: Fields) -> Report | None:
    """Its events carry a position too, but that has been forwarded already."""
    if "event" in message:
        return None
    position = _table(message, "position")
    knots, attributes = number_in(position, "speed"), position.get("attributes")

    def fix() -> Fix:
        return Fix(
            time=_traccar_time(position, "fixTime"),
            lat=_number(position, "latitude"),
            lon=_number(position, "longitude"),
            speed_kmh=None if knots is None else knots * _KMH_PER_KNOT,
            heading=number_in(position, "course"),
        )

    def measured() -> datetime:
        return _traccar_time(position, "deviceTime" if position.get("deviceTime") else "fixTime")

    is_lost = (
        position.get("valid") is False or (number_in(position, "accuracy") or 0) > _WORST_ACCURACY_METRES
    )
    return Report(None if is_lost else fix, measured, attributes if isinstance(attributes, dict) else {})


def traccar_device(message: Fields) -> str:
    device = message.get("device")
    return str(device.get("uniqueId", "")) if isinstance(device, dict) else ""


def owntracks(message: Fields) -> Report | None:
    if message.get("_type") == "encrypted":
        raise ValueError("it is encrypted; turn the app's payload encryption off, and use TLS")
    if message.get("_type") != "location":
        return None
    measured = partial(_unix_time, message, "tst", per_second=1)

    def fix() -> Fix:
        place = _number(message, "lat"), _number(message, "lon")
        return Fix(measured(), *place, number_in(message, "vel"), number_in(message, "cog"))

    return Report(
        None if (number_in(message, "acc") or 0) > _WORST_ACCURACY_METRES else fix, measured, message
    )


def teltonika(message: Fields) -> Report | None:
    """With no satellites, it repeats its last place. Commands and their answers share its topics."""
    if "state" not in message:
        return None
    record = _table(_table(message, "state"), "reported")
    measured = partial(_unix_time, record, "ts", per_second=1000)

    def fix() -> Fix:
        try:
            lat, lon = map(float, str(record.get("latlng")).split(","))
        except ValueError:
            raise ValueError(f"latlng should be 'lat,lon' (got {shown(record.get('latlng'))})") from None
        return Fix(measured(), lat, lon, number_in(record, "sp"), number_in(record, "ang"))

    return Report(None if number_in(record, "sat") == 0 else fix, measured, record)


READERS: dict[str, Callable[[Fields], Report | None]] = {
    "traccar": traccar,
    "owntracks": owntracks,
    "teltonika": teltonika,
}


def _traccar_time(position: Fields, name: str) -> datetime:
    text = position.get(name)
    if isinstance(text, int):
        return _unix_time(position, name, per_second=1000)
    try:
        moment = datetime.fromisoformat(str(text))
    except ValueError:
        raise ValueError(f"{name} should be an ISO 8601 time (got {shown(text)})") from None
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
    if (number := number_in(fields, name)) is None:
        raise ValueError(f"{name} should be a number (got {shown(fields.get(name))})")
    return number


def number_in(fields: Fields, name: str) -> float | None:
    """Numbers may come as strings. A detail that cannot be read must not cost the fix."""
    value = fields.get(name)
    try:
        return None if value is None or isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
