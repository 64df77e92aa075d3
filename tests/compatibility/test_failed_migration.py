"""A store that cannot be opened is left as it was, so that the release can still be started on it."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.compatibility.recorded import copy_of_state_folder
from tests.compatibility.served_days import FLEET_FILES, NORTH, SOUTH


def cut_short(snapshot):
    return snapshot[: len(snapshot) // 2]


def with_nonsense_for_orders(snapshot):
    document = json.loads(snapshot)
    document["state"]["orders"] = {"shop": 7}
    return json.dumps(document).encode()


def content_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone(), sorted(database.iterdump())


# The sound fleet is opened after the damaged one, and before it.
@pytest.mark.parametrize(("fleet", "damage"), [(NORTH, cut_short), (SOUTH, with_nonsense_for_orders)])
def test_an_unreadable_snapshot_stops_serve_and_changes_nothing(serve, tmp_path, fleet, damage):
    path = copy_of_state_folder(tmp_path / "state") / "coldroute.sqlite"
    with closing(sqlite3.connect(path)) as database, database:
        (snapshot,) = database.execute("SELECT snapshot FROM snapshots WHERE fleet = ?", [fleet]).fetchone()
        database.execute("UPDATE snapshots SET snapshot = ? WHERE fleet = ?", [damage(snapshot), fleet])
    before = content_of(path)

    daemon = serve(list(FLEET_FILES.values()), "--state", path.parent, wait=False)

    assert daemon.process.wait(60) == 2
    error = daemon.log[daemon.log.index("error: ") :]
    assert fleet in error
    assert "damaged" in error
    assert "Traceback" not in daemon.log
    assert content_of(path) == before
