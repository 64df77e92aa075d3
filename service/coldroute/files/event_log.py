"""A day's events, one JSON object on a line."""

from coldroute.files.text import FilePath, declared_encoding, decode, read_bytes
from coldroute_schemas.decoding import decode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event, Refusal


def load_events(path: FilePath) -> list[Event | Refusal]:
    """In the file's order. A bad line becomes a refusal that names it, as a bad message would in `serve`."""
    entries: list[Event | Refusal] = []
    for number, line in enumerate(_lines(path), 1):
        if line.strip():
            entry = decode_event(line)
            if isinstance(entry, Refusal):
                entry = entry.model_copy(update={"detail": f"line {number}: {entry.detail}"})
            entries.append(entry)
    faults = [entry.detail for entry in entries if isinstance(entry, Refusal) and entry.reason == "not_json"]
    if faults and all(isinstance(entry, Refusal) for entry in entries):
        raise InputError(f"is no event log, with one JSON object on each line; {faults[0]}", source=str(path))
    return entries


def _lines(path: FilePath) -> list[bytes]:
    data = read_bytes(path)
    try:
        return decode(data, str(path)).encode().split(b"\n")
    except InputError:
        if declared_encoding(data) not in (None, "utf-8"):
            raise
        return data.splitlines()  # Junk bytes spoil their own line alone.
