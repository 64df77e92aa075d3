"""A Kafka with a host's limits, trackers on it, and a consumer that stalls."""

import asyncio
import datetime as dt
import json
import random
import time
from contextlib import asynccontextmanager
from functools import partial

import pytest
from aiokafka import AIOKafkaConsumer
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import KafkaError, MessageSizeTooLargeError

from coldroute.formats.trackers import parse_kafka_feed
from coldroute.sending.by_broker import produce_on_kafka
from coldroute.store.records import Checkpoint
from coldroute.store.shared import FleetTopics
from coldroute.transports import kafka_reading, topics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import PUBLIC_TOPICS, TopicShape, administering, consuming, find_topics
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_writing import producing_within, send_all
from coldroute.transports.link import Link
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.errors import InputError
from tests.daemon.listener import until
from tests.servers.kafka import Kafka, KafkaClient
from tests.servers.serve import event, fleet_of_full_trucks, order, small_fleet


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    with Kafka(tmp_path_factory.mktemp("hosted"), is_hosted=True) as broker:
        yield KafkaAccess(broker.address)


async def make(access, limits):
    """Topics of one partition, each with a `max.message.bytes`."""
    shapes = {topic: TopicShape(1, {"max.message.bytes": limit}) for topic, limit in limits.items()}
    await find_topics(access, shapes, create=shapes)


async def cap(access, topic, limit):
    await find_topics(access, PUBLIC_TOPICS, create=PUBLIC_TOPICS)
    async with administering(access) as admin:
        await admin.alter_configs(
            [ConfigResource(ConfigResourceType.TOPIC, topic, {"max.message.bytes": str(limit)})]
        )
    limits = RecordLimits([topic])
    while limits.room(topic) > limit:
        await limits.ask(access)


async def test_topics_are_made_as_large_as_the_host_allows_or_its_reason_is_told(hosted):
    await find_topics(hosted, PUBLIC_TOPICS, create=PUBLIC_TOPICS)
    limits = RecordLimits([topics.KAFKA_ROUTES])
    await limits.ask(hosted)
    assert 8_000_000 < limits.room(topics.KAFKA_ROUTES) < 8 * 2**20
    with pytest.raises(KafkaError, match=r"topic reserved .*: this name is kept for the host"):
        await make(hosted, {"reserved": 1000})


@asynccontextmanager
async def draining(access, outbox, names):
    """Sends an outbox as the daemon does. It gives the list of lost connections."""
    losses, limits = [], RecordLimits(names)
    link = Link("kafka", "test", on_loss=losses.append)

    async def session():
        async with producing_within(access, limits) as producer:
            link.came_up()
            await outbox.drain(partial(send_all, producer, limits, outbox))

    sending = asyncio.create_task(link.keep(session))
    try:
        yield losses
    finally:
        sending.cancel()
        await asyncio.wait([sending])


@pytest.mark.parametrize("manner", ["open", "secretive"])
async def test_a_plan_above_the_default_limit_is_withdrawn_and_routes_flow(hosted, manner):
    plans, routes, failures = f"{manner}-plans", f"{manner}-routes", []
    await make(hosted, {plans: 1_048_588, routes: 20_000})
    outbox = Outbox("kafka", on_drop=print, on_failure=lambda *labels: failures.append(labels))
    outbox.put(Outgoing("route", "f", f"r{n}", routes, f"r{n}", bytes(2_000)) for n in range(60))
    outbox.put([Outgoing("plan", "f", "plan", plans, "f", bytes(2_400_000))])
    async with draining(hosted, outbox, [plans, routes]) as losses:
        await asyncio.wait_for(outbox.emptied(), 60)
    with KafkaClient(hosted.servers) as reader:
        assert len({record.key for record in reader.records(routes)}) == 60
        assert set(reader.messages(plans)) == {None}
    assert (failures, bool(losses)) == ([("kafka", "plan", "too_large")], manner == "secretive")


async def test_a_topic_that_may_not_be_written_is_named_and_holds_up_no_other(hosted):
    await make(hosted, {"barred": 10_000, "allowed": 10_000})
    outbox = Outbox("kafka", on_drop=print)
    outbox.put(Outgoing("route", "f", topic, topic, "key", b"1") for topic in ("barred", "allowed"))
    async with draining(hosted, outbox, ["barred", "allowed"]):
        await until(lambda: len(outbox) == 1)
    [fault] = outbox.faults()
    assert "TopicAuthorizationFailedError: barred" in fault


async def test_a_checkpoint_and_a_fleet_file_are_split_to_fit_and_read_whole(hosted):
    noise = random.Random(1)
    problem = parse_problem(small_fleet(orders=[order(noise.randbytes(50).hex()) for _ in range(1000)]))
    place = FleetTopics(problem.fleet)
    await make(hosted, {place.state.topic: 20_000, place.ledger.topic: 20_000})
    async with place.claimed(hosted) as producer, consuming(hosted) as consumer:
        async with producer.transaction():
            await place.write_fleet_file(producer, problem)
        for size in (300_000, 50_000, 100):
            checkpoint = Checkpoint(problem.fleet, dt.date(2026, 1, 15), noise.randbytes(size), size, [], [])
            async with producer.transaction():
                await place.write(producer, checkpoint)
            await producer.begin_transaction()
            await place.write(producer, checkpoint._replace(snapshot=noise.randbytes(90_000)))
            await producer.abort_transaction()
            async with asyncio.timeout(30):  # A commit shows to readers a moment after it returns.
                while await place.checkpoint(consumer) != checkpoint:  # noqa: ASYNC110
                    await asyncio.sleep(0.05)
        assert await place.fleet_file(consumer) == problem


