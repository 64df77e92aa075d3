"""Publishes an outbox on MQTT, so that no message that the broker objects to holds up the others."""

import asyncio
import time
from collections import Counter
from collections.abc import Sequence

from coldroute.transports.messages import Outgoing
from coldroute.transports.mqtt_connection import BrokerError, Connection, RefusedError
from coldroute.transports.mqtt_limits import ABOUT_A_PUBLICATION, MOST_IN_FLIGHT, PACKET_TOO_LARGE, TOO_FAST
from coldroute.transports.outbox import Outbox

_HANG_UPS_TO_BLAME = 3
_SURELY_FITS_BYTES = 32 * 1024
_FIRST_GAP_SECONDS = 0.01
_LONGEST_GAP_SECONDS = 1.0
_BELIEF_SECONDS = 600
"""How long a limit that was found by trial is believed."""


class Publisher:
    """Some brokers refuse by hanging up. What was then unanswered goes last and alone, to find the cause."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._unanswered: set[Outgoing] = set()
        self._hang_ups = Counter[str | None]()
        """By topic, since its last answer."""
        self._too_large_bytes, self._believed_until = 0, 0.0
        self._gap_seconds, self._slow_until = 0.0, 0.0

    async def send(self, connection: Connection, batch: Sequence[Outgoing]) -> None:
        suspects = [message for message in batch if message.mqtt_topic in self._hang_ups]
        others = [message for message in batch if message.mqtt_topic not in self._hang_ups]
        for first in range(0, len(others), MOST_IN_FLIGHT):
            async with asyncio.TaskGroup() as tasks:
                for message in others[first : first + MOST_IN_FLIGHT]:
                    tasks.create_task(self._publish(connection, message))
                    if time.monotonic() < self._slow_until:
                        await asyncio.sleep(self._gap_seconds)
        for message in suspects:
            await self._publish(connection, message)

    def note_end(self, loss: BrokerError | None) -> None:
        """To be called when a connection is over."""
        unanswered, self._unanswered = self._unanswered, set()
        if loss and loss.code in TOO_FAST:
            self._slow_down()
        if loss is None or not (loss.code is None or loss.code in ABOUT_A_PUBLICATION):
            return
        self._hang_ups.update({message.mqtt_topic for message in unanswered})
        if len(unanswered) == 1:
            [message] = unanswered
            if loss.code or self._hang_ups[message.mqtt_topic] >= _HANG_UPS_TO_BLAME:
                self._blame(message, loss)

    def _slow_down(self) -> None:
        now = time.monotonic()
        gap = 2 * self._gap_seconds if now < self._slow_until else _FIRST_GAP_SECONDS
        self._gap_seconds, self._slow_until = min(gap, _LONGEST_GAP_SECONDS), now + _BELIEF_SECONDS

    def _blame(self, message: Outgoing, loss: BrokerError) -> None:
        size = len(message.payload)
        fault = f"after {size:,} bytes on {message.mqtt_topic}, {loss}"
        is_large_plan = message.kind in ("plan", "later_plan") and size > _SURELY_FITS_BYTES
        if loss.code == PACKET_TOO_LARGE or (loss.code is None and is_large_plan):
            # The next plan differs by a few bytes, and would cost the connection again.
            self._too_large_bytes = size * 9 // 10 if is_large_plan else size
            self._believed_until = time.monotonic() + _BELIEF_SECONDS
            self._outbox.note_too_large(message, fault)
        else:
            self._outbox.note_refused(message, fault)

    async def _publish(self, connection: Connection, message: Outgoing) -> None:
        topic, size = message.mqtt_topic, len(message.payload)
        if topic is None or (message.is_withdrawal and not connection.limits.can_retain):
            return
        if size >= self._too_large_bytes > 0 and time.monotonic() < self._believed_until:
            fault = f"a message on {topic} has {size:,} bytes, and the broker hangs up on such a size"
            self._outbox.note_too_large(message, fault)
            return
        self._unanswered.add(message)
        try:
            await connection.publish(topic, message.payload, retain=message.is_retained)
        except RefusedError as error:
            is_too_large = error.code == PACKET_TOO_LARGE
            (self._outbox.note_too_large if is_too_large else self._outbox.note_refused)(message, str(error))
        else:
            self._outbox.note_delivered(message)
        self._unanswered.discard(message)
        self._hang_ups.pop(topic, None)
