"""The instances that the solver is measured on, with their budgets."""

import csv
import re
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import numpy as np

from benchmarks.sources import as_vroom_can_state_it, several_windows
from coldroute.formats.files import load_problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import morning_task
from coldroute_solver.network import offline_network
from coldroute_solver.splitting import with_parts

DAYS = Path(__file__).parent / "days"
CITY = DAYS / "city-1000.json"
PAPER = Path(str(files("coldroute") / "examples" / "paper"))
HALVES = ("tuning", "held-out")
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
    source: object = Path
    """From a file to what `load_problem` takes."""
    pyvrp_rounding: str | None = None
    """Where PyVRP reads the file itself."""
    best_scale: float = 1
    """The file's cost for one unit of the published best."""
    own_best_seconds: float | None = None
    """The gap is to our own result after so long."""
    is_blind: bool = False
    """Our search sees only the costs that PyVRP can state. Its plan is priced in full, like any other."""

    def paths(self, data, half=None):
        """Of every four in the order of their names, the middle two are held out from tuning."""
        paths = sorted((DAYS if self.pattern.endswith(".json") else data).glob(self.pattern))
        return [path for place, path in enumerate(paths) if half in (None, HALVES[place % 4 in (1, 2)])]


WORKS = {
    "x": Work("x/*.vrp", 10, np.rint),
    "x-long": Work("x/*.vrp", 120, np.rint, peers=("pyvrp",)),
    "solomon": Work("solomon/*.txt", 1, _tenths),
    "ortec": Work("ortec/*.txt", 10),
    "homberger": Work("homberger/*.vrp", 10, _tenths, peers=("pyvrp", "vroom")),
    "cumulative": Work("cumulative/*.vrp", 10, float, peers=("ortools",)),
    "Antwerp1": Work("xxl/Antwerp1.vrp", 30, np.rint, peers=("pyvrp",)),
    "city-200": Work("city-200.json", 2),
    "city-1000": Work("city-1000.json", 10),
    "city-1000-blind": Work("city-1000.json", 10, peers=(), is_blind=True),
    "city-1000-quick": Work("city-1000.json", 1, peers=()),
    "city-400-windows": Work("city-400-windows.json", 10),
    "city-600-mixed": Work("city-600-mixed.json", 10, peers=("pyvrp",)),
    "depots": Work("depots/*.vrp", 10, float, ("pyvrp",), pyvrp_rounding="exact", best_scale=1e-3),
    "bans": Work("bans/*.vrp", 10, float, ("pyvrp",), pyvrp_rounding="exact", best_scale=1e-3),
    "reloads": Work("reloads/*.vrp", 10, _tenths, ("pyvrp",), pyvrp_rounding="dimacs", best_scale=0.1),
    "mixed": Work("mixed/*.vrp", 10, float, ("pyvrp",), pyvrp_rounding="exact", best_scale=100),
    "mixed-quick": Work("mixed/*.vrp", 1, float, (), best_scale=100),
    "pickups": Work("pickups/*.vrpspd", 2, peers=(), best_scale=1e4),
    "several-windows": Work("several-windows/*.txt", 10, float, (), several_windows),
    "wholesale-150": Work("wholesale-150.json", 10, peers=(), own_best_seconds=120),
    "wholesale-600": Work("wholesale-600.json", 10, peers=(), own_best_seconds=120),
    "breaks-150": Work("wholesale-150.json", 10, peers=("vroom",), source=as_vroom_can_state_it),
    "breaks-600": Work("wholesale-600.json", 10, peers=("vroom",), source=as_vroom_can_state_it),
}
_BEST_KNOWN_COLUMNS = ("best_known_2018", "best_known", "distance_with_fixed_cost")


def best_known(path):
    """None for the cold-chain days, which have no published value."""
    if path.with_suffix(".sol").exists():
        cost = float(re.search(r"Cost:? ([\d.]+)", path.with_suffix(".sol").read_text())[1])
        # Some of the mixed fleets' solutions are priced in units 100,000 times as small.
        return cost / 1e5 if path.parent.name == "mixed" and cost > 5e6 else cost
    if (table := path.with_name("best-known.csv")).exists():
        rows = csv.DictReader(table.read_text().splitlines())
        row = next(row for row in rows if row["instance"] == path.stem)
        return next(float(row[column]) for column in _BEST_KNOWN_COLUMNS if column in row)
    return None


def open_day(source):
    """The problem, its day and its task, from a path or a dictionary."""
    problem = load_problem(source)
    day = ServiceDay(problem, problem.date)
    return problem, day, with_parts(morning_task(problem, day, offline_network(problem)))
