"""The problem file: a fleet, its depot, its prices and, optionally, a day's orders."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Discriminator, Field, PrivateAttr, Tag, model_validator

from coldroute_schemas.breaks import BreakRule
from coldroute_schemas.limits import MAX_BREAK_RULES, MAX_DEPOTS, MAX_ORDERS, MAX_VEHICLES, MAX_ZONES
from coldroute_schemas.live_rules import LiveRules
from coldroute_schemas.location import Location
from coldroute_schemas.order import Order, ServiceDate
from coldroute_schemas.site import Site
from coldroute_schemas.values import (
    TOPIC_ID_PATTERN,
    WHOLE,
    Amount,
    Celsius,
    Label,
    PositiveAmount,
    Setting,
    Size,
    Skills,
    Text,
    Time,
    TopicId,
    unwritten,
)

MeetClass = Literal["3.5-7.5t", "7.5-16t", "16-32t", "32-40t"]
Rounding = Literal["none", "nearest", "tenth", "down"]
NO_ROAD = 2**31 - 1
"""What many tools write in a matrix where there is no road."""
_Cell = Annotated[float, Field(ge=0, strict=True)] | None
Factor = Annotated[float, Field(ge=0.1, le=100, strict=True)]
Slowdowns = Annotated[dict[Time, Factor], Field(max_length=24 * 60)]
_OR_A_PATH = Field(json_schema_extra={"type": ["array", "string"]})
"""The reader of fleet files puts the sheet's rows in its place."""
_LastStop = Literal["last_stop"]
_End = Annotated[
    Annotated[Location, Tag("{location}")] | Annotated[_LastStop, Tag("{last_stop}")],
    Discriminator(lambda value: "{last_stop}" if isinstance(value, str) else "{location}"),
]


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
    """Where trips start and end."""

    id: Label = unwritten("main")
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


class FurtherDepot(Setting):
    """Another depot. A field that it leaves out is the main depot's."""

    id: Label
    location: Location
    opens: Time | None = None
    closes: Time | None = None
    order_cutoff: Time | None = None
    reload_minutes: Amount | None = None
    loading_minutes: Amount | None = None
    max_hold_minutes: Amount | None = None


class _Travel(Setting):
    slowdown: Slowdowns = unwritten({})
    """For a time of day, the factor on driving times from then on. It is 1 before the first."""


class StraightTravel(_Travel):
    """Straight lines, or great circles, at one speed."""

    kind: Literal["straight"]
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000, strict=True)]
    detour: Annotated[float, Field(gt=0, le=100, strict=True)] = 1.0
    """Road distance over straight distance."""
    rounding: Rounding = "none"
    """For benchmark instances: legs to the `nearest` km, cut to a `tenth`, or rounded `down`."""


class MatrixTravel(_Travel):
    """Square tables, from row to column. A cell of `null`, or of 2147483647 or more, means no road."""

    kind: Literal["matrix"]
    metres: list[list[_Cell]]
    seconds: list[list[_Cell]]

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


class RoadTravel(_Travel):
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
    tolerance_minutes: Annotated[float, Field(ge=0, le=240, strict=True)] = unwritten(0)
    """The air may be out of range for this long, as when a door is open, without that being an excursion."""
    limit_minutes: Amount = unwritten(30)
    """Goods that have spent longer than this in excursions are flagged before their handover."""
    limit_c: Celsius | None = unwritten(None)
    """So are goods whose box was warmer than this during an excursion."""

    @model_validator(mode="after")
    def _holds_its_setpoint(self) -> Self:
        if not self.min_c <= self.setpoint_c <= self.max_c:
            raise ValueError(
                f"setpoint_c {self.setpoint_c:g} is not between min_c {self.min_c:g} and max_c {self.max_c:g}"
            )
        if self.limit_c is not None and self.limit_c < self.max_c:
            raise ValueError(f"limit_c {self.limit_c:g} is below max_c {self.max_c:g}")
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


class Probe(Setting):
    """Where a temperature stands in a tracker's messages."""

    attribute: Label
    zone: Label | None = None
    """By default whichever is aboard."""
    scale: Annotated[float, Field(gt=0, le=1_000, strict=True)] = 1
    offset: Annotated[float, Field(ge=-1_000, le=1_000, strict=True)] = 0
    """Degrees Celsius are the value times `scale`, plus this."""


_ZoneOrProbe = Annotated[
    Annotated[Label, Tag("{zone}")] | Annotated[Probe, Tag("{probe}")],
    Discriminator(lambda value: "{probe}" if isinstance(value, dict | Probe) else "{zone}"),
]


