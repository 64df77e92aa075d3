"""What MQTT brokers announce and refuse: for the daemon, `send` and `simulate`."""

import asyncio
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from structlog.testing import capture_logs

from coldroute.demo.radios import mqtt_radio
from coldroute.sending.by_broker import publish_on_mqtt
from coldroute.transports import topics
from coldroute.transports.access import MqttAccess
from coldroute.transports.messages import Outgoing
from coldroute.transports.mqtt_connection import V311, BrokerError, RefusedError, visiting
from coldroute.transports.mqtt_limits import NO_SUBSCRIBERS
from coldroute.transports.mqtt_publishing import Publisher
from coldroute.transports.outbox import Outbox
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from tests.daemon.listener import ORDERS, POSITION, Listener, until
from tests.servers.hivemq import HiveMq
from tests.servers.mosquitto import Mosquitto, MqttClient, dynamic_security
from tests.servers.serve import event, fleet_of_full_trucks, order, small_fleet

PLAN, ROUTE = topics.mqtt_plan("f"), topics.mqtt_route("f", "v")
CREATED = parse_event(event("f", "order.created", order=order("o")))


def outgoing(topic, size=10):
    payload = json.dumps("x" * (size - 2)).encode()
    return Outgoing("plan" if topic == PLAN else "route", "f", topic, "", None, payload)


def access_to(broker, protocol=None):
    return MqttAccess("127.0.0.1", broker.port, protocol=protocol)


async def retained(broker):
    """The sizes of what a new subscriber gets, by topic."""
    async with visiting(access_to(broker)) as connection:
        await connection.subscribe(["coldroute/#", "end"])
        await connection.publish("end", b"1")
        sizes = {}
        async for message in connection.client.messages:
            if message.topic.value == "end":
                break
            sizes[message.topic.value] = len(message.payload)
    return sizes


async def deliver(listener, *messages):
    listener.outbox.put(messages)
    await asyncio.wait_for(listener.outbox.emptied(), 60)


def test_a_plan_above_the_packet_size_is_skipped_and_withdrawn_while_routes_flow(serve, tmp_path):
    fleet = fleet_of_full_trucks(30)
    name = fleet["fleet"]
    with Mosquitto(tmp_path / "broker", "max_packet_size 8192") as broker:
        with MqttClient(broker.port) as earlier:
            earlier.send(topics.mqtt_plan(name), {"revision": 0}, retain=True)
        daemon = serve([fleet], "--mqtt", broker.url)
        daemon.wait_for(lambda: daemon.metric("coldroute_outbox_messages") == 0)
        assert asyncio.run(retained(broker)).keys() == {
            topics.mqtt_route(name, route["vehicle"]) for route in daemon.plan(name)["routes"]
        }
        assert len(daemon.plan(name)["routes"]) == 30
        assert daemon.metric("coldroute_unpublished_messages_total", kind="plan", reason="too_large") >= 1
        assert (daemon.metric("coldroute_reconnects_total"), daemon.reasons()) == (0, "")
        assert "Maximum Packet Size is 8,192" in daemon.log
        assert f"/api/fleets/{name}/plan" in daemon.log


@pytest.mark.parametrize(
    ("config", "protocol"),
    [("max_packet_size 50000", None), ("message_size_limit 50000", None), ("max_packet_size 50000", V311)],
    ids=["announced", "told in a PUBACK", "shown by hanging up"],
)
async def test_a_plan_that_outgrows_the_broker_is_withdrawn_until_it_fits_again(tmp_path, config, protocol):
    with Mosquitto(tmp_path, config) as broker:
        async with Listener(access_to(broker, protocol)) as listener:
            await deliver(listener, outgoing(PLAN))
            await deliver(listener, outgoing(PLAN, 60_000), outgoing(ROUTE))
            assert await retained(broker) == {ROUTE: 10}
            losses = len(listener.losses)
            await deliver(listener, outgoing(PLAN, 59_000))
            await deliver(listener, outgoing(PLAN, 40_000))
            assert await retained(broker) == {ROUTE: 10, PLAN: 40_000}
            assert (len(listener.losses), listener.outbox.faults()) == (losses if protocol else 0, [])


async def test_a_route_fits_to_the_byte_and_one_that_does_not_is_a_fault(tmp_path):
    fitting = 1000 - len(ROUTE) - 8
    with Mosquitto(tmp_path, "max_packet_size 1000") as broker:
        async with Listener(access_to(broker)) as listener:
            await deliver(listener, outgoing(ROUTE, fitting))
            assert await retained(broker) == {ROUTE: fitting}
            await deliver(listener, outgoing(ROUTE, fitting + 1))
            [fault] = listener.outbox.faults()
            assert f"{ROUTE} has 1,001 bytes" in fault
            assert await retained(broker) == {}
            await deliver(listener, outgoing(ROUTE))
            assert (listener.outbox.faults(), listener.losses) == ([], [])


