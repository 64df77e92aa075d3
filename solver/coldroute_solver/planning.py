"""From priced routes to the published plan."""

from collections.abc import Iterable, Mapping

from coldroute_schemas.order import Order
from coldroute_schemas.plan import COST_PARTS, Cost, Plan, Route, Stop, Trip, Unassigned
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.pricing import Bill, PricedRoute, PricedTrip, Visit, add_up, kg_by_zone
from coldroute_solver.rules import SLACK_SECONDS
from coldroute_solver.scheduling import schedule_route
from coldroute_solver.task import Reason, Routes, Task


def schedule_routes(task: Task, routes: Routes) -> list[PricedRoute]:
    """Every route at its cheapest departures, in the order of the fleet."""
    jobs = {job.id: job for job in task.jobs}
    return [
        schedule_route(task, truck, [[jobs[name] for name in trip] for trip in routes[truck.id]])
        for truck in task.trucks
        if routes.get(truck.id)
    ]


def morning_plan(
    problem: Problem, day: ServiceDay, routes: Iterable[PricedRoute], unassigned: Mapping[str, Reason]
) -> Plan:
    """The plan of a day on which no truck has left yet."""
    orders = {order.id: order for order in problem.orders if order.date in (None, day.date)}
    routes = list(routes)
    bill = add_up(route.bill for route in routes)
    return Plan(
        fleet=problem.fleet,
        date=day.date,
        revision=1,
        currency=problem.currency,
        distance_km=round(bill.km, 4),
        fuel_l=round(bill.engine_l + bill.reefer_l, 4),
        co2_kg=round(bill.co2_kg, 4),
        cost=cost_of(bill),
        routes=[
            Route(vehicle=route.truck.id, trips=[_trip_of(trip, orders, day) for trip in route.trips])
            for route in routes
        ],
        unassigned=[Unassigned(order=name, reason=r.code, detail=r.detail) for name, r in unassigned.items()],
    )


def cost_of(bill: Bill) -> Cost:
    """Rounded so that the parts still add up to the total."""
    parts = {part: round(getattr(bill, part), 6) for part in COST_PARTS}
    return Cost(**parts, total=round(sum(parts.values()), 6))


def stop_of(visit: Visit, order: Order, day: ServiceDay) -> Stop:
    late = visit.starts - visit.job.closes
    return Stop(
        order=order.id,
        name=order.name,
        zone=order.zone,
        kg=visit.job.kg,
        location=order.location,
        arrives=day.stamp(visit.arrives),
        starts=day.stamp(visit.starts),
        leaves=day.stamp(visit.leaves),
        service_minutes=visit.job.service / 60,
        late_minutes=round(late / 60, 2) if late > SLACK_SECONDS else 0,
    )


def _trip_of(trip: PricedTrip, orders: Mapping[str, Order], day: ServiceDay) -> Trip:
    load = kg_by_zone(visit.job for visit in trip.visits)
    return Trip(
        departs=day.stamp(trip.departs),
        returns=day.stamp(trip.returns),
        load_kg={zone: round(kg, 6) for zone, kg in load.items()},
        stops=[stop_of(visit, orders[visit.job.id], day) for visit in trip.visits],
    )
