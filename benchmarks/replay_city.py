"""What re-optimising saves over insertion, and whether routes keep still when nothing is new.

python -m benchmarks.replay_city [--seconds 1] [--morning-seconds 10]
"""

import argparse
import random
from dataclasses import replace

from benchmarks.works import CITY, PAPER
from coldroute.formats.files import load_events, load_problem
from coldroute.simulation.script import read_script
from coldroute.simulation.virtual_day import VirtualDay
from coldroute_schemas.events import OrderCreated
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver import search
from coldroute_solver.settings import Search

LATE_ORDERS_COME_FOR = 5 * 3600


def with_late_orders(problem, seed=0):
    """A third of the orders, drawn at random, arrive evenly over the first hours of the day."""
    dice, day = random.Random(seed), ServiceDay(problem, problem.date)
    late = {order.id for order in dice.sample(problem.orders, len(problem.orders) // 3)}
    events = [
        OrderCreated(
            type="order.created",
            id=f"new-{order.id}",
            fleet=problem.fleet,
            time=day.stamp(day.opens + dice.uniform(0, LATE_ORDERS_COME_FOR)).isoformat(),
            order=order,
        )
        for order in problem.orders
        if order.id in late
    ]
    known = [order for order in problem.orders if order.id not in late]
    return problem.model_copy(update={"orders": known}), events


def holding(problem, minutes):
    day = ServiceDay(problem, problem.date)
    cutoff = day.stamp(day.opens + LATE_ORDERS_COME_FOR).isoformat()
    depot = problem.depot.model_copy(update={"max_hold_minutes": minutes, "order_cutoff": cutoff})
    return problem.model_copy(update={"depot": depot})


def play(problem, events, arguments, mornings, policy="reoptimise", slice_seconds=900, gps_seconds=None):
    """Both policies start from the same morning plan, which is kept in `mornings`."""

    def solver(task):
        budget = Search(seconds=arguments.seconds, seed=day.solves)
        if day.solves:
            return search.solve(task, budget)
        key = problem.fleet, len(problem.orders)
        if key not in mornings:
            mornings[key] = search.solve(task, replace(budget, seconds=arguments.morning_seconds))
        return mornings[key]

    day = VirtualDay(problem, read_script(problem, events), solver, slice_seconds, policy, None, gps_seconds)
    return day.run().day


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.0, help="the budget of a slice")
    parser.add_argument("--morning-seconds", type=float, default=10.0, help="the budget of the first plan")
    arguments, mornings = parser.parse_args(), {}
    search.warm_up()
    city, late = with_late_orders(load_problem(CITY))
    days = {
        "The paper's day": (load_problem(PAPER / "day.json"), load_events(PAPER / "events.jsonl")),
        "City, a third late": (city, late),
        "City, a third late, 2 h holds": (holding(city, 120), late),
    }
    print("| Day | Policy | Served | Cost | CO2 (kg) | Vehicles | Route changes | Saving |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for name, (problem, events) in days.items():
        results = {p: play(problem, events, arguments, mornings, p) for p in ("insert", "reoptimise")}
        for policy, day in results.items():
            served = len({stop.order for route in day.routes for trip in route.trips for stop in trip.stops})
            saving = f"{1 - day.cost.total / results['insert'].cost.total:.1%}" if policy != "insert" else ""
            figures = f"{day.cost.total:,.0f} | {day.co2_kg:,.0f} | {len(day.routes)} | {day.route_changes}"
            print(f"| {name} | `{policy}` | {served} | {figures} | {saving} |", flush=True)
    quiet = play(load_problem(CITY), [], arguments, mornings, slice_seconds=60, gps_seconds=30)
    print(f"\nThe whole city day with on-time positions every 30 s: {quiet.route_changes} route changes.")


if __name__ == "__main__":
    main()
