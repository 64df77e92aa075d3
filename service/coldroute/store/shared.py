"""A cluster's store: three Kafka topics for each fleet, of one partition each.

One topic for a fleet keeps its journal in one order whatever the keys of its events, and lets a
consumer group share out fleets evenly, with nothing moved when a fleet is added.
"""

import asyncio
import datetime as dt
import json
import time
import zlib
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AbstractAsyncContextManager, aclosing

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord, TopicPartition

from coldroute.live.results import LedgerEntry
from coldroute.live.state.calendar import KEPT_FOR
from coldroute.store.large_values import whole_value, write_value
from coldroute.store.records import NOTICE, Checkpoint, Document, Entry, Wanted
from coldroute.transports import topics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import COMPACTED, TopicShape
from coldroute.transports.kafka_limits import RecordLimits
from coldroute.transports.kafka_reading import bounds, last_record, read_range
from coldroute.transports.kafka_writing import Record, producing_within, write
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Refusal
from coldroute_schemas.problem import Problem

VERSION = 1
_DAY_MS = 24 * 3600 * 1000
_LINES_AT_ONCE = 1_000
_TRANSACTION_MS = 20_000
_CHECKPOINT, _FLEET_FILE, _HISTORY = b"checkpoint", b"fleet-file", b"history"
_DOCUMENT = b"document/"
"""Begins the key of a record in the ledger's topic that is no entry."""
_LAST_WRITTEN = KEPT_FOR + dt.timedelta(days=2)
"""A day takes no late report after this."""
_EVENT, _REFUSAL = b"event", b"refusal"


