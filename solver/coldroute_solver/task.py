"""What the solver is asked: a morning's problem, or the rest of a day with trucks on the road.

Instants are seconds since the epoch, and durations are seconds.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, dataclass_transform

from coldroute_schemas.problem import Prices
from coldroute_solver.breaks import BreakRule, Spell
from coldroute_solver.load import NOTHING, Load, Size
from coldroute_solver.network import Leg, Network, Place
from coldroute_solver.physics import FuelCurves
from coldroute_solver.slowdown import Slowdown

Routes = Mapping[str, Sequence[Sequence[str]]]
"""For each truck its trips, and for each trip its jobs. A truck's open trip comes first, even if empty."""
_T = TypeVar("_T")
_fields_of: dict[type, "attrgetter[tuple[object, ...]]"] = {}


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def _value(kind: type[_T]) -> type[_T]:
    """Frozen for the type checker alone. A slice makes thousands, and frozen ones take twice as long."""
    made = dataclass(slots=True, unsafe_hash=True)(kind)
    _fields_of[made] = attrgetter(*kind.__annotations__)
    return made


if TYPE_CHECKING:
    amended = replace
else:

    def amended(value, **changes):
        """`dataclasses.replace` for a job, a truck or an open trip, in a quarter of the time."""
        copy = type(value)(*_fields_of[type(value)](value))
        for name, new in changes.items():
            setattr(copy, name, new)
        return copy


@dataclass(frozen=True, slots=True)
class Goods:
    """A zone, as the cost model sees it."""

    theta: float
    decay_per_hour: float
    max_aboard: float
    min_c: float
    max_c: float


@_value
class Job:
    """One stop that is still to be planned."""

    id: str
    place: Place
    kg: float
    zone: str
    worth: float
    opens: float = -math.inf
    closes: float = math.inf
    service: float = 0.0
    priority: int = 0
    pin: str | None = None
    """The only truck that may serve it."""
    promised_to: str | None = None
    """The truck that it was last published on. It outranks new jobs, and moving it has a change cost."""
    carrier: str | None = None
    """The truck whose open trip was loaded for it. It outranks all others and is served even if late.

    With picked loading it stays on that trip, and only a pickup can join it.
    """
    shut: tuple[tuple[float, float], ...] = ()
    """With several windows, the times between them. `opens` is the first one's and `closes` the last's."""
    setup: float = 0.0
    """Added to the service, unless the truck stands at this door already."""
    size: Size = field(default_factory=dict, hash=False)
    pickup: Load = NOTHING
    skills: tuple[str, ...] = ()
    ready: float = -math.inf
    """Its trip does not leave before this."""
    depot: str | None = None
    """The only depot that stocks it."""
    may_split: bool = False
    part_of: str | None = None
    leaves_by: float = math.inf
    """It does not wait for goods that are ready later than this."""
    spread: float = 0.0
    """The standard deviation of the time at its door, where that has been learnt."""

    @property
    def order(self) -> str:
        """What people call it."""
        return self.part_of or self.id

    @property
    def load(self) -> Load:
        return Load(self.kg, self.size)

    @property
    def has_goods(self) -> bool:
        """A job that only picks up needs no compartment, and has nothing to keep cool."""
        return self.kg > 0 or not self.pickup

    def window_at(self, arrives: float) -> tuple[float, float]:
        """The first window that has not closed, or else the last."""
        opens = self.opens
        for closes, reopens in self.shut:
            if arrives <= closes:
                return opens, closes
            opens = reopens
        return opens, self.closes

    def __reduce__(self) -> tuple[object, ...]:
        """An outlook takes thousands to a worker, and a dataclass with slots pickles several times slower."""
        return Job, _fields_of[Job](self)


@_value
class Cargo:
    """The goods of one zone on an open trip, as the truck leaves its virtual depot."""

    kg: float
    """Claimed by a stop or not."""
    exposure: float
    """The decay rate summed over the hours aboard so far: 1 - exp(-exposure) of the worth is gone."""
    decay_per_hour: float
    """From now on."""
    cooled: float = 0.0
    """The time aboard for which the reefer's fuel has already been counted."""


