"""Copies a fleet's history out of a cluster, into a store that `export` and `report` can read."""

import datetime as dt
from contextlib import closing
from pathlib import Path

from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError

from coldroute.live.events.clock import WRONG_CLOCK
from coldroute.live.fleet import LiveFleet
from coldroute.store.journal import take_in
from coldroute.store.local import LocalStore
from coldroute.store.records import Entry, StoreError
from coldroute.store.shared import FleetTopics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import consuming, find_topics
from coldroute.transports.link import cause_of
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.events import DeskEvent, Refusal
from coldroute_schemas.problem import Problem

_ENTRIES_AT_ONCE = 5_000


class _Days:
    """Kafka's journal bears no days. Two fleets that are never planned tell them, entry by entry."""

    def __init__(self, problem: Problem, began: float) -> None:
        self._orders = LiveFleet(problem, began)
        # Without plans there are no trips to go by. A fleet whose day is long over goes by the event's time.
        self._clock = LiveFleet(problem.model_copy(update={"orders": []}), began - 2 * WRONG_CLOCK)

    def of(self, entry: Entry) -> dt.date:
        if isinstance(entry.message, Refusal | DeskEvent) or hasattr(entry.message, "order"):
            return take_in(self._orders, entry)[0]
        return self._clock.day_of(entry.message, entry.received)


async def copy_history(access: KafkaAccess, fleet: str, folder: Path) -> None:
    """The ledger adds to that of earlier copies; the journal replaces theirs."""
    topics = FleetTopics(fleet)
    with closing(LocalStore(folder)) as store:
        if store.has_served():
            raise InputError("this is a daemon's state; copy into another folder", source=str(folder))
        try:
            await find_topics(access, [topics.state.topic])
            async with consuming(access) as consumer:
                await _copy(consumer, topics, store)
        except (KafkaError, OSError, StoreError) as error:
            raise InputError(f"cannot copy {shown(fleet)}: {cause_of(error)}", source=str(access)) from None


async def _copy(consumer: AIOKafkaConsumer, topics: FleetTopics, store: LocalStore) -> None:
    problem, checkpoint = await topics.fleet_file(consumer), await topics.checkpoint(consumer)
    if problem is None or checkpoint is None:
        raise StoreError("it has no state yet")
    store.note_fleet_file(problem, checkpoint.day, is_first_start=True)
    ledger = [entry async for entry in topics.ledger_entries(consumer)]
    store.save(checkpoint._replace(ledger=ledger, documents=[d async for d in topics.documents(consumer)]))
    if history := await topics.history(consumer):
        store.save_history(topics.fleet, history)
    store.clear_journal(topics.fleet)
    days: _Days | None = None
    batch: list[tuple[dt.date, Entry]] = []
    async for entry in topics.journal_entries(consumer):
        days = days or _Days(problem, entry.received)
        batch.append((days.of(entry), entry))
        if len(batch) == _ENTRIES_AT_ONCE:
            store.append(batch)
            batch = []
    store.append(batch)
