"""What passes between a transport and the daemon."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from coldroute.transports import topics
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import Plan, RouteMessage


class Incoming(NamedTuple):
    topic: str
    payload: bytes
    key: bytes | None = None
    """On Kafka."""


Receiver = Callable[[Sequence[Incoming]], Awaitable[None]]
"""Returns once the messages are durable: only then may they be acknowledged."""


@dataclass(frozen=True, eq=False)
class Outgoing:
    """One message, with its address on both transports."""

    kind: Literal["route", "plan", "later_plan", "refusal", "alert"]
    fleet: str | None
    mqtt_topic: str | None
    kafka_topic: str | None
    kafka_key: str | None
    payload: bytes = field(repr=False)
    revision: int = 0

    @classmethod
    def route(cls, route: RouteMessage, payload: bytes) -> Self:
        topic, key = topics.mqtt_route(route.fleet, route.vehicle), f"{route.fleet}/{route.vehicle}"
        return cls("route", route.fleet, topic, topics.KAFKA_ROUTES, key, payload, route.revision)

    @classmethod
    def plan(cls, plan: Plan, payload: bytes) -> Self:
        topic = topics.mqtt_plan(plan.fleet)
        return cls("plan", plan.fleet, topic, topics.KAFKA_PLANS, plan.fleet, payload, plan.revision)

    @classmethod
    def refusal(cls, fleet: str | None, refusal: Refusal) -> Self:
        """Without a fleet, it has no MQTT topic."""
        topic = topics.mqtt_rejected(fleet) if fleet else None
        return cls("refusal", fleet, topic, topics.KAFKA_REJECTED, fleet, refusal.model_dump_json().encode())

    @classmethod
    def later_plan(cls, plan: Plan) -> Self:
        """Not for Kafka, where a reader of the plans would take it for today's."""
        topic = topics.mqtt_later_plan(plan.fleet, str(plan.date))
        return cls(
            "later_plan", plan.fleet, topic, None, None, plan.model_dump_json().encode(), plan.revision
        )

    @classmethod
    def alert(cls, alert: AlertMessage) -> Self:
        topic, payload = topics.mqtt_alerts(alert.fleet), alert.model_dump_json().encode()
        return cls("alert", alert.fleet, topic, topics.KAFKA_ALERTS, alert.fleet, payload)

    def withdrawal(self) -> Self:
        """Clears what the broker retains in this message's place."""
        return replace(self, payload=b"")

    @property
    def is_withdrawal(self) -> bool:
        return not self.payload

    @property
    def is_retained(self) -> bool:
        return self.kind not in ("refusal", "alert")

    @property
    def is_optional(self) -> bool:
        """A broker that was not set up for its topic must not hold up the routes. HTTP has it too."""
        return self.kind in ("later_plan", "alert")
