"""What the live core tells its driver: the daemon, a replay or a test."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pydantic import AwareDatetime

from coldroute_schemas.alerts import AlertKind, AlertMessage
from coldroute_schemas.events import Refusal
from coldroute_schemas.location import Location
from coldroute_schemas.order import Order
from coldroute_schemas.plan import Plan, RouteMessage, Stop
from coldroute_schemas.resolving import ResolvedOrder
from coldroute_schemas.service_day import Span
from coldroute_schemas.temperatures import Ending
from coldroute_schemas.values import Message
from coldroute_solver.network import Place
from coldroute_solver.pricing import Bill


class Outcome(NamedTuple):
    """What became of an event."""

    status: Literal["applied", "duplicate", "ignored", "deferred", "refused"]
    """`ignored` is a stale or implausible fix; `deferred` waits for its order."""
    refusals: Sequence[Refusal] = ()
    """Its own, or those of deferred events that it released or displaced."""
    urgent: bool = False
    """The slice should close at once."""


class Approach(NamedTuple):
    """A moving truck, and the place that it is driving to."""

    position: Place
    heading: float | None
    destination: Place


class TravelNeeds(NamedTuple):
    """The legs that the next slice will ask its network for."""

    places: Sequence[Place]
    """Between all of these. The main depot is the first."""
    approaches: Sequence[Approach]


class LedgerEntry(Message):
    """A piece of what was really driven. Entries are only added; a day's entries sum to its incurred bill."""

    number: int
    """Rises by one within a fleet, across days."""
    date: dt.date
    time: AwareDatetime
    vehicle: str
    trip: int
    """Counted from 1 within the vehicle's day, in the order in which its trips became known."""
    kind: Literal["departure", "stop", "return", "correction"]
    order: str | None = None
    order_date: dt.date | None = None
    """Where the order is an earlier day's."""
    delivered_kg: float = 0
    """Zero at a failed stop. In a correction all figures but `direct_km` are differences."""
    pickup_kg: float = 0
    depot: str | None = None
    """The id of the one that the trip left from."""
    direct_km: float = 0
    """From the depot to the order. Kilos times this shares out the trip's emissions."""
    tonne_km: float = 0
    """The load carried, times the distance driven."""
    bill: Bill
    """A correction holds differences, which may be negative."""


class Undelivered(Message):
    """Goods that are not known to have reached their customer."""

    order: str
    date: dt.date
    name: str | None
    state: Literal["failed", "short", "unconfirmed", "not_served"]
    vehicle: str | None
    kg: float
    reason: str | None
    """The driver's, or why no vehicle took it."""
    is_reissued: bool


class Unheard(Message):
    """A vehicle with stops of which there is no word, and which the ledger therefore lacks."""

    vehicle: str
    stops: int
    planned: Bill | None
    """Its whole day, where nothing at all was heard."""


class DayEnd(Message):
    date: dt.date
    undelivered: list[Undelivered] = []
    unheard: list[Unheard] = []


@dataclass(frozen=True, slots=True)
class Band:
    """What a zone's readings are judged by. Times are seconds."""

    min_c: float
    max_c: float
    tolerance: float
    gap: float
    """The longest that a reading holds."""

    def excess(self, celsius: float) -> float:
        """Above zero outside the range."""
        return max(celsius - self.max_c, self.min_c - celsius)


@dataclass(frozen=True, slots=True)
class Carriage:
    """An order's goods on one trip."""

    order: str
    date: dt.date
    name: str | None
    vehicle: str
    zone: str
    kg: float
    band: Band
    loaded: float
    ends: float | None
    """At the door; None while they are aboard."""
    result: Ending
    loss: float


@dataclass(frozen=True, slots=True)
class Carried:
    """All that a vehicle has carried on a day."""

    date: dt.date
    vehicle: str
    carriages: list[Carriage]


@dataclass(slots=True)
class Series:
    """A probe's readings as they came."""

    last: int = 0
    steps: list[int] = field(default_factory=list)
    """Seconds since the reading before; the first counts from the epoch."""
    hundredths: list[int] = field(default_factory=list)