def test_a_refused_route_is_a_named_failure_until_the_acl_is_mended_and_an_outage_leaves_http(
    serve, tmp_path
):
    fleet, acl = fleet_of_full_trucks(3), tmp_path / "acl"
    name = fleet["fleet"]
    barred, routes = topics.mqtt_route(name, "truck-1"), topics.mqtt_route(name, "+")
    acl.write_text(f"topic deny {barred}\ntopic readwrite #\n")
    manifest = yaml.safe_load((Path(__file__).parents[2] / "deploy/kubernetes/deployment.yaml").read_text())
    probe = manifest["spec"]["template"]["spec"]["containers"][0]["readinessProbe"]["httpGet"]["path"]
    with (
        Mosquitto(tmp_path / "broker", f"acl_file {acl}") as broker,
        MqttClient(broker.port, routes) as trucks,
    ):
        daemon = serve([fleet], "--mqtt", broker.url, wait=False)
        daemon.wait_for(lambda: f"{barred}: Not authorized" in daemon.reasons(), "the broker's reason")
        daemon.wait_for(lambda: len(trucks.messages(routes)) >= 2, "the other routes")
        assert daemon.metric("coldroute_publish_delay_seconds_count", transport="mqtt") == 0
        assert daemon.metric("coldroute_unpublished_messages_total", kind="route", reason="refused") >= 1
        acl.write_text("topic readwrite #\n")
        broker.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda: trucks.messages(barred) and daemon.is_up(), "the held route")
        assert daemon.metric("coldroute_reconnects_total") == 0
    daemon.wait_for(lambda: daemon.status("/readyz") == 503, "the outage")
    assert daemon.status(probe) == 200
    assert daemon.post(event(name, "order.created", order=order("meanwhile"))).status_code == 202


def test_send_fails_with_the_reason_of_the_broker(tmp_path):
    fleet, sheet, acl = tmp_path / "fleet.json", tmp_path / "orders.csv", tmp_path / "acl"
    fleet.write_text(json.dumps(small_fleet(fleet="f")))
    sheet.write_text("id,x_km,y_km,kg\na,1,1,1\n")
    acl.write_text("topic read #\n")
    with Mosquitto(tmp_path / "broker", f"acl_file {acl}") as broker:
        command = [sys.executable, "-m", "coldroute", "send", fleet, sheet, "--mqtt", broker.url]
        result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert "Sent" not in result.stdout
    assert f"{ORDERS}: Not authorized" in result.stderr


@pytest.mark.parametrize(
    ("config", "fault"),
    [("", "no daemon listens"), ("max_packet_size 100", "Size is 100"), ("max_qos 0", "unacknowledged")],
)
async def test_send_believes_only_an_acknowledgement_of_orders_that_are_kept(tmp_path, config, fault):
    with Mosquitto(tmp_path, config) as broker, pytest.raises(ConnectionError, match=fault):
        await publish_on_mqtt(broker.url, [CREATED])


async def test_simulated_trucks_hear_of_a_refusal(tmp_path):
    (tmp_path / "acl").write_text("topic read #\n")
    with Mosquitto(tmp_path, f"acl_file {tmp_path / 'acl'}") as broker:
        async with mqtt_radio(access_to(broker), ["f"]) as radio:
            with pytest.raises(RefusedError, match="Not authorized"):
                await radio.send([CREATED])


async def test_the_reason_for_a_disconnection_is_logged(hivemq):
    with capture_logs() as logs:
        async with Listener(access_to(hivemq)) as first, Listener(access_to(hivemq)):
            await until(lambda: first.losses)
    assert any("Session taken over (0x8E): 'Another client" in line.get("cause", "") for line in logs)


@pytest.fixture(scope="module")
def frugal(tmp_path_factory):
    """A broker that offers as little as MQTT 5 allows."""
    settings = """
        <receive-maximum><server-receive-maximum>1</server-receive-maximum></receive-maximum>
        <session-expiry><max-interval>3600</max-interval></session-expiry>
        <keep-alive><max-keep-alive>3</max-keep-alive></keep-alive>
        <wildcard-subscriptions><enabled>false</enabled></wildcard-subscriptions>
        <retained-messages><enabled>false</enabled></retained-messages>"""
    with HiveMq(tmp_path_factory.mktemp("frugal"), settings) as broker:
        yield broker


async def test_a_broker_without_wildcards_or_retaining_serves_the_daemon_and_the_trucks(frugal, monkeypatch):
    monkeypatch.setattr("coldroute.transports.mqtt._REPEAT_SECONDS", 6)  # Past the keep-alive's 4.5 s.
    spelled_out = topics.mqtt_spelled_out([parse_problem(small_fleet(fleet="f"))])
    routes = [outgoing(topic) for topic in spelled_out[topics.mqtt_route("f", "+")]]
    access, departure = access_to(frugal), event("f", "vehicle.departed", vehicle="truck-2")
    with capture_logs() as logs:
        async with Listener(access, [*topics.mqtt_inputs("f"), "gps/+"], spelled_out=spelled_out) as listener:
            assert "gps/+: it announces that it takes no wildcards" in listener.link.fault
            await deliver(listener, *routes)
            async with mqtt_radio(access, ["f"], spelled_out) as radio:
                assert await anext(radio.routes()) == routes[0].payload
                await radio.send([parse_event(departure)])
            await publish_on_mqtt(frugal.url, [CREATED])
            await until(lambda: len(listener.stored) == 2)
    said = "\n".join(line["event"] for line in logs)
    assert "does not retain" in said
    assert "keeps the session for 3600 s" in said
    assert "not connected" not in said


