"""A task as the kernels read it. Each class lays out the records of one array."""

from functools import cache
from typing import Annotated, Any, NamedTuple, Protocol, SupportsIndex, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")
Records = NDArray[Any]
Number = Annotated[int, np.int32]
NodeNumber = Annotated[int, np.uint32]
Single = Annotated[float, np.float32]

DEPOT = 0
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
    """The depot (0), a job (1 to `job_count`), or after those a virtual depot."""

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


class Point:
    """In km: on a plane, or in space for a place on Earth."""

    x: float
    y: float
    z: float


class Truck:
    capacity: float
    ready: float
    ends: float
    max_trips: Number
    start: Number
    """The depot, or its virtual depot."""
    mixes_zones: bool
    is_paid: bool
    """It has been out: the hours count from `paid_until`, whenever it leaves."""
    sealed: bool
    """Its open trip takes no job that it was not loaded for."""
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
    departed: float
    open_ends: float
    cargo_kg: float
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


class Rules(NamedTuple):
    """Constants, and the features in use: the kernels skip the work for the others."""

    job_count: int
    timed: bool
    """Some limit on time can bind."""
    priced: bool
    """The cost depends on more than the distance."""
    windowed: bool
    lateness: bool
    restricted: bool
    """Not every job may go on every trip that has room for its kilos."""
    speed_matters: bool
    has_choice_of_trip: bool
    """Trucks differ, or reload, so it matters which makes a trip."""
    reload: float
    per_litre: float
    late_per_hour: float
    change_cost: float
    least_dispatch: float
    least_per_km: float


class Instance(NamedTuple):
    nodes: Array[Node]
    trucks: Array[Truck]
    holds: Array[Array[Hold]]
    kinds: NDArray[np.int32]
    """Trucks that are alike stand together: kind k is from `kinds[k]` up to `kinds[k + 1]`."""
    neighbours: NDArray[np.uint32]
    """For each node the nearest that could share a trip with it, filled up with the depot."""
    travel: Travel
    rules: Rules
