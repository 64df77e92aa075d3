"""The SQLite file in a state folder: its tables, its version and its lock."""

import fcntl
import sqlite3
from contextlib import ExitStack
from pathlib import Path

from coldroute_schemas.errors import InputError

FILE_NAME = "coldroute.sqlite"
VERSION = 1
_OLDEST_SQLITE = (3, 37)
"""The first with STRICT tables."""
_TABLES = f"""
BEGIN;
CREATE TABLE node (name TEXT NOT NULL) STRICT;
CREATE TABLE journal (
    number INTEGER PRIMARY KEY, fleet TEXT NOT NULL, day TEXT NOT NULL, received REAL NOT NULL,
    is_refusal INTEGER NOT NULL, payload BLOB NOT NULL
) STRICT;
CREATE INDEX journal_by_day ON journal (fleet, day);
CREATE TABLE snapshots (
    fleet TEXT PRIMARY KEY, day TEXT NOT NULL, cursor INTEGER NOT NULL, snapshot BLOB NOT NULL
) STRICT;
CREATE TABLE outbox (fleet TEXT NOT NULL, refusal TEXT NOT NULL) STRICT;
CREATE TABLE ledger (
    fleet TEXT NOT NULL, day TEXT NOT NULL, number INTEGER NOT NULL, entry TEXT NOT NULL,
    PRIMARY KEY (fleet, day, number)
) STRICT, WITHOUT ROWID;
CREATE TABLE fleet_files (
    fleet TEXT NOT NULL, since TEXT NOT NULL, problem TEXT NOT NULL, PRIMARY KEY (fleet, since)
) STRICT;
PRAGMA user_version = {VERSION};
COMMIT;
"""
HISTORY_TABLE = "CREATE TABLE IF NOT EXISTS history (fleet TEXT PRIMARY KEY, content BLOB NOT NULL) STRICT"
"""Made when a fleet first learns. Its content has its own version, and the rest does not depend on it."""
DOCUMENTS_TABLE = """
CREATE TABLE IF NOT EXISTS documents (
    fleet TEXT NOT NULL, day TEXT NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL, body BLOB NOT NULL,
    PRIMARY KEY (fleet, day, kind, key)
) STRICT
"""
"""Made with the first document, so a store of this version may lack it."""


def has_documents(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT * FROM sqlite_schema WHERE name = 'documents'").fetchone() is not None


def open_for_writing(folder: Path | None, resources: ExitStack) -> sqlite3.Connection:
    """The folder's database, made if need be, for this process alone. Without a folder, one in memory."""
    _check_sqlite()
    try:
        if folder:
            _lock(folder, resources)
        database = sqlite3.connect(folder / FILE_NAME if folder else ":memory:", check_same_thread=False)
        resources.callback(database.close)
        if database.execute("SELECT count(*) FROM sqlite_schema").fetchone() == (0,):
            database.executescript(_TABLES)
        _check_version(database, folder)
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")  # A commit survives a power cut, not only a crash.
        database.execute(f"PRAGMA journal_size_limit = {16 * 2**20}")
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot keep the state here: {cause}", source=str(folder)) from None
    return database


def open_for_reading(folder: Path) -> sqlite3.Connection:
    """A view that a running daemon does not notice."""
    _check_sqlite()
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(f"no {FILE_NAME} here; give the folder of `serve --state`", source=str(folder))
    try:
        database = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        _check_version(database, folder)
    except sqlite3.Error as error:
        raise InputError(f"cannot read the state: {error}", source=str(folder)) from None
    return database


def _check_sqlite() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        needed, found = (".".join(map(str, v)) for v in (_OLDEST_SQLITE, sqlite3.sqlite_version_info))
        raise InputError(
            f"the store needs SQLite {needed} or later, and this Python has {found};"
            " use a Python with a newer one, or the container image"
        )


def _lock(folder: Path, resources: ExitStack) -> None:
    """The system lifts the lock when its process ends, however that happens."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = resources.enter_context((folder / "lock").open("a"))
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError("the folder is in use by another coldroute daemon", source=str(folder)) from None


def _check_version(database: sqlite3.Connection, folder: Path | None) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version != VERSION:
        fault = f"the store has version {version}, and this coldroute reads version {VERSION}"
        raise InputError(fault, source=str(folder))
