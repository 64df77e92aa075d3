"""How near the departures and breaks of a plan are to the cheapest, by trying them on a grid.

python -m benchmarks.departures
"""

import math
from itertools import count, product
from statistics import mean

from benchmarks.tables import print_heading, print_row
from benchmarks.works import DAYS, open_day
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import Break, earliest_departure, price_route
from coldroute_solver.repair import trips_of
from coldroute_solver.rules import faults_of
from coldroute_solver.search import solve
from coldroute_solver.settings import Search

_LAST_TRIP_DELAYS = (0, 900, 2700)


def excess_of(task, route, step):
    """The share by which the route is dearer than the best with a first departure every `step` seconds."""
    truck, trips, least = route.truck, trips_of(route), route.bill.total
    for departs in count(earliest_departure(truck, trips[0], None), step):
        soonest = price_route(task, truck, trips, [departs])
        is_late = any(fault.rule in ("late", "back_too_late") for fault in faults_of(task, soonest))
        if is_late or departs > truck.ready + 12 * 3600:
            break
        for breaks, delay in product(_single_breaks(soonest), _LAST_TRIP_DELAYS[: 1 + 2 * (len(trips) > 1)]):
            departures = [trip.departs for trip in soonest.trips[:-1]][:1] + [None] * (len(trips) - 2)
            other = price_route(task, truck, trips, departures or [departs], breaks=breaks)
            if delay:
                other = price_route(
                    task, truck, trips, [*departures, other.trips[-1].departs + delay], breaks=breaks
                )
            if other.bill.total < least and not any(faults_of(task, other, slack=0.01)):
                least = other.bill.total
    return route.bill.total / least - 1 if least else 0.0


def _single_breaks(route):
    """None, and one for each rule after each stop and between trips."""
    yield ()
    for number, trip in enumerate(route.trips):
        free = [
            route.trips[number - 1].returns if number else math.inf,
            *(visit.leaves for visit in trip.visits),
        ]
        for (after, since), rule in product(enumerate(free), route.truck.breaks):
            if rule.opens - 3600 < since <= min(rule.closes, route.trips[-1].returns):
                starts = max(since, rule.opens)
                yield [*[()] * number, [Break(after, starts, starts + rule.length)]]


def main():
    print_heading("Day", "Routes", "Mean excess", "Worst")
    for name in ("wholesale-150", "wholesale-600"):
        task = open_day(DAYS / f"{name}.json")[2]
        routes = schedule_routes(task, solve(task, Search(iterations=10)).routes)
        excesses = [excess_of(task, route, step=300) for route in routes]
        print_row(f"`{name}`", len(routes), f"{mean(excesses):.2%}", f"{max(excesses):.2%}")


if __name__ == "__main__":
    main()
