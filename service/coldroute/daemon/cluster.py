"""A member of a cluster. It forwards any event to its fleet's journal, and plans for its own share."""

import asyncio
import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import structlog
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRebalanceListener, TopicPartition
from aiokafka.errors import KafkaError
from aiokafka.partitioner import DefaultPartitioner

from coldroute.daemon.context import Context
from coldroute.daemon.node import Node
from coldroute.daemon.order_list import order_list
from coldroute.daemon.ownership import Ownership
from coldroute.daemon.replica import Replica
from coldroute.daemon.runner import FleetRunner
from coldroute.live.fleet import LiveFleet
from coldroute.store.records import Document, Entry, StoreError, Wanted
from coldroute.store.shared import FleetTopics
from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import (
    PUBLIC_TOPICS,
    REQUEST_SECONDS,
    consuming,
    find_topics,
    make_optional_topics,
)
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_reading import last_record, read_events
from coldroute.transports.kafka_writing import producing_within, send_all, write
from coldroute.transports.link import Link, cause_of
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox

_log = structlog.get_logger()


class _Assignments(ConsumerRebalanceListener):  # type: ignore[misc]
    """Only takes note: a listener that waits for anything can deadlock the consumer."""

    def __init__(self, consumer: AIOKafkaConsumer) -> None:
        self._consumer = consumer
        self.news = asyncio.Queue[set[TopicPartition]]()

    def on_partitions_revoked(self, revoked: Iterable[TopicPartition]) -> None:
        """Most come straight back, and fencing covers the rest."""

    def on_partitions_assigned(self, assigned: Iterable[TopicPartition]) -> None:
        self._consumer.pause(*assigned)  # Each owner reads its journal itself, from its own cursor.
        self.news.put_nowait(set(assigned))


