"""One node's store. Every method blocks, and every write is one transaction."""

import datetime as dt
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path

from coldroute.live.results import LedgerEntry
from coldroute.store.archive import fleets_in, read_documents, read_history, read_ledger
from coldroute.store.database import DOCUMENTS_TABLE, HISTORY_TABLE, has_documents, open_for_writing
from coldroute.store.records import (
    NOTICE,
    Checkpoint,
    Document,
    Entry,
    StoreError,
    Wanted,
    with_loaded_orders,
)
from coldroute_schemas.problem import Problem

_READ_AT_ONCE = 2_000
_PRUNED_AT_ONCE = 5_000
_ROWS_AT_ONCE = (250, 50, 10, 3, 1)


class LocalStore:
    """Without a folder it lives in memory, and keeps only the documents."""

    def __init__(self, folder: Path | None) -> None:
        with ExitStack() as resources:
            self._database = open_for_writing(folder, resources)
            self._resources = resources.pop_all()
        self._keeps_history = folder is not None
        (self._last_number,) = self._database.execute(
            "SELECT max((SELECT ifnull(max(number), 0) FROM journal),"
            " (SELECT ifnull(max(cursor), 0) FROM snapshots))"
        ).fetchone()

    def close(self) -> None:
        self._resources.close()

    def name(self, given: str | None, default: str) -> str:
        """The node keeps its name when its fleets change: brokers know by the name what it has read."""
        with self._transaction() as database:
            (last,) = database.execute("SELECT max(name) FROM node").fetchone()
            name = given or last or default
            database.execute("DELETE FROM node")
            database.execute("INSERT INTO node VALUES (?)", (name,))
        return name

    def has_served(self) -> bool:
        """Whether a daemon has run on it. Otherwise it is empty, or a copy of a cluster's history."""
        return self._database.execute("SELECT * FROM node").fetchone() is not None

    def fleets(self) -> list[str]:
        """All that have been served from it."""
        return fleets_in(self._database)

    def clear_journal(self, fleet: str) -> None:
        with self._transaction() as database:
            database.execute("DELETE FROM journal WHERE fleet = ?", (fleet,))

    def append(self, entries: Iterable[tuple[dt.date, Entry]]) -> range:
        """Journals entries under their service days, and returns their numbers."""
        rows = [
            (number, entry.fleet, day.isoformat(), entry.received, entry.is_refusal, entry.payload)
            for number, (day, entry) in enumerate(entries, self._last_number + 1)
        ]
        # A commit that reports failure may still have reached the disk, so its numbers are never used again.
        self._last_number += len(rows)
        if self._keeps_history:
            with self._transaction() as database:
                _insert(database, "INSERT INTO journal", rows)
        return range(self._last_number - len(rows) + 1, self._last_number + 1)

    def save(self, checkpoint: Checkpoint) -> None:
        fleet = checkpoint.fleet
        with self._transaction() as database:
            if documents := [(fleet, day.isoformat(), *rest) for day, *rest in checkpoint.documents]:
                database.execute(DOCUMENTS_TABLE)
                _insert(database, "INSERT OR REPLACE INTO documents", documents)
            if not self._keeps_history:
                return
            row = (fleet, checkpoint.day.isoformat(), checkpoint.cursor, checkpoint.snapshot)
            database.execute("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?)", row)
            database.execute("DELETE FROM outbox WHERE fleet = ?", (fleet,))
            refusals = [(fleet, refusal.model_dump_json()) for refusal in checkpoint.outbox]
            _insert(database, "INSERT INTO outbox", refusals)
            _add_ledger(database, fleet, checkpoint.ledger)
            _file_by_day(database, checkpoint)

    def documents(self, fleet: str, wanted: Wanted) -> list[Document]:
        with self._transaction() as database:
            return read_documents(database, fleet, wanted)

    def note_fleet_file(self, problem: Problem, since: dt.date, is_first_start: bool) -> None:
        """Keeps the fleet file that holds from a day on, with the orders that were loaded from it, dated."""
        query = "SELECT problem FROM fleet_files WHERE fleet = ? ORDER BY since DESC LIMIT 1"
        with self._transaction() as database:
            last = None if is_first_start else database.execute(query, (problem.fleet,)).fetchone()
            noted = with_loaded_orders(problem, since, Problem.model_validate_json(last[0]) if last else None)
            row = (problem.fleet, since.isoformat(), noted.model_dump_json(exclude_none=True))
            database.execute("INSERT OR REPLACE INTO fleet_files VALUES (?, ?, ?)", row)

    def history(self, fleet: str) -> bytes | None:
        with self._transaction() as database:
            return read_history(database, fleet)

    def save_history(self, fleet: str, content: bytes) -> None:
        with self._transaction() as database:
            database.execute(HISTORY_TABLE)
            database.execute("INSERT OR REPLACE INTO history VALUES (?, ?)", (fleet, content))

    def checkpoint(self, fleet: str) -> Checkpoint | None:
        query = "SELECT day, cursor, snapshot FROM snapshots WHERE fleet = ?"
        if (row := self._database.execute(query, (fleet,)).fetchone()) is None:
            return None
        day = dt.date.fromisoformat(row[0])
        unsent = self._database.execute("SELECT refusal FROM outbox WHERE fleet = ? ORDER BY rowid", (fleet,))
        outbox = [NOTICE.validate_json(refusal) for (refusal,) in unsent]
        return Checkpoint(fleet, day, row[2], row[1], outbox, [*read_ledger(self._database, fleet, day, day)])

    def entries_after(self, fleet: str, cursor: int) -> list[tuple[int, Entry]]:
        """The next few."""
        rows = self._database.execute(
            "SELECT number, received, payload, is_refusal FROM journal NOT INDEXED"
            " WHERE number > ? AND fleet = ? ORDER BY number LIMIT ?",
            (cursor, fleet, _READ_AT_ONCE),
        )
        return [(number, Entry.stored(fleet, *rest)) for number, *rest in rows]

    def prune(self, fleet: str, journal_from: dt.date, ledger_from: dt.date) -> bool:
        """Deletes some of what is older than those days, and tells whether more may be left.

        An entry that no snapshot has taken in stays, whatever its age.
        """
        ledger_from = ledger_from if self._keeps_history else max(ledger_from, journal_from)
        days = {"journal": journal_from.isoformat(), "ledger": ledger_from.isoformat()}
        values = days | {"fleet": fleet, "most": _PRUNED_AT_ONCE}
        with self._transaction() as database:
            database.execute("DELETE FROM ledger WHERE fleet = :fleet AND day < :ledger", values)
            if has_documents(database):
                database.execute("DELETE FROM documents WHERE fleet = :fleet AND day < :ledger", values)
            database.execute(
                "DELETE FROM fleet_files WHERE fleet = :fleet AND since < (SELECT max(since) FROM fleet_files"
                " WHERE fleet = :fleet AND since <= min(:journal, :ledger))",
                values,
            )
            deleted = database.execute(
                "DELETE FROM journal WHERE number IN"
                " (SELECT number FROM journal WHERE fleet = :fleet AND day < :journal"
                " AND number <= (SELECT cursor FROM snapshots WHERE fleet = :fleet) LIMIT :most)",
                values,
            )
        return deleted.rowcount == _PRUNED_AT_ONCE

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database:
                yield self._database
        except sqlite3.Error as error:
            raise StoreError(str(error)) from error


