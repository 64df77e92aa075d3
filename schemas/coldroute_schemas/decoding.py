"""Bytes from the wire to an event, or to the refusal that says what is wrong with them."""

import codecs
from typing import get_args

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import from_json

from coldroute_schemas.errors import explain, shown, suggestion
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.limits import MAX_ID_LENGTH, MAX_MESSAGE_BYTES, MAX_NESTING

EVENT_MODELS: dict[str, type[BaseModel]] = {
    get_args(model.model_fields["type"].annotation)[0]: model for model in get_args(get_args(Event)[0])
}
_EVENTS: TypeAdapter[Event] = TypeAdapter(Event)


def decode_event(payload: bytes) -> Event | Refusal:
    """Never raises."""
    message = decode_json(payload)
    return message if isinstance(message, Refusal) else parse_event(message)


def decode_json(payload: bytes) -> dict[str, object] | Refusal:
    """One JSON object within the limits on size and nesting."""
    if len(payload) > MAX_MESSAGE_BYTES:
        detail = f"the message is over the limit of {MAX_MESSAGE_BYTES} bytes"
        return Refusal(event=None, reason="too_large", detail=detail)
    try:
        message = from_json(payload.removeprefix(codecs.BOM_UTF8))
    except ValueError as error:
        return Refusal(event=None, reason="not_json", detail=f"the message is not JSON: {error}")
    if not isinstance(message, dict):
        return Refusal(event=None, reason="invalid", detail="an event is one JSON object")
    if payload.count(b"{") + payload.count(b"[") > MAX_NESTING and _depth(message) > MAX_NESTING:
        detail = f"the message nests deeper than {MAX_NESTING} levels"
        return Refusal(event=event_id(message), reason="too_deep", detail=detail)
    return message


def parse_event(message: dict[str, object]) -> Event | Refusal:
    """The event in decoded JSON."""
    kind = message.get("type")
    if not isinstance(kind, str) or kind not in EVENT_MODELS:
        cause = "is missing" if kind is None else f"{shown(kind)} is no event type"
        hint = suggestion(kind[:100], list(EVENT_MODELS)) if isinstance(kind, str) else ""
        return Refusal(event=event_id(message), reason="unknown_type", detail=f"type: {cause}{hint}")
    try:
        return _EVENTS.validate_python(message)
    except ValidationError as error:
        faults = [fault.removeprefix(f"[{kind!r}].") for fault in explain(error, EVENT_MODELS[kind])]
        return Refusal(event=event_id(message), reason="invalid", detail="; ".join(faults[:5]))


def encode_event(event: Event) -> bytes:
    """The event as it was sent: in a change, a field left out and a `null` mean different things."""
    return event.model_dump_json(exclude_unset=True).encode()


def event_id(message: dict[str, object]) -> str | None:
    """The id of a message that may be no valid event."""
    value = message.get("id")
    return str(value)[:MAX_ID_LENGTH] if type(value) in (str, int) else None


def _depth(value: object) -> int:
    if isinstance(value, dict | list):
        return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
    return 0
