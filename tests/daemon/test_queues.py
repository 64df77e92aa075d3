"""Acknowledgement and back-pressure on MQTT, and the outbox."""

import asyncio
import json
from dataclasses import replace
from itertools import product

import aiomqtt
import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from coldroute.demo.broker import embedded_broker
from coldroute.transports import mqtt_batching, mqtt_inbox
from coldroute.transports.access import MqttAccess
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox
from coldroute_schemas.events import Refusal
from coldroute_schemas.limits import MAX_UNSENT_REFUSALS
from tests.daemon.listener import ORDERS, POSITION, Listener, until


@pytest.mark.parametrize("protocol", [aiomqtt.ProtocolVersion.V5, aiomqtt.ProtocolVersion.V311])
async def test_the_broker_sends_again_exactly_what_was_not_durable(mosquitto, protocol):
    access = MqttAccess("127.0.0.1", mosquitto.port, protocol=protocol)
    async with access.client() as sender:
        async with Listener(access) as first:
            for number in range(100):
                await sender.publish(ORDERS, number, qos=1)
                if number == 39:
                    await until(lambda: len(first.stored) == 40 and not first.link.lag)
                    first.is_working.clear()
            await until(lambda: first.link.lag)
        async with Listener(access) as second:
            await until(lambda: 99 in second.stored)
    assert (first.stored, second.stored) == (list(range(40)), list(range(40, 100)))


@pytest.mark.parametrize("protocol", [aiomqtt.ProtocolVersion.V5, aiomqtt.ProtocolVersion.V311])
async def test_messages_of_every_kind_come_whole_and_in_order_and_are_acknowledged(mosquitto, protocol):
    labelled = Properties(PacketTypes.PUBLISH)
    labelled.ContentType, labelled.UserProperty = "application/json", ("sender", "a test")
    kinds = list(product(["t/a", "t/kühl", "t/" + "x" * 300], [0, 1, 2], [None, labelled], [0, 20_000]))
    access = MqttAccess("127.0.0.1", mosquitto.port, protocol=protocol)
    async with replace(access, protocol=aiomqtt.ProtocolVersion.V5).client() as sender:
        async with Listener(access, ["t/#"]) as first:
            for topic, qos, properties, length in kinds:
                await sender.publish(topic, json.dumps([topic, "y" * length]), qos, properties=properties)
            await sender.publish("t/a", 0, qos=1)
            await until(lambda: 0 in first.stored and not first.link.lag)
        await sender.publish("t/a", 1, qos=1)
        async with Listener(access, ["t/#"]) as second:
            await until(lambda: 1 in second.stored)
    assert first.stored == [*([topic, "y" * length] for topic, _, _, length in kinds), 0]
    assert first.topics == [*(kind[0] for kind in kinds), "t/a"]
    assert second.stored == [1]


async def test_a_flood_merges_positions_stops_the_reading_and_drops_no_order(mosquitto, monkeypatch):
    monkeypatch.setattr(mqtt_inbox, "_CROWDED", 20)
    monkeypatch.setattr(mqtt_inbox, "_FULL", 50)
    monkeypatch.setattr(mqtt_inbox, "_PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(mqtt_batching, "_READ_BYTES", 200)
    access = MqttAccess("127.0.0.1", mosquitto.port)
    async with access.client() as sender, Listener(access) as listener:
        listener.is_working.clear()
        for number in range(300):
            await sender.publish(POSITION, json.dumps({"type": "vehicle.position", "n": number}))
            await sender.publish(ORDERS, json.dumps({"type": "order.created", "n": number}), qos=number % 2)
        await until(lambda: listener.merges)
        assert len(listener.merges) < 50
        listener.is_working.set()
        await until(lambda: {"type": "order.created", "n": 299} in listener.stored)
    orders, positions = ([m["n"] for m in listener.stored if m["type"][0] == letter] for letter in "ov")
    assert sorted(orders) == list(range(300))
    assert positions == sorted(positions)
    assert (positions[-1], len(positions)) == (299, 300 - len(listener.merges))


@pytest.mark.parametrize("read_bytes", [7, 2**16])
async def test_a_backlog_that_drains_soon_loses_no_position(mosquitto, monkeypatch, read_bytes):
    monkeypatch.setattr(mqtt_inbox, "_CROWDED", 20)
    monkeypatch.setattr(mqtt_batching, "_READ_BYTES", read_bytes)
    access = MqttAccess("127.0.0.1", mosquitto.port)
    async with access.client() as sender, Listener(access) as listener:
        listener.is_working.clear()
        for number in range(200):
            await sender.publish(POSITION, json.dumps({"type": "vehicle.position", "n": number}), qos=1)
        listener.is_working.set()
        await until(lambda: len(listener.stored) == 200)
    assert ([message["n"] for message in listener.stored], listener.merges) == (list(range(200)), [])


async def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1():
    async with (
        embedded_broker() as access,
        Listener(replace(access, protocol=None)) as listener,
        access.client() as sender,
    ):
        await sender.publish(ORDERS, 7, qos=1)
        await until(lambda: listener.stored)
    assert listener.stored == [7]


def route(vehicle, revision):
    return Outgoing("route", "f", vehicle, "coldroute.routes", vehicle, b"", revision)


async def test_an_outbox_keeps_the_newest_route_and_whatever_a_failed_send_left():
    outbox, batches = Outbox("mqtt", on_drop=lambda _: None), []

    async def send(batch):
        batches.append([(message.mqtt_topic, message.revision) for message in batch])
        if len(batches) == 1:
            raise ConnectionError
        if len(batches) == 2:
            outbox.put([route("a", 3)])

    outbox.put([route("a", 1), route("b", 1), route("a", 2)])
    with pytest.raises(ConnectionError):
        await outbox.drain(send)
    draining = asyncio.create_task(outbox.drain(send))
    await outbox.emptied()
    draining.cancel()
    assert batches == [[("b", 1), ("a", 2)], [("b", 1), ("a", 2)], [("a", 3)]]


def test_a_full_outbox_drops_the_oldest_refusals_and_no_route():
    drops = []
    outbox = Outbox("mqtt", on_drop=drops.append)
    refusals = [
        Outgoing.refusal("f", Refusal(event=str(n), reason="r", detail="d"))
        for n in range(MAX_UNSENT_REFUSALS + 2)
    ]
    outbox.put([route("a", 1), *refusals])
    assert (outbox.unsent_notices("f"), len(outbox), drops) == (
        refusals[2:],
        MAX_UNSENT_REFUSALS + 1,
        ["mqtt"] * 2,
    )
