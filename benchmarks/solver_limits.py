"""The solver against itself: a live re-solve, a long run, a very large day, more cores, and its start-up.

python -m benchmarks.solver_limits [--only live long idle large cores start] [--seeds 3] [--data DATA]
"""

import argparse
import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import mean, median

from benchmarks.cities import city_task, under_way, with_changes
from benchmarks.tables import print_heading, print_row
from benchmarks.works import CITY, DAYS, PAPER, WORKS, open_day
from coldroute.live.fleet import LiveFleet
from coldroute_solver import search
from coldroute_solver.planning import schedule_routes
from coldroute_solver.rules import faults_of
from coldroute_solver.settings import Search


def checked_cost(task, seconds, seed=0, workers=1):
    solution = search.solve(task, Search(seconds, seed=seed, workers=workers))
    routes = schedule_routes(task, solution.routes)
    assert not solution.unassigned
    assert all(fault.excused for route in routes for fault in faults_of(task, route))
    return sum(route.bill.total for route in routes)


def against_longer(what, task, short, long, seeds):
    quick, slow = mean(checked_cost(task, short, seed) for seed in seeds), checked_cost(task, long)
    print_row(what, f"{short} s: {quick:,.1f}; {long} s: {slow:,.1f}", f"{quick / slow - 1:+.2%}")


def live(seeds):
    """The warm start is what earlier slices would have made of the day before the changes."""
    morning = city_task(1045)
    routes = search.solve(morning, Search(10)).routes
    for loading in ("picked", "bulk"):
        task = under_way(morning, routes, 50, loading == "bulk")
        task = with_changes(replace(task, start=search.solve(task, Search(30)).routes), seed=1)
        against_longer(
            f"{len(task.jobs):,} open orders, 50 trucks out, 20 changes, {loading}", task, 1, 60, seeds
        )


def long(seeds):
    against_longer("`city-600-mixed`", open_day(DAYS / "city-600-mixed.json")[2], 10, 120, seeds)


def idle(_seeds):
    """A slice of 1 s before the day opens, and the first searches that `serve` would make in idle time."""
    for path in (CITY, DAYS / "city-600-mixed.json"):
        problem, day, task = open_day(path)
        now, network = day.opens - 3 * 3600, task.network
        fleet = LiveFleet(problem, now, only_day=day.date)
        fleet.commit(search.solve(fleet.subproblem(now, network), Search(1)), now, network)
        costs = [fleet.plan().cost.total]
        for seed in range(3):
            fleet.take_up(review := fleet.review(now, network, is_first=not seed))
            fleet.commit(search.solve(review.task, Search(8, seed=seed)), now, network, False)
            costs.append(fleet.plan().cost.total)
        steps = ", ".join(f"{cost:,.0f}" for cost in costs)
        print_row(f"`{path.stem}` in idle time", steps, f"{costs[-1] / costs[0] - 1:+.2%}")


def large(_seeds):
    task, began = city_task(10_000), time.perf_counter()
    cost = checked_cost(task, 30)
    seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print_row(
        "10,000 orders, 30 s", f"all served for {cost:,.0f}", f"{seconds:.1f} s with pricing, {peak:.0f} MB"
    )


def cores(seeds, data=None):
    """With `data`, also on the X instances of over 500 orders."""
    large_x = [
        task
        for path in (WORKS["x"].paths(data) if data else ())
        if len((task := open_day(path)[2]).jobs) > 500
    ]
    for what, tasks in (("`city-1000`", [open_day(CITY)[2]]), ("`x` above 500 orders", large_x)):
        rises = [
            checked_cost(task, 5, seed, workers=2) / checked_cost(task, 8, seed) - 1
            for task in tasks
            for seed in seeds
        ]
        if rises:
            print_row(what, "5 s on two workers against 8 s on one", f"{mean(rises):+.2%}")


def start(seeds):
    def whole_run(*budget):
        began, command = time.perf_counter(), [sys.executable, "-m", "coldroute", "solve", PAPER / "day.json"]
        subprocess.run([*command, *budget, "--json"], check=True, capture_output=True)
        return time.perf_counter() - began

    for what, budget in (("without", ("--seconds", "0.001")), ("with", ("--iterations", "1"))):
        took = median(whole_run(*budget) for _ in range(5))
        print_row(f"`coldroute solve` less its search, {what} scikit-learn", "median of 5", f"{took:.2f} s")
    for orders, seconds in ((60, 0.05), (1000, 0.2), (1000, 1), (10_000, 2)):
        task = city_task(orders)
        over = max(search.solve(task, Search(seconds, seed=seed)).seconds for seed in seeds) - seconds
        print_row(
            f"Overrun: {orders:,} orders, {seconds} s", f"worst of {len(seeds)}", f"{1000 * over:.0f} ms"
        )


PARTS = {part.__name__: part for part in (large, start, cores, live, long, idle)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--data", type=Path, help="the folder with x/")
    options = parser.parse_args()
    PARTS["cores"] = partial(cores, data=options.data)
    search.warm_up()
    print_heading("Work", "Measured", "Result")
    for name in options.only:
        PARTS[name](range(1, options.seeds + 1))
