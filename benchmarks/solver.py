"""coldroute beside PyVRP, VROOM and OR-Tools: one core each, the same seconds, every plan checked.

python -m benchmarks.solver DATA [--work x solomon ...] [--seeds 3] [--half held-out] [--jobs 1]
"""

import argparse
import json
import math
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import mean

from benchmarks.checking import check_day, in_cheaper_direction
from benchmarks.instance_check import check_instance, read_instance
from benchmarks.sources import as_pyvrp_sees_it, as_vroom_can_state_it
from benchmarks.tables import print_heading, print_row
from benchmarks.works import ALL_PEERS, HALVES, WORKS, best_known, open_day
from coldroute_solver.settings import Search

NAMES = {"coldroute": "coldroute", "pyvrp": "PyVRP", "vroom": "VROOM", "ortools": "OR-Tools"}
SEEDED = ("coldroute", "pyvrp")
VROOM_LEVELS = range(6)


def runner(solver, work, path, task, without):
    """A function from (seconds, seed) to routes. A peer's model is built outside its time; ours is not."""
    if solver == "coldroute":
        from coldroute_solver import search

        search.warm_up()
        seen = as_pyvrp_sees_it(task) if work.is_blind else task
        return lambda seconds, seed: search.solve(seen, Search(seconds, seed=seed, without=without)).routes
    if solver == "pyvrp" and work.pyvrp_rounding:
        from benchmarks.peers import pyvrp_from_file

        return partial(pyvrp_from_file.solve, pyvrp_from_file.prepare(path, work.pyvrp_rounding))
    if tries_every_level(solver, work):
        from benchmarks.peers import vroom_with_rules

        return partial(vroom_with_rules.solve, task)
    from benchmarks.peers.model import model_of

    return partial(import_module(f"benchmarks.peers.with_{solver}").solve, model_of(task))


def tries_every_level(solver, work):
    """VROOM then runs at each exploration level, which stands for its seed, and its best run counts."""
    return solver == "vroom" and work.source is as_vroom_can_state_it


def checker(solver, work, path, day, referee):
    """A function from routes to their cost, or to None."""
    if path.suffix != ".json":
        return partial(check_instance, read_instance(path), work.rounding)
    problem, clock, task = day
    if tries_every_level(solver, work):
        # Its word is taken for its breaks, which may fall where ours cannot.
        task, referee = replace(task, trucks=[replace(truck, breaks=()) for truck in task.trucks]), None
    check = partial(check_day, work.source(path), problem, clock, task, referee=referee)
    knows_directions = solver == "coldroute" and not work.is_blind
    return check if knows_directions else lambda routes: check(in_cheaper_direction(task, routes))


def measure(name, solver, options, without=frozenset()):
    """One solver on one work, in a process of its own, so that the peak memory is its own."""
    work, runs = WORKS[name], []
    seeds = range(1, 1 + (options.seeds if solver in SEEDED else 1))
    for path in work.paths(options.data, options.half):
        day = open_day(work.source(path))
        solve = runner(solver, work, path, day[2], without)
        check = checker(solver, work, path, day, options.referee)
        best = check(solve(work.own_best_seconds, 0)) if work.own_best_seconds else best_known(path)
        for seed in VROOM_LEVELS if tries_every_level(solver, work) else seeds:
            began = time.perf_counter()
            routes = solve(work.seconds, seed)
            seconds, cost = time.perf_counter() - began, check(routes)
            gap = 100 * (cost / (best * work.best_scale) - 1) if cost and best else None
            runs.append({"instance": path.stem, "seed": seed, "cost": cost, "gap": gap, "seconds": seconds})
    if tries_every_level(solver, work):
        runs = [min(runs, key=lambda run: run["cost"] or math.inf)]
    result = {"work": name, "solver": solver, "runs": runs}
    result["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(json.dumps(result), file=sys.stderr, flush=True)
    return result


def score(result):
    """The mean gap of the valid plans or, with no best known, their mean cost."""
    valid = [run for run in result["runs"] if run["cost"]] if result else []
    return mean(run["cost"] if run["gap"] is None else run["gap"] for run in valid) if valid else None


def cell(result, budget):
    if result is None:
        return "-"
    runs, value = result["runs"], score(result)
    if value is None:
        return "no valid plan"
    notes = []
    if failed := sum(not run["cost"] for run in runs):
        notes.append(f"{failed} of {len(runs)} invalid")
    if (seconds := mean(run["seconds"] for run in runs)) > 1.2 * budget:
        notes.append(f"took {seconds:.1f} s")
    text = f"{value:.2f}%" if any(run["gap"] is not None for run in runs) else f"{value:,.0f}"
    return f"{text} ({', '.join(notes)})" if notes else text


def print_results(results, works):
    print_heading("Work", "Budget", *NAMES.values(), "Ours / PyVRP", "Our longest", "Our peak")
    for name in works:
        row = {result["solver"]: result for result in results if result["work"] == name}
        ours, theirs, budget = row["coldroute"], score(row.get("pyvrp")), WORKS[name].seconds
        cells = [cell(row.get(solver), budget) for solver in NAMES]
        ratio = f"{score(ours) / theirs:.3f}" if theirs and score(ours) is not None else "-"
        longest = max(run["seconds"] for run in ours["runs"])
        print_row(f"`{name}`", f"{budget} s", *cells, ratio, f"{longest:.2f} s", f"{ours['peak_mb']:.0f} MB")


def print_halves(results, data):
    print_heading("Work", "Tuning half", "Held-out half", "Worst instance")
    for result in (each for each in results if each["solver"] == "coldroute"):
        work = WORKS[result["work"]]
        if len(paths := work.paths(data)) > 1:
            gaps = [_gap_on(result, some) for some in (work.paths(data, half) for half in HALVES)]
            gaps.append(max(_gap_on(result, [path]) or 0.0 for path in paths))
            print_row(f"`{result['work']}`", *("-" if gap is None else f"{gap:.2f}%" for gap in gaps))


def _gap_on(result, paths):
    names = {path.stem for path in paths}
    return score({"runs": [run for run in result["runs"] if run["instance"] in names]})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder with x/, solomon/, ortec/ and the rest")
    parser.add_argument("--work", nargs="+", choices=WORKS, default=list(WORKS))
    parser.add_argument("--peers", nargs="*", choices=ALL_PEERS, default=ALL_PEERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--half", choices=HALVES, help="only those instances of each family")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side; at most the number of cores")
    parser.add_argument("--referee", type=Path, help="an outside program to price the cold-chain plans")
    options = parser.parse_args()
    if lacking := [name for name in options.work if not WORKS[name].paths(options.data, options.half)]:
        parser.error(f"{options.data} has no files for {', '.join(lacking)}")
    with ProcessPoolExecutor(options.jobs, max_tasks_per_child=1) as pool:
        runs = [
            pool.submit(measure, name, solver, options)
            for name in options.work
            for solver in NAMES
            if solver == "coldroute" or (solver in options.peers and solver in WORKS[name].peers)
        ]
        results = [run.result() for run in runs]
    print_results(results, options.work)
    print()
    print_halves(results, options.data)


if __name__ == "__main__":
    main()