@dataclass(slots=True)
class Readings:
    """A vehicle's since the last were filed."""

    vehicle: str
    began: float
    """When the first was received."""
    by_zone: dict[str, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class Publication:
    """What a slice has to send and to keep."""

    routes: Sequence[RouteMessage] = ()
    plan: Plan | None = None
    """None where nothing in it has changed."""
    refusals: Sequence[Refusal] = ()
    ledger: Sequence[LedgerEntry] = ()
    """The entries made since the last publication. A late report makes some for an earlier day."""
    urgent: bool = False
    """Orders are left over for another search, which should start at once."""
    alerts: Sequence[AlertMessage] = ()
    """Those that have opened, been acknowledged, grown or closed."""
    day_ends: Sequence[DayEnd] = ()
    """A late report makes a day's again."""
    carried: Sequence[Carried] = ()
    """Likewise."""
    readings: Sequence[Readings] = ()


class OrderView(NamedTuple):
    order: ResolvedOrder
    state: str
    """As in `Figures.orders`; on a past day also `not_served`."""
    listed: Order | None = None
    """As a sheet last had it."""
    is_delisted: bool = False
    """A sheet cancelled it."""
    owed: Sequence[Undelivered] = ()
    """What it did not get, and has not been sent out again."""


class Alert(Message):
    """Something that needs a person, for as long as it lasts."""

    kind: AlertKind
    vehicle: str | None = None
    subject: str = ""
    """What tells it from others of its kind and vehicle."""
    orders: list[str] = []
    date: dt.date | None = None
    """By default today."""
    reason: str | None = None
    zone: str | None = None
    peak_c: float | None = None
    expected: AwareDatetime | None = None
    since: AwareDatetime
    until: AwareDatetime | None = None
    """Of one that has ended since the last slice."""
    detail: str

    @property
    def order(self) -> str | None:
        return self.orders[0] if len(self.orders) == 1 else None

    @property
    def cause(self) -> str:
        return f"{self.kind}/{self.vehicle or ''}/{self.zone or self.subject}"


class OrderOutcome(Message):
    """What came of a call at an order's door."""

    result: Literal["delivered", "short", "failed", "unconfirmed"]
    vehicle: str
    time: AwareDatetime
    kg: float
    reason: str | None
    is_confirmed: bool
    """By a person, and not only by GPS."""


class OrderStatus(Message):
    order: Order
    date: dt.date
    state: str
    vehicle: str | None
    eta: AwareDatetime | None
    outcome: OrderOutcome | None
    """The last of `outcomes`, which has one for each part and each attempt."""
    outcomes: list[OrderOutcome]
    unassigned: str | None
    """Why no vehicle takes it."""


class DriverStop(Message):
    key: str
    """Tells it from other parts and attempts of its order."""
    stop: Stop
    breaks: list[Span] = []
    """Those that follow it."""


class DriverTrip(Message):
    state: Literal["planned", "out", "done"]
    departs: float
    returns: float
    load_kg: dict[str, float]
    breaks: list[Span]
    """At the depot, before it."""
    ends_away: bool
    stops: list[DriverStop]


class DriverView(Message):
    vehicle: str
    date: dt.date
    revision: int
    why: str
    is_in_service: bool
    trips: list[DriverTrip]


class VehicleView(Message):
    """A vehicle at this moment."""

    id: str
    state: Literal["idle", "loading", "driving", "serving", "returning", "unavailable"]
    location: Location | None = None
    heading: float | None = None
    last_seen: AwareDatetime | None = None
    capacity_kg: float
    capacity: dict[str, float] = {}
    load_kg: dict[str, float] = {}
    size: dict[str, float] = {}
    """Of the goods and the pickups aboard."""
    pickup_kg: float = 0
    temperatures_c: dict[str, float] = {}
    revision: int = 0
    accepted_revision: int | None = None
    is_silent: bool = False
    absences: list[tuple[float, float | None]] = []
    """The present one, and those to come. One may have no end."""
    hired_until: dt.date | None = None
    link_expires: float | None = None
    """Of the last of its driver's links."""


class Punctuality(NamedTuple):
    """Of today's stops that have been made."""

    windows_kept: int = 0
    windows_missed: int = 0
    etas: int = 0
    """Those that had an ETA an hour ahead."""
    eta_error: float = 0.0
    """Their mean error, in seconds."""

    @property
    def share_kept(self) -> float:
        return self.windows_kept / (self.windows_kept + self.windows_missed) if self.windows_missed else 1.0


@dataclass(frozen=True)
class Figures:
    """A fleet's numbers, for metrics."""

    planned: Bill
    """Today: driven plus remaining."""
    incurred_today: Bill
    incurred_ever: Bill
    """Across days. No field ever falls: a downward correction is set against what comes after it."""
    orders: Mapping[str, int]
    """Today's, by state: pending, planned, aboard, delivered, failed, unconfirmed, cancelled, unassigned."""
    late_orders: int
    vehicles: Mapping[str, int]
    """By `VehicleView.state`."""
    route_changes: int
    """Across days; `change: times` does not count."""
    punctuality: Punctuality
    drift: float


class DayView(NamedTuple):
    plan: Plan
    orders: Sequence[OrderView]
    vehicles: Sequence[VehicleView]
    figures: Figures
