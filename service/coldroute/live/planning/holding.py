"""A truck with room waits while orders may still come, as far as that is free and safe."""

import math
from dataclasses import replace
from typing import NamedTuple

from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.workday import Workday
from coldroute_solver.load import SLACK_KG
from coldroute_solver.loading import free_kg
from coldroute_solver.pricing import HOUR, PricedRoute, goods_of, price_route
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import faults_of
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


def hold(day: Workday, task: Task, virtual: VirtualDepot, route: PricedRoute) -> Held:
    truck, longest = route.truck, day.setup.depot_of(route.truck.id).max_hold_minutes * 60
    if not longest or not route.trips:
        return Held(route)
    room = free_kg(truck, trips_of(route)[0], is_open=True)
    space = () if truck.open_trip else truck.capacity.room_left(goods_of(route.trips[0].jobs)).size.values()
    if min([max(room.values(), default=0.0), *space]) <= SLACK_KG:
        return Held(route)
    if truck.open_trip is None:
        return Held(_at_depot(day, task, route, longest))
    trip = virtual.vehicle.trip_on_road
    anchor = virtual.next_call or (trip.calls[-1] if trip else None)
    if not (task.bulk and anchor and anchor.handover and len(route.trips) == 1):
        return Held(route)
    served = anchor.starts + anchor.service
    held = _at_virtual_depot(day, task, route, truck.open_trip, served + longest)
    may_wait_again = route.trips[0].visits and not truck.breaks and truck.ends_at != "last_stop"
    return _at_last_stop(day, task, held, longest) if may_wait_again else held


def _at_depot(day: Workday, task: Task, route: PricedRoute, longest: float) -> PricedRoute:
    first = route.trips[0]
    due = min(day.consignments[visit.job.id].due or first.departs for visit in first.visits)
    until = _until(day, route, first.departs, due + longest, _slack(day, task, route))
    if not until:
        return route
    held = schedule_route(task, replace(route.truck, ready=until), trips_of(route))
    return held if _costs_nothing(task, held, route) else route


def _at_virtual_depot(day: Workday, task: Task, route: PricedRoute, trip: OpenTrip, latest: float) -> Held:
    until = _until(day, route, trip.free_at, latest, _slack(day, task, route))
    if not until:
        return Held(route)
    hours = (until - trip.free_at) / HOUR
    older = {z: replace(c, exposure=c.exposure + c.decay_per_hour * hours) for z, c in trip.cargo.items()}
    truck = replace(route.truck, open_trip=replace(trip, free_at=until, cargo=older))
    held = schedule_route(task, truck, trips_of(route))
    return Held(held, until) if _costs_nothing(task, held, route) else Held(route)


def _at_last_stop(day: Workday, task: Task, held: Held, longest: float) -> Held:
    route = held.route
    last = route.trips[0].visits[-1]
    until = _until(day, route, last.leaves, last.leaves + longest, _slack_at_end(day, route))
    if not until:
        return held
    waiting = price_route(task, route.truck, trips_of(route), waits={last.job.id: until})
    return Held(waiting, held.until, last.job.id) if _costs_nothing(task, waiting, route) else held


def _until(day: Workday, route: PricedRoute, leaves: float, latest: float, slack: float) -> float:
    """Whole seconds, as drivers get them; 0 where there is no hold."""
    cutoff = day.hours.cutoff_at(day.setup.depot_of(route.truck.id))
    until = math.floor(min(latest, cutoff, leaves + slack) + 1e-3)
    return until if until >= leaves + _SHORTEST_HOLD else 0.0


def _slack(day: Workday, task: Task, route: PricedRoute) -> float:
    """By how much the whole route could be put off, with a margin left before every limit."""
    slack, open_trip = _slack_at_end(day, route), route.truck.open_trip
    begins = open_trip.free_at if open_trip else route.trips[0].departs
    for visit in (visit for trip in route.trips for visit in trip.visits):
        limit = visit.window[1]
        if open_trip and visit.job.has_goods:
            limit = min(limit, open_trip.departed + task.zones[visit.job.zone].max_aboard)
        margin = _WINDOW_MARGIN + _MARGIN_PER_SECOND_DRIVEN * (visit.starts - begins)
        slack = min(slack, limit - margin - visit.starts)
    return slack


def _slack_at_end(day: Workday, route: PricedRoute) -> float:
    shift = day.trucks[route.truck.id]
    margin = day.setup.rules.hold_margin * (shift.ends - shift.ready)
    return route.truck.last_return - margin - route.trips[-1].returns


def _costs_nothing(task: Task, held: PricedRoute, route: PricedRoute) -> bool:
    if sum(1 for _ in faults_of(task, held)) > sum(1 for _ in faults_of(task, route)):
        return False
    return held.bill.total <= route.bill.total + 1e-7 * (1 + route.bill.total)
