"""Reads the history in a state folder, also while its daemon runs."""

import datetime as dt
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from coldroute.live.results import LedgerEntry
from coldroute.store.database import has_documents, open_for_reading
from coldroute.store.records import Document, Wanted
from coldroute_schemas.decoding import decode_event
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.problem import Problem


class Archive:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._database = open_for_reading(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def fleets(self) -> list[str]:
        return fleets_in(self._database)

    def days(self, fleet: str) -> list[dt.date]:
        """The service days of which anything is kept."""
        return self._days_in(fleet, "journal", "snapshots", "ledger")

    def journal_days(self, fleet: str) -> list[dt.date]:
        """The service days whose events are kept."""
        return self._days_in(fleet, "journal", "snapshots")

    def current_day(self, fleet: str) -> dt.date | None:
        """The day that the fleet was serving at its last checkpoint."""
        row = self._database.execute("SELECT day FROM snapshots WHERE fleet = ?", (fleet,)).fetchone()
        return dt.date.fromisoformat(row[0]) if row else None

    def problem(self, fleet: str, day: dt.date) -> Problem:
        """The fleet file as it was on a day. Its orders are those of the fleet's first start, each dated."""
        row = self._database.execute(
            "SELECT problem FROM fleet_files WHERE fleet = :fleet"
            " ORDER BY since > :day, abs(julianday(since) - julianday(:day)) LIMIT 1",
            {"fleet": fleet, "day": day.isoformat()},
        ).fetchone()
        if row is None:
            fault = f"there is no fleet {shown(fleet)}; it has {', '.join(self.fleets()) or 'none'}"
            raise InputError(fault, source=str(self._folder))
        return Problem.model_validate_json(row[0])

    def ledger(
        self, fleet: str, first: dt.date | None = None, last: dt.date | None = None
    ) -> Iterator[LedgerEntry]:
        """The entries of a range of days, both ends included."""
        return read_ledger(self._database, fleet, first or dt.date.min, last or dt.date.max)

    def documents(self, fleet: str, wanted: Wanted) -> list[Document]:
        return read_documents(self._database, fleet, wanted)

    def snapshot(self, fleet: str) -> bytes | None:
        row = self._database.execute("SELECT snapshot FROM snapshots WHERE fleet = ?", (fleet,)).fetchone()
        return row[0] if row else None

    def events(self, fleet: str, day: dt.date) -> Iterator[Event]:
        """A service day's events in the order of their arrival, repeats and refused ones included."""
        decoded = map(decode_event, self.payloads(fleet, day))
        return (event for event in decoded if not isinstance(event, Refusal))

    def payloads(self, fleet: str, day: dt.date) -> Iterator[bytes]:
        """The same, as JSON."""
        query = "SELECT payload FROM journal WHERE fleet = ? AND day = ? AND NOT is_refusal ORDER BY number"
        return (payload for (payload,) in self._database.execute(query, (fleet, str(day))))

    def history(self, fleet: str) -> bytes | None:
        """What is kept of past days for learning."""
        return read_history(self._database, fleet)

    def _days_in(self, fleet: str, *tables: str) -> list[dt.date]:
        query = " UNION ".join(f"SELECT day FROM {table} WHERE fleet = :fleet" for table in tables)
        rows = self._database.execute(query, {"fleet": fleet})
        return sorted(dt.date.fromisoformat(day) for (day,) in rows)


def fleets_in(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT DISTINCT fleet FROM fleet_files ORDER BY 1")]


def read_documents(database: sqlite3.Connection, fleet: str, wanted: Wanted) -> list[Document]:
    if not has_documents(database):
        return []
    rows = database.execute(
        "SELECT day, key, body FROM documents WHERE fleet = ? AND day BETWEEN ? AND ? AND kind = ?"
        " AND substr(key, 1, ?) = ? ORDER BY day",
        (fleet, str(wanted.first), str(wanted.last), wanted.kind, len(wanted.prefix), wanted.prefix),
    )
    return [Document(dt.date.fromisoformat(day), wanted.kind, key, body) for day, key, body in rows]


def read_history(database: sqlite3.Connection, fleet: str) -> bytes | None:
    if not database.execute("SELECT * FROM sqlite_schema WHERE name = 'history'").fetchone():
        return None
    row = database.execute("SELECT content FROM history WHERE fleet = ?", (fleet,)).fetchone()
    return row[0] if row else None


def read_ledger(
    database: sqlite3.Connection, fleet: str, first: dt.date, last: dt.date
) -> Iterator[LedgerEntry]:
    query = "SELECT entry FROM ledger WHERE fleet = ? AND day BETWEEN ? AND ? ORDER BY day, number"
    rows = database.execute(query, (fleet, first.isoformat(), last.isoformat()))
    return (LedgerEntry.model_validate_json(entry) for (entry,) in rows)
