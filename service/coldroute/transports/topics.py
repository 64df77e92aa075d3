"""The names of the topics. Fleet and vehicle ids are checked where they are read, so they add no level."""

from collections.abc import Iterable

from coldroute_schemas.decoding import EVENT_MODELS
from coldroute_schemas.events import DeskEvent, Event, VehiclePosition
from coldroute_schemas.problem import Problem

KAFKA_ORDERS = "coldroute.orders"
KAFKA_POSITIONS = "coldroute.positions"
KAFKA_VEHICLES = "coldroute.vehicles"
KAFKA_ROUTES = "coldroute.routes"
KAFKA_PLANS = "coldroute.plans"
KAFKA_REJECTED = "coldroute.rejected"
KAFKA_ALERTS = "coldroute.alerts"
KAFKA_INPUTS = (KAFKA_ORDERS, KAFKA_POSITIONS, KAFKA_VEHICLES)
KAFKA_OUTPUTS = (KAFKA_ROUTES, KAFKA_PLANS, KAFKA_REJECTED, KAFKA_ALERTS)
_DESK_TYPES = {kind for kind, model in EVENT_MODELS.items() if issubclass(model, DeskEvent)}


def mqtt_orders(fleet: str) -> str:
    return f"coldroute/{fleet}/orders"


def mqtt_position(fleet: str, vehicle: str) -> str:
    return f"coldroute/{fleet}/vehicles/{vehicle}/position"


def mqtt_vehicle_events(fleet: str, vehicle: str) -> str:
    return f"coldroute/{fleet}/vehicles/{vehicle}/events"


def mqtt_route(fleet: str, vehicle: str) -> str:
    return f"coldroute/{fleet}/vehicles/{vehicle}/route"


def mqtt_plan(fleet: str) -> str:
    return f"coldroute/{fleet}/plan"


def mqtt_later_plan(fleet: str, date: str) -> str:
    return f"coldroute/{fleet}/plans/{date}"


def mqtt_alerts(fleet: str) -> str:
    return f"coldroute/{fleet}/alerts"


def mqtt_rejected(fleet: str) -> str:
    return f"coldroute/{fleet}/rejected"


def mqtt_inputs(fleet: str) -> list[str]:
    """The filters that match all of a fleet's events."""
    return [mqtt_orders(fleet), mqtt_position(fleet, "+"), mqtt_vehicle_events(fleet, "+")]


def mqtt_spelled_out(problems: Iterable[Problem]) -> dict[str, list[str]]:
    """The topics that each filter over a fleet's vehicles stands for."""
    return {
        topic_of(problem.fleet, "+"): [topic_of(problem.fleet, name) for name in problem.vehicles_by_id()]
        for problem in problems
        for topic_of in (mqtt_position, mqtt_vehicle_events, mqtt_route)
    }


def mqtt_fleet_of(topic: str) -> str | None:
    """The fleet whose events come on a topic."""
    match topic.split("/"):
        case ["coldroute", fleet, "orders"] | ["coldroute", fleet, "vehicles", _, "position" | "events"]:
            return fleet
    return None


def is_a_trucks(event: Event) -> bool:
    """Whether a truck may send it, of itself."""
    return event.type not in _DESK_TYPES and hasattr(event, "vehicle")


def mqtt_topic_of(event: Event) -> str:
    """Where an event is to be published."""
    if isinstance(event, VehiclePosition):
        return mqtt_position(event.fleet, event.vehicle)
    vehicle = getattr(event, "vehicle", None)
    return (
        mqtt_vehicle_events(event.fleet, vehicle)
        if vehicle and is_a_trucks(event)
        else mqtt_orders(event.fleet)
    )


def kafka_topic_of(event: Event) -> str:
    """Where an event is to be produced."""
    if isinstance(event, VehiclePosition):
        return KAFKA_POSITIONS
    return KAFKA_VEHICLES if is_a_trucks(event) else KAFKA_ORDERS
