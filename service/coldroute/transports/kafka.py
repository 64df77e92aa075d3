"""Kafka clients with the settings that lose nothing, and the topics that they need."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Iterable, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple

import structlog
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.conn import create_conn
from aiokafka.errors import (
    InvalidConfigurationError,
    InvalidRequestError,
    KafkaConnectionError,
    KafkaError,
    PolicyViolationError,
    TopicAlreadyExistsError,
    for_code,
)

from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, host_and_port

REQUEST_SECONDS = 10
LARGEST_RECORD_BYTES = 64 * 2**20
BATCH_BYTES = 256 * 1024
_CLOSING_SECONDS = 2
_PARTITIONS = 6
_REPLICAS = 3
_log = structlog.get_logger()


class TopicShape(NamedTuple):
    partitions: int = _PARTITIONS
    config: Mapping[str, object] = {}


COMPACTED = {
    "cleanup.policy": "compact",
    "max.message.bytes": LARGEST_RECORD_BYTES,
    "segment.ms": 3_600_000,  # Kafka compacts closed segments only, and by default closes one a week.
}
_CONCESSIONS: list[Mapping[str, object]] = [
    {},
    {"max.message.bytes": 8 * 2**20},
    {"max.message.bytes": 8 * 2**20, "segment.ms": None},
    {"max.message.bytes": 2 * 2**20, "segment.ms": None},
    {"max.message.bytes": None, "segment.ms": None},
]
"""Hosted brokers cap these settings. Each is tried in turn; None leaves a setting to the broker."""
_OBJECTIONS_TO_SETTINGS = (PolicyViolationError, InvalidConfigurationError, InvalidRequestError)
PUBLIC_TOPICS = {
    **dict.fromkeys([*topics.KAFKA_INPUTS, topics.KAFKA_REJECTED], TopicShape()),
    **dict.fromkeys([topics.KAFKA_ROUTES, topics.KAFKA_PLANS], TopicShape(config=COMPACTED)),
}


class Catalogue(NamedTuple):
    partitions: list[TopicPartition]
    created: list[str]


@asynccontextmanager
async def consuming(
    access: KafkaAccess, committed_only: bool = True, **options: Any
) -> AsyncIterator[AIOKafkaConsumer]:
    """A consumer that starts at the beginning, and commits only when told."""
    consumer = AIOKafkaConsumer(
        **access.options(),
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed" if committed_only else "read_uncommitted",
        request_timeout_ms=REQUEST_SECONDS * 1000,
        heartbeat_interval_ms=1000,
        max_partition_fetch_bytes=256 * 1024,
        **options,
    )
    try:
        await consumer.start()
        yield consumer
    finally:
        await _briefly(consumer.stop())


@asynccontextmanager
async def producing(
    access: KafkaAccess, batch_bytes: int = BATCH_BYTES, **options: Any
) -> AsyncIterator[AIOKafkaProducer]:
    """A producer that waits for every replica, keeps its order, and retries for as long as it takes."""
    producer = AIOKafkaProducer(
        **access.options(),
        enable_idempotence=True,
        request_timeout_ms=REQUEST_SECONDS * 1000,
        max_batch_size=batch_bytes,
        max_request_size=LARGEST_RECORD_BYTES,
        **options,
    )
    try:
        async with asyncio.timeout(3 * REQUEST_SECONDS):
            await producer.start()
        yield producer
    finally:
        await _briefly(producer.stop())


@asynccontextmanager
async def administering(access: KafkaAccess) -> AsyncIterator[AIOKafkaAdminClient]:
    admin = AIOKafkaAdminClient(**access.options(), request_timeout_ms=REQUEST_SECONDS * 1000)
    try:
        await admin.start()
        yield admin
    except KafkaConnectionError:
        await _raise_cause(access)
        raise
    finally:
        await _briefly(admin.close())


async def find_topics(
    access: KafkaAccess, names: Iterable[str], create: Mapping[str, TopicShape] = {}
) -> Catalogue:
    """The partitions of the topics `names`, after making those of `create` that are missing."""
    async with administering(access) as admin:
        existing = set(await admin.list_topics())
        missing = {name: shape for name, shape in create.items() if name not in existing}
        if missing:
            await _create(admin, missing)
        return Catalogue(await _partitions_of(admin, set(names)), list(missing))


async def make_optional_topics(access: KafkaAccess) -> None:
    """Where topics are made by hand, a daemon works without these."""
    wanted = {topics.KAFKA_ALERTS: TopicShape()}
    with suppress(KafkaError):
        await find_topics(access, wanted, create=wanted)


async def _raise_cause(access: KafkaAccess) -> None:
    """A failed bootstrap does not say whether it was the network, a certificate or the login."""
    options = access.options()
    host, port = host_and_port(options.pop("bootstrap_servers").split(",")[0], "--kafka")
    (await create_conn(host, port, request_timeout_ms=_CLOSING_SECONDS * 1000, **options)).close()


async def _create(admin: AIOKafkaAdminClient, shapes: Mapping[str, TopicShape]) -> None:
    replicas = min(_REPLICAS, len((await admin.describe_cluster())["brokers"]))
    left = dict(shapes)
    for concession in _CONCESSIONS:
        wanted = [
            NewTopic(name, shape.partitions, replicas, topic_configs=_settings(shape, concession))
            for name, shape in left.items()
        ]
        for name, code, *reason in (await admin.create_topics(wanted)).topic_errors:
            if code in (0, TopicAlreadyExistsError.errno):
                del left[name]
                continue
            fault = ": ".join([for_code(code).__name__, *filter(None, reason)])
            if for_code(code) not in _OBJECTIONS_TO_SETTINGS or concession is _CONCESSIONS[-1]:
                raise KafkaError(f"the topic {name} is missing and cannot be made: {fault}")
        if not left:
            break
        _log.info("the broker refuses a topic's settings; asking for less", cause=fault)
    _log.info("created Kafka topics", topics=len(shapes), replicas=replicas)


def _settings(shape: TopicShape, concession: Mapping[str, object]) -> dict[str, str]:
    settings = {name: concession.get(name, value) for name, value in shape.config.items()}
    return {name: str(value) for name, value in settings.items() if value is not None}


async def _partitions_of(admin: AIOKafkaAdminClient, names: set[str]) -> list[TopicPartition]:
    """A new topic takes a moment to show."""
    for _ in range(20):
        found = {t["topic"]: t["partitions"] for t in await admin.describe_topics() if t["partitions"]}
        if names <= found.keys():
            return [TopicPartition(name, part["partition"]) for name in names for part in found[name]]
        await asyncio.sleep(0.1)
    raise KafkaError(f"there is no topic {min(names - found.keys())}")


async def _briefly(closing: Awaitable[None]) -> None:
    """aiokafka's clients close only when the broker answers. One that cannot goes on trying behind us."""
    task = asyncio.ensure_future(closing)
    with suppress(Exception):
        await asyncio.wait([task], timeout=_CLOSING_SECONDS)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
