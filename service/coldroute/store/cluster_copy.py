"""Copies a fleet's history out of a cluster, into a store that `export` and `report` can read."""

import datetime as dt
from contextlib import closing
from pathlib import Path

from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError

from coldroute.live.fleet import LiveFleet
from coldroute.store.journal import take_in
from coldroute.store.local import LocalStore
from coldroute.store.records import Entry, StoreError
from coldroute.store.shared import FleetTopics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import consuming, find_topics
from coldroute.transports.link import cause_of
from coldroute_schemas.errors import InputError, shown

_ENTRIES_AT_ONCE = 5_000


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
    store.save(checkpoint._replace(ledger=[entry async for entry in topics.ledger_entries(consumer)]))
    store.clear_journal(topics.fleet)
    live: LiveFleet | None = None
    batch: list[tuple[dt.date, Entry]] = []
    async for entry in topics.journal_entries(consumer):
        # Kafka's journal bears no days. A fleet that hears it all again can tell them, even without plans.
        live = live or LiveFleet(problem, entry.received)
        batch.append((take_in(live, entry)[0], entry))
        if len(batch) == _ENTRIES_AT_ONCE:
            store.append(batch)
            batch = []
    store.append(batch)