@_value
class OpenTrip:
    """A trip whose load is fixed: the paper's virtual depot (section 2.5.2).

    `place` is the locked stop, or the depot for a truck that is being loaded.
    """

    place: Place
    free_at: float
    departed: float
    cargo: Mapping[str, Cargo]
    size: Size = field(default_factory=dict)
    """Of all the goods aboard, claimed or not."""
    pickups: Load = NOTHING
    """They take room until the trip's end."""
    door: Place | None = None
    """The stop at which it stands: another there needs no setup."""

    @property
    def goods(self) -> Load:
        return Load(sum(cargo.kg for cargo in self.cargo.values()), self.size)


class Depot(NamedTuple):
    id: str
    place: Place
    reload: float = 0.0
    """The least time between two trips of a truck."""


class Duty(NamedTuple):
    """What a driver has done so far. `Timeline` works it out."""

    began: float
    """The day's first departure."""
    until: float
    """At the depot, a break is planned from here on. On an open trip `free_at` counts instead."""
    stops: int = 0
    spells: tuple[Spell, ...] = ()
    """For each of the truck's rules on breaks."""


@_value
class Truck:
    id: str
    capacity_kg: float
    limits_kg: Mapping[str, float]
    """For each zone that it can hold, the most on one trip."""
    mixes_zones: bool
    fuel: FuelCurves
    ready: float
    """The earliest departure of a trip that is not open yet."""
    ends: float
    depot: Depot
    max_trips: int = 1
    """Those that are left, the open one included."""
    dispatch_cost: float = 0.0
    cost_per_km: float = 0.0
    cost_per_hour: float = 0.0
    reefer_l_per_hour: float = 0.0
    cooling_cost_per_kg_hour: float = 0.0
    paid_until: float | None = None
    """For a truck that has been out: its dispatch cost is sunk, and its hours are counted up to here."""
    open_trip: OpenTrip | None = None
    """Goes with `paid_until`."""
    duty: Duty | None = None
    """Goes with `paid_until` too."""
    ends_at: Place | Literal["last_stop"] | None = None
    """Where its last trip ends, if not at its depot."""
    capacity_size: Size = field(default_factory=dict)
    skills: frozenset[str] = frozenset()
    max_duty: float = math.inf
    max_stops: float = math.inf
    """Over its whole day."""
    breaks: tuple[BreakRule, ...] = ()
    """In the order of their opening."""

    @property
    def capacity(self) -> Load:
        return Load(self.capacity_kg, self.capacity_size)

    @property
    def stops_left(self) -> float:
        return max(0, self.max_stops - (self.duty.stops if self.duty else 0))

    @property
    def last_return(self) -> float:
        """The end of its shift or, once it has begun, of its longest duty."""
        duty = self.duty_so_far()
        return min(self.ends, duty.began + self.max_duty) if duty else self.ends

    @property
    def rests_after_duty(self) -> bool:
        return any(math.isfinite(rule.after_duty) for rule in self.breaks)

    @property
    def minds_its_first_departure(self) -> bool:
        """Whether hours that are paid or limited will count from it, so that it must suit the later trips."""
        counts_hours = self.cost_per_hour > 0 or math.isfinite(self.max_duty) or self.rests_after_duty
        return counts_hours and self.paid_until is None

    def duty_so_far(self) -> Duty | None:
        """For a truck that has been out and states none, the least that it can have done."""
        if self.duty or self.paid_until is None:
            return self.duty
        return Duty(self.open_trip.departed if self.open_trip else self.paid_until, self.paid_until)

    def end_of_trip(self, is_last: bool) -> Place | None:
        """None where it ends at its last stop."""
        if not is_last or self.ends_at is None:
            return self.depot.place
        return None if self.ends_at == "last_stop" else self.ends_at

    def kind(self) -> Hashable:
        """Equal for trucks at the depot that differ only in their id."""
        values = _fields_of[Truck](self)[1:]
        return tuple(frozenset(value.items()) if isinstance(value, dict) else value for value in values)


