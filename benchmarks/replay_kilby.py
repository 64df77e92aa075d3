"""Kilby's dynamic days, replayed, against the best published distances.

python -m benchmarks.replay_kilby FOLDER [--seconds 0.5] [--seeds 1]
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

from coldroute.formats.files import load_events, load_problem
from coldroute.simulation.replay import replay
from coldroute_schemas.events import OrderCreated
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver import search
from coldroute_solver.settings import Search


def check(problem, events, day) -> None:
    """Every order is served once, in time, within capacity, and no truck sets off for one not yet known."""
    clock = ServiceDay(problem, problem.date)
    known = {order.id: clock.opens for order in problem.orders}
    known |= {e.order.id: clock.instant(e.time) for e in events if isinstance(e, OrderCreated)}
    served = []
    for trip in (trip for route in day.routes for trip in route.trips):
        sets_off = [trip.departs, *(stop.leaves for stop in trip.stops)]
        for stop, time in zip(trip.stops, sets_off, strict=False):
            assert known[stop.order] <= time.timestamp() + 1, f"order {stop.order} was used too early"
            served.append(stop.order)
        assert sum(stop.kg for stop in trip.stops) <= problem.vehicles[0].capacity_kg + 1e-6
        assert trip.returns.timestamp() <= clock.closes + 2
    assert sorted(served) == sorted(known), f"not served: {sorted(known.keys() - set(served))}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds NAME.json, NAME.jsonl and best-published.csv")
    parser.add_argument("--seconds", type=float, default=0.5, help="the budget of a slice")
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    search.warm_up()
    print("| Day | Best published (km) | Replayed (km) | Ratio |\n| --- | ---: | ---: | ---: |")
    ratios = []
    for row in csv.DictReader((arguments.folder / "best-published.csv").read_text().splitlines()):
        name, best = row["instance"], float(row["best_published_km"])
        problem = load_problem(arguments.folder / f"{name}.json")
        events = load_events(arguments.folder / f"{name}.jsonl")
        distances = []
        for seed in range(arguments.seeds):
            budget = Search(seconds=arguments.seconds, seed=1000 * seed)
            day = replay(problem, events, budget, float(row["slice_seconds"])).day
            check(problem, events, day)
            distances.append(day.distance_km)
        ratios.append(mean(distances) / best)
        print(f"| {name} | {best:,.2f} | {mean(distances):,.2f} | {ratios[-1]:.3f} |", flush=True)
    print(f"| **Mean** | | | **{mean(ratios):.3f}** |")


if __name__ == "__main__":
    main()
