"""One fleet, for as long as this member of a cluster owns it."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AsyncExitStack
from functools import partial

import structlog
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from coldroute.daemon.learner import Shelf, run_and_learn
from coldroute.daemon.node import Node
from coldroute.daemon.runner import FleetRunner
from coldroute.store.records import Checkpoint, with_loaded_orders
from coldroute.store.shared import FleetTopics
from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka import consuming
from coldroute.transports.kafka_reading import bounds, follow
from coldroute.transports.kafka_writing import send_all
from coldroute.transports.link import Link
from coldroute.transports.messages import Incoming, Outgoing
from coldroute.transports.mqtt import MqttSession
from coldroute.transports.outbox import Outbox
from coldroute_schemas.decoding import decode_json
from coldroute_schemas.limits import MAX_MESSAGE_BYTES

Confirmation = Callable[[FleetTopics], Awaitable[None]]
"""Raises unless the group's coordinator still counts this node as the fleet's owner."""
_log = structlog.get_logger()


class Ownership:
    """Every owner of a fleet produces under one transactional id, so Kafka fences off the one before.

    They also share one MQTT client id, so the broker hands the session over with all that is unacknowledged.
    """

    def __init__(
        self, node: Node, access: KafkaAccess, fleet: str, group: str, confirm: Confirmation
    ) -> None:
        self._group = group
        self._node, self._access, self._fleet, self._confirm = node, access, fleet, confirm
        self._context, self._topics = node.context, FleetTopics(fleet)
        transports = ["kafka", "mqtt"] if self._context.settings.mqtt else ["kafka"]
        self.links: dict[str, Link] = {name: self._context.link(name, f"for {fleet}") for name in transports}
        self.outboxes: dict[str, Outbox] = {}
        self._transaction = asyncio.Lock()

    async def run(self) -> None:
        """After any fault, being fenced off included, it begins again from what Kafka has."""
        await self.links["kafka"].keep(self._own)

    async def _own(self) -> None:
        await self._confirm(self._topics)
        async with AsyncExitStack() as stack:
            producer = await stack.enter_async_context(self._topics.claimed(self._access))
            consumer = await stack.enter_async_context(consuming(self._access))
            runner, cursor = await self._recover(consumer, producer, stack)
            self._node.fleets[self._fleet] = runner
            stack.callback(self._node.fleets.pop, self._fleet)
            caught_up = asyncio.Event()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._follow_journal(consumer, runner, cursor, caught_up))
                tasks.create_task(self.outboxes["kafka"].drain(lambda batch: self._send(producer, batch)))
                if mqtt := self._context.settings.mqtt:
                    tasks.create_task(self._keep_mqtt(mqtt))
                await caught_up.wait()
                await run_and_learn(
                    self._context, runner, Shelf(self._history, partial(self._keep, producer))
                )

    async def _history(self) -> bytes | None:
        async with consuming(self._access) as consumer:
            return await self._topics.history(consumer)

    async def _keep(self, producer: AIOKafkaProducer, history: bytes) -> None:
        async with self._transaction, producer.transaction():
            await self._topics.write_history(producer, history)

    async def _recover(
        self, consumer: AIOKafkaConsumer, producer: AIOKafkaProducer, stack: AsyncExitStack
    ) -> tuple[FleetRunner, int]:
        """The fleet, and the offset of the last entry that it has taken in."""

        async def save(checkpoint: Checkpoint) -> None:
            async with self._transaction, producer.transaction():
                await self._topics.write(producer, checkpoint)
                read = {self._topics.journal: checkpoint.cursor + 1}  # Shows the lag in Kafka's own tools.
                await producer.send_offsets_to_transaction(read, self._group)

        problem, saved = self._context.problems[self._fleet], await self._topics.checkpoint(consumer)
        self.outboxes = {name: self._context.outbox(name) for name in self.links}
        runner = await FleetRunner.opened(self._context, problem, saved, save, list(self.outboxes.values()))
        stack.push_async_callback(runner.aclose)
        noted = await self._topics.fleet_file(consumer) if saved else None
        fleet_file = await asyncio.to_thread(with_loaded_orders, problem, runner.date, noted)
        async with self._transaction, producer.transaction():
            await self._topics.write_fleet_file(producer, fleet_file)
        _log.info("took over", fleet=self._fleet)
        return runner, saved.cursor if saved else -1

    async def _follow_journal(
        self, consumer: AIOKafkaConsumer, runner: FleetRunner, cursor: int, caught_up: asyncio.Event
    ) -> None:
        journal = self._topics.journal
        first, end = await bounds(consumer, journal)
        if first > cursor + 1:
            _log.error("the journal expired before it was read", fleet=self._fleet, lost=first - cursor - 1)
        consumer.assign([journal])
        consumer.seek(journal, max(first, cursor + 1))
        async for records in follow(consumer, self.links["kafka"]):
            if records:  # While the fleet is busy, its journal is its backlog.
                await runner.apply([(record.offset, self._topics.entry(record)) for record in records])
                cursor = records[-1].offset
            if max(first, cursor + 1) >= end:
                caught_up.set()

    async def _send(self, producer: AIOKafkaProducer, batch: Sequence[Outgoing]) -> None:
        """Apart from the checkpoint: a consumer that reads aborted records still sees only stored routes."""
        async with self._transaction, producer.transaction():
            await send_all(producer, self._topics.limits, self.outboxes["kafka"], batch)

    async def _keep_mqtt(self, access: MqttAccess) -> None:
        context, fleet, link = self._context, self._fleet, self.links["mqtt"]
        filters = [*topics.mqtt_inputs(fleet), topics.mqtt_route(fleet, "+")]
        if fleet == min(context.problems):  # Trackers' topics serve all fleets, so one session reads them.
            filters += [feed.topic for feed in context.settings.mqtt_trackers]
        on_merge = context.metrics.merged_positions.inc
        session = MqttSession(
            access,
            f"coldroute-{fleet}",
            filters,
            self._receive,
            self.outboxes["mqtt"],
            link,
            on_merge,
            spelled_out=topics.mqtt_spelled_out([context.problems[fleet]]),
        )

        async def connect() -> None:
            await self._confirm(self._topics)  # A former owner must not take the session back.
            await session.run()

        try:
            await link.keep(connect)
        finally:
            link.fault = "not connected yet"

    async def _receive(self, messages: Sequence[Incoming]) -> None:
        """MQTT has no fencing, so the owner watches its routes, and publishes again over an older one."""
        outbox = self.outboxes["mqtt"]
        for topic, payload, _ in messages:
            ours = outbox.latest.get(topic)
            is_other = ours and payload != ours.payload[: MAX_MESSAGE_BYTES + 1]  # The inbox cuts it there.
            if ours and is_other and _revision_of(payload) < ours.revision:
                outbox.put([ours])
        await self._node.receive_mqtt(messages)


def _revision_of(route: bytes) -> int:
    """Below every real one where it cannot be read."""
    message = decode_json(route)
    revision = message.get("revision") if isinstance(message, dict) else None
    return revision if isinstance(revision, int) else -1
