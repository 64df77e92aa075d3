"""The SQLite store, without a daemon."""

import datetime as dt
import json
import sqlite3
from contextlib import closing

import pytest

from coldroute.live.results import LedgerEntry
from coldroute.store.archive import Archive
from coldroute.store.database import FILE_NAME
from coldroute.store.day_export import export_day
from coldroute.store.local import LocalStore
from coldroute.store.records import Checkpoint, Entry, StoreError
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Refusal
from coldroute_solver.pricing import Bill
from tests.servers.serve import event, order, small_fleet

MONDAY, TUESDAY, WEDNESDAY = (dt.date(2026, 1, day) for day in (12, 13, 14))


@pytest.fixture
def store(tmp_path):
    with closing(LocalStore(tmp_path)) as opened:
        yield opened


def entry(name, fleet="f"):
    payload = json.dumps(event(fleet, "order.created", order=order(name)), indent=1).encode()
    return Entry.stored(fleet, 12.5, payload, is_refusal=False)


def driven(number, day):
    time = dt.datetime.combine(day, dt.time(), dt.UTC)
    return LedgerEntry(number=number, date=day, time=time, vehicle="v", trip=1, kind="stop", bill=Bill(km=2))


def test_recovery_is_the_checkpoint_and_the_fleets_own_entries_after_it(store):
    entries = [entry("a"), entry("b", "other"), entry("c")]
    first, _, last = store.append((MONDAY, each) for each in entries)
    checkpoint = Checkpoint(
        "f", MONDAY, b"{}", first, [Refusal(event=None, reason="r", detail="d")], [driven(1, MONDAY)]
    )
    store.save(checkpoint)
    assert store.checkpoint("f") == checkpoint
    assert list(store.entries_after("f", first)) == [(last, entries[2])]


def test_a_checkpoint_is_stored_whole_or_not_at_all(store, tmp_path):
    store.save(before := Checkpoint("f", MONDAY, b"old", 0, [], []))
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.execute(
            "CREATE TRIGGER fail BEFORE INSERT ON ledger BEGIN SELECT raise(ABORT, 'no room'); END"
        )
    with pytest.raises(StoreError, match="no room"):
        store.save(Checkpoint("f", MONDAY, b"new", 9, [], [driven(1, MONDAY)]))
    assert store.checkpoint("f") == before


def test_pruning_spares_recent_days_and_what_no_snapshot_has_taken_in(store, tmp_path):
    numbers = store.append([(MONDAY, entry("old")), (WEDNESDAY, entry("new")), (MONDAY, entry("unread"))])
    store.save(Checkpoint("f", WEDNESDAY, b"{}", numbers[1], [], [driven(1, MONDAY), driven(2, TUESDAY)]))
    assert not store.prune("f", journal_from=WEDNESDAY, ledger_from=TUESDAY)
    assert [each.message.order.id for _, each in store.entries_after("f", 0)] == ["new", "unread"]
    with Archive(tmp_path) as archive:
        assert list(archive.ledger("f")) == [driven(2, TUESDAY)]


def test_numbers_and_the_name_outlast_an_emptied_journal(tmp_path):
    with closing(LocalStore(tmp_path)) as store:
        store.name(None, default="first")
        [number] = store.append([(MONDAY, entry("a"))])
        store.save(Checkpoint("f", WEDNESDAY, b"{}", number, [], []))
        store.prune("f", WEDNESDAY, WEDNESDAY)
    with closing(LocalStore(tmp_path)) as store:
        assert store.append([(WEDNESDAY, entry("b"))])[0] > number
        assert store.name(None, default="second") == "first"


def test_an_export_has_the_days_own_file_orders_hours_and_events(store, tmp_path):
    depot = {"location": {"x_km": 0, "y_km": 0}, "opens": "2026-01-12T06:00:00+00:00", "closes": "18:00"}
    fleet = small_fleet(fleet="f", date="2026-01-12", timezone="UTC", depot=depot)
    orders = [order("monday"), order("tuesday", date="2026-01-13")]
    store.note_fleet_file(parse_problem(fleet | {"orders": orders}), MONDAY, is_first_start=True)
    edited = fleet | {"currency": "EUR", "orders": [order("never loaded", date="2026-01-13")]}
    store.note_fleet_file(parse_problem(edited), TUESDAY, is_first_start=False)
    store.append([(MONDAY, entry("a")), (TUESDAY, entry("b"))])
    with Archive(tmp_path) as archive:
        assert archive.problem("f", MONDAY).currency is None
        written = export_day(archive, "f", TUESDAY, tmp_path / "out")
    problem = parse_problem(json.loads(written.problem.read_text()))
    assert (problem.date, problem.currency, problem.depot.opens) == (
        TUESDAY,
        "EUR",
        "2026-01-13T06:00:00+00:00",
    )
    assert [each.id for each in problem.orders] == ["tuesday"]
    assert [json.loads(line)["order"]["id"] for line in written.events.read_text().splitlines()] == ["b"]


@pytest.mark.parametrize("open_it", [LocalStore, Archive])
def test_a_newer_or_damaged_store_is_refused_and_left_alone(tmp_path, open_it):
    LocalStore(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="version 99"):
        open_it(tmp_path)
    for path in tmp_path.glob(f"{FILE_NAME}-*"):
        path.unlink()
    (tmp_path / FILE_NAME).write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match="not a database"):
        open_it(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == b"not a database" * 100


def test_an_old_sqlite_is_named_before_the_folder_is_touched(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    for opening in (LocalStore, Archive):
        with pytest.raises(InputError, match=r"needs SQLite 3\.37 or later, and this Python has 3\.34\.1"):
            opening(tmp_path / "state")
    assert not (tmp_path / "state").exists()
