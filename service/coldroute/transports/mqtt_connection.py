"""A connection that obeys its broker's limits, and believes only a positive acknowledgement.

aiomqtt drops the limits in a CONNACK and the reasons in a PUBACK or a DISCONNECT. So this module, the
inbox and the batching, and no others, reach the paho client inside it.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any, Literal, NoReturn

import aiomqtt
from paho.mqtt.client import ConnectFlags, DisconnectFlags
from paho.mqtt.enums import MQTTErrorCode
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from coldroute.transports.access import MqttAccess
from coldroute.transports.link import Backoff, cause_of
from coldroute.transports.mqtt_batching import ReadAhead
from coldroute.transports.mqtt_limits import (
    PACKET_TOO_LARGE,
    QUOTA_EXCEEDED,
    UNSPECIFIED,
    Answer,
    Limits,
    publish_bytes,
)

V5, V311 = aiomqtt.ProtocolVersion.V5, aiomqtt.ProtocolVersion.V311
_UNSUPPORTED_VERSION = 0x84
_FIRST_HANDSHAKE_SECONDS = 3
_GOODBYE_SECONDS = 2
_FILTERS_AT_ONCE = 8
"""AWS IoT takes no more in one packet, and does not announce it."""
_SUBSCRIBE_HEAD_BYTES = 8
_TRIES_OVER_QUOTA = 8


class BrokerError(aiomqtt.MqttError):
    """`code` is the broker's reason, or None where it gave none."""

    def __init__(self, text: str, code: int | None = None) -> None:
        super().__init__(text)
        self.code = code


class RefusedError(BrokerError):
    """The broker does not take one message or filter. The connection stands."""


class Connection:
    def __init__(self, client: aiomqtt.Client, answer_seconds: float) -> None:
        self.client, self.paho = client, client._client
        self.limits, self.has_session = Limits(), False
        self.loss: BrokerError | None = None
        self._answer_seconds = answer_seconds
        self._is_lost, self._room = asyncio.Event(), asyncio.Semaphore()
        self._awaited: dict[int, asyncio.Future[list[Answer] | None]] = {}
        self.paho.on_connect, self.paho.on_disconnect = self._on_connect, self._on_disconnect
        self.paho.on_publish = self.paho.on_subscribe = self.paho.on_unsubscribe = self._on_answer
        self.paho.disable_logger()  # It formats a line for every packet.
        ReadAhead(self.paho)
        self._read_puback = self.paho._handle_pubackcomp
        self.paho._handle_pubackcomp = self._read_any_puback  # type: ignore[method-assign]
        client._disconnected.add_done_callback(self._on_client_end)

    async def publish(self, topic: str, payload: bytes, qos: int = 1, retain: bool = False) -> Answer:
        """As firmly as the broker allows. At QoS 0, the answer means only that the message has left."""
        qos, most = min(qos, self.limits.qos), self.limits.packet_bytes
        if (size := publish_bytes(topic, payload, qos)) > most:
            fault = f"a message on {topic} has {size:,} bytes; the broker's Maximum Packet Size is {most:,}"
            raise RefusedError(fault, PACKET_TOO_LARGE)
        async with self._room:
            sending = self.paho.publish(topic, payload, qos, retain and self.limits.can_retain)
            [answer] = await self._answers(sending.rc, sending.mid)
        if answer.is_refusal:
            fault = f"the broker refuses {size:,} bytes on {topic}: {answer.words}"
            raise RefusedError(fault, answer.code)
        return answer

    async def publish_patiently(self, topic: str, payload: bytes, qos: int = 1) -> Answer:
        """For senders without an outbox: it waits out a broker's quota."""
        backoff = Backoff()
        for _ in range(_TRIES_OVER_QUOTA - 1):
            try:
                return await self.publish(topic, payload, qos)
            except RefusedError as error:
                if error.code != QUOTA_EXCEEDED:
                    raise
            await backoff.pause()
        return await self.publish(topic, payload, qos)

    async def subscribe(self, filters: Iterable[str]) -> dict[str, Answer]:
        """The answer to each filter. Where it is no refusal, its code is the QoS that is granted."""
        answers: dict[str, Answer] = {}
        for batch in self._batches(filters):
            asking = self.paho.subscribe([(each, self.limits.qos) for each in batch])
            answers |= zip(batch, await self._answers(*asking), strict=True)
        return answers

    async def unsubscribe(self, filters: Iterable[str]) -> None:
        for batch in self._batches(filters):
            await self._answers(*self.paho.unsubscribe(batch))

    async def until_lost(self) -> NoReturn:
        await self._is_lost.wait()
        assert self.loss
        raise self.loss

    def _batches(self, filters: Iterable[str]) -> Iterator[list[str]]:
        batch: list[str] = []
        for each in filters:
            size = _SUBSCRIBE_HEAD_BYTES + sum(len(name.encode()) + 3 for name in (*batch, each))
            if batch and (len(batch) == _FILTERS_AT_ONCE or size > self.limits.packet_bytes):
                yield batch
                batch = []
            batch.append(each)
        if batch:
            yield batch

    async def _answers(self, result: MQTTErrorCode, packet_id: int | None) -> list[Answer]:
        if result != MQTTErrorCode.MQTT_ERR_SUCCESS or packet_id is None or self.loss:
            raise self.loss or aiomqtt.MqttCodeError(result)
        self._awaited[packet_id] = asyncio.Future()
        try:
            async with asyncio.timeout(self._answer_seconds):
                answers = await self._awaited[packet_id]
        except TimeoutError:
            raise BrokerError(f"the broker has not answered for {self._answer_seconds:g} s") from None
        finally:
            del self._awaited[packet_id]
        return await self.until_lost() if answers is None else answers

    def _settle(self, packet_id: int, answers: list[Answer] | None) -> None:
        if (awaited := self._awaited.get(packet_id)) and not awaited.done():
            awaited.set_result(answers)

    def _lose(self, loss: BrokerError) -> None:
        self.loss = self.loss or loss
        self._is_lost.set()
        for packet_id in self._awaited:
            self._settle(packet_id, None)
        if not self.client._connected.done():  # Else aiomqtt waits out its time-out on a closed socket.
            self.client._connected.set_exception(self.loss)

    def _on_connect(
        self, paho: Any, userdata: object, flags: ConnectFlags, reason: ReasonCode, connack: Properties | None
    ) -> None:
        if (answer := Answer.of(reason, connack)).is_refusal:
            self._lose(BrokerError(f"the broker refuses the connection: {answer.words}", answer.code))
            return
        self.limits = Limits.announced(connack) if connack else Limits()
        self.has_session, self._room = flags.session_present, asyncio.Semaphore(self.limits.in_flight)
        self.client._on_connect(paho, userdata, flags, reason, connack)

    def _on_disconnect(
        self, paho: Any, userdata: object, flags: DisconnectFlags, reason: ReasonCode, why: Properties | None
    ) -> None:
        if flags.is_disconnect_packet_from_server:
            answer = Answer.of(reason, why)
            self._lose(BrokerError(f"the broker ended the connection: {answer.words}", answer.code))
        else:
            cause = "no reason was given" if reason.value == UNSPECIFIED else reason
            self._lose(BrokerError(f"the connection was closed: {cause}"))
        if not self.client._connected.cancelled():
            self.client._on_disconnect(paho, userdata, flags, reason, why)

    def _on_client_end(self, end: asyncio.Future[None]) -> None:
        """aiomqtt puts here what goes wrong while it reads or writes."""
        if not end.cancelled() and (error := end.exception()):
            self._lose(BrokerError(f"the connection failed: {cause_of(error)}"))

    def _on_answer(
        self,
        _paho: object,
        _userdata: object,
        packet_id: int,
        reasons: ReasonCode | list[ReasonCode],
        properties: Properties | None,
    ) -> None:
        listed = reasons if isinstance(reasons, list) else [reasons]
        self._settle(packet_id, [Answer.of(reason, properties) for reason in listed])

    def _read_any_puback(self, cmd: Literal["PUBACK", "PUBCOMP"]) -> MQTTErrorCode:
        """mosquitto's `message_size_limit` answers with a code that no PUBACK may have, and paho raises."""
        packet = self.paho._in_packet["packet"]
        if len(packet) > 2 and packet[2] == PACKET_TOO_LARGE:
            self._settle(int.from_bytes(packet[:2]), [Answer(PACKET_TOO_LARGE, "Packet too large (0x95)")])
            packet[2] = UNSPECIFIED
        return self._read_puback(cmd)


