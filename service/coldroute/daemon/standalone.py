"""A node that serves all its fleets itself, and keeps them in SQLite."""

import asyncio
import datetime as dt
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NoReturn, TypeVar

import structlog

from coldroute.daemon.context import Context
from coldroute.daemon.node import Node
from coldroute.daemon.order_list import order_list
from coldroute.daemon.runner import FleetRunner
from coldroute.live.results import Outcome
from coldroute.store.local import LocalStore
from coldroute.store.records import Checkpoint, Entry, StoreError, filed
from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka import PUBLIC_TOPICS, find_topics
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_reading import read_events
from coldroute.transports.kafka_writing import producing_within, send_all
from coldroute.transports.link import Backoff, Link
from coldroute.transports.messages import Outgoing
from coldroute.transports.mqtt import MqttSession
from coldroute.transports.outbox import Outbox
from coldroute_schemas.problem import Problem

_T = TypeVar("_T")
_PRUNING_SECONDS = 3600
_log = structlog.get_logger()


class StandaloneNode(Node):
    """An event is written to the journal, then applied, then acknowledged."""

    def __init__(self, context: Context, store: LocalStore) -> None:
        super().__init__(context)
        settings = context.settings
        self._store = store
        self._store_thread = ThreadPoolExecutor(1, "store")
        self._name = store.name(settings.name, default=f"coldroute-{min(context.problems)}")
        self._former_fleets = set(store.fleets()) - context.problems.keys()
        self._links: list[Link] = []
        brokers = {"mqtt": settings.mqtt, "kafka": settings.kafka}
        self._outboxes = {name: context.outbox(name) for name, access in brokers.items() if access}
        self._waiting: list[tuple[Sequence[Entry], asyncio.Future[Sequence[Outcome]]]] = []
        self._has_waiting = asyncio.Event()
        for problem in context.problems.values():
            self.fleets[problem.fleet] = self._recover(problem)

    def links(self) -> Sequence[Link]:
        return self._links

    def outboxes(self) -> Sequence[Outbox]:
        return list(self._outboxes.values())

    async def plan_json(self, fleet: str) -> bytes | None:
        return self.fleets[fleet].plan_json

    async def orders_json(self, fleet: str, date: dt.date | None) -> bytes | None:
        return order_list(self.fleets[fleet].live, date)

    async def submit(self, entries: Sequence[Entry]) -> Sequence[Outcome]:
        outcomes = asyncio.Future[Sequence[Outcome]]()
        self._waiting.append((entries, outcomes))
        self._has_waiting.set()
        return await outcomes

    async def run(self) -> None:
        settings = self.context.settings
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_journal())
                tasks.create_task(self._keep_bounded())
                for runner in self.fleets.values():
                    tasks.create_task(runner.run())
                if settings.mqtt:
                    self._connect_mqtt(tasks, settings.mqtt)
                if settings.kafka:
                    self._connect_kafka(tasks, settings.kafka)
        finally:
            for runner in self.fleets.values():  # Spares the next start the journal, and its refusals.
                with suppress(StoreError):
                    await self._write(self._store.save, runner.checkpoint())
            self._store_thread.shutdown()

    def _recover(self, problem: Problem) -> FleetRunner:
        saved = self._store.checkpoint(problem.fleet)
        runner = FleetRunner(self.context, problem, saved, self._save, self.outboxes())
        for number, entry in self._store.entries_after(problem.fleet, runner.cursor):
            runner.apply(number, entry)
        self._store.note_fleet_file(problem, runner.live.date, is_first_start=saved is None)
        return runner

    def _connect_mqtt(self, tasks: asyncio.TaskGroup, access: MqttAccess) -> None:
        context, link = self.context, self.context.link("mqtt", str(access))
        filters = [topic for fleet in self.fleets for topic in topics.mqtt_inputs(fleet)]
        filters += [feed.topic for feed in context.settings.mqtt_trackers]
        on_merge = context.metrics.merged_positions.inc
        session = MqttSession(
            access,
            self._name,
            filters,
            self.receive_mqtt,
            self._outboxes["mqtt"],
            link,
            on_merge,
            spelled_out=topics.mqtt_spelled_out(context.problems.values()),
            former_filters=[topic for fleet in self._former_fleets for topic in topics.mqtt_inputs(fleet)],
        )
        self._links.append(link)
        tasks.create_task(link.keep(session.run))

    def _connect_kafka(self, tasks: asyncio.TaskGroup, access: KafkaAccess) -> None:
        inward, outward = (self.context.link("kafka", f"{way} {access}") for way in ("from", "to"))
        outbox, limits = self._outboxes["kafka"], RecordLimits(topics.KAFKA_OUTPUTS)

        async def make_topics() -> None:
            if (await find_topics(access, PUBLIC_TOPICS, create=PUBLIC_TOPICS)).created:
                outbox.resend()

        async def read() -> None:
            await make_topics()
            await find_topics(access, self.input_topics, create=self.input_topics)
            await read_events(access, self._name, self.kafka_topics, self.receive_kafka, inward, shared=False)

        async def write() -> None:
            await make_topics()
            async with producing_within(access, limits) as producer:
                outward.came_up()
                await outbox.drain(partial(send_all, producer, limits, outbox))

        self._links += [inward, outward]
        tasks.create_task(inward.keep(read))
        tasks.create_task(outward.keep(write))

    async def _keep_journal(self) -> NoReturn:
        """Whatever has come during one write shares the next, and its one sync to the disk."""
        while True:
            await self._has_waiting.wait()
            self._has_waiting.clear()
            waiting, self._waiting = self._waiting, []
            dated = [filed(self.fleets[e.fleet].live, e) for entries, _ in waiting for e in entries]
            try:
                numbers = iter(await self._write(self._store.append, dated))
            except StoreError as error:
                for _, answer in waiting:
                    if not answer.done():
                        answer.set_exception(error)
                continue
            for entries, answer in waiting:
                outcomes = [self.fleets[entry.fleet].apply(next(numbers), entry) for entry in entries]
                if not answer.done():
                    answer.set_result(outcomes)

    async def _keep_bounded(self) -> NoReturn:
        settings = self.context.settings
        while True:
            for fleet, runner in self.fleets.items():
                today = runner.live.date
                limits = [
                    today - dt.timedelta(days) for days in (settings.retention_days, settings.ledger_days)
                ]
                with suppress(StoreError):
                    while await self._in_thread(self._store.prune, fleet, *limits):
                        pass
            await asyncio.sleep(_PRUNING_SECONDS / self.context.clock.rate)

    async def _save(self, checkpoint: Checkpoint) -> None:
        backoff = Backoff()
        while True:
            try:
                return await self._write(self._store.save, checkpoint)
            except StoreError:
                await backoff.pause()

    async def _write(self, action: Callable[..., _T], *arguments: object) -> _T:
        try:
            result = await self._in_thread(action, *arguments)
        except StoreError as error:
            if self.store_fault is None:
                _log.error("cannot write the state; nothing is acknowledged until it works", cause=str(error))
                self.store_fault = str(error)
                for runner in self.fleets.values():  # Their checkpoints go on trying, and so find its end.
                    runner.hurry()
            raise
        if self.store_fault:
            _log.info("the state can be written again")
            self.store_fault = None
        return result

    async def _in_thread(self, action: Callable[..., _T], *arguments: object) -> _T:
        return await asyncio.get_running_loop().run_in_executor(self._store_thread, action, *arguments)

    def _answer_stray(self, refusal: Outgoing) -> None:
        for outbox in self._outboxes.values():
            outbox.put([refusal])
