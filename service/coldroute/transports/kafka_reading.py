"""Reading Kafka topics: as they grow, up to their end, or backwards for a key's last value."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import CommitFailedError, IllegalStateError, KafkaError

from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import REQUEST_SECONDS, consuming, find_topics
from coldroute.transports.link import Link
from coldroute.transports.messages import Incoming, Receiver

_RECORDS_AT_ONCE = 1_000
"""They share one sync to the disk, and one commit of their offsets."""
_PROBE_SECONDS = 2.0
_PROBE_PATIENCE_SECONDS = 5.0
_STALL_SECONDS = 15.0
_METADATA_SECONDS = 30
_RECOMMIT_SECONDS = 3600


class _Watchdog:
    """A consumer gives no sign when its broker is gone, and may stall after the broker's restart."""

    def __init__(self, consumer: AIOKafkaConsumer, link: Link) -> None:
        self._consumer, self._link = consumer, link
        self._probed = 0.0
        self._stuck: dict[TopicPartition, tuple[int, float]] = {}

    async def check(self) -> None:
        """Raises unless the broker answers, and every partition with records waiting has moved lately."""
        partitions, now = self._consumer.assignment(), time.monotonic()
        if not partitions or now - self._probed < _PROBE_SECONDS:
            return
        try:
            async with asyncio.timeout(_PROBE_PATIENCE_SECONDS):
                ends = await self._consumer.end_offsets(list(partitions))
                positions = {partition: await self._consumer.position(partition) for partition in partitions}
        except IllegalStateError:  # The group is rebalancing.
            return
        except TimeoutError:
            raise KafkaError("the broker does not answer") from None
        self._probed = now
        self._link.lag = sum(max(0, ends[partition] - at) for partition, at in positions.items())
        self._stuck = {
            partition: self._stuck[partition] if self._stuck.get(partition, (None,))[0] == at else (at, now)
            for partition, at in positions.items()
            if at < ends[partition]
        }
        self._link.came_up()

    def found_nothing(self) -> None:
        for partition, (_, since) in self._stuck.items():
            if self._probed - since > _STALL_SECONDS:
                raise KafkaError(f"reading {partition.topic} has stalled")


async def follow(consumer: AIOKafkaConsumer, link: Link) -> AsyncIterator[list[ConsumerRecord]]:
    """Batches as they come, and an empty one for each idle moment."""
    watchdog = _Watchdog(consumer, link)
    while True:
        await watchdog.check()
        batches = await consumer.getmany(timeout_ms=250, max_records=_RECORDS_AT_ONCE)
        if not batches:
            watchdog.found_nothing()
        yield [record for batch in batches.values() for record in batch]
        await asyncio.sleep(0)  # `getmany` does not yield while it has records at hand.


async def read_events(
    access: KafkaAccess, group: str, topics: Sequence[str], receive: Receiver, link: Link, shared: bool
) -> None:
    """Hands over records, and commits their offsets once they are durable, until the connection fails.

    A standalone node takes every partition without joining the group, so its restart waits for no rebalance.
    """
    async with consuming(access, group_id=group, metadata_max_age_ms=_METADATA_SECONDS * 1000) as consumer:
        if shared:
            consumer.subscribe(topics)
        else:
            consumer.assign((await find_topics(access, topics)).partitions)
        committed = time.monotonic()
        async for records in follow(consumer, link):
            if records:
                await receive([Incoming(each.topic, each.value or b"", each.key) for each in records])
            # Kafka forgets an offset that is not committed for a week, so quiet partitions are included.
            if records or time.monotonic() - committed > _RECOMMIT_SECONDS:
                await _commit(consumer)
                committed = time.monotonic()
            if not shared and _has_new_partitions(consumer, topics):
                consumer.assign((await find_topics(access, topics)).partitions)
            if shared and not consumer.assignment() and consumer.subscription():
                await _probe_idle_member(consumer, link)


async def read_range(
    consumer: AIOKafkaConsumer, partition: TopicPartition, first: int, end: int
) -> AsyncIterator[ConsumerRecord]:
    """The records from offset `first` to just before `end`."""
    if consumer.assignment() != {partition}:
        consumer.assign([partition])
    consumer.seek(partition, first)
    moved = time.monotonic()
    while await consumer.position(partition) < end:
        for record in (await consumer.getmany(timeout_ms=50)).get(partition, []):
            moved = time.monotonic()
            if record.offset < end:
                yield record
        if time.monotonic() - moved > REQUEST_SECONDS:
            raise KafkaError(f"reading {partition.topic} has stalled")


async def bounds(consumer: AIOKafkaConsumer, partition: TopicPartition) -> tuple[int, int]:
    """The first offset, and the one after the last that is committed."""
    firsts, ends = await consumer.beginning_offsets([partition]), await consumer.end_offsets([partition])
    return firsts[partition], ends[partition]


async def last_record(
    consumer: AIOKafkaConsumer, partition: TopicPartition, key: bytes
) -> ConsumerRecord | None:
    """Looks back in growing steps: a compacted topic's tail is not compacted yet, and may be long."""
    beginning, end = await bounds(consumer, partition)
    step, found = 8, None
    while found is None and end > beginning:
        first = max(beginning, end - step)
        async for record in read_range(consumer, partition, first, end):
            found = record if record.key == key else found
        end, step = first, 4 * step
    return found


async def _commit(consumer: AIOKafkaConsumer) -> None:
    """All that has been handed over. After a rebalance it comes again, and its ids make that harmless."""
    with suppress(CommitFailedError, IllegalStateError):
        async with asyncio.timeout(REQUEST_SECONDS):
            await consumer.commit()


def _has_new_partitions(consumer: AIOKafkaConsumer, topics: Sequence[str]) -> bool:
    return sum(len(consumer.partitions_for_topic(t) or ()) for t in topics) > len(consumer.assignment())


async def _probe_idle_member(consumer: AIOKafkaConsumer, link: Link) -> None:
    """With more nodes than partitions, a node has none, and is healthy all the same."""
    async with asyncio.timeout(_PROBE_PATIENCE_SECONDS):
        await consumer.topics()
    link.came_up()
