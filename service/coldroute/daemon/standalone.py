"""A node that serves all its fleets itself, and keeps them in SQLite."""

import asyncio
import datetime as dt
from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, suppress
from functools import partial
from typing import NoReturn, TypeVar

import structlog

from coldroute.daemon.context import Context
from coldroute.daemon.learner import Shelf, run_and_learn
from coldroute.daemon.node import Node
from coldroute.daemon.order_list import order_list
from coldroute.daemon.runner import FleetRunner
from coldroute.live.results import Outcome
from coldroute.store.journal import likely_day
from coldroute.store.local import LocalStore
from coldroute.store.records import Checkpoint, Document, Entry, StoreError, Wanted
from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute.transports.kafka import PUBLIC_TOPICS, find_topics, make_optional_topics
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_reading import read_events
from coldroute.transports.kafka_writing import producing_within, send_all
from coldroute.transports.link import Backoff, Link
from coldroute.transports.messages import Outgoing
from coldroute.transports.mqtt import MqttSession
from coldroute.transports.outbox import Outbox

_T = TypeVar("_T")
_Applying = list[asyncio.Future[list[Outcome]]]
"""The outcomes of some entries, for each of their fleets."""
_PRUNING_SECONDS = 3600
_log = structlog.get_logger()


class StandaloneNode(Node):
    """An event is written to the journal, and then both acknowledged and handed to its fleet."""

    def __init__(self, context: Context, store: LocalStore) -> None:
        super().__init__(context)
        settings = context.settings
        self._store = store
        self._store_thread = ThreadPoolExecutor(1, "store")
        self._name = ""
        self._former_fleets = set(store.fleets()) - context.problems.keys()
        self._links: list[Link] = []
        brokers = {"mqtt": settings.mqtt, "kafka": settings.kafka}
        self._outboxes = {name: context.outbox(name) for name, access in brokers.items() if access}
        self._waiting: list[tuple[Sequence[Entry], asyncio.Future[_Applying]]] = []
        self._has_waiting = asyncio.Event()

    async def recover(self, resources: AsyncExitStack) -> None:
        """Writes nothing until every fleet is open, so a start that fails leaves the store as it was."""
        context, store, are_new = self.context, self._store, {}
        resources.callback(self._store_thread.shutdown)
        for fleet, problem in context.problems.items():
            saved = await self._in_thread(store.checkpoint, fleet)
            runner = await FleetRunner.opened(context, problem, saved, self._save, self.outboxes())
            resources.push_async_callback(runner.aclose)
            self.fleets[fleet], are_new[fleet] = runner, saved is None
            cursor = saved.cursor if saved else -1
            while entries := await self._in_thread(store.entries_after, fleet, cursor):
                await runner.apply(entries)
                cursor = entries[-1][0]
            await runner.status.renew()
        default_name = f"coldroute-{min(context.problems)}"
        self._name = await self._in_thread(store.name, context.settings.name, default_name)
        for fleet, runner in self.fleets.items():
            await self._in_thread(store.note_fleet_file, runner.problem, runner.date, are_new[fleet])

    def links(self) -> Sequence[Link]:
        return self._links

    def outboxes(self) -> Sequence[Outbox]:
        return list(self._outboxes.values())

    async def plan_json(self, fleet: str) -> bytes | None:
        return self.fleets[fleet].plan_json

    async def orders_json(self, fleet: str, date: dt.date | None) -> bytes | None:
        return await self.fleets[fleet].read(partial(order_list, date=date))

    async def documents(self, fleet: str, wanted: Wanted) -> list[Document]:
        return await self._in_thread(self._store.documents, fleet, wanted)

    async def submit(self, entries: Sequence[Entry]) -> None:
        await self._journal(entries)

    async def post(self, entry: Entry) -> Awaitable[list[Outcome]]:
        [outcomes] = await self._journal([entry])
        return outcomes

    async def run(self) -> None:
        settings = self.context.settings
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_journal())
                tasks.create_task(self._keep_bounded())
                for fleet, runner in self.fleets.items():
                    load = partial(self._in_thread, self._store.history, fleet)
                    shelf = Shelf(load, partial(self._in_thread, self._store.save_history, fleet))
                    tasks.create_task(run_and_learn(self.context, runner, shelf))
                if settings.mqtt:
                    self._connect_mqtt(tasks, settings.mqtt)
                if settings.kafka:
                    self._connect_kafka(tasks, settings.kafka)
        finally:
            for runner in self.fleets.values():  # Spares the next start the journal, and its refusals.
                with suppress(StoreError):
                    await self._write(self._store.save, await runner.checkpoint())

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
            await make_optional_topics(access)
            async with producing_within(access, limits) as producer:
                outward.came_up()
                await outbox.drain(partial(send_all, producer, limits, outbox))

        self._links += [inward, outward]
        tasks.create_task(inward.keep(read))
        tasks.create_task(outward.keep(write))

    async def _journal(self, entries: Sequence[Entry]) -> _Applying:
        for fleet in {entry.fleet for entry in entries}:
            await self.fleets[fleet].room()
        answer = asyncio.Future[_Applying]()
        self._waiting.append((entries, answer))
        self._has_waiting.set()
        return await answer

    async def _keep_journal(self) -> NoReturn:
        """Whatever has come during one write shares the next, and its one sync to the disk."""
        while True:
            await self._has_waiting.wait()
            self._has_waiting.clear()
            await self._journal_what_waits()

    async def _journal_what_waits(self) -> None:
        """In a call of its own, so that no batch stays in memory while the next is decoded."""
        waiting, self._waiting = self._waiting, []
        today = {fleet: runner.date for fleet, runner in self.fleets.items()}
        dated = [(likely_day(e, today[e.fleet]), e) for entries, _ in waiting for e in entries]
        try:
            numbers = iter(await self._write(self._store.append, dated))
        except StoreError as error:
            for _, answer in waiting:
                if not answer.done():
                    answer.set_exception(error)
            return
        for entries, answer in waiting:
            by_fleet = defaultdict[str, list[tuple[int, Entry]]](list)
            for entry in entries:
                by_fleet[entry.fleet].append((next(numbers), entry))
            applying = [self.fleets[fleet].apply(numbered) for fleet, numbered in by_fleet.items()]
            if not answer.done():
                answer.set_result(applying)

    async def _keep_bounded(self) -> NoReturn:
        settings = self.context.settings
        while True:
            for fleet, runner in self.fleets.items():
                today = runner.date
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