def _add_ledger(database: sqlite3.Connection, fleet: str, entries: Iterable[LedgerEntry]) -> None:
    rows = [(fleet, entry.date.isoformat(), entry.number, entry.model_dump_json()) for entry in entries]
    _insert(database, "INSERT OR REPLACE INTO ledger", rows)


def _file_by_day(database: sqlite3.Connection, checkpoint: Checkpoint) -> None:
    ends = [*(span.first for span in checkpoint.days[1:]), checkpoint.cursor + 1]
    spans = [(first, end, day.isoformat()) for (first, day), end in zip(checkpoint.days, ends, strict=False)]
    for values, cells in _in_bulk(spans):
        database.execute(
            f"WITH spans (first, after, day) AS ({values}) UPDATE journal SET day = moved.day FROM"
            " (SELECT number, spans.day FROM spans CROSS JOIN journal NOT INDEXED"
            " WHERE number >= first AND number < after AND fleet = ? AND journal.day != spans.day) AS moved"
            " WHERE journal.number = moved.number",
            [*cells, checkpoint.fleet],
        )


def _insert(database: sqlite3.Connection, command: str, rows: Sequence[Sequence[object]]) -> None:
    for values, cells in _in_bulk(rows):
        database.execute(f"{command} {values}", cells)


def _in_bulk(rows: Sequence[Sequence[object]]) -> Iterator[tuple[str, list[object]]]:
    """VALUES clauses with their parameters, in a few sizes so that their statements stay prepared.

    `executemany` gives up the interpreter lock for each row, and then waits for it behind every busy fleet.
    """
    done = 0
    for size in _ROWS_AT_ONCE:
        while len(rows) - done >= size:
            marks = f"({', '.join('?' * len(rows[done]))})"
            yield f"VALUES {', '.join([marks] * size)}", [*chain.from_iterable(rows[done : done + size])]
            done += size
