"""The instances that the solver is measured on, with their budgets."""

import csv
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from coldroute.formats.files import load_problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import morning_task
from coldroute_solver.network import offline_network

DAYS = Path(__file__).parent / "days"
CITY = DAYS / "city-1000.json"
PAPER = Path(str(files("coldroute") / "examples" / "paper"))
ALL_PEERS = ("pyvrp", "vroom", "ortools")


def _tenths(length):
    return np.floor(length * 10) / 10


@dataclass(frozen=True)
class Work:
    pattern: str
    """A pattern under the data folder or, for JSON, under `days`."""
    seconds: float
    rounding: object = None
    peers: tuple[str, ...] = ALL_PEERS

    def paths(self, data):
        return sorted((DAYS if self.pattern.endswith(".json") else data).glob(self.pattern))


WORKS = {
    "x": Work("x/*.vrp", 10, np.rint),
    "solomon": Work("solomon/*.txt", 1, _tenths),
    "ortec": Work("ortec/*.txt", 10),
    "homberger": Work("homberger/*.vrp", 10, _tenths),
    "cumulative": Work("cumulative/*.vrp", 10, float, peers=("ortools",)),
    "Antwerp1": Work("xxl/Antwerp1.vrp", 30, np.rint, peers=("pyvrp",)),
    "city-200": Work("city-200.json", 2),
    "city-1000": Work("city-1000.json", 10),
    "city-400-windows": Work("city-400-windows.json", 10),
    "city-600-mixed": Work("city-600-mixed.json", 10, peers=("pyvrp",)),
}


def best_known(path):
    """None for the cold-chain days, which have no published value."""
    if path.with_suffix(".sol").exists():
        return float(re.search(r"Cost:? ([\d.]+)", path.with_suffix(".sol").read_text())[1])
    if (table := path.with_name("best-known.csv")).exists():
        rows = csv.DictReader(table.read_text().splitlines())
        return next(float(row["best_known_2018"]) for row in rows if row["instance"] == path.stem)
    return None


def open_day(source):
    """The problem, its day and its task, from a path or a dictionary."""
    problem = load_problem(source)
    day = ServiceDay(problem, problem.date)
    return problem, day, morning_task(problem, day, offline_network(problem))
