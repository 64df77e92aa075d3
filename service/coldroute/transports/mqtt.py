"""One persistent MQTT session: events in, acknowledged once durable; routes out, retained."""

import asyncio
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NoReturn

import aiomqtt
import structlog
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from coldroute.transports.access import MqttAccess
from coldroute.transports.link import Backoff, Link
from coldroute.transports.messages import Receiver
from coldroute.transports.mqtt_connection import V5, Connection, Dialler
from coldroute.transports.mqtt_inbox import IN_FLIGHT, Inbox
from coldroute.transports.mqtt_publishing import Publisher
from coldroute.transports.mqtt_subscriptions import Leftovers, subscribe
from coldroute.transports.outbox import Outbox

_KEEPALIVE_SECONDS = 10
_ANSWER_SECONDS = 300
"""An answer may wait behind a backlog of events. It is the keep-alive that finds a dead connection."""
_SESSION_SECONDS = 7 * 24 * 3600
_RECEIVED_AT_ONCE = 500
"""A backlog is handed over in parts, so that slices and HTTP get their turns."""
_REPEAT_SECONDS = 60
_log = structlog.get_logger()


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
    spelled_out: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The topics that a filter stands for, for a broker without wildcards."""
    former_filters: Sequence[str] = ()
    """Those that an earlier run may have left in the session."""

    def __post_init__(self) -> None:
        self._dialler, self._publisher = Dialler(self.access), Publisher(self.outbox)
        self._has_connected = False
        self._shortcomings: list[str] = []

    async def run(self) -> None:
        """One connection, until it fails."""
        leftovers = Leftovers(self.filters, self.former_filters)
        async with self._dialler.connected(self._prepare) as connection:
            self._tell_of(connection)
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._take_in(self._inbox, leftovers))
                    tasks.create_task(leftovers.drop(connection))
                    tasks.create_task(self._subscribe_and_send(connection, tasks))
                    await connection.until_lost()
            finally:
                self._publisher.note_end(connection.loss)

    def _prepare(self, protocol: aiomqtt.ProtocolVersion) -> Connection:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = _SESSION_SECONDS
        properties.ReceiveMaximum = IN_FLIGHT
        persistence = (
            {"clean_start": False, "properties": properties} if protocol is V5 else {"clean_session": False}
        )
        client = self.access.client(
            identifier=self.client_id, protocol=protocol, keepalive=_KEEPALIVE_SECONDS, **persistence
        )
        connection = Connection(client, _ANSWER_SECONDS)
        self._inbox = Inbox(connection.paho, self.on_merge)  # A backlog follows right behind the CONNACK.
        return connection

    def _tell_of(self, connection: Connection) -> None:
        if self._has_connected and not connection.has_session:
            _log.warning("the broker has lost the session, and any events in it", link=self.link.name)
        shortcomings = list(self._shortcomings_of(connection))
        if shortcomings != self._shortcomings:
            for shortcoming in shortcomings:
                _log.warning(shortcoming, link=self.link.name)
        self._has_connected, self._shortcomings = True, shortcomings

    def _shortcomings_of(self, connection: Connection) -> Iterator[str]:
        limits = connection.limits
        if connection.paho.protocol != V5.value and not self.access.protocol:
            yield "the broker speaks only MQTT 3.1.1, which can tell neither its limits nor a refusal"
        if not limits.qos:
            yield "the broker's Maximum QoS is 0, so nothing is acknowledged, and messages can be lost"
        if not limits.can_retain:
            yield f"the broker does not retain messages, so routes are repeated every {_REPEAT_SECONDS} s"
        if limits.session_seconds is not None and limits.session_seconds < _SESSION_SECONDS:
            yield f"the broker keeps the session for {limits.session_seconds} s; a longer stop loses events"

    async def _take_in(self, inbox: Inbox, leftovers: Leftovers) -> NoReturn:
        while True:
            batch = await inbox.take()
            self.link.lag = len(batch.messages)
            for topic in {message.topic for message in batch.messages}:
                leftovers.look_at(topic)
            for first in range(0, len(batch.messages), _RECEIVED_AT_ONCE):
                await self.receive(batch.messages[first : first + _RECEIVED_AT_ONCE])
            inbox.acknowledge(batch)
            self.link.lag = len(inbox)

    async def _subscribe_and_send(self, connection: Connection, tasks: asyncio.TaskGroup) -> None:
        """A refused filter is asked for again, while the other filters and the routes flow."""
        faults, backoff = await subscribe(connection, self.filters, self.spelled_out), Backoff()
        self.outbox.resend()
        tasks.create_task(self.outbox.drain(partial(self._publisher.send, connection)))
        if not (connection.limits.can_retain and connection.limits.qos):
            tasks.create_task(self._repeat())
        while faults:
            self.link.fell_short(next(iter(faults.values())))
            await backoff.pause()
            faults = await subscribe(connection, faults, self.spelled_out)
        self.link.came_up()

    async def _repeat(self) -> NoReturn:
        """Else a truck that was away would have no route until its next change."""
        while True:
            await asyncio.sleep(_REPEAT_SECONDS)
            self.outbox.resend()
