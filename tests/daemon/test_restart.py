"""A state folder through restarts, and the day that comes out of it."""

import json
import subprocess
import sys

import pytest

from coldroute.daemon.settings import Settings
from coldroute.transports.access import KafkaAccess
from coldroute_schemas.errors import InputError
from tests.servers.mosquitto import MqttClient
from tests.servers.serve import event, order, orders_in, small_fleet


def coldroute(*words):
    return subprocess.run(
        [sys.executable, "-m", "coldroute", *map(str, words)], capture_output=True, text=True
    )


@pytest.mark.usefixtures("idle_search")
def test_a_restart_resumes_the_day_and_the_day_replays(serve, mosquitto, tmp_path):
    fleet, state = small_fleet(orders=[order("kept"), order("cancelled")]), tmp_path / "state"
    name = fleet["fleet"]
    daemon = serve([fleet], "--state", state, "--mqtt", mosquitto.url, "--slice-seconds", "3600")
    revision = daemon.plan(name)["revision"]

    second = serve([fleet], "--state", state, wait=False)
    assert second.process.wait(60) == 2
    assert "in use by another coldroute daemon" in second.log

    # No slice closes, and the broker is away: all of this is only in the journal when the daemon dies.
    mosquitto.stop()
    added = event(name, "order.created", order=order("added"))
    for message in (added, event(name, "order.cancelled", order={"id": "cancelled"})):
        daemon.post(message).raise_for_status()
    assert daemon.post(event(name, "order.created", id="bad", order=order("x", kg=-1))).status_code == 422
    daemon.kill()
    daemon.launch().wait_for(lambda: daemon.status("/healthz") and "added" in orders_in(daemon.plan(name)))
    # Now the refusal is only in the outbox.
    assert daemon.stop() == 0

    mosquitto.start()
    with MqttClient(mosquitto.port, f"coldroute/{name}/rejected") as office:
        daemon.start()
        assert daemon.wait_for(lambda: office.messages("#"))[0]["event"] == "bad"
    assert daemon.post(added).json()["status"] == "duplicate"
    plan = daemon.plan(name)
    assert sorted(orders_in(plan)) == ["added", "kept"]
    assert plan["revision"] > revision

    exported = coldroute("export", "--state", state, "--out", tmp_path / "day")
    assert exported.returncode == 0, exported.stderr
    files = [tmp_path / "day" / f"{name}-{plan['date']}.{ending}" for ending in ("json", "jsonl")]
    replayed = coldroute("replay", *files, "--iterations", "2", "--slice-seconds", "900", "--json")
    assert replayed.returncode == 0, replayed.stderr
    # The replayed truck leaves in the morning, so the cancellation at noon comes too late.
    assert {"added", "kept"} <= set(orders_in(json.loads(replayed.stdout)))

    missing = coldroute("export", "--state", state, "--date", "2001-01-01")
    assert (missing.returncode, plan["date"] in missing.stderr) == (2, True)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"http": ("0.0.0.0", 8080)}, "needs a token"),
        ({"http": ("::", 8080)}, "needs a token"),
        ({"http": ("localhost.example", 8080)}, "needs a token"),
        ({"cluster": True}, "--cluster: needs --kafka"),
        ({"cluster": True, "kafka": KafkaAccess("127.0.0.1:1"), "state": "folder"}, "--state and --cluster"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, fault):
    with pytest.raises(InputError, match=fault):
        Settings(**settings)
