"""The live core's own time: for a position, and for a slice with 1,000 orders, as CPU time.

python -m benchmarks.replay_core
"""

import time
from collections import defaultdict
from contextlib import contextmanager
from statistics import median

from benchmarks.works import CITY
from coldroute.formats.files import load_problem
from coldroute.live.fleet import LiveFleet
from coldroute.simulation.driver import Driver
from coldroute_schemas.events import OrderCreated
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver import search
from coldroute_solver.network import offline_network
from coldroute_solver.settings import Search

SLICES, SLICE_SECONDS, NEW_ORDERS_A_SLICE = 30, 300, 2


def main() -> None:
    spent = defaultdict(list)

    @contextmanager
    def timed(step, count=1):
        began = time.thread_time()
        yield
        spent[step].append((time.thread_time() - began) / max(1, count))

    problem = load_problem(CITY)
    day, network = ServiceDay(problem, problem.date), offline_network(problem)
    late = problem.orders[: SLICES * NEW_ORDERS_A_SLICE]
    fleet = LiveFleet(problem.model_copy(update={"orders": problem.orders[len(late) :]}), day.opens)
    drivers = {name: Driver(problem, name, network, day.opens, 10) for name in problem.vehicles_by_id()}
    search.warm_up()
    for number in range(SLICES):
        now = day.opens + number * SLICE_SECONDS
        events = [event for driver in drivers.values() for event in driver.drive(now)]
        with timed("An event (nearly all are positions)", len(events)):
            for event in events:
                fleet.apply(event, now)
        for order in late[number::SLICES]:
            sent = {"id": order.id, "fleet": problem.fleet, "time": day.stamp(now).isoformat()}
            fleet.apply(OrderCreated(type="order.created", order=order, **sent), now)
        with timed("`advance` and `subproblem`"):
            fleet.advance(now)
            task = fleet.subproblem(now, network)
        solution = search.solve(task, Search(seconds=0.2))
        with timed("`commit`"):
            publication = fleet.commit(solution, now, network)
        with timed("`snapshot`"):
            snapshot = fleet.snapshot()
        for route in publication.routes:
            drivers[route.vehicle].receive(route)
    print("| Step | Median (ms) | Worst (ms) |\n| --- | ---: | ---: |")
    for step, seconds in spent.items():
        print(f"| {step} | {median(seconds) * 1000:.3g} | {max(seconds) * 1000:.3g} |")
    print(f"\nThe last snapshot has {len(snapshot) / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
