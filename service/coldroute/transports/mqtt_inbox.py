"""Messages that MQTT has delivered and that are not durable yet.

aiomqtt acknowledges a message before we see it, and its queue is either unbounded or lossy. So the inbox
takes messages straight from the paho client inside it.
"""

import asyncio
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage

from coldroute.transports.messages import Incoming
from coldroute.transports.mqtt_batching import acknowledge, take_plain_messages
from coldroute_schemas.limits import MAX_MESSAGE_BYTES

IN_FLIGHT = 2_000
"""Unacknowledged messages that an MQTT 5 broker may send us."""
_CROWDED = 2 * IN_FLIGHT
_PATIENCE_SECONDS = 10
"""A backlog that drains within this time loses no position."""
_FULL = 10 * IN_FLIGHT
_FULL_BYTES = 32 * 2**20


class Batch(NamedTuple):
    messages: list[Incoming]
    receipts: list[int]
    """The packet ids to acknowledge, in the order of arrival."""


class Inbox:
    """Crowded, it stops reading. If that lasts, it reads on until full, and merges each truck's positions."""

    def __init__(self, paho: Client, on_merge: Callable[[], None]) -> None:
        self._paho = paho
        self._paho.manual_ack_set(True)
        self._paho.on_message = self._on_message
        take_plain_messages(paho, self._add)
        self._on_merge = on_merge
        self._messages: dict[int | str, Incoming] = {}
        self._receipts: list[int] = []
        self._bytes = 0
        self._numbers = count()
        self._has_messages = asyncio.Event()
        self._is_paused = self._is_merging = False
        self._patience: asyncio.TimerHandle | None = None

    def __len__(self) -> int:
        return len(self._messages)

    async def take(self) -> Batch:
        """Everything that has arrived, once there is something."""
        await self._has_messages.wait()
        self._has_messages.clear()
        batch = Batch(list(self._messages.values()), self._receipts)
        self._messages, self._receipts, self._bytes = {}, [], 0
        if self._patience and len(batch.messages) < _CROWDED:
            self._patience.cancel()
            self._patience, self._is_merging = None, False
        self._resume()
        return batch

    def acknowledge(self, batch: Batch) -> None:
        acknowledge(self._paho, batch.receipts)

    def _start_merging(self) -> None:
        self._is_merging = True
        self._resume()

    def _resume(self) -> None:
        if self._is_paused and (socket := self._paho.socket()):
            self._is_paused = False
            asyncio.get_running_loop().add_reader(socket.fileno(), self._read)

    def _read(self) -> None:
        socket: Any = self._paho.socket()
        self._paho.loop_read()
        while self._paho.socket() and hasattr(socket, "pending") and socket.pending():  # Within TLS.
            self._paho.loop_read()

    def _on_message(self, _client: object, _userdata: object, message: MQTTMessage) -> None:
        self._add(message.topic, bytes(message.payload), message.mid if message.qos else None)

    def _add(self, topic: str, payload: bytes, receipt: int | None) -> None:
        payload = payload[: MAX_MESSAGE_BYTES + 1]
        may_merge = self._is_merging and len(self._messages) >= _CROWDED and _is_bare_position(topic, payload)
        if may_merge and topic in self._messages:
            del self._messages[topic]
            self._on_merge()
        self._messages[topic if may_merge else next(self._numbers)] = Incoming(topic, payload)
        if receipt is not None:
            self._receipts.append(receipt)
        self._bytes += len(topic) + len(payload)
        self._has_messages.set()
        is_full = (
            len(self._messages) >= (_FULL if self._is_merging else _CROWDED) or self._bytes >= _FULL_BYTES
        )
        if is_full and not self._is_paused and (socket := self._paho.socket()):
            loop, self._is_paused = asyncio.get_running_loop(), True
            loop.remove_reader(socket.fileno())
            self._patience = self._patience or loop.call_later(_PATIENCE_SECONDS, self._start_merging)


def _is_bare_position(topic: str, payload: bytes) -> bool:
    """One with temperatures may hold a peak."""
    is_position = topic.startswith("coldroute/") and topic.endswith("/position")
    return is_position and b'"vehicle.position"' in payload and b'"temperatures_c"' not in payload
