"""How long /healthz takes while one fleet is flooded with orders, until every order is planned.

    python -m benchmarks.daemon_flood

The orders come over MQTT during a solve, or stand in the fleet file while the first search is killed.
Meanwhile the page is open, Prometheus scrapes each second, and a second, small fleet takes posts.
"""

import argparse
import json
import multiprocessing
import random
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import paho.mqtt.client as paho
import psutil

from benchmarks.tables import print_table
from tests.servers.mosquitto import Mosquitto
from tests.servers.serve import Serve, event, order, orders_in, small_fleet

ORDERS_A_TRUCK = 25
ORDERS_BEFORE_THE_FLOOD = 100
PROBE_SECONDS = 0.02


def orders(count: int, has_windows: bool) -> list[dict]:
    """The fleet's zone is one in which it is about noon, so the windows lie ahead."""
    chance, made = random.Random(1), []
    for number in range(count):
        opens = chance.randint(14, 19)
        window = {"window": [f"{opens}:00", f"{opens + 3}:00"]} if has_windows else {}
        made.append(order(f"o{number}", chance.uniform(-20, 20), chance.uniform(-20, 20), kg=30, **window))
    return made


def probe(port: int, pid: int, results: Connection) -> None:
    """In a process of its own, so that only the daemon's delays count.

    Beside each delay goes the CPU time that the daemon spent in it, which a crowded machine does not stretch.
    """
    daemon = psutil.Process(pid)
    http, seconds = HTTPConnection("127.0.0.1", port), []
    while not results.poll(PROBE_SECONDS):
        used, began = sum(daemon.cpu_times()[:2]), time.monotonic()
        http.request("GET", "/healthz")
        http.getresponse().read()
        seconds.append((time.monotonic() - began, sum(daemon.cpu_times()[:2]) - used))
    results.send(seconds)


@contextmanager
def watched(daemon: Serve, flooded: str, quiet: str) -> Iterator[tuple[list, list]]:
    """The seconds of each /healthz and of each of the quiet fleet's posts, once the block has ended."""
    health, posts, stop = [], [], threading.Event()

    def view() -> None:
        with daemon.http.stream("GET", f"/api/page/fleets/{flooded}/stream") as stream:
            any(stop.is_set() for _ in stream.iter_raw())

    def post() -> None:
        while not stop.wait(0.5):
            message = event(quiet, "order.created", order=order(f"q{len(posts)}"))
            posts.append(daemon.post(message).raise_for_status().elapsed.total_seconds())

    spawning = multiprocessing.get_context("spawn")
    ours, theirs = spawning.Pipe()
    spawning.Process(target=probe, args=(daemon.port, daemon.process.pid, theirs), daemon=True).start()
    threads = [threading.Thread(target=job, daemon=True) for job in (view, post)]
    for thread in threads:
        thread.start()
    yield health, posts
    stop.set()
    ours.send(None)
    health += ours.recv()
    for thread in threads:
        thread.join()


def send(broker: Mosquitto, fleet: str, flood: list[dict]) -> None:
    sender = paho.Client(paho.CallbackAPIVersion.VERSION2)
    sender.max_inflight_messages_set(0)
    sender.connect("127.0.0.1", broker.port)
    sender.loop_start()
    messages = [json.dumps(event(fleet, "order.created", order=each)) for each in flood]
    sendings = [sender.publish(f"coldroute/{fleet}/orders", message, qos=1) for message in messages]
    sendings[-1].wait_for_publish()
    sender.disconnect()
    sender.loop_stop()


def kill_searches(daemon: Serve) -> None:
    for line in daemon.log.splitlines():
        if "a solver process is warm" in line:
            with suppress(psutil.NoSuchProcess):
                psutil.Process(json.loads(line)["pid"]).kill()


def measure(folder: Path, count: int, has_windows: bool, search_fails: bool) -> list[str]:
    known = count if search_fails else ORDERS_BEFORE_THE_FLOOD
    every = orders(count if search_fails else count + known, has_windows)
    truck = small_fleet()["vehicles"][0] | {"count": len(every) // ORDERS_A_TRUCK}
    fleet, quiet = small_fleet(vehicles=[truck], orders=every[:known]), small_fleet()
    name = fleet["fleet"]
    flags = ["--state", str(folder / "state"), "--seconds", "5", "--slice-seconds", "10", "--processes", "1"]
    with Mosquitto(folder / "mqtt", f"max_queued_messages {2 * count}", persistent=False) as broker:
        daemon = Serve(folder, [fleet, quiet], "--mqtt", broker.url, *flags)
        daemon.http.headers["Connection"] = "close"  # Else an idle one may be closed just as it is used.
        with ExitStack() as stack:
            stack.push(daemon).launch()
            daemon.wait_for(lambda: daemon.status("/healthz"))
            with watched(daemon, name, quiet["fleet"]) as (health, posts):
                daemon.wait_for(lambda: "a solver process is warm" in daemon.log, timeout=600)
                began = time.monotonic()
                time.sleep(1)
                kill_searches(daemon) if search_fails else send(broker, name, every[known:])
                while daemon.metric("coldroute_orders", fleet=name, state="planned") < len(every):
                    assert time.monotonic() < began + 600, "not every order was planned"
                    time.sleep(1)
                daemon.wait_for(lambda: daemon.status(f"/api/fleets/{name}/plan") == 200)
                daemon.wait_for(lambda: len(orders_in(daemon.plan(name))) == len(every))
                seconds = time.monotonic() - began
            fallbacks = daemon.metric("coldroute_slices_total", fleet=name, result="fallback")
            assert fallbacks or not search_fails, "the search was killed too late"
    waited, cpu = np.transpose(health)
    delays = (*np.percentile(waited, [50, 99, 100]), max(cpu), max(posts))
    return [f"{len(every):,}", f"{seconds:.0f}", *(f"{1000 * delay:.0f}" for delay in delays)]


def main() -> None:
    cases = {
        "during": ("During a solve", False, False),
        "during-windows": ("During a solve, with windows", True, False),
        "failed": ("First search fails", False, True),
        "failed-windows": ("First search fails, with windows", True, True),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=10_000)
    parser.add_argument("--case", choices=cases, action="append", help="by default all")
    arguments, rows = parser.parse_args(), []
    for title, has_windows, search_fails in map(cases.get, arguments.case or cases):
        with tempfile.TemporaryDirectory() as name:
            rows.append([title, *measure(Path(name), arguments.orders, has_windows, search_fails)])
    delays = ["/healthz, median ms", "p99", "Worst", "Worst in CPU time", "The other fleet's worst post"]
    print_table(["Case", "Planned", "After s", *delays], rows)


if __name__ == "__main__":
    main()
