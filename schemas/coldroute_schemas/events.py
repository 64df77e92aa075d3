"""What the world tells a running fleet, and the answer to an event that is refused."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from coldroute_schemas.limits import MAX_ORDERS, MAX_VEHICLES
from coldroute_schemas.location import Location
from coldroute_schemas.order import Order, OrderChange, OrderReference, ServiceDate
from coldroute_schemas.values import Amount, Celsius, Label, Message, Text, Time, TimeOrDate, TopicId

_WITH_FROM = ConfigDict(serialize_by_alias=True, validate_by_name=True)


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
    reason: Text | None = None
    """Why it is short."""


class OrderFailed(_VehicleEvent):
    """A driver called, but could not deliver."""

    type: Literal["order.failed"]
    order: OrderReference
    reason: Text | None = None


class VehiclePosition(_Event):
    """A GPS fix, box temperatures, or both."""

    type: Literal["vehicle.position"]
    id: Label | None = None
    vehicle: TopicId
    location: Location | None = None
    speed_kmh: Amount | None = None
    heading: Annotated[float, Field(ge=0, le=360, strict=True)] | None = None
    """Degrees clockwise from north."""
    temperatures_c: dict[Label, Celsius] | None = None
    """The box's temperature, by zone."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.location is None and not self.temperatures_c:
            raise ValueError("location: is required, unless there are temperatures_c")
        return self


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

    model_config = _WITH_FROM

    type: Literal["vehicle.unavailable"]
    since: TimeOrDate | None = Field(default=None, alias="from")
    """By default at once."""
    until: TimeOrDate | None = None
    """It is back then by itself; a date is its last day out. By default it stays out."""


class VehicleAvailable(_VehicleEvent):
    """The vehicle is back in service. For one that is not out, it calls off the absences to come."""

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


class OrderReissued(_OnceOnly):
    """What a failed, short or unconfirmed order did not get goes out again."""

    type: Literal["order.reissued"]
    order: OrderChange
    """Its id, and any fields that differ this time."""
    on: ServiceDate | None = None
    """The day on which it goes out; by default the current one."""


class VehicleAdded(_VehicleEvent):
    """A hired van. Any field of a fleet file's vehicle may stand beside these, and differ from `like`."""

    model_config = _WITH_FROM | {"extra": "allow"}

    type: Literal["vehicle.added"]
    like: TopicId
    """A vehicle of the fleet file."""
    since: ServiceDate | None = Field(default=None, alias="from")
    """Its first day; by default today."""
    until: ServiceDate | None = None
    """Its last day; by default its first."""


class RoutePinned(_VehicleEvent):
    """The dispatcher's own sequence for a vehicle, which holds whatever rule it breaks."""

    type: Literal["route.pinned"]
    orders: Annotated[list[Label], Field(max_length=MAX_ORDERS)]
    """None at all frees the route."""
    date: ServiceDate | None = None
    reloads_before: list[Label] | None = None
    """The orders that begin a trip. By default one begins where the next order does not fit."""


class _PlanEvent(_OnceOnly):
    date: ServiceDate
    vehicles: Annotated[list[TopicId], Field(max_length=MAX_VEHICLES)] | None = None
    """By default all."""


class PlanFrozen(_PlanEvent):
    """Picking has begun: the orders that are planned stay on their vehicles and trips."""

    type: Literal["plan.frozen"]


class PlanUnfrozen(_PlanEvent):
    """The orders may be moved again."""

    type: Literal["plan.unfrozen"]


class AlertAcknowledged(_OnceOnly):
    """Someone has seen to an alert."""

    type: Literal["alert.acknowledged"]
    alert: Label
    """Its id."""
    note: Text | None = None


class LinkIssued(_VehicleEvent):
    """A link opens the driver's page of this vehicle."""

    type: Literal["link.issued"]
    digest: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    """The SHA-256 of the link's secret."""
    expires: Time


class LinksRevoked(_VehicleEvent):
    """Every link of this vehicle stops working."""

    type: Literal["links.revoked"]


DeskEvent = (
    OrderReissued
    | VehicleAdded
    | RoutePinned
    | PlanFrozen
    | PlanUnfrozen
    | AlertAcknowledged
    | LinkIssued
    | LinksRevoked
)
"""A dispatcher's. No truck may send one, even where it names that truck."""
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
    | RouteAccepted
    | DeskEvent,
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
