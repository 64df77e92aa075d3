"""Keeps a session subscribed to what is wanted, and to nothing else."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NoReturn

import structlog
from paho.mqtt.matcher import MQTTMatcher

from coldroute.transports import topics
from coldroute.transports.mqtt_connection import Connection
from coldroute.transports.mqtt_limits import NO_WILDCARDS, Answer

_VARIED_LEVELS = 6
_WAITING_STRAYS = 100
_log = structlog.get_logger()


async def subscribe(
    connection: Connection, filters: Iterable[str], spelled_out: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """Returns the fault of each filter that is refused.

    `spelled_out` has the topics that a filter stands for, in case the broker takes no wildcard.
    """
    untried = Answer(NO_WILDCARDS, "it announces that it takes no wildcards")
    answers = dict.fromkeys(filters, untried)
    answers |= await connection.subscribe(each for each in answers if _is_allowed(connection, each))
    for each in [each for each in answers if answers[each].code == NO_WILDCARDS and each in spelled_out]:
        del answers[each]
        answers |= await connection.subscribe(spelled_out[each])
    if connection.limits.qos and (weak := [each for each, answer in answers.items() if answer.code == 0]):
        _log.warning("the broker grants only QoS 0, so events can be lost", filters=len(weak), first=weak[0])
    return {
        each: f"the broker refuses a subscription to {each}: {answer.words}"
        for each, answer in answers.items()
        if answer.is_refusal
    }


class Leftovers:
    """Filters that earlier runs left in the session. MQTT cannot list them, but their messages show them."""

    def __init__(self, wanted: Sequence[str], former: Iterable[str]) -> None:
        self._wanted = MQTTMatcher()  # type: ignore[no-untyped-call]
        for each in wanted:
            self._wanted[each] = each
        self._former, self._kept = list(former), set(wanted)
        self._strays = asyncio.Queue[str](_WAITING_STRAYS)
        self._seen: set[str] = set()

    def look_at(self, topic: str) -> None:
        is_wanted = any(self._wanted.iter_match(topic))  # type: ignore[no-untyped-call]
        if not is_wanted and topic not in self._seen and not self._strays.full():
            self._seen.add(topic)
            self._strays.put_nowait(topic)

    async def drop(self, connection: Connection) -> NoReturn:
        filters, settled = self._former if connection.has_session else [], set(self._kept)
        while True:
            filters = [each for each in filters if each not in settled and _is_allowed(connection, each)]
            settled.update(filters)
            await connection.unsubscribe(filters)
            topic = await self._strays.get()
            _log.info("unsubscribing from a topic that is no longer served", topic=topic)
            filters = _filters_behind(topic)


def _filters_behind(topic: str) -> list[str]:
    """Those that may have brought a message."""
    if fleet := topics.mqtt_fleet_of(topic):
        return [*topics.mqtt_inputs(fleet), topic]
    levels = topic.split("/")
    choices = [(level, "+") for level in levels[:_VARIED_LEVELS]]
    whole = [(*head, *levels[_VARIED_LEVELS:]) for head in product(*choices)]
    open_ended = [(*head, "#") for depth in range(len(choices) + 1) for head in product(*choices[:depth])]
    return ["/".join(parts) for parts in (*whole, *open_ended)]


def _is_allowed(connection: Connection, topic_filter: str) -> bool:
    return connection.limits.has_wildcards or not {"+", "#"} & set(topic_filter)
