"""`coldroute simulate` against the real daemon, on each broker."""

import json
import subprocess
import sys

import pytest

from tests.servers.process import Server, free_port
from tests.servers.serve import order, small_fleet

SIMULATE = [sys.executable, "-m", "coldroute", "simulate"]
IN_BACKGROUND = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
"""A script starts its background jobs with SIGINT ignored."""


@pytest.fixture
def fleet_file(tmp_path):
    """Its day takes a few seconds."""
    orders = [order("milk", 0.4, 0), order("fish", 0.4, 0.4)]
    fleet = small_fleet(orders=orders, travel={"kind": "straight", "speed_kmh": 1500})
    path = tmp_path / f"{fleet['fleet']}.json"
    path.write_text(json.dumps(fleet))
    return path


@pytest.mark.parametrize("transport", ["mosquitto", "kafka"])
def test_trucks_drive_their_routes_through_the_broker(transport, fleet_file, serve, request, tmp_path):
    broker = request.getfixturevalue(transport)
    flags = ["--kafka", broker] if transport == "kafka" else ["--mqtt", broker.url]
    fleet, daemon = fleet_file.stem, serve([fleet_file], *flags)
    trucks = Server(
        [*IN_BACKGROUND, *SIMULATE, fleet_file, *flags, "--gps-seconds", 0.5], tmp_path / "trucks.log", None
    )
    try:
        trucks.launch().wait_for(lambda: "is back" in trucks.log, "the end of the trip")
        assert trucks.stop() == 0
    finally:
        trucks.kill()
    daemon.wait_for(lambda: daemon.metric("coldroute_orders", fleet=fleet, state="delivered") == 2)
    assert daemon.metric("coldroute_events_total", fleet=fleet, type="vehicle.position") >= 3
    junk_of_other_tests = daemon.metric("coldroute_events_total", fleet=fleet, type="invalid")
    assert daemon.metric("coldroute_events_total", fleet=fleet, outcome="refused") == junk_of_other_tests


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "give one of them"),
        (["--mqtt", "mqtt://127.0.0.1:{port}"], "cannot use the broker at 127.0.0.1"),
        (["--kafka", "127.0.0.1:{port}"], "cannot use the broker at 127.0.0.1"),
    ],
)
def test_no_broker_is_a_clear_error(fleet_file, flags, message):
    flags = [flag.format(port=free_port()) for flag in flags]
    result = subprocess.run([*SIMULATE, fleet_file, *flags], capture_output=True, text=True)
    assert result.returncode == 2
    [line] = result.stderr.splitlines()
    assert message in line
