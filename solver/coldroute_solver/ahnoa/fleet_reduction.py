"""Does without vehicles, where they are much of the cost (Christiaens and Vanden Berghe, 2020).

No move of a few jobs earns a vehicle's dispatch, so annealing keeps the number that it starts with.
"""

from collections.abc import Callable

import numpy as np

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Engine
from coldroute_solver.kernels.workspace import UNASSIGNED

_STEPS_AT_A_TIME = 200
_DOMINANT = 0.4
"""The share of the cost from which dispatch is worth a search of its own."""


def with_fewer_vehicles(
    encoding: Encoding, engine: Engine, plan: Candidate, steps: float, has_time: Callable[[], bool]
) -> Candidate:
    """Dissolves the smallest route and squeezes its jobs into the others, for as long as that succeeds."""
    while (smallest := _dispensable(encoding, plan)) is not None:
        seats = plan.seats.copy()
        seats["truck"][seats["truck"] == smallest] = UNASSIGNED
        frozen, trial = ~np.isin(np.arange(len(encoding.trucks)), seats["truck"]), None
        while trial is None or any(trial.missing):
            if (steps := steps - _STEPS_AT_A_TIME) < 0 or not has_time():
                return plan
            trial = engine.squeeze(trial.seats if trial else seats, _STEPS_AT_A_TIME, frozen)
        plan = trial
    return plan


def _dispensable(encoding: Encoding, plan: Candidate) -> int | None:
    """The truck with the fewest jobs, if dispatch is dominant and the others have the room."""
    if any(plan.missing):
        return None
    used, sizes = np.unique(plan.seats["truck"][1:], return_counts=True)
    fleet, smallest = encoding.fleet[used], sizes.argmin()
    room = fleet["capacity"] * fleet["max_trips"]
    has_room = len(used) > 1 and room.sum() - room[smallest] >= encoding.nodes["kg"].sum()
    return int(used[smallest]) if has_room and fleet["dispatch"].sum() > plan.cost * _DOMINANT else None
