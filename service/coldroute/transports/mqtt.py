"""One persistent MQTT session: events in, acknowledged once durable; routes out, retained."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import aiomqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from coldroute.transports.access import MqttAccess
from coldroute.transports.link import Link
from coldroute.transports.messages import Outgoing, Receiver
from coldroute.transports.mqtt_inbox import IN_FLIGHT, Inbox, NoHandshakeError
from coldroute.transports.outbox import Outbox

_KEEPALIVE_SECONDS = 10
_FIRST_HANDSHAKE_SECONDS = 3
_GOODBYE_SECONDS = 2
_ANSWER_SECONDS = 300
"""An answer may wait behind a backlog of events. It is the keep-alive that finds a dead connection."""
_SESSION_SECONDS = 7 * 24 * 3600
_RECEIVED_AT_ONCE = 500
"""A backlog is handed over in parts, so that slices and HTTP get their turns."""
_PUBLISHED_AT_ONCE = 20
"""What mosquitto lets a client have in flight, by default."""
_V5, _V311 = aiomqtt.ProtocolVersion.V5, aiomqtt.ProtocolVersion.V311


@dataclass
class MqttSession:
    """The broker keeps the session's messages for whoever next connects as `client_id`."""

    access: MqttAccess
    client_id: str
    filters: Sequence[str]
    receive: Receiver
    outbox: Outbox
    link: Link
    on_merge: Callable[[], None]
    _protocol: aiomqtt.ProtocolVersion = field(default=_V5, init=False)
    _has_connected: bool = field(default=False, init=False)

    async def run(self) -> None:
        """One connection, until it fails."""
        client = self._client()
        inbox = Inbox(client, self.on_merge)
        try:
            async with client, asyncio.TaskGroup() as tasks:
                self._has_connected, client.timeout = True, _GOODBYE_SECONDS
                tasks.create_task(self._take_in(inbox))
                tasks.create_task(self._send_out(client))
                await anext(client.messages)  # The inbox gets them all: this only raises on disconnection.
        except aiomqtt.MqttError as error:
            if not self._has_connected and _may_be_the_version(error):
                self._protocol = _V311 if self._protocol is _V5 else _V5
            raise
        finally:
            inbox.hang_up()

    def _client(self) -> aiomqtt.Client:
        protocol = self.access.protocol or self._protocol
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = _SESSION_SECONDS
        properties.ReceiveMaximum = IN_FLIGHT
        persistence = (
            {"clean_start": False, "properties": properties} if protocol is _V5 else {"clean_session": False}
        )
        client = self.access.client(
            identifier=self.client_id, protocol=protocol, keepalive=_KEEPALIVE_SECONDS, **persistence
        )
        if not self._has_connected and not self.access.protocol and protocol is _V5:
            client.timeout = _FIRST_HANDSHAKE_SECONDS
        client.pending_calls_threshold = _PUBLISHED_AT_ONCE
        return client

    async def _take_in(self, inbox: Inbox) -> NoReturn:
        while True:
            batch = await inbox.take()
            self.link.lag = len(batch.messages)
            for first in range(0, len(batch.messages), _RECEIVED_AT_ONCE):
                await self.receive(batch.messages[first : first + _RECEIVED_AT_ONCE])
            inbox.acknowledge(batch)
            self.link.lag = len(inbox)

    async def _send_out(self, client: aiomqtt.Client) -> NoReturn:
        granted = await client.subscribe([(topic, 1) for topic in self.filters], timeout=_ANSWER_SECONDS)
        for topic, code in zip(self.filters, granted, strict=True):
            if isinstance(code, ReasonCode) and code.is_failure:
                raise aiomqtt.MqttError(f"the broker refuses a subscription to {topic}: {code}")
        self.link.came_up()
        self.outbox.resend()
        await self.outbox.drain(lambda batch: _publish(client, batch))


async def _publish(client: aiomqtt.Client, batch: Sequence[Outgoing]) -> None:
    for first in range(0, len(batch), _PUBLISHED_AT_ONCE):
        async with asyncio.TaskGroup() as tasks:
            for message in batch[first : first + _PUBLISHED_AT_ONCE]:
                if topic := message.mqtt_topic:
                    sending = client.publish(
                        topic, message.payload, 1, message.is_retained, timeout=_ANSWER_SECONDS
                    )
                    tasks.create_task(sending)


def _may_be_the_version(error: aiomqtt.MqttError) -> bool:
    """A broker without MQTT 5 says so, hangs up, or does not answer."""
    if isinstance(error, aiomqtt.MqttCodeError):
        return bool(error.rc == "Unsupported protocol version")
    return isinstance(error, NoHandshakeError) or str(error) == "Operation timed out"
