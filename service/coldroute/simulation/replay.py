"""A day's events on a virtual clock, through the live core, with simulated trucks."""

import datetime as dt
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal

from coldroute.live.fleet import Policy
from coldroute.live.state.geometry import Geometry
from coldroute.live.state.setup import Setup
from coldroute.offline.day import network_between
from coldroute.simulation.script import Script, all_known, read_script
from coldroute.simulation.virtual_day import Replayed, VirtualDay
from coldroute_schemas.events import Event, OrderChanged, OrderCreated, Refusal
from coldroute_schemas.location import Location
from coldroute_schemas.problem import Problem
from coldroute_schemas.traffic import Traffic
from coldroute_solver.learnt import Learnt
from coldroute_solver.network import Network
from coldroute_solver.settings import Search
from coldroute_solver.task import Solution, Task

__all__ = ["Play", "Replayed", "date_played", "replay"]

Play = Literal["reoptimise", "insert", "all-known"]
"""The live policies, and the same day with every order known in the morning."""


def replay(
    problem: Problem,
    events: Iterable[Event | Refusal],
    search: Search,
    slice_seconds: float = 60.0,
    policy: Play = "reoptimise",
    network: Network | None = None,
    progress: Callable[[float], None] | None = None,
    learnt: Learnt | None = None,
    traffic: Traffic | None = None,
) -> Replayed:
    """The day as it would have been driven. A solve takes no time on the virtual clock."""
    from coldroute_solver.planner import plan
    from coldroute_solver.search import warm_up

    warm_up()  # In full, as a daemon's solver processes are.

    def solver(task: Task) -> Solution | None:
        try:
            # Each slice has a seed of its own: the same one would try the same moves on much the same plan.
            return plan(task, replace(search, seed=search.seed + day.solves))
        except Exception as error:
            if (warning := f"A search failed, and insertion stood in: {error!r}") not in warnings:
                warnings.append(warning)
            return None

    script, warnings = read_script(problem, events, today=time.time()), list[str]()
    if learnt and policy != "reoptimise":
        learnt = Learnt(learnt.timing)
    if policy == "all-known":
        problem, script = (
            _without_holds(problem),
            all_known(script, Setup(problem).earliest_start(script.day.date)),
        )
    if network is None:
        likely = learnt.forecast.places if learnt and learnt.forecast else ()
        locations = [*_locations(problem, script), *map(Geometry(problem.depot.location).location, likely)]
        network, warnings = network_between(problem, locations)
    live: Policy = "insert" if policy == "insert" else "reoptimise"
    day = VirtualDay(problem, script, solver, slice_seconds, live, network, learnt=learnt, traffic=traffic)
    result = day.run(progress)
    return replace(result, day=result.day.model_copy(update={"warnings": [*result.day.warnings, *warnings]}))


def date_played(problem: Problem, events: Iterable[Event | Refusal]) -> dt.date:
    return problem.date or read_script(problem, events, today=time.time()).day.date


def _without_holds(problem: Problem) -> Problem:
    depot, *others = (
        each.model_copy(update={"max_hold_minutes": 0}) for each in (problem.depot, *problem.depots)
    )
    return problem.model_copy(update={"depot": depot, "depots": others})


def _locations(problem: Problem, script: Script) -> list[Location]:
    sent = (cue.event.order for cue in script.cues if isinstance(cue.event, OrderCreated | OrderChanged))
    sites = problem.sites_by_id()
    places = (order if order.location else sites.get(order.site or "") for order in (*problem.orders, *sent))
    locations = (place.location for place in places if place)
    return [location for location in locations if location and location.form == problem.depot.location.form]
