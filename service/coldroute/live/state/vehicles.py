"""A vehicle on one day: its trips, what its driver has been told, and what its tracker has said."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from coldroute.live.state.boxes import Box
from coldroute.live.state.orders import NOT_STORED
from coldroute.live.state.trips import Call, LoadedTrip, LoadListChange
from coldroute_schemas.plan import RouteMessage
from coldroute_schemas.service_day import Span
from coldroute_solver.network import Place
from coldroute_solver.pricing import Bill

_MOST_CAUSES = 4
_PARKED_AFTER = 30 * 60.0


class ToldStop(NamedTuple):
    key: str
    zone: str
    kg: float
    place: Place
    starts: float
    holds_until: float
    breaks: tuple[Span, ...] = ()
    """Those that follow it."""


@dataclass(slots=True)
class ToldTrip:
    """What the driver was last told of a trip, less the stops made since."""

    departs: float
    returns: float
    stops: list[ToldStop]
    breaks: tuple[Span, ...] = ()
    """At the depot, before it."""
    ends_at: Place | Literal["last_stop"] | None = None
    """Where not at its depot."""


class Rest(NamedTuple):
    starts: float
    ends: float
    source: Literal["reported", "seen", "assumed"]
    """An assumed one was on the route, and nothing has shown that it was skipped."""


class Withdrawn(NamedTuple):
    """A stop as the driver knew it until a revision changed it or took it away."""

    until: float
    stop: ToldStop


class Quote(NamedTuple):
    """What the rest of a vehicle's day was to cost, with so many stops, when it was last heard from."""

    bill: Bill
    stops: int


class Fix(NamedTuple):
    time: float
    place: Place


@dataclass(slots=True)
class Dwell:
    """A stay at a consignment's address, or at the depot where `key` is None."""

    key: str | None
    since: float
    until: float


@dataclass(slots=True)
class Track:
    """What a vehicle's tracker has said."""

    fix: Fix | None = None
    heading: float | None = None
    doubted: Fix | None = None
    """A jump, which is believed if the next fix agrees with it."""
    standing: Fix | None = None
    """The first fix at the place where the vehicle still is."""
    dwell: Dwell | None = None
    last_in_yard: float | None = None
    boxes: dict[str, Box] = field(default_factory=dict)
    """By zone."""


@dataclass(slots=True)
class Vehicle:
    """Only `whereabouts` writes `stops` and `planned`."""

    id: str
    trips: list[LoadedTrip] = field(default_factory=list)
    """The day's, once loaded. Only the last can be under way."""
    stops: tuple[str, ...] = ()
    """The consignments still to be delivered on the trip under way."""
    planned: tuple[tuple[str, ...], ...] = ()
    """The trips not loaded yet."""
    told: list[ToldTrip] = field(default_factory=list)
    """The trips not finished, in the order of `stops` and `planned`."""
    withdrawn: list[Withdrawn] = field(default_factory=list)
    """Explains a confirmation that was overtaken by a revision."""
    load_list: list[LoadListChange] = field(default_factory=list)
    """Of the next trip to be loaded."""
    departures: list[float] = field(default_factory=list)
    returns: list[float] = field(default_factory=list)
    """Both as reported, whatever was made of them."""
    voided: list[Call] = field(default_factory=list)
    """Calls that were never made, until the ledger has taken them back."""
    rests: list[Rest] = field(default_factory=list)
    message: Annotated[RouteMessage | None, NOT_STORED] = None
    """A snapshot has today's as it was published."""
    accepted: int | None = None
    causes: list[str] = field(default_factory=list)
    """What has happened to it since the last slice."""
    is_owed_route: bool = False
    """Its driver is to get a route even if no stop or time has moved."""
    broken_since: float | None = None
    is_retired: bool = False
    """Out of service only because the fleet file no longer has it."""
    absent_until: float | None = None
    """Where it is out of service for an absence."""
    pinned: list[str] = field(default_factory=list)
    frozen: list[str] = field(default_factory=list)
    """The consignments that a dispatcher has fixed on it, in either way."""
    quote: Quote | None = None
    availability_as_of: float = 0.0
    delayed_until: float = 0.0
    paused: float = 0.0
    """The delay announced since its last known progress."""
    last_heard: float | None = None
    overdue_since: float | None = None
    """When it should have left, while there is no sign that it has."""
    may_have_left: float | None = None
    """The earliest that it may have begun its next trip unnoticed."""
    taken_unseen: list[str] = field(default_factory=list)
    """The consignments that it had time to fetch and deliver during a gap in its fixes."""
    carried_after: float | None = None
    """On a past day: what it did after then is part of a trip that a later day holds."""
    filed: int = 0
    """On a past day: a checksum of what was last published of the goods that it carried."""
    track: Track = field(default_factory=Track)

    @property
    def trip(self) -> LoadedTrip | None:
        """The one that is being loaded or driven."""
        return self.trips[-1] if self.trips and not self.trips[-1].is_over else None

    @property
    def trip_on_road(self) -> LoadedTrip | None:
        trip = self.trip
        return trip if trip and trip.calls else None

    @property
    def is_parked_away(self) -> bool:
        """By a fix of the trip under way."""
        trip, fix, standing = self.trip_on_road, self.track.fix, self.track.standing
        return bool(
            trip and fix and standing and fix.time - max(standing.time, trip.departs) >= _PARKED_AFTER
        )

    @property
    def next_trip_number(self) -> int:
        return max((trip.number for trip in self.trips), default=0) + 1

    @property
    def told_next(self) -> ToldTrip | None:
        """The next trip to be loaded, as the driver knows it."""
        number = self.trip is not None
        return self.told[number] if number < len(self.told) else None

    @property
    def dwell_at_next_stop(self) -> Dwell | None:
        dwell = self.track.dwell
        return dwell if dwell and (dwell.key,) == self.stops[:1] else None

    def planned_keys(self) -> list[str]:
        return [key for trip in self.planned for key in trip]

    def route_keys(self) -> list[str]:
        return [*self.stops, *self.planned_keys()]

    def release(self, key: str) -> None:
        """The consignment is no longer fixed on it."""
        self.pinned = [other for other in self.pinned if other != key]
        self.frozen = [other for other in self.frozen if other != key]

    def add_cause(self, cause: str) -> None:
        """Keeps it for the `why` of the next route."""
        if cause not in self.causes and len(self.causes) < _MOST_CAUSES:
            self.causes.append(cause)
