"""All that a fleet remembers. Instants are seconds since the epoch, and durations are seconds."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from coldroute.live.results import LedgerEntry
from coldroute_schemas.events import Refusal
from coldroute_schemas.location import Location
from coldroute_schemas.order import Order
from coldroute_schemas.plan import Plan, RouteMessage, Stop
from coldroute_solver.network import Leg, Place
from coldroute_solver.pricing import Bill
from coldroute_solver.task import Job, Reason

Policy = Literal["reoptimise", "insert"]
Result = Literal["delivered", "failed"]
NO_BILL = Bill()
_NOT_STORED = Field(exclude=True)


@dataclass(slots=True)
class Booking:
    """An order and its history."""

    order: Order
    created: float
    parts: list[str] = field(default_factory=list)
    parts_made: int = 0
    changed: dict[str, float] = field(default_factory=dict)
    """When each field last changed, so that an older change cannot undo a newer one."""
    cancelled: float | None = None


@dataclass(slots=True)
class Part:
    """Goods of an order that travel together. An order raised after loading has a second part."""

    key: str
    order: str
    kg: float
    status: Literal["pending", "planned", "aboard", "delivered", "failed", "unassigned"] = "pending"
    vehicle: str | None = None
    """The one that it was last planned on."""
    due: float | None = None
    """When its trip could first have left: holding counts from here."""
    reason: Reason | None = None
    job: Annotated[Job | None, _NOT_STORED] = None
    shown: Annotated[tuple[object, Stop] | None, _NOT_STORED] = None

    @property
    def is_open(self) -> bool:
        return self.status not in ("delivered", "failed")


class Booked(NamedTuple):
    """What the ledger holds for a call."""

    bill: Bill
    delivered_kg: float
    tonne_km: float


@dataclass(slots=True)
class Handover:
    """What happened to a part at a stop."""

    job: Job
    order: str
    name: str | None
    location: Location
    result: Result
    confirmed: float | None = None
    """When the driver said so; None where GPS alone shows it."""
    warmth: float = 0.0
    """Exposure beyond that at the set point."""


@dataclass(slots=True)
class Call:
    """A place that a trip has passed. A `turn` is where the truck broke down or was sent elsewhere."""

    kind: Literal["departure", "stop", "turn", "return"]
    place: Place
    arrives: float
    starts: float
    leaves: float
    handover: Handover | None = None
    leg: Leg | None = None
    booked: Booked | None = None
    shown: Annotated[Stop | None, _NOT_STORED] = None


class Loaded(NamedTuple):
    zone: str
    kg: float


class Warmth(NamedTuple):
    """A zone's exposure beyond that at its set point: `exposure` at `since`, growing by `per_hour`."""

    exposure: float
    since: float
    per_hour: float

    def at(self, instant: float) -> float:
        return max(0.0, self.exposure + self.per_hour * (instant - self.since) / 3600)


@dataclass(slots=True)
class Trip:
    """A trip whose load is fixed."""

    departs: float
    load: dict[str, float]
    picked: dict[str, Loaded]
    """The parts that it was loaded for."""
    calls: list[Call] = field(default_factory=list)
    """Empty until it leaves."""
    target: Place | None = None
    """Where the driver is heading; None while the next stop is open to re-planning."""
    rests_until: float = 0.0
    """The truck holds at its last call until then."""
    warmth: dict[str, Warmth] = field(default_factory=dict)
    inferred: list[str] = field(default_factory=list)
    """Which of `departure` and `return` no one has confirmed."""
    has_been_away: bool = False
    counts: bool = True
    """Towards `max_trips`. An errand from the yard that served no one does not."""
    is_booked: bool = False
    closed_calls: int = 0
    """So many were booked on the day before, and are not priced again."""

    @property
    def is_over(self) -> bool:
        return bool(self.calls) and self.calls[-1].kind == "return"

    @property
    def sets_off(self) -> float:
        """From the last call."""
        return max(self.calls[-1].leaves, self.rests_until)

    def stock(self) -> dict[str, float]:
        """The kilos still aboard, by zone."""
        stock = dict(self.load)
        for call in self.calls:
            if call.handover and call.handover.result == "delivered":
                job = call.handover.job
                stock[job.zone] = max(0.0, stock.get(job.zone, 0.0) - job.kg)
        return stock

    def warmth_at(self, zone: str, instant: float) -> float:
        return self.warmth[zone].at(instant) if zone in self.warmth else 0.0


