"""A day's events on a virtual clock, through the live core, with simulated trucks."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from coldroute.live.fleet import Policy
from coldroute.offline.day import network_between
from coldroute.simulation.script import Script, read_script
from coldroute.simulation.virtual_day import Replayed, VirtualDay
from coldroute_schemas.events import Event, OrderChanged, OrderCreated, Refusal
from coldroute_schemas.location import Location
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network
from coldroute_solver.settings import Search
from coldroute_solver.task import Solution, Task

__all__ = ["Replayed", "replay"]


def replay(
    problem: Problem,
    events: Iterable[Event | Refusal],
    search: Search,
    slice_seconds: float = 60.0,
    policy: Policy = "reoptimise",
    network: Network | None = None,
    progress: Callable[[float], None] | None = None,
) -> Replayed:
    """The day as it would have been driven. A solve takes no time on the virtual clock."""
    from coldroute_solver.search import solve, warm_up

    warm_up()  # In full, as a daemon's solver processes are.

    def solver(task: Task) -> Solution | None:
        try:
            # Each slice has a seed of its own: the same one would try the same moves on much the same plan.
            return solve(task, replace(search, seed=search.seed + day.solves))
        except Exception as error:
            if (warning := f"A search failed, and insertion stood in: {error!r}") not in warnings:
                warnings.append(warning)
            return None

    script, warnings = read_script(problem, events, today=time.time()), list[str]()
    if network is None:
        network, warnings = network_between(problem, _locations(problem, script))
    day = VirtualDay(problem, script, solver, slice_seconds, policy, network)
    result = day.run(progress)
    return replace(result, day=result.day.model_copy(update={"warnings": [*result.day.warnings, *warnings]}))


def _locations(problem: Problem, script: Script) -> list[Location]:
    sent = (cue.event.order for cue in script.cues if isinstance(cue.event, OrderCreated | OrderChanged))
    sites = problem.sites_by_id()
    places = (order if order.location else sites.get(order.site or "") for order in (*problem.orders, *sent))
    locations = (place.location for place in places if place)
    return [location for location in locations if location and location.form == problem.depot.location.form]
