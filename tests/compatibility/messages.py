"""The release's events, each with every field that it had, and its schemas as a lenient reader has them."""

import jsonschema

from tests.compatibility.fleets import order, point
from tests.compatibility.recorded import recorded

OLD_SCHEMAS = recorded("schemas")


def every_event(day):
    """A day of one truck, as (type, fields). They can be applied in this order."""
    extras = {"window": ["00:00", "23:00"], "service_minutes": 2, "price_per_kg": 4, "priority": 1}
    extras |= {"date": day, "vehicle": "t1", "name": "Bakery"}
    fix = {"location": point(0.01), "speed_kmh": 3, "heading": 90, "temperatures_c": {"chilled": 4}}
    truck = {"vehicle": "t1"}
    return [
        ("order.created", {"order": order("a", 10, **extras)}),
        ("order.created", {"order": order("b", 20, vehicle="t1")}),
        ("order.created", {"order": order("c", 30)}),
        ("order.changed", {"order": order("a", 11, kg=12, **extras | {"window": None})}),
        ("order.cancelled", {"order": {"id": "c", "date": day}}),
        ("route.accepted", truck | {"revision": 1}),
        ("vehicle.loading", truck | {"load_kg": {"chilled": 22}}),
        ("vehicle.departed", truck | {"load_kg": {"chilled": 22}}),
        ("vehicle.position", truck | fix),
        ("vehicle.delayed", truck | {"minutes": 5}),
        ("order.delivered", truck | {"order": {"id": "a", "date": day}, "kg": 12}),
        ("order.failed", truck | {"order": {"id": "b"}, "reason": "closed"}),
        ("vehicle.returned", truck),
        ("vehicle.unavailable", truck),
        ("vehicle.available", truck),
    ]


def assert_fits_old_schema(name, message):
    jsonschema.validate(message, _open_to_additions(OLD_SCHEMAS[name]))


def _open_to_additions(schema):
    """Required fields and types hold; new fields and new values of a list are allowed."""
    if isinstance(schema, dict):
        kept = (
            key for key in schema if key != "enum" and (key, schema[key]) != ("additionalProperties", False)
        )
        return {key: _open_to_additions(schema[key]) for key in kept}
    return [_open_to_additions(each) for each in schema] if isinstance(schema, list) else schema