class ToldStop(NamedTuple):
    part: str
    zone: str
    kg: float
    place: Place
    starts: float
    holds_until: float


@dataclass(slots=True)
class ToldTrip:
    """What the driver was last told of a trip, less the stops made since."""

    departs: float
    returns: float
    stops: list[ToldStop]


class LoadList(NamedTuple):
    """What a revision said to load next."""

    issued: float
    revision: int
    parts: dict[str, Loaded]


class Fix(NamedTuple):
    time: float
    place: Place


class Reading(NamedTuple):
    celsius: float
    outside_since: float | None


@dataclass(slots=True)
class Dwell:
    """A stay at a part's address, or at the depot where `part` is None."""

    part: str | None
    since: float
    until: float


@dataclass(slots=True)
class Track:
    """What a vehicle's tracker has said."""

    fix: Fix | None = None
    heading: float | None = None
    doubted: Fix | None = None
    """A jump, which is believed if the next fix agrees with it."""
    dwell: Dwell | None = None
    last_in_yard: float | None = None
    readings: dict[str, Reading] = field(default_factory=dict)


@dataclass(slots=True)
class Vehicle:
    id: str
    trips: list[Trip] = field(default_factory=list)
    """Today's, once loaded. Only the last can be under way."""
    stops: list[str] = field(default_factory=list)
    """The parts still to be delivered on the trip under way."""
    planned: list[list[str]] = field(default_factory=list)
    """The trips not loaded yet."""
    told: list[ToldTrip] = field(default_factory=list)
    """The trips not finished, in the order of `stops` and `planned`."""
    load_lists: list[LoadList] = field(default_factory=list)
    message: RouteMessage | None = None
    accepted: int | None = None
    causes: list[str] = field(default_factory=list)
    """What has happened to it since the last slice."""
    broken_since: float | None = None
    is_retired: bool = False
    """Out of service only because the fleet file no longer has it."""
    availability_as_of: float = 0.0
    delayed_until: float = 0.0
    paused: float = 0.0
    """The delay announced since its last known progress."""
    last_heard: float | None = None
    overdue_since: float | None = None
    """When it should have left, while there is no sign that it has."""
    track: Track = field(default_factory=Track)

    @property
    def trip(self) -> Trip | None:
        """The one that is being loaded or driven."""
        return self.trips[-1] if self.trips and not self.trips[-1].is_over else None

    @property
    def trip_on_road(self) -> Trip | None:
        trip = self.trip
        return trip if trip and trip.calls else None


@dataclass(slots=True)
class Accounts:
    """The running totals of the ledger."""

    entries_made: int = 0
    unpublished: list[LedgerEntry] = field(default_factory=list)
    today: Bill = NO_BILL
    ever: Bill = NO_BILL
    highest_ever: Bill = NO_BILL


class Deferred(NamedTuple):
    """An event that came before its order."""

    date: dt.date
    payload: bytes


@dataclass(slots=True)
class State:
    date: dt.date
    policy: Policy
    plan: Plan
    fingerprint: str
    """Of the fleet file, to notice an edit."""
    rolls_over: bool = True
    day_began: float = 0.0
    """When the day before ended, if the fleet was running then."""
    orders: dict[str, Booking] = field(default_factory=dict)
    parts: dict[str, Part] = field(default_factory=dict)
    later: dict[dt.date, dict[str, Booking]] = field(default_factory=dict)
    deferred: dict[str, list[Deferred]] = field(default_factory=dict)
    deferred_count: int = 0
    vehicles: dict[str, Vehicle] = field(default_factory=dict)
    seen: dict[str, None] = field(default_factory=dict)
    """Event ids. A dict, not a set, keeps snapshots the same from run to run."""
    seen_yesterday: dict[str, None] = field(default_factory=dict)
    news: int = 1
    """Counts what has happened that calls for a new search."""
    news_solved: int = 0
    has_planned: bool = False
    """Today."""
    route_changes: int = 0
    planned: Bill = NO_BILL
    accounts: Accounts = field(default_factory=Accounts)
    refusals: list[Refusal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
