"""Few system calls for many packets.

paho makes three to read a packet and one to acknowledge it, and each lets a busy fleet's thread take over the
interpreter.
"""

import struct
from collections.abc import Iterable
from io import BytesIO

from paho.mqtt.client import Client
from paho.mqtt.enums import MessageType, MQTTErrorCode

_READ_BYTES = 2**16
_PUBACK = struct.Struct("!BBH")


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


def acknowledge(paho: Client, packet_ids: Iterable[int]) -> None:
    if packets := b"".join(_PUBACK.pack(MessageType.PUBACK, 2, each) for each in packet_ids):
        paho._packet_queue(MessageType.PUBACK, packets, 0, 1)
