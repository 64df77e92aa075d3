"""A task as the kernels read it. Each class lays out the records of one array."""

from functools import cache
from typing import Annotated, Any, NamedTuple, Protocol, SupportsIndex, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.jit import inlined

Item = TypeVar("Item")
Records = NDArray[Any]
Number = Annotated[int, np.int32]
NodeNumber = Annotated[int, np.uint32]
Single = Annotated[float, np.float32]

DEPOT = 0
"""The main one. In a list of jobs it ends a trip, whichever depot that is made from."""
NONE = -1
NEVER = 1e9
"""Stands in for an infinite time, so that differences stay numbers."""
IMPOSSIBLE = 1e30


class Array(Protocol[Item]):
    """A numpy array, with the type of its items spelt out."""

    def __getitem__(self, index: SupportsIndex, /) -> Item: ...
    def __setitem__(self, index: SupportsIndex, item: Item, /) -> None: ...
    def __len__(self) -> int: ...


@cache
def dtype_of(layout: type) -> np.dtype[np.void]:
    hints = get_type_hints(layout, include_extras=True)
    fields: list[Any] = [(name, getattr(hint, "__metadata__", [hint])[0]) for name, hint in hints.items()]
    return np.dtype(fields, align=True)


class Node:
    """The depot (0), a job (1 to `job_count`), or after those another place of the fleet."""

    kg: float
    opens: float
    deadline: float
    """The last start of service that is allowed."""
    service: Single
    depot_km: Single
    zone: Number
    tier: Number
    """Jobs of a lower tier are served first."""
    pin: Number
    """The only truck that may serve it."""
    tied: bool
    """It stays on its carrier's open trip."""
    hopeless: bool
    """It very likely fits nowhere, so it is seldom tried."""
    carrier: Number
    promised: Number
    closes: float
    """Lateness is priced from here."""
    max_aboard: float
    worth: float
    decay: float
    theta: float
    least_spoilage: float
    """For each hour aboard, on the flattest part of the curve that matters."""
    least_cost: float
    """About what serving it adds to any route, however well it lies."""
    due: float
    """The end of its last window, be that hard or soft."""
    ready: float
    pickup_kg: float
    setup: Single
    door: Number
    """The same for nodes at one place."""
    first_shut: Number
    """Its times between windows are those of `shut` from here up to `end_shut`."""
    end_shut: Number
    leaves_by: float
    leaning: float
    """What it is worth to `steering` that the job leaves now, and does not wait."""
    variance: float
    """Of the hours at its door."""


class Shut:
    closes: float
    reopens: float


class Change:
    """Of the factor on driving times."""

    at: float
    factor: float


class Amount:
    """One node's, in one unit."""

    dropped: float
    taken: float
    picks_up: bool
    """In any unit."""


class Point:
    """In km: on a plane, or in space for a place on Earth."""

    x: float
    y: float
    z: float


class Truck:
    capacity: float
    ready: float
    ends: float
    """With the limit on its duty, once that has begun."""
    max_trips: Number
    start: Number
    """Its depot, or its virtual depot."""
    depot: Number
    end: Number
    """Of its last trip."""
    profile: Number
    """Its row of `may_take`."""
    max_stops: Number
    break_count: Number
    is_out: bool
    """Its first trip is open."""
    mixes_zones: bool
    is_paid: bool
    """It has been out: the hours count from `paid_until`, whenever it leaves."""
    is_sealed: bool
    """Its open trip takes no goods that it was not loaded for."""
    is_overrun: bool
    """Its open trip passes a limit already. It is excused, and so takes no other job at all."""
    minds_speed: bool
    minds_first_departure: bool
    rests_after_duty: bool
    dispatch: float
    per_km: float
    """Driving empty at the usual speed, with fuel and carbon."""
    per_kg_km: float
    per_hour: float
    least_per_km: float
    """What a detour costs at the least, without the hours."""
    cooling: float
    reefer: float
    """The price of an hour's fuel and carbon, for a theta of 1."""
    paid_until: float
    free_at: float
    """From when its driver could rest, or its open trip go on."""
    departed: float
    open_ends: float
    cargo_kg: float
    pickups_kg: float
    reload: float
    max_duty: float
    """Until its duty has begun."""
    began: float
    last_return: float
    """`ends`, with no allowance for rounding."""
    risk_per_hour_late: float
    undue_risk: float
    """These two are its `RiskPrices`."""
    running_per_km: float
    fuel_surplus: float
    fuel_empty: Annotated[Array[float], (np.float64, 6)]
    fuel_ratio: Annotated[Array[float], (np.float64, 6)]


