"""Little work for many packets.

paho makes three system calls to read a packet and one to acknowledge it, and each lets a busy fleet's thread
take over the interpreter. And it takes longer to unwrap a message than a fleet does to apply it.
"""

import struct
from collections.abc import Callable, Iterable
from io import BytesIO

from paho.mqtt.client import Client
from paho.mqtt.enums import MessageType, MQTTErrorCode, MQTTProtocolVersion

_READ_BYTES = 2**16
_PUBACK, _NUMBER = struct.Struct("!BBH"), struct.Struct("!H")
_QOS_BITS, _AT_LEAST_ONCE = 0b110, 0b010


class ReadAhead:
    """Makes `loop_read` read the socket once, and handle every packet that has come with it."""

    def __init__(self, paho: Client) -> None:
        self._paho, self._receive, self._read_packet = paho, paho._sock_recv, paho.loop_read
        self._buffer, self._size, self._may_receive = BytesIO(), 0, False
        paho._sock_recv, paho.loop_read = self._take, self._read_packets  # type: ignore[method-assign]

    def _read_packets(self, max_packets: int = 1) -> MQTTErrorCode:
        self._may_receive = True
        while True:
            result = self._read_packet()
            if result != MQTTErrorCode.MQTT_ERR_SUCCESS or self._buffer.tell() == self._size:
                return result

    def _take(self, bufsize: int) -> bytes:
        if data := self._buffer.read(bufsize):
            return data
        if not self._may_receive:
            raise BlockingIOError
        self._may_receive = False
        data = self._receive(_READ_BYTES)
        self._buffer, self._size = BytesIO(data), len(data)
        return self._buffer.read(bufsize)


def take_plain_messages(paho: Client, take: Callable[[str, bytes, int], None]) -> None:
    """Those at QoS 1 with no properties go to `take`, with their packet ids; others go to `on_message`."""
    read_any = paho._handle_publish
    no_properties = b"\0" if paho.protocol == MQTTProtocolVersion.MQTTv5 else b""

    def read() -> MQTTErrorCode:
        packet = bytes(paho._in_packet["packet"])
        topic_ends = 2 + int.from_bytes(packet[:2])
        topic, payload_starts = packet[2:topic_ends], topic_ends + 2 + len(no_properties)
        if (
            paho._in_packet["command"] & _QOS_BITS != _AT_LEAST_ONCE
            or len(packet) < payload_starts
            or not (topic and topic.isascii() and packet.startswith(no_properties, topic_ends + 2))
        ):
            return read_any()
        take(topic.decode(), packet[payload_starts:], _NUMBER.unpack_from(packet, topic_ends)[0])
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    paho._handle_publish = read  # type: ignore[method-assign]


def acknowledge(paho: Client, packet_ids: Iterable[int]) -> None:
    if packets := b"".join(_PUBACK.pack(MessageType.PUBACK, 2, each) for each in packet_ids):
        paho._packet_queue(MessageType.PUBACK, packets, 0, 1)