def test_a_cluster_serves_a_fleet_that_outgrows_its_topics_from_any_node(serve, hosted, mosquitto):
    fleet = fleet_of_full_trucks(40)
    name, place = fleet["fleet"], FleetTopics(fleet["fleet"])
    asyncio.run(make(hosted, {place.state.topic: 2_000, place.journal.topic: 4_000}))
    asyncio.run(cap(hosted, topics.KAFKA_PLANS, 8_000))
    flags = ("--cluster", "--kafka", hosted.servers, "--mqtt", mosquitto.url, "--name", name)
    nodes = [serve([fleet], *flags, wait=False) for _ in range(2)]

    def has_whole_plan(node):
        answer = node.http.get(f"/api/fleets/{name}/plan")
        return answer.is_success and len(answer.json()["routes"]) == 40

    with KafkaClient(hosted.servers) as office:
        for node in nodes:
            node.wait_for(lambda node=node: node.is_up() and has_whole_plan(node), "the plan")
        assert len({route["vehicle"] for route in office.messages(topics.KAFKA_ROUTES)}) == 40
        assert set(office.messages(topics.KAFKA_PLANS, key=name)) == {None}
        assert any("a record for coldroute.plans has" in node.log for node in nodes)
        office.send(topics.KAFKA_ORDERS, event(name, "order.created", order=order("o"), note="x" * 5_000))
        [refusal, *_] = nodes[0].wait_for(lambda: office.messages(topics.KAFKA_REJECTED, key=name))
        assert (refusal["reason"], place.journal.topic in refusal["detail"]) == ("too_large", True)
    mosquitto.kill()
    nodes[0].wait_for(lambda: any("mqtt" in node.reasons() for node in nodes), "the outage")
    assert [node.status("/readyz/http") for node in nodes] == [200, 200]


async def test_send_names_the_topic_and_the_size(hosted):
    await cap(hosted, topics.KAFKA_VEHICLES, 600)
    departure = parse_event(event("f", "vehicle.departed", vehicle="v"))
    fault = rf"{MessageSizeTooLargeError.__name__}: a record for coldroute.vehicles has \d+ bytes"
    with pytest.raises(ConnectionError, match=fault):
        await produce_on_kafka(hosted.servers, [departure])


def test_trackers_on_kafka_are_known_by_their_key(serve, kafka):
    depot = {"location": {"lat": 50.0, "lon": 8.0}, "opens": "00:00", "closes": "23:59"}
    vans = {"id": "van", "count": 4, "capacity_kg": 100, "tracker": ["ann/phone", "bob/phone", "3563", "77"]}
    fleet, now = small_fleet(depot=depot, vehicles=[vans]), time.time()
    feeds = ("owntracks", "teltonika=telemetry", "traccar")
    daemon = serve([fleet], "--kafka", kafka, *(f"--kafka-tracker={feed}" for feed in feeds))
    phone = {"_type": "location", "lat": 50.0, "lon": 8.0, "tst": int(now)}
    box = {"state": {"reported": {"ts": int(now * 1000), "latlng": "50.0,8.0", "sat": 9}}}
    fix = {"latitude": 50.0, "longitude": 8.0, "fixTime": dt.datetime.now(dt.UTC).isoformat(), "valid": True}
    with KafkaClient(kafka) as gateway:
        for key in (None, b"\xff", b"ann/phone", b"owntracks/bob/phone"):
            gateway.send("owntracks", phone, key)
        gateway.send("telemetry", box, b"3563")
        gateway.send("positions", {"position": fix, "device": {"uniqueId": "77"}})
    applied = {"fleet": fleet["fleet"], "type": "vehicle.position", "outcome": "applied"}
    daemon.wait_for(lambda: daemon.metric("coldroute_events_total", **applied) == 4, "four positions")
    daemon.wait_for(lambda: daemon.metric("coldroute_refusals_total", reason="unknown_tracker") == 2)
    assert "has no key" in daemon.log


@pytest.mark.parametrize(
    "text", ["owntracks=owntracks/+/+", "traccar=a b", "traccar=..", "traccar=coldroute.routes", "tracar"]
)
def test_a_tracker_feed_that_kafka_cannot_carry_is_refused_at_the_start(text):
    with pytest.raises(InputError, match=r"^--kafka-tracker: "):
        parse_kafka_feed(text)


async def test_a_consumer_that_stalls_is_rebuilt_and_misses_nothing(hosted, monkeypatch):
    await make(hosted, {"stalling": 10_000})
    monkeypatch.setattr(kafka_reading, "_PROBE_SECONDS", 0.1)
    monkeypatch.setattr(kafka_reading, "_STALL_SECONDS", 1.0)
    consumers, received, faults, assign = [], [], [], AIOKafkaConsumer.assign
    link = Link("kafka", "test", on_loss=faults.append)

    async def receive(messages):
        received.extend(json.loads(message.payload) for message in messages)

    with KafkaClient(hosted.servers) as office:
        monkeypatch.setattr(
            AIOKafkaConsumer, "assign", lambda c, parts: (consumers.append(c), assign(c, parts))
        )
        read = partial(kafka_reading.read_events, hosted, "group", ["stalling"], receive, link, shared=False)
        reading = asyncio.create_task(link.keep(read))
        office.send("stalling", 1)
        await until(lambda: received)
        await asyncio.sleep(1.5)
        assert not faults, "a quiet topic is no stall"
        consumers[0].pause(*consumers[0].assignment())  # It still answers, and fetches nothing.
        office.send("stalling", 2)
        await until(lambda: "has stalled" in str(link.fault))
        await until(lambda: 2 in received)
    reading.cancel()
    await asyncio.wait([reading])
    assert (received, len(consumers)) == ([1, 2], 2)
