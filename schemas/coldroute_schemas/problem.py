"""The problem file: a fleet, its depot, its prices and, optionally, a day's orders."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from coldroute_schemas.limits import MAX_ORDERS, MAX_VEHICLES, MAX_ZONES
from coldroute_schemas.live_rules import LiveRules
from coldroute_schemas.location import Location
from coldroute_schemas.order import Order, ServiceDate
from coldroute_schemas.values import (
    TOPIC_ID_PATTERN,
    WHOLE,
    Amount,
    Celsius,
    Label,
    PositiveAmount,
    Setting,
    Text,
    Time,
    TopicId,
)

MeetClass = Literal["3.5-7.5t", "7.5-16t", "16-32t", "32-40t"]
Rounding = Literal["none", "nearest", "tenth"]


def _checked_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("not an IANA time zone, such as Europe/Paris") from None
    return name


def _checked_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("write the server's address as http://HOST:PORT or https://HOST")
    return url


class Prices(Setting):
    """In the fleet's currency. An absent price is zero."""

    fuel_per_l: Amount = 0
    carbon_per_kg: Amount = 0
    late_per_hour: Amount = 0


class Depot(Setting):
    """Where every trip starts and ends."""

    location: Location
    opens: Time
    closes: Time
    """Where this is before `opens`, the service day runs into the next morning."""
    order_cutoff: Time | None = None
    """Orders made or changed later than this are refused."""
    reload_minutes: Amount = 0
    """The least time between two trips of a vehicle."""
    loading_minutes: Amount = 0
    """A trip's load is fixed this long before it leaves."""
    max_hold_minutes: Amount = 0
    """How long a trip that is not full may wait for more orders."""


class StraightTravel(Setting):
    """Straight lines, or great circles, at one speed."""

    kind: Literal["straight"]
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000, strict=True)]
    detour: Annotated[float, Field(gt=0, le=100, strict=True)] = 1.0
    """Road distance over straight distance."""
    rounding: Rounding = "none"
    """For benchmark instances: legs to the `nearest` km, or cut to a `tenth`."""


class MatrixTravel(Setting):
    """Square tables, from row to column."""

    kind: Literal["matrix"]
    metres: list[list[Amount]]
    seconds: list[list[Amount]]

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        size = len(self.metres)
        for name, table in (("metres", self.metres), ("seconds", self.seconds)):
            if len(table) != size:
                raise ValueError(f"{name} has {len(table)} rows, but metres has {size}")
            for number, row in enumerate(table):
                if len(row) != size:
                    raise ValueError(f"{name}[{number}] has {len(row)} cells, but there are {size} rows")
        return self


class RoadTravel(Setting):
    """A routing server, with straight lines for the times when it is down."""

    kind: Literal["osrm", "valhalla"]
    url: Annotated[str, AfterValidator(_checked_url)]
    profile: TopicId | None = None
    """OSRM's profile (by default `driving`) or Valhalla's costing (by default `auto`)."""
    snap_metres: Annotated[float, Field(ge=1, le=10_000, strict=True)] = 500
    """A place further than this from any road is off the network."""
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000, strict=True)] = 35
    """On the straight lines that stand in for the server."""
    detour: Annotated[float, Field(gt=0, le=100, strict=True)] = 1.3
    """On the straight lines that stand in for the server."""


class Zone(Setting):
    """A temperature band and the goods kept in it."""

    id: Label
    min_c: Celsius
    max_c: Celsius
    setpoint_c: Celsius
    price_per_kg: Amount = 0
    decay_per_hour: Annotated[float, Field(ge=0, le=100, strict=True)] = 0
    decay_reference_c: Celsius | None = None
    """The temperature at which `decay_per_hour` holds; by default the set point."""
    q10: Annotated[float, Field(ge=1, le=20, strict=True)] = 3
    """How many times faster goods decay when 10 C warmer."""
    max_transit_minutes: PositiveAmount | None = None
    """The longest time from departure to the start of service."""

    @model_validator(mode="after")
    def _holds_its_setpoint(self) -> Self:
        if not self.min_c <= self.setpoint_c <= self.max_c:
            raise ValueError(
                f"setpoint_c {self.setpoint_c:g} is not between min_c {self.min_c:g} and max_c {self.max_c:g}"
            )
        return self


class LinearFuel(Setting):
    """Consumption that depends on the load alone."""

    kind: Literal["linear"]
    empty_l_per_100km: Amount
    full_l_per_100km: Amount

    @model_validator(mode="after")
    def _rises_with_load(self) -> Self:
        if self.full_l_per_100km < self.empty_l_per_100km:
            raise ValueError("full_l_per_100km is below empty_l_per_100km")
        return self