class FleetTopics:
    def __init__(self, fleet: str) -> None:
        self.fleet = fleet
        self.journal = TopicPartition(f"coldroute.journal.{fleet}", 0)
        self.state = TopicPartition(f"coldroute.state.{fleet}", 0)
        self.ledger = TopicPartition(f"coldroute.ledger.{fleet}", 0)
        self.limits = RecordLimits([self.state.topic, self.ledger.topic, *topics.KAFKA_OUTPUTS])
        """Of the topics that the fleet's owner writes to."""

    def shapes(self, retention_days: int, ledger_days: int) -> dict[str, TopicShape]:
        return {
            self.journal.topic: TopicShape(1, {"retention.ms": (retention_days + 1) * _DAY_MS}),
            self.state.topic: TopicShape(1, COMPACTED),
            self.ledger.topic: TopicShape(1, {"retention.ms": (ledger_days + 1) * _DAY_MS}),
        }

    def claimed(self, access: KafkaAccess) -> AbstractAsyncContextManager[AIOKafkaProducer]:
        """The fleet's one producer. Its start fences off the one before, and aborts what that left open."""
        return producing_within(
            access,
            self.limits,
            transactional_id=f"coldroute-{self.fleet}",
            transaction_timeout_ms=_TRANSACTION_MS,
        )

    def record(self, entry: Entry, limits: RecordLimits) -> Record:
        """An entry for the journal. An event that the journal can never take is refused in its place."""
        if fault := limits.objection(self.journal.topic, len(entry.payload)):
            event = entry.message.event if isinstance(entry.message, Refusal) else entry.message.id
            refusal = Refusal(event=event, reason="too_large", detail=fault)
            entry = entry._replace(message=refusal, payload=refusal.model_dump_json().encode())
        key, headers = _REFUSAL if entry.is_refusal else _EVENT, [("received", repr(entry.received).encode())]
        return Record(self.journal.topic, entry.payload, key, 0, headers)

    def entry(self, record: ConsumerRecord) -> Entry:
        return Entry.stored(self.fleet, _received(record), record.value or b"", record.key == _REFUSAL)

    async def write(self, producer: AIOKafkaProducer, checkpoint: Checkpoint) -> None:
        """To be called within a transaction."""
        state, lines = await asyncio.to_thread(self._encoded, checkpoint)
        for first in range(0, len(lines), _LINES_AT_ONCE):  # A producer with room never yields.
            await write(producer, self.limits, lines[first : first + _LINES_AT_ONCE])
        await write_value(producer, self.limits, self.state, _CHECKPOINT, state)

    def _encoded(self, checkpoint: Checkpoint) -> tuple[bytes, list[Record]]:
        head = {
            "version": VERSION,
            "day": checkpoint.day.isoformat(),
            "cursor": checkpoint.cursor,
            "outbox": [notice.model_dump(mode="json") for notice in checkpoint.outbox],
        }
        lines = [
            Record(self.ledger.topic, entry.model_dump_json().encode(), str(entry.number).encode(), 0)
            for entry in checkpoint.ledger
        ]
        lines += [
            Record(self.ledger.topic, body, _DOCUMENT + f"{day}/{kind}/{key}".encode(), 0)
            for day, kind, key, body in checkpoint.documents
        ]
        return zlib.compress(json.dumps(head).encode() + b"\n" + checkpoint.snapshot, 1), lines

    async def write_fleet_file(self, producer: AIOKafkaProducer, problem: Problem) -> None:
        text = await asyncio.to_thread(problem.model_dump_json, exclude_none=True)
        value = await asyncio.to_thread(zlib.compress, text.encode())
        await write_value(producer, self.limits, self.state, _FLEET_FILE, value)

    async def fleet_file(self, consumer: AIOKafkaConsumer) -> Problem | None:
        if (record := await last_record(consumer, self.state, _FLEET_FILE)) is None:
            return None
        return await asyncio.to_thread(Problem.model_validate_json, await _unpacked(consumer, record))

    async def write_history(self, producer: AIOKafkaProducer, content: bytes) -> None:
        await write_value(producer, self.limits, self.state, _HISTORY, content)

    async def history(self, consumer: AIOKafkaConsumer) -> bytes | None:
        record = await last_record(consumer, self.state, _HISTORY)
        return record and await whole_value(consumer, record)

    async def checkpoint(self, consumer: AIOKafkaConsumer) -> Checkpoint | None:
        if (record := await last_record(consumer, self.state, _CHECKPOINT)) is None:
            return None
        line, _, snapshot = (await _unpacked(consumer, record)).partition(b"\n")
        head = json.loads(line)
        if head["version"] != VERSION:
            fault = f"the state has version {head['version']}, and this coldroute reads version {VERSION}"
            raise InputError(fault, source=self.state.topic)
        day, outbox = dt.date.fromisoformat(head["day"]), [*map(NOTICE.validate_python, head["outbox"])]
        recent = self.ledger_entries(consumer, since_ms=record.timestamp - 2 * _DAY_MS)
        ledger = [entry async for entry in recent if entry.date == day]
        return Checkpoint(self.fleet, day, snapshot, head["cursor"], outbox, ledger)

    async def ledger_entries(
        self, consumer: AIOKafkaConsumer, since_ms: int = 0
    ) -> AsyncIterator[LedgerEntry]:
        async for record in self._ledger_records(consumer, since_ms):
            if not record.key.startswith(_DOCUMENT):
                yield LedgerEntry.model_validate_json(record.value)

    async def find(self, consumer: AIOKafkaConsumer, wanted: Wanted) -> list[Document]:
        """Reads only the stretch of the topic in which those days can have been written."""
        since = dt.datetime.combine(wanted.first, dt.time(), dt.UTC).timestamp()
        since_ms, found = max(0, int(min(since, time.time()) * 1000) - 2 * _DAY_MS), {}
        async with aclosing(self.documents(consumer, since_ms)) as documents:
            async for document in documents:
                if wanted.holds(document):
                    found[document[:3]] = document
                elif document.day - wanted.last > _LAST_WRITTEN:
                    break
        return list(found.values())

    async def documents(
        self, consumer: AIOKafkaConsumer, since_ms: int = 0
    ) -> AsyncGenerator[Document, None]:
        async for record in self._ledger_records(consumer, since_ms):
            if record.key.startswith(_DOCUMENT):
                _, day, kind, key = record.key.decode().split("/", 3)
                yield Document(dt.date.fromisoformat(day), kind, key, record.value)

    async def _ledger_records(
        self, consumer: AIOKafkaConsumer, since_ms: int
    ) -> AsyncIterator[ConsumerRecord]:
        _, end = await bounds(consumer, self.ledger)
        if first := (await consumer.offsets_for_times({self.ledger: since_ms}))[self.ledger]:
            async for record in read_range(consumer, self.ledger, first.offset, end):
                yield record

    async def journal_entries(self, consumer: AIOKafkaConsumer) -> AsyncIterator[Entry]:
        async for record in read_range(consumer, self.journal, *await bounds(consumer, self.journal)):
            yield self.entry(record)

    async def journal_events(
        self, consumer: AIOKafkaConsumer, since: int
    ) -> AsyncIterator[tuple[int, float, bytes]]:
        """From an offset on, undecoded: each one's offset, when it was received, and its JSON."""
        first, end = await bounds(consumer, self.journal)
        async for record in read_range(consumer, self.journal, max(first, since if since <= end else 0), end):
            if record.key == _EVENT:
                yield record.offset, _received(record), record.value


def _received(record: ConsumerRecord) -> float:
    return float(dict(record.headers).get("received", record.timestamp / 1000))


async def _unpacked(consumer: AIOKafkaConsumer, record: ConsumerRecord) -> bytes:
    return await asyncio.to_thread(zlib.decompress, await whole_value(consumer, record))
