"""A value on a compacted topic, in as many records as the topic's limit calls for.

One that fits is one record under its key. A larger one is written as `<key>/0`, `<key>/1` and so on, and then
a record under its key that says where they begin. All are in one transaction, so they show together.
"""

import zlib

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_reading import read_range
from coldroute.transports.kafka_writing import Record, write

_IN_PARTS = zlib.compress(b'{"version": 2}\n')
"""A coldroute that knows only whole values stops at this version."""


async def write_value(
    producer: AIOKafkaProducer, limits: RecordLimits, place: TopicPartition, key: bytes, value: bytes
) -> None:
    """To be called within a transaction."""
    room, head = limits.room(place.topic), Record(place.topic, value, key, place.partition)
    if len(value) > room:
        parts = [
            head._replace(key=b"%s/%d" % (key, number), value=value[start : start + room])
            for number, start in enumerate(range(0, len(value), room))
        ]
        first, *_ = await write(producer, limits, parts)
        head = head._replace(value=_IN_PARTS, headers=[("parts", b"%d %d" % (first, len(parts)))])
    await write(producer, limits, [head])


async def whole_value(consumer: AIOKafkaConsumer, head: ConsumerRecord) -> bytes:
    """The value that `write_value` wrote, given the record under its key."""
    if (span := dict(head.headers).get("parts")) is None:
        return bytes(head.value)
    first, count = map(int, span.split())
    records = read_range(consumer, TopicPartition(head.topic, head.partition), first, head.offset)
    parts = [record.value async for record in records if record.key.startswith(head.key + b"/")]
    if len(parts) != count:
        raise KafkaError(f"{head.topic} was compacted while it was read; try again")
    return b"".join(parts)
