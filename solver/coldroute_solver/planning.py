"""From priced routes to the published plan."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from coldroute_schemas.plan import COST_PARTS, Break, Cost, Plan, Route, Stop, Trip, Unassigned
from coldroute_schemas.problem import Problem, Vehicle
from coldroute_schemas.resolving import ResolvedOrder, orders_on
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.load import Size
from coldroute_solver.pricing import Bill, PricedRoute, PricedTrip, Visit, add_up, kg_by_zone
from coldroute_solver.risk import Chance, chances_of
from coldroute_solver.rules import SLACK_SECONDS
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Job, Reason, Routes, Task


def schedule_routes(task: Task, routes: Routes) -> list[PricedRoute]:
    """Every route at its cheapest departures, in the order of the fleet."""
    jobs = {job.id: job for job in task.jobs}
    return [
        schedule_route(task, truck, [[jobs[name] for name in trip] for trip in routes[truck.id]])
        for truck in task.trucks
        if routes.get(truck.id)
    ]


def morning_plan(
    problem: Problem,
    day: ServiceDay,
    task: Task,
    routes: Iterable[PricedRoute],
    unassigned: Iterable[tuple[Job, Reason]],
) -> Plan:
    """The plan of a day on which no truck has left yet."""
    orders = {order.id: order for order in orders_on(problem, day.date)}
    routes, vehicles = list(routes), problem.vehicles_by_id()
    bill = add_up(route.bill for route in routes)
    shown = [_route_of(r, problem, vehicles[r.truck.id], orders, day, chances_of(task, r)) for r in routes]
    return Plan(
        fleet=problem.fleet,
        date=day.date,
        revision=1,
        currency=problem.currency,
        distance_km=round(bill.km, 4),
        fuel_l=round(bill.engine_l + bill.reefer_l, 4),
        co2_kg=round(bill.co2_kg, 4),
        cost=cost_of(bill),
        routes=shown,
        unassigned=unassigned_of(unassigned),
        on_time_share=expected_on_time(shown) if task.spread else None,
    )


def expected_on_time(routes: Iterable[Route]) -> float:
    """The share of the windows. A stop that is under way or made has a risk only until it is there."""
    stops = (stop for route in routes for trip in route.trips for stop in trip.stops if stop.window)
    risks = [stop.late_risk or float(stop.late_minutes > 0) for stop in stops]
    return round(1 - sum(risks) / len(risks), 3) if risks else 1.0


def shown_risk(chance: float) -> float:
    return round(chance, 2)


def unassigned_of(jobs: Iterable[tuple[Job, Reason]]) -> list[Unassigned]:
    """One entry for each order; for parts of one, with their kilos together."""
    entries: dict[str, Unassigned] = {}
    for job, reason in jobs:
        earlier = entries[job.order].kg or 0.0 if job.order in entries else 0.0
        kg = round(earlier + job.kg, 6) if job.part_of else None
        entries[job.order] = Unassigned(order=job.order, reason=reason.code, detail=reason.detail, kg=kg)
    return list(entries.values())


def cost_of(bill: Bill) -> Cost:
    """Rounded so that the parts still add up to the total."""
    parts = {part: round(getattr(bill, part), 6) for part in COST_PARTS}
    return Cost(**parts, total=round(sum(parts.values()), 6))


def stop_of(visit: Visit, order: ResolvedOrder, day: ServiceDay, **progress: Any) -> Stop:
    """`progress` are the fields that only a running day has."""
    job, (opens, closes) = visit.job, visit.window
    late = visit.starts - job.closes
    return Stop(
        order=order.id,
        name=order.name,
        zone=order.zone,
        kg=job.kg,
        location=order.location,
        arrives=day.stamp(visit.arrives),
        starts=day.stamp(visit.starts),
        leaves=day.stamp(visit.leaves),
        service_minutes=job.service / 60,
        late_minutes=round(late / 60, 2) if late > SLACK_SECONDS else 0,
        address=order.address,
        notes=order.notes,
        size=_rounded(job.size),
        pickup_kg=job.pickup.kg,
        pickup_size=_rounded(job.pickup.size),
        window=(day.stamp(opens), day.stamp(closes)) if math.isfinite(closes - opens) else None,
        setup_minutes=visit.setup / 60,
        **progress,
    )


def breaks_of(trip: PricedTrip, day: ServiceDay, standing_at: str | None = None) -> list[Break]:
    """`standing_at` is the order at whose door the rest of an open trip begins."""
    orders = [standing_at, *(job.order for job in trip.jobs)]
    return [
        Break(after=orders[b.after], starts=day.stamp(b.starts), ends=day.stamp(b.ends)) for b in trip.breaks
    ]


def _route_of(
    route: PricedRoute,
    problem: Problem,
    vehicle: Vehicle,
    orders: Mapping[str, ResolvedOrder],
    day: ServiceDay,
    chances: Mapping[str, Chance],
) -> Route:
    depot, trips = problem.depot_of(vehicle), []
    for trip in route.trips:
        risks = (shown_risk(chances[job.id].risk) if job.id in chances else 0 for job in trip.jobs)
        stops = [
            stop_of(v, orders[v.job.order], day, late_risk=r) for v, r in zip(trip.visits, risks, strict=True)
        ]
        end = vehicle.ends_at if trip is route.trips[-1] else None
        if isinstance(end, str):
            end = stops[-1].location if stops else None
        trips.append(
            Trip(
                departs=day.stamp(trip.departs),
                returns=day.stamp(trip.returns),
                load_kg=_rounded(kg_by_zone(trip.jobs)),
                stops=stops,
                breaks=breaks_of(trip, day),
                depot=depot.id,
                starts_at=depot.location,
                ends_at=end or depot.location,
            )
        )
    return Route(vehicle=route.truck.id, trips=trips)


def _rounded(amounts: Size) -> dict[str, float]:
    return {name: round(amount, 6) for name, amount in amounts.items()}
