"""Whether a trip can wait at the depot, and at what cost."""

from dataclasses import replace

from coldroute_solver.load import SLACK_KG
from coldroute_solver.loading import free_kg
from coldroute_solver.pricing import PricedRoute, goods_of
from coldroute_solver.repair import trips_of
from coldroute_solver.risk import chances_of, undue_risk
from coldroute_solver.rules import SLACK_SECONDS, faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Task

_NEGLIGIBLE_RISK = 0.02


def postponed(task: Task, route: PricedRoute, number: int, until: float) -> PricedRoute | None:
    """With one of its trips held. None if that breaks a rule, makes a stop later or puts a window at risk."""
    if route.trips[number].departs >= until:
        return route
    trips = trips_of(route)
    first = trips[number][0]
    trips[number][0] = replace(first, ready=until, leaves_by=max(first.leaves_by, until))
    held = schedule_route(task, route.truck, trips)
    is_safe = (
        _seconds_over(task, held) <= _seconds_over(task, route) + 1e-3
        and undue_risk(chances_of(task, held)) <= undue_risk(chances_of(task, route)) + _NEGLIGIBLE_RISK
    )
    return held if is_safe else None


def is_full(route: PricedRoute, number: int) -> bool:
    """Whether a trip has no room for any more goods."""
    truck, jobs = route.truck, route.trips[number].jobs
    is_open = number == 0 and truck.open_trip is not None
    space = () if is_open else truck.capacity.room_left(goods_of(jobs)).size.values()
    room: float = min([max(free_kg(truck, jobs, is_open).values(), default=0.0), *space])
    return room <= SLACK_KG


def _seconds_over(task: Task, route: PricedRoute) -> float:
    """Past any limit, soft windows included."""
    late = (visit.starts - visit.job.closes for trip in route.trips for visit in trip.visits)
    return sum(fault.seconds for fault in faults_of(task, route)) + sum(s for s in late if s > SLACK_SECONDS)
