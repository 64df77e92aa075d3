"""From a message to a journal entry: decoded, and checked against the place that it came from."""

from collections.abc import Iterable, Sequence

from pydantic import TypeAdapter, ValidationError

from coldroute.daemon.context import Context
from coldroute.formats.trackers import Feed, Trackers
from coldroute.store.records import Entry
from coldroute.transports import topics
from coldroute.transports.messages import Incoming
from coldroute_schemas.decoding import decode_event, decode_json, encode_event, parse_event
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.values import TopicId

NO_FLEET = ""
_FLEET_ID = TypeAdapter[str](TopicId)


class Intake:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._fleets = context.problems.keys()
        self._only_fleet = next(iter(self._fleets)) if len(self._fleets) == 1 else NO_FLEET
        self._trackers = Trackers(context.problems.values())

    def from_http(self, fleet: str, payload: bytes) -> Entry:
        return self._entry(fleet, _spoken_for(decode_event(payload), fleet), payload)

    def from_mqtt(self, messages: Iterable[Incoming]) -> list[Entry]:
        return [entry for message in messages if (entry := self._from_mqtt(message))]

    def from_kafka(self, messages: Iterable[Incoming]) -> list[Entry]:
        return [entry for message in messages if (entry := self._from_kafka(message))]

    def _from_mqtt(self, incoming: Incoming) -> Entry | None:
        topic, payload, _ = incoming
        if (fleet := topics.mqtt_fleet_of(topic)) is None:
            return self._from_tracker(self._context.settings.mqtt_trackers, incoming)
        if fleet not in self._fleets:
            self._context.metrics.note_foreign(fleet)
            return None
        vehicle = None if topic == topics.mqtt_orders(fleet) else topic.split("/")[3]
        return self._entry(fleet, _spoken_for(decode_event(payload), fleet, vehicle), payload)

    def _from_kafka(self, incoming: Incoming) -> Entry | None:
        """All daemons on a Kafka read all events, so each answers only for its own fleets."""
        topic, payload, _ = incoming
        if topic not in topics.KAFKA_INPUTS:
            return self._from_tracker(self._context.settings.kafka_trackers, incoming)
        message = decode_json(payload)
        if isinstance(message, Refusal):
            return self._entry(self._only_fleet, message, payload)
        named = message.get("fleet")
        if isinstance(named, str) and named in self._fleets:
            return self._entry(named, parse_event(message), payload)
        if fleet := _fleet_id(named):
            self._context.metrics.note_foreign(fleet)
            return None
        return self._entry(self._only_fleet, parse_event(message), payload)

    def _from_tracker(self, feeds: Sequence[Feed], incoming: Incoming) -> Entry | None:
        """A tracker's topic may carry others' devices, so what belongs to no fleet is only counted."""
        topic, payload, key = incoming
        if (feed := next((feed for feed in feeds if feed.matches(topic)), None)) is None:
            return None
        message = decode_json(payload)
        if isinstance(message, Refusal):
            return self._entry(self._only_fleet, message, payload)
        if (heard := self._trackers.translate(feed, topic, message, key)) is None:
            return None
        if not isinstance(heard.result, Refusal):
            return self._entry(heard.result.fleet, heard.result, encode_event(heard.result))
        if heard.fleet:
            return self._entry(heard.fleet, heard.result, payload)
        self._context.metrics.note_stray(heard.result)
        return None

    def _entry(self, fleet: str, message: Event | Refusal, payload: bytes) -> Entry:
        if isinstance(message, Refusal):
            payload = message.model_dump_json().encode()
        return Entry(fleet, self._context.clock.now(), message, payload)


def unknown_fleet(fleet: str) -> Refusal:
    return Refusal(event=None, reason="unknown_fleet", detail=f"no fleet {shown(fleet)} is served here")


def _fleet_id(value: object) -> str | None:
    """None for what no fleet can be called."""
    try:
        return _FLEET_ID.validate_python(value)
    except ValidationError:
        return None


def _spoken_for(event: Event | Refusal, fleet: str, vehicle: str | None = None) -> Event | Refusal:
    """A fleet's address speaks only for that fleet, and a truck's topic only for that truck."""
    if isinstance(event, Refusal):
        return event
    if event.fleet != fleet:
        detail = f"fleet: the event names {shown(event.fleet)}, but was sent to {shown(fleet)}"
        return Refusal(event=event.id, reason="wrong_fleet", detail=detail)
    named = getattr(event, "vehicle", None)
    if vehicle is None or (named == vehicle and topics.is_a_trucks(event)):
        return event
    if not topics.is_a_trucks(event):
        detail = f"type: a truck's topic cannot carry {event.type}; send it to {topics.mqtt_orders(fleet)}"
        return Refusal(event=event.id, reason="wrong_topic", detail=detail)
    detail = f"vehicle: the event names {shown(named)}, but came on the topic of {shown(vehicle)}"
    return Refusal(event=event.id, reason="wrong_vehicle", detail=detail)