class Refrigerant(Setting):
    """What a vehicle's cooling unit leaks; for reports alone."""

    charge_kg: Amount
    leak_rate: Annotated[float, Field(ge=0, le=1, strict=True)]
    """The share of the charge that is lost in a year."""
    gwp: Amount
    """Its global warming potential: kg of CO2e for each kg."""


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
    probes: list[_ZoneOrProbe] | None = None
    """The tracker's temperature probes, each as its zone or in full; by default the compartments in order."""
    refrigerant: Refrigerant | None = unwritten(None)
    depot: Label | None = unwritten(None)
    """Where its trips start and end; by default the main one."""
    ends_at: _End | None = unwritten(None)
    """Where its last trip ends instead."""
    capacity: Size = unwritten({})
    """The most of each unit, beside `capacity_kg`. A unit that it does not name is no limit."""
    skills: Skills = unwritten([])
    max_duty_minutes: PositiveAmount | None = unwritten(None)
    """From its first departure to its last return."""
    max_stops: Annotated[int, Field(ge=1, le=MAX_ORDERS, strict=True), WHOLE] | None = unwritten(None)
    """Over its day."""
    breaks: Annotated[list[BreakRule], Field(max_length=MAX_BREAK_RULES)] = unwritten([])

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


@dataclass(frozen=True)
class _SiteIndex:
    """Remembers which list it was made from, as a copy of the problem may have another."""

    sites: list[Site] | None = field(default=None, compare=False)
    by_id: dict[str, Site] = field(default_factory=dict, compare=False)


class Problem(Setting):
    """A fleet and, optionally, its orders."""

    fleet: TopicId
    date: ServiceDate | None = None
    timezone: Annotated[str, AfterValidator(_checked_timezone)] = "UTC"
    currency: Label | None = None
    loading: Literal["picked", "bulk"] = "picked"
    windows: Literal["hard", "soft"] = "hard"
    on_time_share: Annotated[float, Field(ge=0.5, le=0.999, strict=True)] | None = unwritten(None)
    """The share of windows to keep on a real day. With it, plans use the times learnt from past days."""
    co2_kg_per_l: PositiveAmount = 2.66
    """At the tailpipe."""
    wtw_co2_kg_per_l: PositiveAmount = 3.29
    """Well to wheel; for reports alone."""
    ambient_c: Celsius = 25
    prices: Prices = Prices()
    depot: Depot
    depots: Annotated[list[FurtherDepot], Field(max_length=MAX_DEPOTS)] = unwritten([])
    travel: Annotated[StraightTravel | MatrixTravel | RoadTravel, Field(discriminator="kind")]
    zones: Annotated[list[Zone], Field(min_length=1, max_length=MAX_ZONES)]
    vehicles: Annotated[list[Vehicle], Field(min_length=1, max_length=MAX_VEHICLES)]
    sites: Annotated[list[Site], Field(max_length=MAX_ORDERS), _OR_A_PATH] = unwritten([])
    """A fleet file may give the path of a sheet instead, from its own folder."""
    orders: Annotated[list[Order], Field(max_length=MAX_ORDERS)] = []
    columns: dict[Label, Text | list[Text]] = unwritten({})
    """For order sheets: the heading of a field's column, or under `ignore` the headings to leave out."""
    live: LiveRules = LiveRules()

    _remarks: _Remarks = PrivateAttr(_Remarks())
    _site_index: _SiteIndex = PrivateAttr(_SiteIndex())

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

    def depots_by_id(self) -> dict[str, Depot]:
        """Every depot with all of its fields, the main one first."""
        depots = [self.depot]
        for further in self.depots:
            stated = {name: value for name, value in further if value is not None}
            depots.append(self.depot.model_copy(update=stated))
        return {depot.id: depot for depot in depots}

    @property
    def holds_trips(self) -> bool:
        return any(depot.max_hold_minutes for depot in self.depots_by_id().values())

    @property
    def uses_history(self) -> bool:
        return self.on_time_share is not None or self.holds_trips

    def depot_of(self, vehicle: Vehicle) -> Depot:
        return self.depot if vehicle.depot is None else self.depots_by_id()[vehicle.depot]

    def sites_by_id(self) -> dict[str, Site]:
        """Made once, as every order looks its site up."""
        if self._site_index.sites is not self.sites:
            self._site_index = _SiteIndex(self.sites, {site.id: site for site in self.sites})
        return self._site_index.by_id

    def fleet_locations(self) -> list[Location]:
        """The depots, the main one first, and the other places at which vehicles end."""
        ends = [vehicle.ends_at for vehicle in self.vehicles if not isinstance(vehicle.ends_at, str | None)]
        return list(dict.fromkeys([self.depot.location, *(depot.location for depot in self.depots), *ends]))
