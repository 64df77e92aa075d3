"""Writes `json/` and `asyncapi.yaml` from the models: `python schemas/generate.py`."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from coldroute.transports import topics
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.decoding import EVENT_MODELS
from coldroute_schemas.events import DeskEvent, Event, Refusal, VehiclePosition
from coldroute_schemas.plan import DrivenDay, Evaluation, Plan, RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_schemas.temperatures import TemperatureRecord
from coldroute_schemas.traffic import Traffic
from coldroute_schemas.written_plan import WrittenPlan

Document = dict[str, Any]
_FORMATS = {
    "problem": Problem,
    "event": Event,
    "plan": Plan,
    "route": RouteMessage,
    "refusal": Refusal,
    "alert": AlertMessage,
    "temperature-record": TemperatureRecord,
    "written-plan": WrittenPlan,
    "evaluation": Evaluation,
    "driven-day": DrivenDay,
    "traffic": Traffic,
}
_MODE: JsonSchemaMode = "validation"
_FLEET, _VEHICLE = "{fleet}", "{vehicle}"
_PARAMETERS = {
    "fleet": "The `fleet` of the fleet file.",
    "vehicle": "A vehicle's id.",
    "date": "A later day.",
}
_WITHDRAWN = "An empty message withdraws the one before."


class Channel(NamedTuple):
    name: str
    action: str
    """What coldroute does on it."""
    models: list[type[BaseModel]]
    mqtt: str
    kafka: str | None
    kafka_key: str | None = None
    """Where it has one, only the last message counts: retained on MQTT, compacted on Kafka."""


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def generated_files() -> dict[str, str]:
    """Each file's text, by its path from this folder."""
    files = {
        f"json/{name}.json": json.dumps(_schema(kind), indent=1) + "\n" for name, kind in _FORMATS.items()
    }
    asyncapi = yaml.safe_dump(json.loads(json.dumps(_asyncapi())), sort_keys=False, width=110)
    return files | {"asyncapi.yaml": f"# Written by generate.py.\n{asyncapi}"}


def _schema(kind: Any) -> Document:
    schema = TypeAdapter(kind).json_schema(mode=_MODE, schema_generator=_WithoutFieldTitles)
    return {"$schema": GenerateJsonSchema.schema_dialect, **_plain(schema, {})}


def _plain(schema: Any, renamed: dict[str, str]) -> Any:
    """Without OpenAPI's `discriminator`, which neither JSON Schema nor AsyncAPI has in that form."""
    if isinstance(schema, dict):
        return {renamed.get(k, k): _plain(v, renamed) for k, v in schema.items() if k != "discriminator"}
    return [_plain(value, renamed) for value in schema] if isinstance(schema, list) else schema


def _channels() -> list[Channel]:
    events = [model for model in EVENT_MODELS.values() if model is not VehiclePosition]
    of_trucks = [m for m in events if "vehicle" in m.model_fields and not issubclass(m, DeskEvent)]
    of_orders = [model for model in events if model not in of_trucks]
    truck = (_FLEET, _VEHICLE)
    return [
        Channel("Orders", "receive", of_orders, topics.mqtt_orders(_FLEET), topics.KAFKA_ORDERS),
        Channel(
            "Positions", "receive", [VehiclePosition], topics.mqtt_position(*truck), topics.KAFKA_POSITIONS
        ),
        Channel("Vehicles", "receive", of_trucks, topics.mqtt_vehicle_events(*truck), topics.KAFKA_VEHICLES),
        Channel(
            "Routes", "send", [RouteMessage], topics.mqtt_route(*truck), topics.KAFKA_ROUTES, "/".join(truck)
        ),
        Channel("Plans", "send", [Plan], topics.mqtt_plan(_FLEET), topics.KAFKA_PLANS, _FLEET),
        Channel("Rejected", "send", [Refusal], topics.mqtt_rejected(_FLEET), topics.KAFKA_REJECTED),
        Channel("LaterPlans", "send", [Plan], topics.mqtt_later_plan(_FLEET, "{date}"), None, _FLEET),
        Channel("Alerts", "send", [AlertMessage], topics.mqtt_alerts(_FLEET), topics.KAFKA_ALERTS),
    ]


def _asyncapi() -> Document:
    ends = {f"{p}{c.name}": (p, c) for p in ("mqtt", "kafka") for c in _channels() if getattr(c, p)}
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "coldroute",
            "version": version("coldroute"),
            "description": "Events in, and routes out. Actions are seen from the daemon.",
        },
        "defaultContentType": "application/json",
        "servers": {
            "mqtt": {"host": "localhost:1883", "protocol": "mqtt"},
            "kafka": {"host": "localhost:9092", "protocol": "kafka"},
        },
        "channels": {name: _channel(*end) for name, end in ends.items()},
        "operations": {name: _operation(name, *end) for name, end in ends.items()},
        "components": _components([model for channel in _channels() for model in channel.models]),
    }


def _channel(protocol: str, channel: Channel) -> Document:
    address = getattr(channel, protocol)
    fields: Document = {
        "address": address,
        "servers": [{"$ref": f"#/servers/{protocol}"}],
        "messages": {m.__name__: {"$ref": f"#/components/messages/{m.__name__}"} for m in channel.models},
    }
    if used := {
        name: {"description": text} for name, text in _PARAMETERS.items() if f"{{{name}}}" in address
    }:
        fields["parameters"] = used
    if channel.kafka_key:
        fields["description"] = _WITHDRAWN
    if protocol == "kafka" and channel.kafka_key:
        fields["description"] = f"The key is `{channel.kafka_key}`. {_WITHDRAWN}"
        fields["bindings"] = {"kafka": {"topicConfiguration": {"cleanup.policy": ["compact"]}}}
    return fields


def _operation(name: str, protocol: str, channel: Channel) -> Document:
    fields: Document = {"action": channel.action, "channel": {"$ref": f"#/channels/{name}"}}
    if protocol == "mqtt":
        retained = {"retain": True} if channel.kafka_key else {}
        fields["bindings"] = {"mqtt": {"qos": 1, **retained}}
    return fields


def _components(models: list[type[BaseModel]]) -> Document:
    references, schemas = models_json_schema(
        [(model, _MODE) for model in models],
        ref_template="#/components/schemas/{model}",
        schema_generator=_WithoutFieldTitles,
    )
    messages = {m.__name__: {"summary": m.__doc__, "payload": references[m, _MODE]} for m in models}
    # AsyncAPI builds on the draft of JSON Schema in which `prefixItems` was still `items`.
    return {"messages": messages, "schemas": _plain(schemas["$defs"], {"prefixItems": "items"})}


if __name__ == "__main__":
    for name, text in generated_files().items():
        path = Path(__file__).parent / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
