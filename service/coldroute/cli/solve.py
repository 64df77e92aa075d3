"""`coldroute solve`."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from coldroute.cli.file_options import (
    Columns,
    CsvFolder,
    Date,
    Encoding,
    GeoJsonFile,
    History,
    IgnoredColumns,
    LegRounding,
    Orders,
    PlotFile,
    ProblemFile,
    SheetName,
    Where,
)
from coldroute.cli.search_options import (
    AsJson,
    Iterations,
    PresetName,
    Seconds,
    Seed,
    Workers,
    search_of,
    warm_up_solver,
)
from coldroute.cli.showing import show
from coldroute.formats.exports.destinations import Destinations
from coldroute.formats.files import load_problem
from coldroute.formats.sheets import SheetChoices
from coldroute.history.offline import with_history
from coldroute.offline.day import prepare_day


def command(
    path: ProblemFile,
    orders: Orders = None,
    date: Date = None,
    encoding: Encoding = None,
    rounding: LegRounding = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    preset: PresetName = "tuned",
    csv: CsvFolder = None,
    geojson: GeoJsonFile = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    columns: Columns = None,
    ignored: IgnoredColumns = None,
    where: Where = None,
    sheet: SheetName = None,
    history: History = None,
) -> None:
    """Plan a day from the depot."""
    search = search_of(seconds, iterations, seed, workers, preset)
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    problem = load_problem(path, orders, rounding, encoding, choices)
    exports = Destinations(csv, geojson, plot)
    exports.check(problem)
    day = with_history(prepare_day(problem, date), history)
    if not problem.orders:
        day.warnings.append("There are no orders." + ("" if orders else " Name a sheet with --orders."))
    warm_up_solver()

    from coldroute.offline.solving import solve_day

    with _progress_bar() as progress:
        plan = solve_day(day, search, progress)
    show(plan, as_json, problem.remarks)
    exports.write(problem, plan)


@contextmanager
def _progress_bar() -> Iterator[Callable[[float, float], None] | None]:
    """On standard error, and only where a person is watching."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = ("Searching", BarColumn(), TaskProgressColumn(), "{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task("", total=1)

        def update(share: float, cost: float) -> None:
            bar.update(task, completed=share, description=f"best cost {cost:,.2f}" if cost < math.inf else "")

        yield update