class ClusterNode(Node):
    def __init__(self, context: Context, access: KafkaAccess) -> None:
        super().__init__(context)
        settings = context.settings
        self._access, self._name = access, settings.name or "coldroute"
        self._topics = {fleet: FleetTopics(fleet) for fleet in context.problems}
        self._shapes = dict(PUBLIC_TOPICS)
        for fleet_topics in self._topics.values():
            self._shapes |= fleet_topics.shapes(settings.retention_days, settings.ledger_days)
        purposes = (f"from {access}", f"to {access}", f"group {self._name}-fleets")
        self._inward, self._outward, self._group = (context.link("kafka", purpose) for purpose in purposes)
        self._strays = context.outbox("kafka")
        self._limits = RecordLimits(
            [topics.KAFKA_REJECTED, *(t.journal.topic for t in self._topics.values())]
        )
        self._producer: AIOKafkaProducer | None = None
        self._producer_failure = asyncio.Queue[BaseException]()
        self._owned: dict[str, tuple[Ownership, asyncio.Task[None]]] = {}
        self._making_topics = asyncio.Lock()
        self._replicas: dict[str, Replica] = {}

    def links(self) -> Sequence[Link]:
        owned = (link for ownership, _ in self._owned.values() for link in ownership.links.values())
        return [self._inward, self._outward, self._group, *owned]

    def outboxes(self) -> Sequence[Outbox]:
        return [self._strays, *(box for owned, _ in self._owned.values() for box in owned.outboxes.values())]

    def http_hindrances(self) -> list[str]:
        return [] if self._outward.is_up() else [f"{self._outward.name}: {self._outward.fault}"]

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._inward.keep(self._read))
                tasks.create_task(self._outward.keep(self._write))
                tasks.create_task(self._group.keep(self._be_member))
        finally:
            for replica in self._replicas.values():
                replica.task.cancel()

    async def at_hand(self, fleet: str) -> FleetRunner | None:
        if fleet in self.fleets or fleet not in self._topics:
            return self.fleets.get(fleet)
        if fleet not in self._replicas or self._replicas[fleet].task.done():
            self._replicas[fleet] = Replica(self.context, self._access, fleet)
        return await self._replicas[fleet].runner()

    async def submit(self, entries: Sequence[Entry]) -> None:
        if (producer := self._producer) is None:
            raise StoreError("Kafka is not connected")
        records = [self._topics[entry.fleet].record(entry, self._limits) for entry in entries]
        try:
            await write(producer, self._limits, records)
        except KafkaError as error:
            if producer is self._producer:
                self._producer_failure.put_nowait(error)
            raise StoreError(cause_of(error)) from error

    async def plan_json(self, fleet: str) -> bytes | None:
        """Another node's plan is read from Kafka."""
        if runner := self.fleets.get(fleet):
            return runner.plan_json
        key = fleet.encode()
        try:
            async with (
                asyncio.timeout(REQUEST_SECONDS),
                consuming(self._access, committed_only=False) as consumer,
            ):
                partitions = (await find_topics(self._access, [topics.KAFKA_PLANS])).partitions
                numbers = list(range(len(partitions)))
                place = TopicPartition(topics.KAFKA_PLANS, DefaultPartitioner()(key, numbers, numbers))
                record = await last_record(consumer, place, key)
            if record and record.value is None:  # The plan was too large for its topic.
                return await self._from_checkpoint(fleet, lambda live: live.encoder.json_of(live.plan()))
        except (KafkaError, TimeoutError):
            return None
        return record.value if record else None

    async def orders_json(self, fleet: str, date: dt.date | None) -> bytes | None:
        if runner := self.fleets.get(fleet):
            return await runner.read(partial(order_list, date=date))
        try:
            return await self._from_checkpoint(fleet, partial(order_list, date=date))
        except (KafkaError, TimeoutError):
            return None

    async def documents(self, fleet: str, wanted: Wanted) -> list[Document]:
        try:
            async with asyncio.timeout(3 * REQUEST_SECONDS), consuming(self._access) as consumer:
                return await self._topics[fleet].find(consumer, wanted)
        except (KafkaError, TimeoutError) as error:
            raise StoreError(cause_of(error)) from error

    async def _from_checkpoint(self, fleet: str, read: Callable[[LiveFleet], bytes]) -> bytes | None:
        async with asyncio.timeout(3 * REQUEST_SECONDS), consuming(self._access) as consumer:
            if (saved := await self._topics[fleet].checkpoint(consumer)) is None:
                return None
        problem = self.context.problems[fleet]
        return await asyncio.to_thread(lambda: read(LiveFleet.restore(problem, saved.snapshot)))

    async def _make_topics(self) -> None:
        async with self._making_topics:
            await find_topics(self._access, self._shapes, create=self._shapes)
            await make_optional_topics(self._access)

    async def _read(self) -> None:
        await self._make_topics()
        await find_topics(self._access, self.input_topics, create=self.input_topics)
        group = f"{self._name}-events"
        await read_events(
            self._access, group, self.kafka_topics, self.receive_kafka, self._inward, shared=True
        )

    async def _write(self) -> None:
        await self._make_topics()
        try:
            async with producing_within(self._access, self._limits) as producer, asyncio.TaskGroup() as tasks:
                self._producer, self._producer_failure = producer, asyncio.Queue()
                self._outward.came_up()
                tasks.create_task(self._strays.drain(partial(send_all, producer, self._limits, self._strays)))
                raise await self._producer_failure.get()
        finally:
            self._producer = None

    async def _be_member(self) -> None:
        await self._make_topics()
        async with consuming(self._access, group_id=f"{self._name}-fleets") as member:
            assignments = _Assignments(member)
            member.subscribe([each.journal.topic for each in self._topics.values()], listener=assignments)
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(_keep_polling(member))
                    while True:
                        await self._take_share(await assignments.news.get(), member, tasks)
                        self._group.came_up()
            finally:
                self._owned.clear()

    async def _take_share(
        self, share: set[TopicPartition], member: AIOKafkaConsumer, tasks: asyncio.TaskGroup
    ) -> None:
        fleets = {fleet for fleet, each in self._topics.items() if each.journal in share}
        lost = [self._owned.pop(fleet)[1] for fleet in self._owned.keys() - fleets]
        for task in lost:
            task.cancel()
        await asyncio.gather(*lost, return_exceptions=True)
        for runner in self.fleets.values():
            runner.hurry()  # If another node has had it meanwhile, the checkpoint finds that out.
        for fleet in fleets - self._owned.keys():
            ownership = Ownership(
                self, self._access, fleet, f"{self._name}-fleets", partial(self._confirm, member)
            )
            self._owned[fleet] = ownership, tasks.create_task(ownership.run())
        _log.info("the group has shared out the fleets", ours=sorted(fleets))

    async def _confirm(self, member: AIOKafkaConsumer, fleet_topics: FleetTopics) -> None:
        """Only a member of the group's current generation can commit an offset."""
        journal = fleet_topics.journal
        async with asyncio.timeout(REQUEST_SECONDS):
            await member.commit({journal: await member.committed(journal) or 0})

    def _answer_stray(self, refusal: Outgoing) -> None:
        self._strays.put([refusal])


async def _keep_polling(member: AIOKafkaConsumer) -> None:
    """A member that does not poll is taken for dead. Polling also raises the group's errors."""
    while True:
        await member.getmany(timeout_ms=1000)
