"""A trip whose load is fixed, and the calls that it has made."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from coldroute.live.state.orders import NOT_STORED, Result
from coldroute_schemas.location import Location
from coldroute_schemas.plan import Stop
from coldroute_solver.network import Leg, Place
from coldroute_solver.pricing import Bill
from coldroute_solver.task import Job

Suspicion = Literal["possible", "due", "likely"]
"""That a stop has been made: there was time for it; its time has passed in silence; GPS speaks for it."""


class Booked(NamedTuple):
    """What the ledger holds for a call."""

    bill: Bill
    delivered_kg: float
    tonne_km: float
    date: dt.date
    trip: int
    pickup_kg: float = 0.0


@dataclass(slots=True)
class Handover:
    """What happened to a consignment at a stop."""

    job: Job
    order: str
    date: dt.date
    """The order's."""
    name: str | None
    location: Location
    result: Result
    confirmed: float | None = None
    """When the driver said so; None where GPS alone shows it."""
    warmth: float = 0.0
    """Exposure beyond that at the set point."""


@dataclass(slots=True)
class Call:
    """A place that a trip has passed. At a `turn` it broke down, was sent elsewhere or paused at a door."""

    kind: Literal["departure", "stop", "turn", "return"]
    place: Place
    arrives: float
    starts: float
    leaves: float
    handover: Handover | None = None
    setup: float = 0.0
    reckoned_from: float | None = None
    """For a turn or a return whose place is an estimate: when the truck's place was last known."""
    leg: Leg | None = None
    booked: Booked | None = None
    shown: Annotated[Stop | None, NOT_STORED] = None

    @property
    def service(self) -> float:
        """As planned, with any setup."""
        return self.setup + self.handover.job.service if self.handover else 0.0


class Loaded(NamedTuple):
    zone: str
    """Empty for a stop that only picks up."""
    kg: float


def loaded_for(job: Job) -> Loaded:
    return Loaded(job.zone if job.has_goods else "", job.kg)


@dataclass(slots=True)
class LoadListChange:
    """How a revision changed what was to be loaded next."""

    issued: float
    revision: int
    added: dict[str, Loaded]
    dropped: list[str] = field(default_factory=list)
    accepted: float | None = None
    """By the driver's clock."""


class Warmth(NamedTuple):
    """A zone's exposure beyond that at its set point: `exposure` at `since`, growing by `per_hour`."""

    exposure: float
    since: float
    per_hour: float

    def at(self, instant: float) -> float:
        return max(0.0, self.exposure + self.per_hour * (instant - self.since) / 3600)


@dataclass(slots=True)
class CarryOver:
    """The past of a trip that was still out when its day ended."""

    departure: Booked
    """As it was priced then, when it was taken to have left at `departed`."""
    departed: float
    day_starts: dict[dt.date, float]
    """Each later day that it has reached, and from when its stops belong to that day."""


@dataclass(slots=True)
class LoadedTrip:
    number: int
    """Within the vehicle's day, in the order in which its trips became known."""
    departs: float
    load: dict[str, float]
    picked: dict[str, Loaded]
    """The consignments that it was loaded for."""
    size: dict[str, float] = field(default_factory=dict)
    """Of `load`, in the fleet's own units."""
    load_list: list[LoadListChange] = field(default_factory=list)
    """What `picked` was taken from, kept until a report says when the truck was loaded."""
    maybe_picked: list[str] = field(default_factory=list)
    """Taken to be on a later trip, though the two may have been mistaken for one another."""
    left_behind: list[str] = field(default_factory=list)
    """On the driver's route by a revision that came too late to be loaded."""
    calls: list[Call] = field(default_factory=list)
    """Empty until it leaves."""
    target: Place | None = None
    """Where the driver is heading; None while the next stop is open to re-planning."""
    rests_until: float = 0.0
    """The truck holds at its last call until then."""
    warmth: dict[str, Warmth] = field(default_factory=dict)
    loaded: float | None = None
    past_limit: dict[str, float] = field(default_factory=dict)
    """The zones whose goods are past their limit, and since when."""
    inferred: list[str] = field(default_factory=list)
    """Which of `departure` and `return` no one has confirmed."""
    suspected: dict[str, Suspicion] = field(default_factory=dict)
    """The stops that may have been made without a word."""
    unconfirmed: dict[str, Call] = field(default_factory=dict)
    """Those of them that the truck has left behind it, each with the call that it would have been."""
    strays: list[str] = field(default_factory=list)
    """The stops that are taken to be on it for their time alone: it cannot have had their goods."""
    is_surmised: bool = False
    """Neither GPS nor a report began it, so it may turn out to be the end of the trip before it."""
    has_been_away: bool = False
    counts: bool = True
    """Towards `max_trips`. An errand from the yard that served no one does not."""
    is_booked: bool = False
    carry_over: CarryOver | None = None

    @property
    def is_over(self) -> bool:
        return bool(self.calls) and self.calls[-1].kind == "return"

    @property
    def begins(self) -> float:
        """With its loading, where that is known."""
        loaded = self.departs if self.loaded is None else self.loaded
        return min(loaded, self.departs) if self.calls else loaded

    @property
    def sets_off(self) -> float:
        """From the last call."""
        return max(self.calls[-1].leaves, self.rests_until)

    def was_loaded_with(self, key: str) -> bool:
        """For certain."""
        return key in self.picked and not self.load_list

    def may_have_had(self, key: str) -> bool:
        return key in self.picked or key in self.maybe_picked

    def stock(self) -> dict[str, float]:
        """The kilos that are sure to be still aboard, by zone."""
        stock = dict(self.load)
        for call in (*self.calls, *self.unconfirmed.values()):
            if call.handover and call.handover.result == "delivered" and call.handover.job.has_goods:
                job = call.handover.job
                stock[job.zone] = max(0.0, stock.get(job.zone, 0.0) - job.kg)
        return stock

    def warmth_at(self, zone: str, instant: float) -> float:
        return self.warmth[zone].at(instant) if zone in self.warmth else 0.0
