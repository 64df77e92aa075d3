"""What a standalone node and a member of a cluster have in common."""

import asyncio
import datetime as dt
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence

from coldroute.daemon.context import Context
from coldroute.daemon.intake import Intake
from coldroute.daemon.runner import FleetRunner
from coldroute.live.results import Outcome
from coldroute.store.records import Document, Entry, StoreError, Wanted
from coldroute.transports import topics
from coldroute.transports.kafka import TopicShape
from coldroute.transports.link import Backoff, Link
from coldroute.transports.messages import Incoming, Outgoing
from coldroute.transports.outbox import Outbox
from coldroute_schemas.events import Refusal

_Decoder = Callable[[Sequence[Incoming]], list[Entry]]
_FAULTS_NAMED = 5
_DECODED_AT_ONCE = 100


class Node(ABC):
    def __init__(self, context: Context) -> None:
        self.context = context
        self.intake = Intake(context)
        self.fleets: dict[str, FleetRunner] = {}
        """Those that this node plans for now."""
        self.store_fault: str | None = None
        self.kafka_topics = [*topics.KAFKA_INPUTS, *(feed.topic for feed in context.settings.kafka_trackers)]
        self.input_topics = dict.fromkeys(self.kafka_topics, TopicShape())

    @abstractmethod
    async def run(self) -> None:
        """Until it is cancelled."""

    @abstractmethod
    async def submit(self, entries: Sequence[Entry]) -> None:
        """Returns once the entries are durable, which may be before they are applied. Raises StoreError."""

    async def post(self, entry: Entry) -> Awaitable[list[Outcome]] | None:
        """As `submit`. Where this node applies the entry itself, it returns the outcome to wait for."""
        await self.submit([entry])
        return None

    async def at_hand(self, fleet: str) -> FleetRunner | None:
        """A fleet to read from, whichever node plans for it. Ask again for as long as it is needed."""
        return self.fleets.get(fleet)

    @abstractmethod
    async def plan_json(self, fleet: str) -> bytes | None:
        """The last published plan."""

    @abstractmethod
    async def orders_json(self, fleet: str, date: dt.date | None) -> bytes | None:
        """See `order_list`. None while the fleet's state is not at hand."""

    @abstractmethod
    async def documents(self, fleet: str, wanted: Wanted) -> list[Document]:
        """As stored. Raises StoreError."""

    @abstractmethod
    def links(self) -> Sequence[Link]: ...

    @abstractmethod
    def outboxes(self) -> Sequence[Outbox]: ...

    def hindrances(self) -> list[str]:
        """Why the node is not ready."""
        reasons = [f"{link.name}: {link.fault}" for link in self.links() if not link.is_up()]
        for outbox in self.outboxes():
            faults = outbox.faults()
            reasons += [f"{outbox.transport}: {fault}" for fault in faults[:_FAULTS_NAMED]]
            if len(faults) > _FAULTS_NAMED:
                reasons.append(f"{outbox.transport}: {len(faults) - _FAULTS_NAMED} more topics fail")
        reasons += [
            f"fleet {name}: no plan yet" for name, fleet in self.fleets.items() if not fleet.has_planned
        ]
        reasons += [reason for reason in self.http_hindrances() if reason not in reasons]
        if not self.context.pool.warm_workers:
            reasons.append("solver: no worker is warm")
        return reasons

    def http_hindrances(self) -> list[str]:
        """Why a post could not be stored. No other fault is a reason to take HTTP out of service."""
        return [f"store: {self.store_fault}"] if self.store_fault else []

    async def receive_mqtt(self, messages: Sequence[Incoming]) -> None:
        await self._receive(self.intake.from_mqtt, messages)

    async def receive_kafka(self, messages: Sequence[Incoming]) -> None:
        await self._receive(self.intake.from_kafka, messages)

    async def _receive(self, decode: _Decoder, messages: Sequence[Incoming]) -> None:
        """Decoding ahead of a fleet would only take the interpreter from it, and fill the memory."""
        for runner in list(self.fleets.values()):
            await runner.caught_up()
        await self._insist(await _decoded(decode, messages))

    async def _insist(self, entries: Sequence[Entry]) -> None:
        """While the store fails, the broker gets no acknowledgement, and holds what comes after."""
        served = [entry for entry in entries if entry.fleet in self.context.problems]
        backoff = Backoff()
        while served:
            try:
                await self.submit(served)
                break
            except StoreError:
                await backoff.pause()
        for entry in entries:
            if entry.fleet not in self.context.problems and isinstance(entry.message, Refusal):
                self.context.metrics.note_stray(entry.message)
                self._answer_stray(Outgoing.refusal(None, entry.message))

    @abstractmethod
    def _answer_stray(self, refusal: Outgoing) -> None:
        """Sends the refusal of a message that belongs in no fleet's journal."""


async def _decoded(decode: _Decoder, messages: Sequence[Incoming]) -> list[Entry]:
    """A few at a time: a request takes several turns of the loop, and would wait for a batch in each."""
    entries = decode(messages[:_DECODED_AT_ONCE])
    for first in range(_DECODED_AT_ONCE, len(messages), _DECODED_AT_ONCE):
        await asyncio.sleep(0)
        entries += decode(messages[first : first + _DECODED_AT_ONCE])
    return entries
