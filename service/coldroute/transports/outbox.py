"""What one transport still has to send. It stays small however long the broker is away."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, NoReturn

import structlog

from coldroute.transports.messages import Outgoing
from coldroute_schemas.limits import MAX_UNSENT_REFUSALS

Sender = Callable[[Sequence[Outgoing]], Awaitable[None]]
"""Returns once the broker has acknowledged every message, but for those noted as refused or too large."""
_FIRST_RETRY_SECONDS = 0.5
_LONGEST_RETRY_SECONDS = 30.0
_OVERDUE_SECONDS = 30.0
_log = structlog.get_logger()


class _Ban(NamedTuple):
    """A topic on which the broker has refused a message."""

    fault: str
    pause: float
    retry_at: float


class Outbox:
    """A route or a plan replaces the unsent one before it; the rest queues, and the oldest make way.

    Whatever the transport, a message's place is known by its MQTT topic.
    """

    def __init__(
        self,
        transport: str,
        on_drop: Callable[[str], None],
        on_failure: Callable[[str, str, str], None] = lambda _transport, _kind, _reason: None,
    ) -> None:
        self.transport = transport
        self.latest: dict[str | None, Outgoing] = {}
        """Every route and plan, sent or not."""
        self._unsent: dict[str | None, Outgoing] = {}
        self._queued: dict[Outgoing, None] = {}
        self._bans: dict[str | None, _Ban] = {}
        self._oversized: dict[str | None, str] = {}
        self._withdrawn: set[str | None] = set()
        self._passed_over: set[str] = set()
        self._failed: set[Outgoing] = set()
        self._sending_since: float | None = None
        self._on_sent: dict[str, Callable[[str], None]] = {}
        self._on_drop, self._on_failure = on_drop, on_failure
        self._has_work, self._is_empty = asyncio.Event(), asyncio.Event()
        self._is_empty.set()

    def __len__(self) -> int:
        return len(self._unsent) + len(self._queued)

    def put(self, messages: Iterable[Outgoing]) -> None:
        for message in messages:
            if message.is_retained:
                self._unsent.pop(message.mqtt_topic, None)  # So that a plan follows its routes.
                self.latest[message.mqtt_topic] = self._unsent[message.mqtt_topic] = message
            else:
                self._queued[message] = None
            self._has_work.set()
            self._is_empty.clear()
        while len(self._queued) > MAX_UNSENT_REFUSALS:
            del self._queued[next(iter(self._queued))]
            self._on_drop(self.transport)

    def when_sent(self, fleet: str, callback: Callable[[str], None]) -> None:
        """Calls back with the transport's name once all that is here now has been sent."""
        self._on_sent[fleet] = callback

    def resend(self) -> None:
        """For a broker that may have lost what it retained. What it has never had goes first."""
        self.put([message for topic, message in self.latest.items() if topic not in self._unsent])

    def unsent_notices(self, fleet: str) -> list[Outgoing]:
        return [message for message in self._queued if message.fleet == fleet]

    def note_delivered(self, message: Outgoing) -> None:
        """A sender may tell of each message, so that its failure later in the batch does not undo that."""
        topic = message.mqtt_topic
        self._remove(message)
        self._bans.pop(topic, None)
        if message.is_withdrawal and message.kind == "later_plan" and self.latest.get(topic) is message:
            del self.latest[topic]  # Its day has come.
            self._oversized.pop(topic, None)
        elif message.is_withdrawal:
            self._withdrawn.add(topic)
        else:
            self._withdrawn.discard(topic)
            self._oversized.pop(topic, None)

    def note_refused(self, message: Outgoing, fault: str) -> None:
        """The message stays. Its topic is tried again, ever less often, while the others flow."""
        topic, now = message.mqtt_topic, time.monotonic()
        self._failed.add(message)
        self._on_failure(self.transport, message.kind, "refused")
        if message.is_optional:
            if message.kind not in self._passed_over:
                _log.warning("not published, and not tried again", transport=self.transport, cause=fault)
            self._passed_over.add(message.kind)
            self._remove(message)
        elif (ban := self._bans.get(topic)) is None:
            _log.error("not published; trying again", transport=self.transport, cause=fault)
            self._bans[topic] = _Ban(fault, _FIRST_RETRY_SECONDS, now + _FIRST_RETRY_SECONDS)
        elif ban.retry_at <= now:
            pause = min(2 * ban.pause, _LONGEST_RETRY_SECONDS)
            self._bans[topic] = _Ban(fault, pause, now + pause)

    def note_too_large(self, message: Outgoing, fault: str) -> None:
        """The message is skipped. What the broker retains in its place is out of date, and is withdrawn."""
        if message.is_withdrawal:
            self.note_refused(message, fault)
            return
        topic = message.mqtt_topic
        self._failed.add(message)
        self._on_failure(self.transport, message.kind, "too_large")
        if topic not in self._oversized:
            remedy = (
                f"GET /api/fleets/{message.fleet}/plan has the whole plan" if message.is_retained else None
            )
            _log.error("not published: too large", transport=self.transport, cause=fault, remedy=remedy)
        is_newest = self._unsent.get(topic) is message
        self._remove(message)
        if message.is_retained:
            self._oversized[topic] = fault
        if is_newest and topic not in self._withdrawn:
            self._unsent[topic] = message.withdrawal()

    def faults(self) -> list[str]:
        """What keeps messages from their readers. A plan that is too large does not: HTTP has it."""
        faults = [ban.fault for ban in self._bans.values()]
        faults += [fault for topic, fault in self._oversized.items() if self.latest[topic].kind == "route"]
        if self._sending_since and time.monotonic() - self._sending_since > _OVERDUE_SECONDS:
            faults.append(f"messages have waited over {_OVERDUE_SECONDS:g} s for an acknowledgement")
        return faults

    async def emptied(self) -> None:
        await self._is_empty.wait()

    async def drain(self, send: Sender) -> NoReturn:
        """Sends until `send` fails. What it had not finished stays here."""
        while True:
            batch = await self._next_batch()
            callbacks, self._failed, self._sending_since = dict(self._on_sent), set(), time.monotonic()
            try:
                await send(batch)
            finally:
                self._sending_since = None
            for message in batch:
                if message not in self._failed:
                    self.note_delivered(message)
            held_up = {self._unsent[topic].fleet for topic in self._bans.keys() & self._unsent.keys()}
            for fleet in callbacks.keys() - held_up:
                callbacks[fleet](self.transport)
                if self._on_sent.get(fleet) is callbacks[fleet]:
                    del self._on_sent[fleet]

    async def _next_batch(self) -> list[Outgoing]:
        """All that waits; of a banned topic only one message, and only when its time has come."""
        while True:
            self._has_work.clear()
            waiting, now = [*self._unsent.values(), *self._queued], time.monotonic()
            probes = {m.mqtt_topic: m for m in reversed(waiting) if m.mqtt_topic in self._bans}
            self._bans = {topic: self._bans[topic] for topic in probes}
            batch = [message for message in waiting if message.mqtt_topic not in probes]
            batch += [message for topic, message in probes.items() if self._bans[topic].retry_at <= now]
            if batch:
                return batch
            if not waiting:
                self._is_empty.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(
                    min((b.retry_at - now for b in self._bans.values()), default=None)
                ):
                    await self._has_work.wait()

    def _remove(self, message: Outgoing) -> None:
        self._queued.pop(message, None)
        if self._unsent.get(message.mqtt_topic) is message:
            del self._unsent[message.mqtt_topic]
