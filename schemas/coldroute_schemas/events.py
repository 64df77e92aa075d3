"""What the world tells a running fleet, and the answer to an event that is refused."""

from typing import Annotated, Literal

from pydantic import Field

from coldroute_schemas.location import Location
from coldroute_schemas.order import Order, OrderChange, OrderReference
from coldroute_schemas.values import Amount, Celsius, Label, Message, Text, Time, TopicId


class _Event(Message):
    fleet: TopicId
    time: Time
    """When it happened."""


class _OnceOnly(_Event):
    id: Label
    """An id takes effect once, however often it is sent."""


class _OrderEvent(_OnceOnly):
    from_sheet: Annotated[bool, Field(strict=True)] = False
    """It comes from a master list that is sent again and again, and so undoes nothing that others did."""


class _VehicleEvent(_OnceOnly):
    vehicle: TopicId


class OrderCreated(_OrderEvent):
    """A new order."""

    type: Literal["order.created"]
    order: Order


class OrderChanged(_OrderEvent):
    """Some fields of an order change."""

    type: Literal["order.changed"]
    order: OrderChange


class OrderCancelled(_OrderEvent):
    """An order is no longer wanted."""

    type: Literal["order.cancelled"]
    order: OrderReference


class OrderDelivered(_VehicleEvent):
    """A driver confirms a delivery."""

    type: Literal["order.delivered"]
    order: OrderReference
    kg: Amount | None = None
    """What was handed over, where it differs from the order."""


class OrderFailed(_VehicleEvent):
    """A driver called, but could not deliver."""

    type: Literal["order.failed"]
    order: OrderReference
    reason: Text | None = None


class VehiclePosition(_Event):
    """A GPS fix."""

    type: Literal["vehicle.position"]
    id: Label | None = None
    vehicle: TopicId
    location: Location
    speed_kmh: Amount | None = None
    heading: Annotated[float, Field(ge=0, le=360, strict=True)] | None = None
    """Degrees clockwise from north."""
    temperatures_c: dict[Label, Celsius] | None = None
    """The box's temperature, by zone."""


class VehicleLoading(_VehicleEvent):
    """Loading has begun: the next trip's load is fixed."""

    type: Literal["vehicle.loading"]
    load_kg: dict[Label, Amount] | None = None
    """What is really loaded, by zone."""


class VehicleDeparted(_VehicleEvent):
    """The vehicle has left the depot."""

    type: Literal["vehicle.departed"]
    load_kg: dict[Label, Amount] | None = None
    """What was really loaded, by zone."""


class VehicleReturned(_VehicleEvent):
    """The vehicle is back at the depot."""

    type: Literal["vehicle.returned"]


class VehicleUnavailable(_VehicleEvent):
    """The vehicle has broken down, or is taken out of service."""

    type: Literal["vehicle.unavailable"]


class VehicleAvailable(_VehicleEvent):
    """The vehicle is back in service."""

    type: Literal["vehicle.available"]


class VehicleDelayed(_VehicleEvent):
    """The vehicle is held up."""

    type: Literal["vehicle.delayed"]
    minutes: Annotated[float, Field(ge=0, le=7 * 24 * 60, strict=True)]


class BreakTaken(_VehicleEvent):
    """The driver rests, or has rested. Its `time` is the break's start."""

    type: Literal["break.taken"]
    minutes: Annotated[float, Field(gt=0, le=24 * 60, strict=True)]


class RouteAccepted(_VehicleEvent):
    """The driver has seen a route."""

    type: Literal["route.accepted"]
    revision: Annotated[int, Field(ge=0, lt=2**63, strict=True)]


Event = Annotated[
    OrderCreated
    | OrderChanged
    | OrderCancelled
    | OrderDelivered
    | OrderFailed
    | VehiclePosition
    | VehicleLoading
    | VehicleDeparted
    | VehicleReturned
    | VehicleUnavailable
    | VehicleAvailable
    | VehicleDelayed
    | BreakTaken
    | RouteAccepted,
    Field(discriminator="type"),
]


class Refusal(Message):
    """Why an event had no effect."""

    event: str | None
    """The event's id, where it could be read."""
    reason: str
    """A code."""
    detail: str
    """A sentence."""
