"""A day's events: one JSON object on a line, or one array of them."""

import json
from collections.abc import Iterator

from coldroute.formats.files.documents import parse_json
from coldroute.formats.text import FilePath, declared_encoding, decode, read_bytes
from coldroute_schemas.decoding import decode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event, Refusal


def load_events(path: FilePath) -> list[Event | Refusal]:
    """In the file's order. A bad line becomes a refusal that names it, as a bad message would in `serve`."""
    entries: list[Event | Refusal] = []
    for place, payload in payloads_of(path):
        entry = decode_event(payload)
        if isinstance(entry, Refusal):
            entry = entry.model_copy(update={"detail": f"{place}: {entry.detail}"})
        entries.append(entry)
    faults = [entry.detail for entry in entries if isinstance(entry, Refusal) and entry.reason == "not_json"]
    if faults and all(isinstance(entry, Refusal) for entry in entries):
        raise InputError(f"is no event log, with one JSON object on each line; {faults[0]}", source=str(path))
    return entries


def payloads_of(path: FilePath) -> Iterator[tuple[str, bytes]]:
    """Each event as JSON, with its place in the file."""
    data, source = read_bytes(path), str(path)
    try:
        data = decode(data, source).encode()
    except InputError:
        if declared_encoding(data) not in (None, "utf-8"):
            raise
        # Junk bytes will spoil their own line alone.
    if data.lstrip().startswith(b"[") and data.rstrip().endswith(b"]"):
        events = parse_json(data.decode(errors="replace"), source)
        assert isinstance(events, list)
        yield from ((f"event {number}", json.dumps(event).encode()) for number, event in enumerate(events, 1))
        return
    for number, line in enumerate(data.splitlines(), 1):
        if line.strip() and not line.lstrip().startswith((b"#", b"//")):
            yield f"line {number}", line
