"""What this user last sent to a fleet at one address. Sending is safe without it."""

import datetime as dt
import hashlib
import os
import tempfile
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from coldroute.formats.remarks import remark
from coldroute.sending.known import Known
from coldroute.sending.master_list import Key, Origin
from coldroute_schemas.order import Order

_KEPT_FOR = dt.timedelta(days=7)


class Entry(BaseModel):
    date: dt.date
    row: Order
    origin: Origin
    creation: str | None = None
    """The id of the event that created the order. Sending that again is no refusal."""
    is_cancelled: bool = False
    is_in_doubt: bool = False
    """A send broke off, and may or may not have created or cancelled it."""


_ENTRIES = TypeAdapter(list[Entry])


class Record:
    def __init__(self, fleet: str, destination: str) -> None:
        name = hashlib.sha256(ascii((fleet, destination)).encode()).hexdigest()[:32]
        self._path = _state_folder() / "coldroute" / "sent" / f"{name}.json"
        self.entries = {Key(entry.date, entry.row.id): entry for entry in self._read()}

    def origins(self) -> dict[Key, Origin]:
        return {key: entry.origin for key, entry in self.entries.items()}

    def as_known(self, rows: dict[Key, Order]) -> dict[Key, Known]:
        """The fleet as it would be if nobody else had a say. What is in doubt is to be done again."""
        return {
            key: Known(
                order=entry.row,
                state="cancelled" if entry.is_cancelled else "pending",
                listed=entry.row,
                is_delisted=entry.is_cancelled,
            )
            for key, entry in self.entries.items()
            if not (entry.is_in_doubt and key in rows)
        }

    def save(self, today: dt.date) -> None:
        kept = [entry for entry in self.entries.values() if entry.date >= today - _KEPT_FOR]
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._path.parent) as folder:
                draft = Path(folder, "draft")
                draft.touch(0o600)  # It holds customers' names and places.
                draft.write_bytes(_ENTRIES.dump_json(kept, exclude_defaults=True))
                draft.replace(self._path)
        except OSError as error:
            remark(str(self._path), f"cannot keep the record of what was sent: {error.strerror}")

    def _read(self) -> list[Entry]:
        try:
            return _ENTRIES.validate_json(self._path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return []
        except (OSError, ValidationError):
            remark(str(self._path), "cannot read the record of what was sent, so it starts afresh")
            return []


def _state_folder() -> Path:
    named = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(named or "~/.local/state").expanduser()
