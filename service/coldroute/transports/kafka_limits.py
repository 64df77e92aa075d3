"""How large a record each Kafka topic takes."""

import time
from collections.abc import Iterable
from contextlib import suppress

from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import IncompatibleBrokerVersion, UnsupportedVersionError

from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import BATCH_BYTES, LARGEST_RECORD_BYTES, administering

_SETTING = "max.message.bytes"
_USUAL_LIMIT_BYTES = 1_000_000
_FRAMING_BYTES = 512
"""Room for a batch's head, and a record's key and headers."""
_FRESH_SECONDS = 60


class RecordLimits:
    """A record that is too large spoils its producer and its transaction, so the limits are asked for first.

    Where a broker does not tell them, or takes less than it tells, they are found by trial.
    """

    def __init__(self, topics: Iterable[str]) -> None:
        self._access: KafkaAccess | None = None
        self._told = dict.fromkeys(topics, LARGEST_RECORD_BYTES)
        self._found: dict[str, int] = {}
        self._asked = 0.0
        self.absent: set[str] = set()
        """The topics that the broker does not show."""

    async def ask(self, access: KafkaAccess) -> None:
        wanted = [ConfigResource(ConfigResourceType.TOPIC, topic, {_SETTING: None}) for topic in self._told]
        answers = []
        async with administering(access) as admin:
            self.absent = self._told.keys() - await admin.list_topics()
            with suppress(IncompatibleBrokerVersion, UnsupportedVersionError):
                answers = await admin.describe_configs(wanted)
        for _code, _message, _type, topic, settings in (each for a in answers for each in a.resources):
            for name, value, *_ in settings:
                if name == _SETTING and value and (told := int(value)) != self._told[topic]:
                    self._told[topic] = told
                    self._found.pop(topic, None)
        self._access, self._asked = access, time.monotonic()

    async def ask_if_stale(self) -> None:
        if self._access and time.monotonic() - self._asked > _FRESH_SECONDS:
            await self.ask(self._access)

    def room(self, topic: str) -> int:
        """The most bytes of a record's value."""
        return max(1, self._limit(topic) - _FRAMING_BYTES)

    def batch_bytes(self) -> int:
        """The limit is on a whole batch of records."""
        return min([BATCH_BYTES, *map(self.room, self._told)])

    def objection(self, topic: str, size: int) -> str | None:
        if size <= self.room(topic):
            return None
        return (
            f"a record for {topic} has {size:,} bytes, too many for its {_SETTING} of {self._limit(topic):,}"
        )

    def note_too_large(self, topic: str, size: int) -> str:
        """The broker has refused a record, or the batch that it was in. Returns the fault."""
        tried = max(size, self.batch_bytes())
        self._found[topic] = _USUAL_LIMIT_BYTES if tried > _USUAL_LIMIT_BYTES else tried // 2
        return f"{topic} refuses a record of {size:,} bytes as too large for its {_SETTING}"

    def _limit(self, topic: str) -> int:
        return min(LARGEST_RECORD_BYTES, self._told[topic], self._found.get(topic, LARGEST_RECORD_BYTES))