class Hold:
    """One zone of one truck."""

    limit: float
    """Negative where the truck cannot hold the zone."""
    cargo_kg: float
    """On the open trip; negative where it has none."""
    exposure: float
    decay: float
    cooled_until: float


class Space:
    """One unit of one truck."""

    limit: float
    open_limit: float
    aboard: float
    """On the open trip, with the pickups."""


class BreakRule:
    """One rule of one truck, with what its driver has done since the last such break."""

    length: float
    opens: float
    closes: float
    after_driving: float
    after_duty: float
    since: float
    driven: float
    has_rested: bool


class Travel(NamedTuple):
    """Tables where they are small or given; else straight lines are worked out as they are needed."""

    km: NDArray[np.float32]
    km_into: NDArray[np.float32]
    """Transposed, so that one job's legs in both directions lie along rows."""
    hours: NDArray[np.float32]
    points: Array[Point]
    tabled: bool
    symmetric: bool
    one_speed: bool
    """Hours are km times `pace`; else they are in their table, and `pace` is the quickest."""
    pace: float
    on_earth: bool
    detour: float
    round_to: float
    round_up_from: float
    anywhere: int
    """The node that is no way from any other: the end of a day that ends at its last stop."""
    farthest: float
    """No road is longer."""


class Rules(NamedTuple):
    """Constants, and the features in use: the kernels skip the work for the others."""

    job_count: int
    timed: bool
    """Some limit on time can bind."""
    priced: bool
    """The cost depends on more than the distance."""
    windowed: bool
    unhurried: bool
    """It is `priced`, but has no windows, no limit on a duty, and no pickups."""
    lateness: bool
    restricted: bool
    """Not every job may go on every trip that has room for its kilos."""
    barred: bool
    """Not every truck may take every job."""
    has_places: bool
    """Not every trip starts and ends at the main depot."""
    released: bool
    """Some job is not ready from the start."""
    slowed: bool
    irregular: bool
    """There are several windows, rush hours, breaks or setup."""
    scheduled: bool
    """The earliest times do not tell all: a duty may be too long, or a break not fit."""
    narrowed: bool
    """A rule of `narrowing` is in use."""
    by_trial: bool
    """Positions are chosen from a `shortlist`."""
    no_zone: int
    """Stands for the zone of a job that only picks up."""
    has_choice_of_trip: bool
    """Trucks differ, or reload, so it matters which makes a trip."""
    per_litre: float
    late_per_hour: float
    change_cost: float
    least_dispatch: float
    least_per_km: float
    miss_share: float = 0.0
    """Of the windows, where times are uncertain; else 0. This and the next three are the task's `Spread`."""
    variance_per_hour: float = 0.0
    leg_spread: float = 0.0
    day_spread: float = 0.0
    trip_premium: float = 0.0
    share_of_a_full_trip: float = 0.0
    """For one job. A full trip has paid the whole premium."""
    next_look: float = 0.0
    """Where jobs have leanings, what a trip must be able to wait for. These three are for `steering`."""


class Instance(NamedTuple):
    nodes: Array[Node]
    trucks: Array[Truck]
    holds: Array[Array[Hold]]
    spaces: Array[Array[Space]]
    amounts: Array[Array[Amount]]
    """By unit and node. Kilos are a unit here only where there are pickups."""
    breaks: Array[Array[BreakRule]]
    shut: Array[Shut]
    slowdown: Array[Change]
    may_take: NDArray[np.bool_]
    """By a truck's profile and a job: pins, depots and skills."""
    kinds: NDArray[np.int32]
    """Trucks that are alike stand together: kind k is from `kinds[k]` up to `kinds[k + 1]`."""
    neighbours: NDArray[np.uint32]
    """For each node the nearest that could share a trip with it, filled up with the depot."""
    travel: Travel
    rules: Rules


@inlined
def is_job(rules: Rules, node: int) -> bool:
    return DEPOT < node <= rules.job_count
