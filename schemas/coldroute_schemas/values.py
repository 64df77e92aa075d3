"""Identifiers, quantities and times, shared by every format."""

import re
import unicodedata
from datetime import date, datetime, time
from functools import lru_cache, partial
from operator import eq
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from coldroute_schemas.limits import MAX_ID_LENGTH, MAX_QUANTITY, MAX_TEXT_LENGTH, MAX_UNITS, MAX_WINDOWS

TOPIC_ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"
_TOPIC_ID = re.compile(TOPIC_ID_PATTERN)
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?|(24):(00)(?::00)?")
_DATE = re.compile(r"2[0-8][0-9]{2}-[0-9]{2}-[0-9]{2}")
_UNPRINTABLE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}


class Message(BaseModel):
    """A format that ignores fields it does not know, so that senders may add their own."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Setting(Message):
    """A part of the fleet file, where an unknown field is a mistake."""

    model_config = ConfigDict(extra="forbid")


def unwritten(default: Any) -> Any:
    """A default that is not dumped: what does not use the field keeps its size and its fingerprint."""
    return Field(default=default, exclude_if=partial(eq, default))


def clock_seconds(text: str) -> int | None:
    """Seconds since midnight of `HH:MM[:SS]`, or None for anything else."""
    if match := _CLOCK.fullmatch(text):
        return int(match[1] or match[4]) * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
    return None


def date_in(text: str) -> date | None:
    """None for what is not a bare date."""
    try:
        return date.fromisoformat(text) if _DATE.fullmatch(text) else None
    except ValueError:
        return None


@lru_cache(maxsize=2**14)  # Every position names its fleet and its vehicle.
def _checked_topic_id(text: str) -> str:
    if not _TOPIC_ID.fullmatch(text):
        raise ValueError("use 1 to 64 letters, digits, '_', '.' or '-', starting with a letter or digit")
    return text


@lru_cache(maxsize=256)  # And its zones.
def _checked_label(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    if not text.isprintable() and any(unicodedata.category(c) in _UNPRINTABLE_CATEGORIES for c in text):
        raise ValueError("must be printable text, without control characters")
    return text


def _checked_time(text: str) -> str:
    if clock_seconds(text) is None:
        try:
            year = datetime.fromisoformat(text).year if len(text) > len("2026-01-31") else None
        except ValueError:
            year = None
        if year is None:
            raise ValueError("write a time as HH:MM, HH:MM:SS or ISO 8601, such as 2026-01-31T08:30:00+01:00")
        if not 1970 <= year <= 2999:
            raise ValueError("the year must be between 1970 and 2999")
    return text


def _checked_time_or_date(text: str) -> str:
    try:
        return text if date_in(text) else _checked_time(text)
    except ValueError:
        raise ValueError("write a date as 2026-01-31, or a time as HH:MM or 2026-01-31T08:30") from None


def _checked_size(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError("write a table of units, such as {pallets = 2}; kilos have a field of their own")
    if isinstance(value, dict) and "kg" in value:
        raise ValueError("'kg' is no unit to name here: kilos have a field of their own")
    return value


def _integer_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _whole_float_as_integer(value: object) -> object:
    """Many exporters write every number with a point."""
    return int(value) if type(value) is float and value.is_integer() else value


def _native_time_as_text(value: object) -> object:
    """TOML has times of its own."""
    if isinstance(value, time):
        return value.isoformat("seconds")
    return value.isoformat() if isinstance(value, datetime) else value


TopicId = Annotated[
    str, AfterValidator(_checked_topic_id), Field(json_schema_extra={"pattern": TOPIC_ID_PATTERN})
]
Label = Annotated[
    str, Field(max_length=MAX_ID_LENGTH), AfterValidator(_checked_label), BeforeValidator(_integer_as_text)
]
Text = Annotated[str, Field(max_length=MAX_TEXT_LENGTH)]
Time = Annotated[str, AfterValidator(_checked_time), BeforeValidator(_native_time_as_text)]
TimeOrDate = Annotated[str, AfterValidator(_checked_time_or_date)]
WHOLE = BeforeValidator(_whole_float_as_integer)
Amount = Annotated[float, Field(ge=0, le=MAX_QUANTITY, strict=True)]
PositiveAmount = Annotated[float, Field(gt=0, le=MAX_QUANTITY, strict=True)]
Celsius = Annotated[float, Field(ge=-100, le=100, strict=True)]
Size = Annotated[dict[Label, Amount], Field(max_length=MAX_UNITS), BeforeValidator(_checked_size)]
Skills = list[Label]
Window = tuple[Time, Time]
Windows = Annotated[list[Window], Field(max_length=MAX_WINDOWS)]
