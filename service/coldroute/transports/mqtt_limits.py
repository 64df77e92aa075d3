"""What an MQTT 5 broker announces when it takes a connection, and what it says when it refuses something."""

from typing import NamedTuple, Self

from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

NO_SUBSCRIBERS = 0x10
UNSPECIFIED = 0x80
PACKET_TOO_LARGE = 0x95
QUOTA_EXCEEDED = 0x97
NO_WILDCARDS = 0xA2
ABOUT_A_PUBLICATION = {0x87, 0x90, PACKET_TOO_LARGE, 0x99}
"""The reasons for a DISCONNECT that blame the message: its permission, topic, size or payload."""
TOO_FAST = {0x93, 0x96, QUOTA_EXCEEDED}
"""Those that blame the pace: too many at once, too many a second, or a quota."""
MOST_IN_FLIGHT = 20
"""What mosquitto allows by default, and so all that is safe where a broker cannot tell."""
_LARGEST_PACKET_BYTES = 2**28
_REASON_LENGTH = 300


class Limits(NamedTuple):
    """The defaults hold where the broker says nothing, as on MQTT 3.1.1. paho sees to the keep-alive."""

    in_flight: int = MOST_IN_FLIGHT
    packet_bytes: int = _LARGEST_PACKET_BYTES
    qos: int = 1
    can_retain: bool = True
    has_wildcards: bool = True
    session_seconds: int | None = None
    """None where the broker grants what was asked for."""

    @classmethod
    def announced(cls, connack: Properties) -> Self:
        return cls(
            min(MOST_IN_FLIGHT, getattr(connack, "ReceiveMaximum", MOST_IN_FLIGHT)),
            getattr(connack, "MaximumPacketSize", _LARGEST_PACKET_BYTES),
            min(1, getattr(connack, "MaximumQoS", 1)),
            bool(getattr(connack, "RetainAvailable", True)),
            bool(getattr(connack, "WildcardSubscriptionAvailable", True)),
            getattr(connack, "SessionExpiryInterval", None),
        )


class Answer(NamedTuple):
    """A reason code, and the broker's own words for it."""

    code: int
    words: str

    @classmethod
    def of(cls, reason: ReasonCode, properties: Properties | None) -> Self:
        words = f"{reason} (0x{reason.value:02X})"
        if explanation := getattr(properties, "ReasonString", None):
            words += f": {explanation[:_REASON_LENGTH]!r}"
        if other_server := getattr(properties, "ServerReference", None):
            words += f"; it refers to {other_server[:_REASON_LENGTH]!r}"
        return cls(reason.value, words)

    @property
    def is_refusal(self) -> bool:
        return self.code >= UNSPECIFIED


def publish_bytes(topic: str, payload: bytes, qos: int) -> int:
    """The whole PUBLISH packet: its type, its length, the topic, an id, no properties, and the payload."""
    body = 2 + len(topic.encode()) + (2 if qos else 0) + 1 + len(payload)
    return 1 + -(-body.bit_length() // 7) + body
