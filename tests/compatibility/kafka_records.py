"""Takes a fleet's three topics out of a Kafka, and puts them into another."""

import asyncio
import time
from base64 import b64decode, b64encode
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic


async def read_topic(address, topic):
    place, records = TopicPartition(topic, 0), []
    async with AIOKafkaConsumer(bootstrap_servers=address, isolation_level="read_committed") as consumer:
        consumer.assign([place])
        consumer.seek(place, 0)
        end = (await consumer.end_offsets([place]))[place]
        while await consumer.position(place) < end:
            records += (await consumer.getmany(timeout_ms=100)).get(place, [])
    return [
        {
            "offset": record.offset,
            "timestamp": record.timestamp,
            "key": record.key.decode(),
            "headers": [[name, value.decode()] for name, value in record.headers],
            "value": b64encode(record.value).decode(),
        }
        for record in records
    ]


async def load_topics(address, topics):
    """Timestamps are moved up to now, or Kafka's retention would delete the records."""
    await _make_afresh(address, topics)
    age = int(time.time() * 1000) - max(r["timestamp"] for topic in topics.values() for r in topic["records"])
    async with AIOKafkaProducer(bootstrap_servers=address, enable_idempotence=True) as producer:
        for name, topic in topics.items():
            for record in topic["records"]:
                value, key = b64decode(record["value"]), record["key"].encode()
                headers = [(header, text.encode()) for header, text in record["headers"]]
                stored = await producer.send_and_wait(name, value, key, 0, record["timestamp"] + age, headers)
                # The cursor is a journal offset. The other topics had gaps for transactions' markers.
                assert stored.offset == record["offset"] or ".journal." not in name


async def _make_afresh(address, topics):
    """A broker that outlives the tests still has the topics of the last run."""
    wanted = [NewTopic(name, 1, 1, topic_configs=topic["config"]) for name, topic in topics.items()]
    async with _admin(address) as admin, asyncio.timeout(60):
        if stale := topics.keys() & set(await admin.list_topics()):
            await admin.delete_topics(list(stale))
        errors = (await admin.create_topics(wanted)).topic_errors
        assert not any(code for _, code, *_ in errors), errors
        while not topics.keys() <= set(await admin.list_topics()):  # noqa: ASYNC110
            await asyncio.sleep(0.05)


@asynccontextmanager
async def _admin(address):
    admin = AIOKafkaAdminClient(bootstrap_servers=address)
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()
