"""Two nodes on Apache Kafka, with trucks on mosquitto."""

import datetime as dt
import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from aiokafka.errors import ProducerFenced

from coldroute.store.archive import Archive
from coldroute.store.records import Checkpoint
from coldroute.store.shared import FleetTopics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import consuming, find_topics
from tests.daemon.stream import OrderStream, assert_revisions_rise, by_http, by_kafka, by_mqtt
from tests.servers.kafka import KafkaClient
from tests.servers.mosquitto import MqttClient
from tests.servers.serve import event, orders_in, small_fleet

ROUTES = "coldroute/+/vehicles/+/route"


def owned_by(node):
    return node.http.get("/api/fleets").json()["owned"] if node.is_up() else []


def test_a_paused_and_then_a_killed_node_lose_nothing(serve, mosquitto, kafka, tmp_path):
    fleets = [small_fleet(), small_fleet()]
    names = sorted(fleet["fleet"] for fleet in fleets)
    flags = ("--cluster", "--kafka", kafka, "--mqtt", mosquitto.url, "--name", names[0], "--processes", "1")
    steady, shaky = (serve(fleets, *flags, "--slice-seconds", "1", wait=False) for _ in range(2))

    def are_shared():
        return sorted(owned_by(steady)) != names and sorted(owned_by(steady) + owned_by(shaky)) == names

    def wait_until_shared():
        steady.wait_for(lambda: owned_by(steady) and are_shared(), "one fleet on each node", timeout=240)

    wait_until_shared()
    with MqttClient(mosquitto.port, ROUTES) as trucks, KafkaClient(kafka) as office, ExitStack() as running:
        senders = (by_kafka(office), by_mqtt(trucks), by_http(steady))
        streams = {name: running.enter_context(OrderStream(name, *senders, pause=0.4)) for name in names}
        for blow in (signal.SIGSTOP, signal.SIGKILL):
            [orphan] = shaky.wait_for(lambda: owned_by(shaky))
            streams[orphan].go_on(steady)
            _check_anothers_orders_are_served(steady, orphan)
            if blow == signal.SIGSTOP:
                _check_anothers_page_is_served(steady, orphan)
            shaky.process.send_signal(blow)
            _wait_for_takeover(steady, office, streams[orphan], blow)
            if blow == signal.SIGSTOP:
                shaky.process.send_signal(signal.SIGCONT)
                wait_until_shared()
        running.close()
        for name, stream in streams.items():
            stream.assert_planned_once(steady)
            assert_revisions_rise([r for r in office.messages("coldroute.routes") if r["fleet"] == name])
            assert office.messages("coldroute.rejected", key=name) == []
        _check_stale_route_is_replaced(steady, trucks, mosquitto, orphan)
        _check_history_is_copied(steady, kafka, streams[orphan], tmp_path / "copy")
    assert steady.stop() == 0


def _check_anothers_orders_are_served(node, fleet):
    """They come as of the owner's last slice."""
    node.wait_for(lambda: node.http.get(f"/api/fleets/{fleet}/orders").json().get("orders"), "its orders")
    assert node.plan(fleet)["fleet"] == fleet


def _check_anothers_page_is_served(node, fleet):
    with node.http.stream("GET", f"/api/page/fleets/{fleet}/stream") as stream:
        first = json.loads(next(stream.iter_lines()).removeprefix("data:"))
    assert (first["fleet"]["id"], first["trucks/truck-1"]["capacity_kg"]) == (fleet, 1000)
    asked = event(fleet, "", vehicle="truck-1", expires="2999-01-01T00:00Z", page="/driver")
    secret = node.http.post(f"/api/page/fleets/{fleet}/links", json=asked).json()["url"].rpartition("/")[2]

    def status():
        return node.http.get(
            f"/api/driver/{fleet}/route", headers={"Authorization": f"Bearer {secret}"}
        ).status_code

    node.wait_for(lambda: status() == 200, "the link")
    node.post(event(fleet, "links.revoked", vehicle="truck-1"))
    node.wait_for(lambda: status() == 401, "its revocation")
    assert fleet not in owned_by(node)


def _wait_for_takeover(node, office, stream, blow):
    struck, unseen = time.monotonic(), f"o{len(stream.acknowledged) + 1}"

    def is_routed():
        routes = office.messages("coldroute.routes")
        return any(route["fleet"] == stream.fleet and unseen in orders_in(route) for route in routes)

    node.wait_for(is_routed, "a route from the other node")
    print(f"routes flow again {time.monotonic() - struck:.1f} s after {blow.name}")
    assert stream.fleet in node.wait_for(lambda: owned_by(node))


def _check_stale_route_is_replaced(node, trucks, broker, fleet):
    vehicle = node.plan(fleet)["routes"][0]["vehicle"]
    topic = f"coldroute/{fleet}/vehicles/{vehicle}/route"
    stale = trucks.messages(topic)[-1] | {"revision": 0, "trips": []}
    trucks.send(topic, stale, retain=True)
    node.wait_for(lambda: stale in trucks.messages(topic)[:-1], "the route to be published again")
    with MqttClient(broker.port, topic) as newcomer:
        assert node.wait_for(lambda: newcomer.messages(topic))[0]["trips"]


def _check_history_is_copied(node, kafka, stream, folder):
    fleet, route = stream.fleet, node.plan(stream.fleet)["routes"][0]
    node.post(event(fleet, "vehicle.departed", vehicle=route["vehicle"])).raise_for_status()
    node.wait_for(
        lambda: any(s["locked"] for r in node.plan(fleet)["routes"] for s in r["trips"][0]["stops"])
    )
    command = [
        sys.executable,
        "-m",
        "coldroute",
        "export",
        "--kafka",
        kafka,
        "--fleet",
        fleet,
        "--out",
        folder,
    ]
    subprocess.run(command, check=True)
    with Archive(folder) as archive:
        [day] = archive.days(fleet)
        created = {e.order.id for e in archive.events(fleet, day) if e.type == "order.created"}
        assert created == set(stream.acknowledged)
        assert [entry.kind for entry in archive.ledger(fleet)] == ["departure"]


async def test_a_former_owner_is_fenced_off_and_its_open_checkpoint_is_never_read(kafka):

    access, topics = KafkaAccess(kafka), FleetTopics(small_fleet()["fleet"])
    shapes = topics.shapes(retention_days=1, ledger_days=1)
    await find_topics(access, shapes, create=shapes)

    def checkpoint(cursor):
        return Checkpoint(topics.fleet, dt.date(2026, 1, 15), b"{}", cursor, [], [])

    async with topics.claimed(access) as former:
        async with former.transaction():
            await topics.write(former, checkpoint(1))
        await former.begin_transaction()
        for cursor in range(2, 40):
            await topics.write(former, checkpoint(cursor))
        async with topics.claimed(access), consuming(access) as consumer:
            assert await topics.checkpoint(consumer) == checkpoint(1)
            with pytest.raises(ProducerFenced):
                await former.commit_transaction()
