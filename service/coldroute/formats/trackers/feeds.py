"""Which format comes on which topics."""

import re
from typing import NamedTuple

from coldroute_schemas.errors import InputError, shown, suggestion

DEFAULT_TOPICS = {"traccar": "positions", "owntracks": "owntracks/+/+", "teltonika": "teltonika/+/#"}
_KAFKA_TOPIC = re.compile(r"(?!\.\.?$)[A-Za-z0-9._-]{1,249}")
_OWN_KAFKA_TOPIC = re.compile(
    r"coldroute[._](orders|positions|vehicles|routes|plans|rejected|(journal|state|ledger)[._].+)"
)


class Feed(NamedTuple):
    format: str
    topic: str
    """An MQTT filter, or a Kafka topic."""
    is_keyed: bool = False
    """Whether a record's key names the device, as on Kafka, and not its topic."""

    def matches(self, topic: str) -> bool:
        return self.wildcard_levels(topic) is not None

    def wildcard_levels(self, topic: str) -> list[str] | None:
        """What the filter's wildcards stand for in a topic; None where the topic does not match."""
        levels, patterns = topic.split("/"), self.topic.split("/")
        if patterns[-1] == "#":
            patterns[-1:] = ["+"] * (len(levels) - len(patterns) + 1)
        if len(levels) != len(patterns):
            return None
        pairs = list(zip(patterns, levels, strict=True))
        if any(pattern not in ("+", level) for pattern, level in pairs):
            return None
        return [level for pattern, level in pairs if pattern == "+"]


def parse_feed(text: str) -> Feed:
    """From `FORMAT` or `FORMAT=TOPIC`."""
    name, topic = _format_and_topic(text, "--tracker")
    feed = Feed(name, topic or DEFAULT_TOPICS[name])
    levels = feed.topic.split("/")
    if "#" in levels[:-1] or any(len(level) > 1 and {"+", "#"} & set(level) for level in levels):
        raise InputError(f"--tracker: in {shown(topic)}, a wildcard must be a whole level, and # the last")
    if name != "traccar" and not {"+", "#"} & set(levels):
        example = DEFAULT_TOPICS[name]
        raise InputError(f"--tracker: {name} needs an MQTT wildcard where the device is named: {example}")
    return feed


def parse_kafka_feed(text: str) -> Feed:
    """From `FORMAT` or `FORMAT=TOPIC`. The default topic is the first level of that on MQTT."""
    name, topic = _format_and_topic(text, "--kafka-tracker")
    topic = topic or DEFAULT_TOPICS[name].partition("/")[0]
    if not _KAFKA_TOPIC.fullmatch(topic):
        raise InputError(
            f"--kafka-tracker: {shown(topic)} is no Kafka topic, which has only letters, digits, '.', '_'"
            " and '-'; it needs no wildcard, as the record's key names the device"
        )
    if _OWN_KAFKA_TOPIC.fullmatch(topic):
        raise InputError(f"--kafka-tracker: {shown(topic)} is among coldroute's own topics; use another")
    return Feed(name, topic, is_keyed=True)


def _format_and_topic(text: str, flag: str) -> tuple[str, str]:
    name, _, topic = text.partition("=")
    if name not in DEFAULT_TOPICS:
        hint = suggestion(name, list(DEFAULT_TOPICS)) or f"; these are: {', '.join(DEFAULT_TOPICS)}"
        raise InputError(f"{flag}: {shown(name)} is no tracker format{hint}")
    return name, topic