class MeetFuel(Setting):
    """The MEET model: consumption by weight class, speed and load."""

    kind: Literal["meet"]
    weight_class: MeetClass = Field(alias="class")

    model_config = Setting.model_config | {"serialize_by_alias": True}


class Vehicle(Setting):
    """One vehicle, or `count` of the same kind."""

    id: TopicId
    count: Annotated[int, Field(ge=1, le=MAX_VEHICLES, strict=True), WHOLE] | None = None
    """Makes the vehicles `id-1` to `id-n`."""
    capacity_kg: PositiveAmount
    spare_kg: Amount = 0
    """With bulk loading, the goods taken along for orders that have not come yet."""
    shift: tuple[Time, Time] | None = None
    max_trips: Annotated[int, Field(ge=1, le=1_000, strict=True), WHOLE] = 1
    zones: Annotated[list[Label], Field(min_length=1)] | None = None
    """The zones that it can hold, one on a trip; by default all."""
    compartments: Annotated[dict[Label, Amount], Field(min_length=1)] | None = None
    """Kilos for each zone, carried together on a trip."""
    fuel: Annotated[LinearFuel | MeetFuel, Field(discriminator="kind")] = LinearFuel(
        kind="linear", empty_l_per_100km=0, full_l_per_100km=0
    )
    dispatch_cost: Amount = 0
    cost_per_km: Amount = 0
    cost_per_hour: Amount = 0
    reefer_l_per_hour: Amount = 0
    cooling_cost_per_kg_hour: Amount = 0
    tracker: Label | list[Label] | None = None
    """The id that its GPS tracker reports; with `count`, a list of them."""
    probes: list[Label] | None = None
    """The zone that each of the tracker's temperature probes is in; by default the compartments, in order."""

    @property
    def ids(self) -> list[str]:
        """The name of each vehicle of this kind."""
        return [f"{self.id}-{n + 1}" for n in range(self.count)] if self.count else [self.id]

    @property
    def trackers(self) -> list[str]:
        """The tracker of each of `ids`, or none at all."""
        return [self.tracker] if isinstance(self.tracker, str) else self.tracker or []

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.zones and self.compartments:
            raise ValueError("give zones or compartments, not both")
        if self.count and not re.fullmatch(TOPIC_ID_PATTERN, f"{self.id}-{self.count}"):
            raise ValueError("with its number, the id is longer than 64 characters")
        if self.trackers and len(self.trackers) != (count := self.count or 1):
            raise ValueError(f"tracker has {len(self.trackers)} ids for {count} vehicles; give one for each")
        return self


@dataclass(frozen=True)
class _Remarks:
    """pydantic compares private attributes too, but how a problem was read is no part of what it is."""

    lines: tuple[str, ...] = field(default=(), compare=False)


class Problem(Setting):
    """A fleet and, optionally, its orders."""

    fleet: TopicId
    date: ServiceDate | None = None
    timezone: Annotated[str, AfterValidator(_checked_timezone)] = "UTC"
    currency: Label | None = None
    loading: Literal["picked", "bulk"] = "picked"
    windows: Literal["hard", "soft"] = "hard"
    co2_kg_per_l: PositiveAmount = 2.66
    """At the tailpipe."""
    wtw_co2_kg_per_l: PositiveAmount = 3.29
    """Well to wheel; for reports alone."""
    ambient_c: Celsius = 25
    prices: Prices = Prices()
    depot: Depot
    travel: Annotated[StraightTravel | MatrixTravel | RoadTravel, Field(discriminator="kind")]
    zones: Annotated[list[Zone], Field(min_length=1, max_length=MAX_ZONES)]
    vehicles: Annotated[list[Vehicle], Field(min_length=1, max_length=MAX_VEHICLES)]
    orders: Annotated[list[Order], Field(max_length=MAX_ORDERS)] = []
    # Not dumped while empty, so that the fingerprint in a stored snapshot still fits its fleet.
    columns: dict[Label, Text | list[Text]] = Field(default={}, exclude_if=lambda columns: not columns)
    """For order sheets: the heading of a field's column, or under `ignore` the headings to leave out."""
    live: LiveRules = LiveRules()

    _remarks: _Remarks = PrivateAttr(_Remarks())

    @property
    def remarks(self) -> tuple[str, ...]:
        """What the readers of its files left out or assumed."""
        return self._remarks.lines

    def with_remarks(self, remarks: Iterable[str]) -> Self:
        """A copy that has these remarks too."""
        copy = self.model_copy()
        copy._remarks = _Remarks((*self.remarks, *remarks))
        return copy

    def vehicles_by_id(self) -> dict[str, Vehicle]:
        """Every single vehicle, with `count` spelt out."""
        return {name: vehicle for vehicle in self.vehicles for name in vehicle.ids}