async def test_a_broker_with_only_qos_0_is_used_and_warned_of(tmp_path):
    with Mosquitto(tmp_path, "max_qos 0") as broker, capture_logs() as logs:
        async with Listener(access_to(broker)) as listener:
            await deliver(listener, outgoing(ORDERS), outgoing(ROUTE))
            await until(lambda: listener.stored)
            assert (await retained(broker))[ROUTE] == 10
    assert listener.losses == []
    assert any("Maximum QoS is 0" in line["event"] for line in logs)


async def test_a_refused_subscription_is_named_and_the_rest_flows(tmp_path):
    rules = {"publishClientSend": True, "publishClientReceive": True, "subscribe": False, "unsubscribe": True}
    role = {"rolename": "r", "acls": [{"acltype": "subscribeLiteral", "topic": ORDERS, "allow": True}]}
    groups = [{"groupname": "g", "roles": [{"rolename": "r"}]}]
    security = {"defaultACLAccess": rules, "roles": [role], "groups": groups, "anonymousGroup": "g"}
    (tmp_path / "security.json").write_text(json.dumps(security))
    with Mosquitto(tmp_path, dynamic_security(tmp_path / "security.json")) as broker:
        async with Listener(access_to(broker)) as listener:
            assert f"{POSITION}: Not authorized" in listener.link.fault
            await deliver(listener, outgoing(ORDERS))
            await until(lambda: listener.stored)


async def test_filters_go_eight_at_a_time(tmp_path):
    with Mosquitto(tmp_path, "log_type all") as broker:
        async with Listener(access_to(broker), [f"gps/{number}" for number in range(17)]):
            assert broker.log.count("Received SUBSCRIBE") == 3


async def test_filters_that_an_earlier_run_left_in_the_session_are_dropped(mosquitto):
    access, kept = access_to(mosquitto), [ORDERS, "gps/ann/+"]
    known, unknown = topics.mqtt_inputs("known"), topics.mqtt_inputs("unknown")
    async with Listener(access, [ORDERS, *known, *unknown, "gps/+/+", "boxes/+/#"]):
        pass
    async with Listener(access, kept, former_filters=known), visiting(access) as sender:

        async def is_heard(topic):
            return (await sender.publish(topic, b"1")).code != NO_SUBSCRIBERS

        async with asyncio.timeout(30):
            for topic in (topics.mqtt_position("unknown", "v"), "gps/bob/phone", "boxes/7/data/raw"):
                while await is_heard(topic):  # noqa: ASYNC110
                    await asyncio.sleep(0.05)
        assert not await is_heard(topics.mqtt_orders("known"))
        assert not await is_heard(topics.mqtt_orders("unknown"))
        assert await is_heard(ORDERS)
        assert await is_heard("gps/ann/phone")


class Abrupt:
    """Stands in for a connection to a hosted broker that objects by hanging up."""

    def __init__(self, objection, taken):
        self._objection, self._taken, self._count, self.loss = objection, taken, 0, None

    async def publish(self, topic, payload, retain):
        self._count += 1
        self.loss = self.loss or self._objection(topic, self._count)
        is_lost = self.loss is not None
        await asyncio.sleep(0)
        if is_lost:
            raise self.loss
        self._taken.add(topic)


@pytest.mark.parametrize(
    ("objection", "refused"),
    [
        (lambda topic, _: BrokerError("Not authorized", 0x87) if topic == "t3" else None, {"t3"}),
        (lambda topic, _: BrokerError("closed") if topic == "t3" else None, {"t3"}),
        (lambda _, count: BrokerError("Message rate too high", 0x96) if count > 10 else None, set()),
    ],
    ids=["a topic, with a reason", "a topic, without one", "the pace"],
)
async def test_a_broker_that_hangs_up_still_gets_all_that_it_will_take(objection, refused):
    outbox, taken = Outbox("mqtt", on_drop=lambda _: None), set()
    publisher, names = Publisher(outbox), {f"t{number}" for number in range(40)}
    outbox.put(map(outgoing, sorted(names)))
    for _ in range(4):
        connection = Abrupt(objection, taken)
        outbox.resend()
        try:
            await asyncio.wait_for(outbox.drain(lambda batch, to=connection: publisher.send(to, batch)), 1)
        except* (BrokerError, TimeoutError):
            publisher.note_end(connection.loss)
    assert taken == names - refused
    assert len(outbox.faults()) == len(refused)
