"""From a slice's close to its last route at the broker, for 1,000 orders and 100 trucks.

    python -m benchmarks.daemon_latency

Both transports are on, and ten orders move each second. The table shows the time beyond the solve's budget.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.daemon_rig import changing_orders, city
from benchmarks.tables import print_table
from tests.servers.kafka import Kafka
from tests.servers.mosquitto import Mosquitto
from tests.servers.serve import Serve, event

BUDGET_SECONDS = 0.5


def measure(folder: Path, flags: list[str], slices: int) -> list[dict]:
    """The daemon's own record of each slice's delay. Half the routes are on the road."""
    fleet = city()
    search = ["--seconds", str(BUDGET_SECONDS), "--slice-seconds", "1", "--log-level", "debug"]
    with Serve(folder, [fleet], *flags, *search) as daemon:
        for route in daemon.plan(fleet["fleet"])["routes"][::2]:
            daemon.post(event(fleet["fleet"], "vehicle.departed", vehicle=route["vehicle"]))
        before = len(daemon.log.splitlines())
        with changing_orders(daemon, fleet, per_second=10):
            daemon.wait_for(lambda: daemon.log.count('"published"') > slices, timeout=10 * slices)
        assert daemon.metric("coldroute_slices_total", result="fallback") == 0
        lines = [json.loads(line) for line in daemon.log.splitlines()[before:] if '"event": "sent"' in line]
    return [line for line in lines if line["routes"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slices", type=int, default=100)
    slices, rows = parser.parse_args().slices, []
    with (
        tempfile.TemporaryDirectory() as name,
        Kafka(Path(name) / "kafka") as kafka,
        Mosquitto(Path(name) / "mqtt") as mqtt,
    ):
        for mode, flags in (("One node", ["--state", f"{name}/state"]), ("Cluster", ["--cluster"])):
            sent = measure(Path(name) / mode, [*flags, "--mqtt", mqtt.url, "--kafka", kafka.address], slices)
            for transport, title in (("mqtt", "MQTT"), ("kafka", "Kafka")):
                beyond = [line["seconds"] - BUDGET_SECONDS for line in sent if line["transport"] == transport]
                figures = np.percentile(beyond, [50, 99, 100]) * 1000
                rows.append([f"{mode}, {title}", str(len(beyond)), *(f"{figure:.0f}" for figure in figures)])
    print_table(["Output", "Slices", "Median ms beyond the budget", "p99", "Worst"], rows)


if __name__ == "__main__":
    main()
