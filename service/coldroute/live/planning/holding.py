"""A truck with room waits while orders may still come, as far as that is free and safe."""

import math
from dataclasses import replace
from typing import NamedTuple

from coldroute.live.planning.anticipating import AFTER_A_SLICE
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.state.days import Decision
from coldroute.live.state.workday import Workday
from coldroute_solver.pricing import HOUR, PricedRoute, price_route
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import OpenTrip, Task
from coldroute_solver.waiting import is_full, postponed

_SHORTEST_HOLD = 30.0
_WINDOW_MARGIN = 10 * 60.0
_MARGIN_PER_SECOND_DRIVEN = 0.15


class Held(NamedTuple):
    route: PricedRoute
    until: float = 0.0
    """When the truck leaves its virtual depot, if it is held there."""
    last_stop: str | None = None
    """Where it is held before it drives home, if anywhere."""
    why: str | None = None
    """Where its next trip is held at the depot."""


def hold(day: Workday, task: Task, virtual: VirtualDepot, route: PricedRoute) -> Held:
    truck, longest = route.truck, day.setup.depot_of(route.truck.id).max_hold_minutes * 60
    if not longest or not route.trips:
        return Held(route)
    if (decision := day.record.decision) and len(route.trips) > (number := int(truck.open_trip is not None)):
        return _as_decided(day, task, route, number, decision, longest)
    if is_full(route, 0):
        return Held(route)
    if truck.open_trip is None:
        waiting = _at_depot(day, task, route, longest)
        return (
            Held(route) if waiting is route else Held(waiting, why="It has room, and waits for more orders.")
        )
    trip = virtual.vehicle.trip_on_road
    anchor = virtual.next_call or (trip.calls[-1] if trip else None)
    if not (task.bulk and anchor and anchor.handover and len(route.trips) == 1):
        return Held(route)
    served = anchor.starts + anchor.service
    held = _at_virtual_depot(day, task, route, truck.open_trip, served + longest)
    may_wait_again = route.trips[0].visits and not truck.breaks and truck.ends_at != "last_stop"
    return _at_last_stop(day, task, held, longest) if may_wait_again else held


def _as_decided(
    day: Workday, task: Task, route: PricedRoute, number: int, decision: Decision, longest: float
) -> Held:
    """Its time is the last that is free and safe, so that it stays put from one look to the next."""
    trip = route.trips[number]
    if any(job.id in decision.leaving for job in trip.jobs):
        return Held(route)
    due = min(day.consignments[job.id].due or trip.departs for job in trip.jobs)
    latest = min(due + longest + AFTER_A_SLICE, decision.last_until)
    least, safe = min(decision.until, latest), min(latest, trip.departs + _slack(day, task, route, number))
    held = postponed(task, route, number, math.floor(safe + 1e-3)) if safe > least else None
    if held is None or not _costs_nothing(task, held, route):
        held = postponed(task, route, number, least)
    return Held(route) if held is None or held is route else Held(held, why=decision.why)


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
    cutoff = day.hours.cutoff_for(route.truck.depot.id)
    latest = min(latest, day.record.decision.last_until) if day.record.decision else latest
    until = math.floor(min(latest, cutoff, leaves + slack) + 1e-3)
    return until if until >= leaves + _SHORTEST_HOLD else 0.0


def _slack(day: Workday, task: Task, route: PricedRoute, first: int = 0) -> float:
    """By how much the route could be put off from one of its trips on, with a margin before every limit."""
    slack, open_trip = _slack_at_end(day, route), None if first else route.truck.open_trip
    begins = open_trip.free_at if open_trip else route.trips[first].departs
    for visit in (visit for trip in route.trips[first:] for visit in trip.visits):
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
