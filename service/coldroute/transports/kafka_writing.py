"""Writing to Kafka within its topics' limits. A failure names the topic, the size and the broker's reason."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any, NamedTuple, Self

from aiokafka import AIOKafkaProducer
from aiokafka.errors import (
    KafkaError,
    MessageSizeTooLargeError,
    RecordListTooLargeError,
    TopicAuthorizationFailedError,
)

from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import producing
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox
from coldroute.transports.topics import kafka_topic_of
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.events import Event


class Record(NamedTuple):
    topic: str
    value: bytes | None
    key: bytes | None
    partition: int | None = None
    headers: Sequence[tuple[str, bytes]] = ()

    @classmethod
    def of_event(cls, event: Event) -> Self:
        return cls(kafka_topic_of(event), encode_event(event), event.fleet.encode())


@asynccontextmanager
async def producing_within(
    access: KafkaAccess, limits: RecordLimits, **options: Any
) -> AsyncIterator[AIOKafkaProducer]:
    await limits.ask(access)
    async with producing(access, limits.batch_bytes(), **options) as producer:
        yield producer


async def write(producer: AIOKafkaProducer, limits: RecordLimits, records: Sequence[Record]) -> list[int]:
    """Returns their offsets once the broker has them all. After a failure, the producer has to be replaced.

    A transaction commits even where one of its records failed, so each is waited for.
    """
    sendings = [
        await producer.send(
            record.topic, record.value, record.key, record.partition, headers=[*record.headers]
        )
        for record in records
    ]
    results = await asyncio.gather(*sendings, return_exceptions=True)
    oversized = [
        (len(record.value or b""), record.topic)
        for record, result in zip(records, results, strict=True)
        if isinstance(result, MessageSizeTooLargeError | RecordListTooLargeError)
    ]
    if oversized:
        size, topic = max(oversized)
        raise MessageSizeTooLargeError(limits.note_too_large(topic, size))
    for record, result in zip(records, results, strict=True):
        if isinstance(result, KafkaError) and not result.args:
            result.args = (f"writing to {record.topic}",)
        if isinstance(result, BaseException):
            raise result
    return [result.offset for result in results if not isinstance(result, BaseException)]


async def send_all(
    producer: AIOKafkaProducer, limits: RecordLimits, outbox: Outbox, batch: Sequence[Outgoing]
) -> None:
    """An outbox's sender."""
    addressed = [(message.kafka_topic, message) for message in batch if message.kafka_topic]
    if any(topic in limits.absent or limits.objection(topic, len(m.payload)) for topic, m in addressed):
        await limits.ask_if_stale()  # Someone may have made the topic, or raised its limit.
    fitting = []
    for topic, message in addressed:
        if message.is_optional and topic in limits.absent:
            outbox.note_refused(message, f"there is no topic {topic} that this login may see")
        elif fault := limits.objection(topic, len(message.payload)):
            outbox.note_too_large(message, fault)
        else:
            fitting.append((topic, message))
    try:
        await write(producer, limits, [_record_of(topic, message) for topic, message in fitting])
    except TopicAuthorizationFailedError as error:
        for topic, message in fitting:
            if topic in error.args:
                outbox.note_refused(message, f"the broker refuses a record: {error}")
        raise


def _record_of(topic: str, message: Outgoing) -> Record:
    value = None if message.is_withdrawal else message.payload
    return Record(topic, value, message.kafka_key.encode() if message.kafka_key else None)
