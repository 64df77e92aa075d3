"""What coldroute publishes: the fleet's plan, and each vehicle's route."""

import datetime as dt
from typing import Literal

from pydantic import AwareDatetime

from coldroute_schemas.events import Refusal
from coldroute_schemas.location import Location
from coldroute_schemas.values import Message, unwritten

COST_PARTS = ("dispatch", "transport", "refrigeration", "spoilage", "carbon", "lateness")


class Cost(Message):
    """In the fleet's currency."""

    dispatch: float = 0
    transport: float = 0
    refrigeration: float = 0
    spoilage: float = 0
    carbon: float = 0
    lateness: float = 0
    total: float = 0


class Stop(Message):
    """One delivery or pickup."""

    order: str
    date: dt.date | None = None
    """The order's day, where it was carried over from an earlier one."""
    name: str | None = None
    zone: str
    kg: float
    location: Location
    arrives: AwareDatetime
    starts: AwareDatetime
    """The start of service, after any wait for the window."""
    leaves: AwareDatetime
    locked: bool = False
    """Done, being served or being driven to: no re-plan moves it."""
    status: Literal["planned", "driving", "serving", "delivered", "failed", "unconfirmed"] = "planned"
    """`unconfirmed`: the truck is past it, and may or may not have made it."""
    late_minutes: float = 0
    service_minutes: float = 0
    hold: bool = False
    """Stay until `leaves`, even when the delivery is done: new orders may still come."""
    address: str | None = unwritten(None)
    notes: str | None = unwritten(None)
    size: dict[str, float] = unwritten({})
    pickup_kg: float = unwritten(0)
    pickup_size: dict[str, float] = unwritten({})
    window: tuple[AwareDatetime, AwareDatetime] | None = unwritten(None)
    """The one in which it is served or, if it is late, the last."""
    setup_minutes: float = unwritten(0)
    """Spent here beside `service_minutes`."""
    late_risk: float = unwritten(0)
    """With learnt times, the chance that it misses its window."""
    warning: str | None = unwritten(None)
    """For the driver, where the goods are past their zone's limit."""


class Break(Message):
    """A driver's rest."""

    after: str | None
    """The order whose service it follows; null for one at the depot, before the trip."""
    starts: AwareDatetime
    ends: AwareDatetime


class Trip(Message):
    """From a depot to the same depot or, at the end of the day, to where the vehicle ends."""

    departs: AwareDatetime
    returns: AwareDatetime
    load_kg: dict[str, float]
    """What it leaves with, by zone."""
    stops: list[Stop]
    breaks: list[Break] = []
    depot: str | None = None
    """The id of the depot that it leaves from."""
    starts_at: Location | None = None
    ends_at: Location | None = None
    waits: str | None = unwritten(None)
    """Why it is held at the depot."""


class Route(Message):
    """One vehicle's day."""

    vehicle: str
    trips: list[Trip]
    pinned: bool = unwritten(False)
    """In a plan: its sequence is the dispatcher's."""
    frozen: bool = unwritten(False)
    """In a plan: it is being picked, so its orders stay on their trips."""


class RouteMessage(Route):
    """A route as its vehicle gets it."""

    fleet: str
    date: dt.date
    issued: AwareDatetime
    change: Literal["stops", "times"]
    revision: int
    """Only ever rises. A vehicle ignores a route with a lower one than it has seen."""
    why: str = ""
    """What caused this revision."""


class Unassigned(Message):
    """An order that no vehicle serves."""

    order: str
    date: dt.date | None = None
    """The order's day, where it was carried over from an earlier one."""
    reason: str
    """A code."""
    detail: str
    """A sentence."""
    kg: float | None = unwritten(None)
    """Of an order that is delivered in parts, the rest that is not."""


class Plan(Message):
    """A fleet's day: what has been driven, and what remains."""

    fleet: str
    date: dt.date
    revision: int
    currency: str | None = None
    distance_km: float
    fuel_l: float
    co2_kg: float
    cost: Cost
    routes: list[Route]
    unassigned: list[Unassigned]
    warnings: list[str] = []
    """What a reader should know about the plan, such as a road server being down."""
    on_time_share: float | None = unwritten(None)
    """With learnt times, the share of its windows that it is expected to keep."""


class BrokenRule(Message):
    """Something that a plan should not do."""

    rule: str
    """A code."""
    vehicle: str | None = None
    order: str | None = None
    detail: str


class Evaluation(Plan):
    """Anyone's plan, with its times, its cost and the rules that it breaks."""

    faults: list[BrokenRule]


class DrivenDay(Plan):
    """The result of a replay."""

    rejected: list[Refusal]
    route_changes: int
    eta_error_minutes: float | None = unwritten(None)
    """Under traffic, the mean error of the ETAs that were given an hour ahead."""
