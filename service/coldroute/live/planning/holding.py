"""A truck with room waits while orders may still come, as far as that is free and safe."""

import math
from dataclasses import replace
from typing import NamedTuple

from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.workday import Workday
from coldroute_solver.insertion import free_kg
from coldroute_solver.pricing import HOUR, PricedRoute, price_route
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import SLACK_KG
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import OpenTrip, Task

_SHORTEST_HOLD = 30.0
_WINDOW_MARGIN = 10 * 60.0
_MARGIN_PER_SECOND_DRIVEN = 0.15


class Held(NamedTuple):
    route: PricedRoute
    until: float = 0.0
    """When the truck leaves its virtual depot, if it is held there."""
    last_stop: str | None = None
    """Where it is held before it drives home, if anywhere."""


def hold(day: Workday, task: Task, depot: VirtualDepot, route: PricedRoute) -> Held:
    truck, longest = route.truck, day.setup.problem.depot.max_hold_minutes * 60
    if not longest or not route.trips:
        return Held(route)
    room = free_kg(truck, trips_of(route)[0], is_open=True)
    if max(room.values(), default=0.0) <= SLACK_KG:
        return Held(route)
    if truck.open_trip is None:
        return Held(_at_depot(day, task, route, longest))
    trip = depot.vehicle.trip_on_road
    anchor = depot.next_call or (trip.calls[-1] if trip else None)
    if not (task.bulk and anchor and anchor.handover and len(route.trips) == 1):
        return Held(route)
    served = anchor.starts + anchor.handover.job.service
    held = _at_virtual_depot(day, task, route, truck.open_trip, served + longest)
    return _at_last_stop(day, task, held, longest) if route.trips[0].visits else held


def _at_depot(day: Workday, task: Task, route: PricedRoute, longest: float) -> PricedRoute:
    first = route.trips[0]
    due = min(day.consignments[visit.job.id].due or first.departs for visit in first.visits)
    until = _until(day, first.departs, due + longest, _slack(day, task, route))
    if not until:
        return route
    held = schedule_route(task, replace(route.truck, ready=until), trips_of(route))
    return held if _costs_nothing(held, route) else route


def _at_virtual_depot(day: Workday, task: Task, route: PricedRoute, trip: OpenTrip, latest: float) -> Held:
    until = _until(day, trip.free_at, latest, _slack(day, task, route))
    if not until:
        return Held(route)
    hours = (until - trip.free_at) / HOUR
    older = {z: replace(c, exposure=c.exposure + c.decay_per_hour * hours) for z, c in trip.cargo.items()}
    truck = replace(route.truck, open_trip=replace(trip, free_at=until, cargo=older))
    held = price_route(task, truck, trips_of(route))
    return Held(held, until) if _costs_nothing(held, route) else Held(route)


def _at_last_stop(day: Workday, task: Task, held: Held, longest: float) -> Held:
    route = held.route
    last = route.trips[0].visits[-1]
    until = _until(day, last.leaves, last.leaves + longest, _slack_at_end(day, route))
    if not until:
        return held
    waiting = price_route(task, route.truck, trips_of(route), waits={last.job.id: until})
    return Held(waiting, held.until, last.job.id) if _costs_nothing(waiting, route) else held


def _until(day: Workday, leaves: float, latest: float, slack: float) -> float:
    """Whole seconds, as drivers get them; 0 where there is no hold."""
    until = math.floor(min(latest, day.hours.cutoff, leaves + slack) + 1e-3)
    return until if until >= leaves + _SHORTEST_HOLD else 0.0


def _slack(day: Workday, task: Task, route: PricedRoute) -> float:
    """By how much the whole route could be put off, with a margin left before every limit."""
    slack, open_trip = _slack_at_end(day, route), route.truck.open_trip
    begins = open_trip.free_at if open_trip else route.trips[0].departs
    for visit in (visit for trip in route.trips for visit in trip.visits):
        limit = visit.job.closes
        if open_trip:
            limit = min(limit, open_trip.departed + task.zones[visit.job.zone].max_aboard)
        margin = _WINDOW_MARGIN + _MARGIN_PER_SECOND_DRIVEN * (visit.starts - begins)
        slack = min(slack, limit - margin - visit.starts)
    return slack


def _slack_at_end(day: Workday, route: PricedRoute) -> float:
    shift = day.trucks[route.truck.id]
    return shift.ends - day.setup.rules.hold_margin * (shift.ends - shift.ready) - route.trips[-1].returns


def _costs_nothing(held: PricedRoute, route: PricedRoute) -> bool:
    return held.bill.total <= route.bill.total + 1e-7 * (1 + route.bill.total)
