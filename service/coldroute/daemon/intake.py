"""From a message to a journal entry: decoded, and checked against the place that it came from."""

from collections.abc import Iterable, Sequence

from coldroute.daemon.context import Context
from coldroute.formats.trackers import Feed, Trackers
from coldroute.store.records import Entry
from coldroute.transports import topics
from coldroute.transports.messages import Incoming
from coldroute_schemas.decoding import decode_event, decode_json, encode_event, parse_event
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Event, Refusal

NO_FLEET = ""


class Intake:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._fleets = context.problems.keys()
        self._only_fleet = next(iter(self._fleets)) if len(self._fleets) == 1 else NO_FLEET
        self._trackers = Trackers(context.problems.values())

    def from_http(self, fleet: str, payload: bytes) -> Entry:
        return self._entry(fleet, _spoken_for(decode_event(payload), fleet), payload)

    def from_mqtt(self, messages: Iterable[Incoming]) -> list[Entry]:
        return [entry for message in messages if (entry := self._from_mqtt(*message))]

    def from_kafka(self, messages: Iterable[Incoming]) -> list[Entry]:
        return [entry for message in messages if (entry := self._from_kafka(*message))]

    def _from_mqtt(self, topic: str, payload: bytes) -> Entry | None:
        match topic.split("/"):
            case ["coldroute", fleet, "orders"]:
                return self._entry(fleet, _spoken_for(decode_event(payload), fleet), payload)
            case ["coldroute", fleet, "vehicles", vehicle, "position" | "events"]:
                return self._entry(fleet, _spoken_for(decode_event(payload), fleet, vehicle), payload)
        return self._from_tracker(self._context.settings.mqtt_trackers, topic, payload)

    def _from_kafka(self, topic: str, payload: bytes) -> Entry | None:
        if topic not in topics.KAFKA_INPUTS:
            return self._from_tracker(self._context.settings.kafka_trackers, topic, payload)
        message = decode_json(payload)
        if isinstance(message, Refusal):
            return self._entry(self._only_fleet, message, payload)
        event = parse_event(message)
        if not isinstance(event, Refusal):
            return self._entry(event.fleet, event, payload)
        named = message.get("fleet")
        fleet = named if isinstance(named, str) and named in self._fleets else self._only_fleet
        return self._entry(fleet, event, payload)

    def _from_tracker(self, feeds: Sequence[Feed], topic: str, payload: bytes) -> Entry | None:
        """A tracker's topic may carry others' devices, so what belongs to no fleet is only counted."""
        if (feed := next((feed for feed in feeds if feed.matches(topic)), None)) is None:
            return None
        message = decode_json(payload)
        if isinstance(message, Refusal):
            return self._entry(self._only_fleet, message, payload)
        if (heard := self._trackers.translate(feed, topic, message)) is None:
            return None
        if not isinstance(heard.result, Refusal):
            return self._entry(heard.result.fleet, heard.result, encode_event(heard.result))
        if heard.fleet:
            return self._entry(heard.fleet, heard.result, payload)
        self._context.metrics.note_stray(heard.result)
        return None

    def _entry(self, fleet: str, message: Event | Refusal, payload: bytes) -> Entry:
        if not isinstance(message, Refusal) and fleet not in self._fleets:
            message = unknown_fleet(fleet, message.id)
        if isinstance(message, Refusal):
            payload = message.model_dump_json().encode()
        return Entry(fleet, self._context.clock.now(), message, payload)


def unknown_fleet(fleet: str, event: str | None = None) -> Refusal:
    return Refusal(event=event, reason="unknown_fleet", detail=f"no fleet {shown(fleet)} is served here")


def _spoken_for(event: Event | Refusal, fleet: str, vehicle: str | None = None) -> Event | Refusal:
    """A fleet's address speaks only for that fleet, and a truck's topic only for that truck."""
    if isinstance(event, Refusal):
        return event
    if event.fleet != fleet:
        detail = f"fleet: the event names {shown(event.fleet)}, but was sent to {shown(fleet)}"
        return Refusal(event=event.id, reason="wrong_fleet", detail=detail)
    named = getattr(event, "vehicle", None)
    if vehicle is None or named == vehicle:
        return event
    if named is None:
        detail = f"type: a truck's topic cannot carry {event.type}; send it to {topics.mqtt_orders(fleet)}"
        return Refusal(event=event.id, reason="wrong_topic", detail=detail)
    detail = f"vehicle: the event names {shown(named)}, but came on the topic of {shown(vehicle)}"
    return Refusal(event=event.id, reason="wrong_vehicle", detail=detail)
