"""What the solver is asked: a morning's problem, or the rest of a day with trucks on the road.

Instants are seconds since the epoch, and durations are seconds.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter

from coldroute_schemas.problem import Prices
from coldroute_solver.network import Network, Place
from coldroute_solver.physics import FuelCurves

Routes = Mapping[str, Sequence[Sequence[str]]]
"""For each truck its trips, and for each trip its jobs. A truck's open trip comes first, even if empty."""


@dataclass(frozen=True, slots=True)
class Goods:
    """A zone, as the cost model sees it."""

    theta: float
    decay_per_hour: float
    max_aboard: float
    min_c: float
    max_c: float


@dataclass(frozen=True, slots=True)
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

    With picked loading it stays on that trip, and no other job joins it.
    """

    def __reduce__(self) -> tuple[object, ...]:
        """Every slice sends its jobs to a worker, and a frozen dataclass pickles several times slower."""
        return Job, _job_fields(self)


_job_fields = attrgetter(*(each.name for each in fields(Job)))


@dataclass(frozen=True, slots=True)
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


@dataclass(frozen=True, slots=True)
class OpenTrip:
    """A trip whose load is fixed: the paper's virtual depot (section 2.5.2).

    `place` is the locked stop, or the depot for a truck that is being loaded.
    """

    place: Place
    free_at: float
    departed: float
    cargo: Mapping[str, Cargo]


@dataclass(frozen=True, slots=True)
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

    def kind(self) -> Hashable:
        """Equal for trucks at the depot that differ only in their id."""
        others = (getattr(self, each.name) for each in fields(self) if each.name not in ("id", "limits_kg"))
        return frozenset(self.limits_kg.items()), *others


@dataclass(frozen=True, slots=True)
class Task:
    depot: Place
    network: Network
    zones: Mapping[str, Goods]
    trucks: Sequence[Truck]
    jobs: Sequence[Job]
    prices: Prices
    co2_kg_per_l: float
    hard_windows: bool = True
    bulk: bool = False
    reload: float = 0.0
    change_cost: float = 0.0
    """Steers the search away from moving a promised job to another truck. It is no part of any price."""
    start: Routes = field(default_factory=dict)
    """The warm start. It holds every job that has a carrier; it may lack others, and may break rules."""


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
