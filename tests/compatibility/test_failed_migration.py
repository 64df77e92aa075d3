"""A store that cannot be opened is left as it was, so that the release can still be started on it."""

import asyncio
import json
import sqlite3
from contextlib import closing

import pytest

from tests.compatibility.fleets import instant_of
from tests.compatibility.recorded import copy_of_state_folder
from tests.compatibility.served_days import FLEET_FILES, JOURNAL_TAIL, NORTH, SOUTH
from tests.daemon.in_process import serving


def cut_short(snapshot):
    return snapshot[: len(snapshot) // 2]


def with_nonsense_for_orders(snapshot):
    document = json.loads(snapshot)
    document["state"]["orders"] = {"shop": 7}
    return json.dumps(document, separators=(",", ":")).encode()


def content_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone(), sorted(database.iterdump())


# The sound fleet is opened after the damaged one, and before it. Its edited file is not noted either.
@pytest.mark.parametrize(("fleet", "damage"), [(NORTH, cut_short), (SOUTH, with_nonsense_for_orders)])
def test_an_unreadable_snapshot_stops_serve_and_changes_nothing(serve, tmp_path, fleet, damage):
    path = copy_of_state_folder(tmp_path / "state") / "coldroute.sqlite"
    with closing(sqlite3.connect(path)) as database, database:
        (snapshot,) = database.execute("SELECT snapshot FROM snapshots WHERE fleet = ?", [fleet]).fetchone()
        database.execute("UPDATE snapshots SET snapshot = ? WHERE fleet = ?", [damage(snapshot), fleet])
    before = content_of(path)

    edited = [each | {"currency": "CHF"} for each in FLEET_FILES.values()]
    daemon = serve(edited, "--state", path.parent, "--name", "another-name", wait=False)

    assert daemon.process.wait(60) == 2
    error = daemon.log[daemon.log.index("error: ") :]
    assert fleet in error
    assert "damaged" in error
    assert "Traceback" not in daemon.log
    assert content_of(path) == before


def test_the_old_snapshot_stays_until_the_whole_first_checkpoint_is_stored(tmp_path):
    path = copy_of_state_folder(tmp_path / "state") / "coldroute.sqlite"

    def run(statement):
        with closing(sqlite3.connect(path)) as database, database:
            return database.execute(statement).fetchall()

    async def upgrade():
        async with serving([FLEET_FILES[NORTH]], instant_of(JOURNAL_TAIL[-1]), state=path.parent) as rig:
            await rig.until(lambda: rig.daemon.node.store_fault)
            assert (run("SELECT * FROM snapshots"), run("SELECT * FROM ledger")) == before
            run("DROP TRIGGER fail")
            await rig.slice()

    before = run("SELECT * FROM snapshots"), run("SELECT * FROM ledger")
    run("CREATE TRIGGER fail BEFORE INSERT ON ledger BEGIN SELECT raise(ABORT, 'no room'); END")
    asyncio.run(upgrade())
    stored = run("SELECT fleet, snapshot FROM snapshots")
    assert {fleet: json.loads(snapshot)["version"] for fleet, snapshot in stored} == {NORTH: 2, SOUTH: 1}
    assert len(run("SELECT * FROM ledger")) > len(before[1])
