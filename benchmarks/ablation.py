"""What each part of AH-NOA contributes: the change in cost when it is left out, at equal time."""

from statistics import mean, stdev
from types import SimpleNamespace
from typing import get_args

from benchmarks.solver import measure, score
from benchmarks.tables import print_heading, print_row
from benchmarks.works import DAYS, PAPER, open_day
from coldroute_solver import search
from coldroute_solver.settings import Component, Search

SECONDS, SEEDS = 1, range(3)


def leave_each_out(data):
    paths = [
        PAPER / "day.json",
        DAYS / "city-200.json",
        DAYS / "city-400-windows.json",
        data / "x/X-n303-k21.vrp",
    ]
    tasks = [open_day(path)[2] for path in paths]
    print_heading("Preset", "Without", *(f"`{path.stem}`" for path in paths))
    for preset in ("paper", "tuned"):
        whole = [_costs(task, preset, ()) for task in tasks]
        print_row(f"`{preset}`", "nothing", *(f"{mean(c):,.0f} ± {stdev(c) / mean(c):.1%}" for c in whole))
        for part in get_args(Component):
            rises = [
                mean(_costs(task, preset, [part])) / mean(c) - 1 for task, c in zip(tasks, whole, strict=True)
            ]
            print_row("", part.replace("_", " "), *(f"{rise:+.1%}" for rise in rises))


def leave_the_population_out(data):
    """On whole families, where there are vehicles or depots to choose."""
    options = SimpleNamespace(data=data, seeds=1, half=None, referee=None)
    print_heading("Work", "Whole", "Without nutcracker", "Without genetic")
    for name in ("mixed-quick", "mixed", "depots"):
        whole = measure(name, "coldroute", options)
        parts = (measure(name, "coldroute", options, frozenset([part])) for part in ("nutcracker", "genetic"))
        print_row(f"`{name}`", f"{score(whole):.2f}%", *(_rise(whole, part) for part in parts))


def _rise(whole, part):
    """In points of the gap, with the standard error of its mean over the instances."""
    rises = [other["gap"] - run["gap"] for run, other in zip(whole["runs"], part["runs"], strict=True)]
    return f"{mean(rises):+.2f} ± {stdev(rises) / len(rises) ** 0.5:.2f}"


def _costs(task, preset, without):
    solutions = [
        search.solve(task, Search(SECONDS, seed=seed, preset=preset, without=frozenset(without)))
        for seed in SEEDS
    ]
    assert not any(solution.unassigned for solution in solutions)
    return [solution.cost for solution in solutions]
