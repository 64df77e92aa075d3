"""The plan that the kernels work on.

A truck's day is one row: its start, then its jobs, with the depot after each trip. The rows of the
trucks are followed by their copies from before the current move, and by one row for trials.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import Array, NodeNumber, Number, Single
from coldroute_solver.kernels.jit import inlined

UNASSIGNED = -1
ELSEWHERE = -2
"""The truck of a job that another thread is working on."""


class Seat:
    """Where a job is. An array of these is a whole plan: a position that no job has is the depot."""

    truck: Number
    position: Number


class Stop:
    node: NodeNumber
    km: Single
    """Of the leg that leads here."""
    hours: Single
    service: Single
    opens: float
    deadline: float
    leaves: float
    """At the earliest."""
    latest: float
    """The last arrival that keeps every later deadline."""


class Sums:
    """What makes the price of an insertion before this stop a constant-time estimate."""

    elapsed: float
    """From the row's start to the start of service here, if no one waited."""
    starts: float
    """In the cheapest schedule."""
    driving: float
    """Of the leg that leads here, where there are rush hours."""
    per_kg: Single
    """The cost of carrying a kilo from the trip's start to here."""
    kg: Single
    """For this stop and the later ones of the trip."""
    delay_cost: Single
    """Of an hour's delay to the goods of this stop and the later ones of the trip."""
    transit_slack: Single
    waitless_before: Single
    """The first departure at which neither this stop nor an earlier one is reached before it opens."""
    punctual_before: Single
    """The last departure at which neither this stop nor an earlier one is reached after it closes."""
    waitless_after: Single
    punctual_after: Single


class TripSpan:
    """Where a trip lies in its row."""

    first: Number
    """The position that it leaves from."""
    last: Number
    """The position of its return."""
    room: float
    release: float
    """When all of its jobs are ready."""
    leaves_by: float
    """The latest release that they all wait for."""
    zone: Number
    """Of its first job that has goods."""
    must_leave: bool
    """Kept only while jobs have leanings."""


class Halt:
    """A position's times in a timetable."""

    driving: float
    """Of the leg that leads here."""
    opens: float
    closes: float
    starts: float
    free: float
    busy: float
    """Until when breaks and reloading keep the truck here."""
    leaves: float
    rules: Number
    """A bit for each rule that has a break here."""
    is_departure: bool


class Spot(NamedTuple):
    """A place for a job or a trip, and what it would add to the cost."""

    cost: float
    truck: int
    trip: int
    position: int


@inlined
def spot_at(cost: float, truck: int, trip: int, position: int) -> Spot:
    """Through here, so that its numbers have one width."""
    return Spot(cost, truck, trip, position)


class Listing:
    """A spot on the shortlist, with its estimate."""

    cost: float
    truck: Number
    trip: Number
    position: Number


class Memo:
    """A cost that has been worked out, by the hash of its row."""

    key: np.uint64
    cost: float


class Route:
    size: Number
    trip_count: Number
    room: float
    """On its emptiest trip."""
    km: float
    cost: float
    moved: Number
    """Jobs that were promised to another truck."""
    broken: bool
    is_late: bool
    touched: bool
    frozen: bool
    """Another thread has this truck."""
    waiting: float
    overload: float
    """In kilos. In a sound row it is 0, like the next three, unless the search is lenient."""
    overdue: float
    """The hours by which the clock has to be put back to keep its windows."""
    fine: float
    """Part of `cost`."""
    fine_per_kg: float


class Leniency:
    """How far a route may pass its limits, and for what fine."""

    is_on: bool
    most_overload: float
    """Of a trip, in kilos."""
    most_overdue: float
    """A position that is this much too late is not looked at. With 0, windows are hard."""
    per_kg: float
    """As a multiple of what the trip costs for each kilo of its capacity."""
    per_hour: float
    least_per_hour: float
    heavy_share: float
    """Of the routes, that should be too heavy at any time."""
    late_share: float
    period: int
    """The steps between two revisions of the fines."""
    pace: float
    """The most that one revision changes their logarithm by."""


class Tally:
    cost: float
    random: np.uint64
    searches: int
    unrevised: int
    """Steps since the fines were revised."""
    fined: Number
    """How many routes pay a fine."""
    touched: Number
    pooled: Number
    unassigned: Number
    retried: Number
    tried_truck: Number
    """With `tried_position`, where a lone job was put in the row for trials."""
    tried_position: Number


class Workspace(NamedTuple):
    routes: Array[Route]
    stops: Array[Array[Stop]]
    sums: Array[Array[Sums]]
    trips: Array[Array[TripSpan]]
    seats: Array[Seat]
    lists: NDArray[np.int32]
    """The rows below, each long enough for every node and truck."""
    bounds: NDArray[np.float64]
    """For each position of the trip that is being screened; also the keys while the pool is sorted."""
    absences: NDArray[np.int64]
    """For each job, the steps that it has been left out for while the plan is squeezed."""
    usual_costs: NDArray[np.float64]
    """For each job, what its last insertions have added beyond its `least_cost`."""
    halts: Array[Array[Halt]]
    wanted: NDArray[np.float64]
    """For a position that a trip leaves from, the earliest departure to try."""
    shortlist: Array[Listing]
    surcharges: Array[Memo]
    """For risk. Their number is a power of two."""
    leniency: Array[Leniency]
    escalation: NDArray[np.float64]
    """For each truck a factor on its fine, which grows for as long as it stays too heavy."""
    spare: NDArray[np.float64]
    """For each zone, the room on all its trips together. Kept only while the search is lenient."""
    tally: Array[Tally]
    is_stopped: NDArray[np.bool_]
    """One flag, which another thread may set."""


TOUCHED, POOL, UNASSIGNED_JOBS, BUFFER, OTHER_BUFFER, IDLE_HINT, RETRIED, LONE_JOB, CANDIDATES = range(9)
BY_BIT = 9
"""The truck that each bit of a set stands for."""
GAPS = 10
"""For a ruined truck, the position at which its string was."""
LIST_COUNT = 11