Preparation = Callable[[aiomqtt.ProtocolVersion], Connection]
"""Gives a connection that is not made yet."""


class Dialler:
    """Connects by MQTT 5, or by 3.1.1 to a broker that has never been heard to speak 5."""

    def __init__(self, access: MqttAccess) -> None:
        self._protocol = access.protocol

    @asynccontextmanager
    async def connected(self, prepare: Preparation) -> AsyncIterator[Connection]:
        async with AsyncExitStack() as stack:
            yield await self._dial(prepare, stack)

    async def _dial(self, prepare: Preparation, stack: AsyncExitStack) -> Connection:
        if self._protocol:
            return await _open(prepare(self._protocol), stack)
        connection = prepare(V5)
        connection.client.timeout = _FIRST_HANDSHAKE_SECONDS
        try:
            await _open(connection, stack)
        except aiomqtt.MqttError as error:
            if not _may_be_the_version(error):
                raise
            return await _open(prepare(V311), stack)
        self._protocol = V5
        return connection


@asynccontextmanager
async def visiting(access: MqttAccess, answer_seconds: float = 60) -> AsyncIterator[Connection]:
    """A connection of which the broker keeps nothing."""
    async with Dialler(access).connected(
        lambda protocol: Connection(access.client(protocol=protocol), answer_seconds)
    ) as connection:
        yield connection


async def _open(connection: Connection, stack: AsyncExitStack) -> Connection:
    try:
        await connection.client.__aenter__()
    except BaseException:
        connection.paho._sock_close()  # aiomqtt leaves it open after a handshake that failed.
        raise
    stack.push_async_callback(_close, connection)
    return connection


async def _close(connection: Connection) -> None:
    """A failed goodbye must not hide why the connection ends."""
    connection.client.timeout = _GOODBYE_SECONDS
    try:
        with suppress(aiomqtt.MqttError):
            await connection.client.__aexit__(None, None, None)
    finally:
        connection.paho._sock_close()


def _may_be_the_version(error: aiomqtt.MqttError) -> bool:
    """A broker without MQTT 5 says so, hangs up, or does not answer."""
    if isinstance(error, BrokerError):
        return error.code in (None, _UNSUPPORTED_VERSION)
    return str(error) == "Operation timed out"
