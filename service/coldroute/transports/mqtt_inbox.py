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
from coldroute_schemas.limits import MAX_MESSAGE_BYTES

IN_FLIGHT = 2_000
"""Unacknowledged messages that an MQTT 5 broker may send us."""
_CROWDED = 2 * IN_FLIGHT
_FULL = 10 * IN_FLIGHT
_FULL_BYTES = 32 * 2**20
_READS_AT_ONCE = 100


class Batch(NamedTuple):
    messages: list[Incoming]
    receipts: list[int]
    """The packet ids to acknowledge, in the order of arrival."""


class Inbox:
    """Once crowded, it keeps only the newest position of each truck. Once full, it stops reading."""

    def __init__(self, paho: Client, on_merge: Callable[[], None]) -> None:
        self._paho = paho
        self._paho.manual_ack_set(True)
        self._paho.on_message = self._add
        self._on_merge = on_merge
        self._messages: dict[int | str, Incoming] = {}
        self._receipts: list[int] = []
        self._bytes = 0
        self._numbers = count()
        self._has_messages = asyncio.Event()
        self._is_paused = False

    def __len__(self) -> int:
        return len(self._messages)

    async def take(self) -> Batch:
        """Everything that has arrived, once there is something."""
        await self._has_messages.wait()
        self._read()
        self._has_messages.clear()
        batch = Batch(list(self._messages.values()), self._receipts)
        self._messages, self._receipts, self._bytes = {}, [], 0
        if self._is_paused and (socket := self._paho.socket()):
            self._is_paused = False
            asyncio.get_running_loop().add_reader(socket.fileno(), self._read)
        return batch

    def acknowledge(self, batch: Batch) -> None:
        for receipt in batch.receipts:
            self._paho.ack(receipt, qos=1)

    def _read(self) -> None:
        """Many packets at a time, where aiomqtt spends a turn of the event loop on each."""
        socket: Any = self._paho.socket()
        for reads in count(1):
            seen = self._bytes
            self._paho.loop_read()
            is_buffered = self._paho.socket() and hasattr(socket, "pending") and socket.pending()
            if not is_buffered and (self._bytes == seen or reads >= _READS_AT_ONCE):
                return

    def _add(self, _client: object, _userdata: object, message: MQTTMessage) -> None:
        topic, payload = message.topic, bytes(message.payload[: MAX_MESSAGE_BYTES + 1])
        may_merge = len(self._messages) >= _CROWDED and _is_position(topic, payload)
        if may_merge and topic in self._messages:
            del self._messages[topic]
            self._on_merge()
        self._messages[topic if may_merge else next(self._numbers)] = Incoming(topic, payload)
        if message.qos:
            self._receipts.append(message.mid)
        self._bytes += len(topic) + len(payload)
        self._has_messages.set()
        if (len(self._messages) >= _FULL or self._bytes >= _FULL_BYTES) and (socket := self._paho.socket()):
            self._is_paused = True
            asyncio.get_running_loop().remove_reader(socket.fileno())


def _is_position(topic: str, payload: bytes) -> bool:
    return topic.startswith("coldroute/") and topic.endswith("/position") and b'"vehicle.position"' in payload
