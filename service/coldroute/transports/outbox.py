"""What one transport still has to send. It stays small however long the broker is away."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import NoReturn

from coldroute.transports.messages import Outgoing
from coldroute_schemas.limits import MAX_UNSENT_REFUSALS

Sender = Callable[[Sequence[Outgoing]], Awaitable[None]]
"""Returns once the broker has acknowledged every message."""


class Outbox:
    """A route or a plan replaces the unsent one before it; refusals queue, and the oldest make way."""

    def __init__(self, transport: str, on_drop: Callable[[str], None]) -> None:
        self.transport = transport
        self.latest: dict[str | None, Outgoing] = {}
        """Every route and plan by its MQTT topic, sent or not."""
        self._unsent: dict[str | None, Outgoing] = {}
        self._refusals: dict[Outgoing, None] = {}
        self._on_sent: dict[str, Callable[[str], None]] = {}
        self._on_drop = on_drop
        self._has_work, self._is_empty = asyncio.Event(), asyncio.Event()
        self._is_empty.set()

    def __len__(self) -> int:
        return len(self._unsent) + len(self._refusals)

    def put(self, messages: Iterable[Outgoing]) -> None:
        for message in messages:
            if message.is_retained:
                self._unsent.pop(message.mqtt_topic, None)  # So that a plan follows its routes.
                self.latest[message.mqtt_topic] = self._unsent[message.mqtt_topic] = message
            else:
                self._refusals[message] = None
            self._has_work.set()
            self._is_empty.clear()
        while len(self._refusals) > MAX_UNSENT_REFUSALS:
            del self._refusals[next(iter(self._refusals))]
            self._on_drop(self.transport)

    def when_sent(self, fleet: str, callback: Callable[[str], None]) -> None:
        """Calls back with the transport's name once all that is here now has been sent."""
        self._on_sent[fleet] = callback

    def resend(self) -> None:
        """For a broker that may have lost what it retained."""
        self.put(list(self.latest.values()))

    def unsent_refusals(self, fleet: str) -> list[Outgoing]:
        return [message for message in self._refusals if message.fleet == fleet]

    async def emptied(self) -> None:
        await self._is_empty.wait()

    async def drain(self, send: Sender) -> NoReturn:
        """Sends until `send` fails. What it had not finished stays here."""
        while True:
            await self._has_work.wait()
            batch, callbacks = [*self._unsent.values(), *self._refusals], dict(self._on_sent)
            await send(batch)
            for message in batch:
                self._refusals.pop(message, None)
                if self._unsent.get(message.mqtt_topic) is message:
                    del self._unsent[message.mqtt_topic]
            for fleet, callback in callbacks.items():
                callback(self.transport)
                if self._on_sent.get(fleet) is callback:
                    del self._on_sent[fleet]
            if not self:
                self._has_work.clear()
                self._is_empty.set()