class Spread(NamedTuple):
    """How far real driving strays from the expected, and the share of windows to keep all the same."""

    on_time_share: float
    per_second: float
    """A leg's variance for each of its seconds: traffic lights, which even out."""
    leg: float
    """The standard deviation of a whole leg's pace."""
    day: float
    """That of a whole day's."""

    def variance(self, driving: float) -> float:
        """Of one leg, on a day whose pace is known."""
        return self.per_second * driving + (self.leg * driving) ** 2


class PastOrder(NamedTuple):
    """An order that came during a past day, as if it were today's."""

    placed: float
    job: Job


@dataclass(frozen=True, slots=True)
class Outlook:
    """The orders that may still come, and the terms on which trips may wait for them."""

    days: Sequence[Sequence[PastOrder]]
    """What came after this time of day on each past day, the earliest first."""
    level: float
    """How busy today is beside those days."""
    last_order: float
    """None is likely to come after this."""
    next_look: float
    """When it is next decided what leaves."""
    step: float
    """The time between two looks."""
    loading: float
    """From a look to the first departure that it can change."""
    longest_hold: float
    limits: Mapping[str, float]
    """For each job at a depot, the latest departure to wait for."""
    holders: frozenset[str]
    """The trucks whose depots hold trips."""
    spare_kg: float = 0.0
    """With bulk loading, what a trip takes along for orders to come."""
    reserve: float = 0.0
    """With bulk loading, the time that waiting must leave free at the end of a shift."""

    @property
    def until(self) -> float:
        """A trip that waits does not leave before this."""
        return self.next_look + self.loading

    def first_departure_for(self, placed: float) -> float:
        """Of an order that is still to come."""
        return self.until + max(0, math.ceil((placed - self.next_look) / self.step - 1e-6)) * self.step


@dataclass(frozen=True, slots=True)
class Task:
    depot: Place
    """The main one. Each truck has its own."""
    network: Network
    zones: Mapping[str, Goods]
    trucks: Sequence[Truck]
    jobs: Sequence[Job]
    prices: Prices
    co2_kg_per_l: float
    hard_windows: bool = True
    bulk: bool = False
    slowdown: Slowdown = field(default_factory=Slowdown)
    change_cost: float = 0.0
    """Steers the search away from moving a promised job to another truck. It is no part of any price."""
    start: Routes = field(default_factory=dict)
    """The warm start. It holds every job that has a carrier; it may lack others, and may break rules."""
    spread: Spread | None = None
    """With it, routes leave slack before the windows that are at risk."""
    outlook: Outlook | None = None
    """With it, `planner.plan` also decides which trips leave and which wait."""

    def road(self, origin: Place, destination: Place | None) -> Leg:
        """With no traffic. None is the end of a day that ends at its last stop."""
        return Leg(0.0, 0.0) if destination is None else self.network.leg(origin, destination)

    def __reduce__(self) -> tuple[object, ...]:
        """Every slice sends one to a worker, and its jobs travel several times faster as columns."""
        ids, places, *others = zip(*map(_fields_of[Job], self.jobs), strict=True) if self.jobs else ((), ())
        rest = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "jobs"}
        return _task_of, (rest, ids, [*map(tuple, places)], *others)


def _task_of(rest: dict[str, Any], ids: Sequence[str], places: Sequence[Any], *others: Sequence[Any]) -> Task:
    return Task(jobs=list(map(Job, ids, map(Place._make, places), *others)), **rest)


@dataclass(frozen=True, slots=True)
class Reason:
    """Why a job is not served."""

    code: str
    detail: str


@dataclass(frozen=True, slots=True)
class Solution:
    routes: Routes
    """Of the trucks that have a job or an open trip."""
    unassigned: Mapping[str, Reason]
    cost: float
    """Of all that remains to be driven."""
    steps: Mapping[str, int] = field(default_factory=dict)
    """Steps of the search, by kind: `nutcracker`, `genetic` and `local_search`."""
    improvements: Mapping[str, int] = field(default_factory=dict)
    """Steps that gave a better plan than the one they started from, by kind."""
    seconds: float = 0.0
    leaving: frozenset[str] | None = None
    """For a task with an outlook, the jobs whose trips are not to wait."""

    @property
    def rank(self) -> tuple[int, float]:
        return len(self.unassigned), self.cost
