"""Positions a second into `coldroute serve --state`, while it solves 1,000 orders for 1 s in every 2.

    python -m benchmarks.daemon_throughput

Each reader drains a backlog that the broker already holds, so that no sender competes for the cores.
"""

import argparse
import asyncio
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import aiomqtt
import paho.mqtt.client as paho
import psutil
from aiokafka import AIOKafkaProducer

from benchmarks.daemon_rig import changing_orders, city, fixes
from benchmarks.tables import print_table
from tests.servers.kafka import Kafka
from tests.servers.mosquitto import Mosquitto
from tests.servers.serve import Serve


class Drained(NamedTuple):
    per_second: float
    cpu_microseconds: float
    """For each position, the slices' share included."""
    megabytes: float = 0
    solves: float = 0
    merged_percent: float = 0
    """Positions that a newer one of the same truck replaced while they waited."""


def drain(folder: Path, fleet: dict, flags: list[str], fill: Callable[[], None], count: int) -> Drained:
    search = ["--state", str(folder / "state"), "--seconds", "1", "--slice-seconds", "2"]
    with Serve(folder, [fleet], *flags, *search) as daemon:
        process = psutil.Process(daemon.process.pid)

        def reading() -> tuple[float, float, float]:
            taken = daemon.metric("coldroute_events_total", type="vehicle.position")
            taken += daemon.metric("coldroute_merged_positions_total")
            return taken, time.monotonic(), sum(process.cpu_times()[:2])

        process.suspend()
        fill()
        process.resume()
        with changing_orders(daemon, fleet, per_second=2):
            daemon.wait_for(lambda: reading()[0] > 0.05 * count, "the reconnection")
            first = last = reading()
            megabytes = 0.0
            while last[0] < count and last[1] < first[1] + 120:
                time.sleep(0.25)
                last, megabytes = reading(), max(megabytes, process.memory_info().rss / 1e6)
        applied = daemon.metric("coldroute_events_total", type="vehicle.position", outcome="applied")
        merged = daemon.metric("coldroute_merged_positions_total")
        assert applied + merged > 0.99 * count, f"only {applied:.0f} of {count} positions were applied"
        taken, seconds, cpu = (after - before for before, after in zip(first, last, strict=True))
        return Drained(
            taken / seconds,
            cpu / taken * 1e6,
            megabytes,
            daemon.metric("coldroute_slices_total", result="solved"),
            100 * merged / count,
        )


def from_kafka(folder: Path, broker: Kafka, trucks: int, count: int) -> Drained:
    fleet = city(trucks)

    async def fill() -> None:
        async with AIOKafkaProducer(bootstrap_servers=broker.address, linger_ms=20) as producer:
            for vehicle, payload in fixes(fleet, count, seconds_ago=count / trucks):
                await producer.send("coldroute.positions", payload, vehicle.encode())

    return drain(folder, fleet, ["--kafka", broker.address], lambda: asyncio.run(fill()), count)


def from_mqtt(folder: Path, count: int) -> tuple[Drained, Drained]:
    """The daemon, and a subscriber that only counts. Both get the same messages at QoS 1."""
    fleet = city()
    topic = f"coldroute/{fleet['fleet']}/vehicles/{{}}/position"
    with Mosquitto(folder / "broker", f"max_queued_messages {2 * count}", persistent=False) as broker:

        async def bare(expected: int) -> Drained:
            async with aiomqtt.Client(
                "127.0.0.1", broker.port, identifier="bare", clean_session=False
            ) as client:
                await client.subscribe(topic.format("+"), qos=1)
                began, cpu = time.monotonic(), time.process_time()
                for _ in range(expected):
                    await anext(client.messages)
                return Drained(count / (time.monotonic() - began), (time.process_time() - cpu) / count * 1e6)

        def fill() -> None:
            sender = paho.Client(paho.CallbackAPIVersion.VERSION2)
            sender.max_inflight_messages_set(0)
            sender.connect("127.0.0.1", broker.port)
            sender.loop_start()
            for number, (vehicle, payload) in enumerate(
                fixes(fleet, count, seconds_ago=count / 100), start=1
            ):
                sending = sender.publish(topic.format(vehicle), payload, qos=1)
                if number % 500 == 0 or number == count:
                    sending.wait_for_publish()
            sender.disconnect()
            sender.loop_stop()

        asyncio.run(bare(0))
        return drain(folder, fleet, ["--mqtt", broker.url], fill, count), asyncio.run(bare(count))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--positions", type=int, default=150_000, help="on Kafka; MQTT gets half")
    count = parser.parse_args().positions
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), {}
        for trucks in (100, 1_000):
            with Kafka(folder / f"kafka-{trucks}") as broker:
                results[f"Kafka, {trucks:,} trucks"] = from_kafka(folder / str(trucks), broker, trucks, count)
        ours, bare = from_mqtt(folder / "mqtt", count // 2)
    results |= {"MQTT, 100 trucks": ours, "MQTT, a bare aiomqtt subscriber": bare}
    rows = [
        [work, f"{r.per_second:,.0f}", f"{r.cpu_microseconds:.0f}", *(f"{n:.0f}" if n else "" for n in r[2:])]
        for work, r in results.items()
    ]
    print_table(["Input", "Positions a second", "CPU µs for each", "Peak MB", "Solves", "% merged"], rows)
    print(f"\nOn MQTT the daemon has {ours.per_second / bare.per_second:.0%} of the bare subscriber's rate.")


if __name__ == "__main__":
    main()
