"""`coldroute evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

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
from coldroute.cli.search_options import AsJson
from coldroute.cli.showing import show
from coldroute.formats.exports.destinations import Destinations
from coldroute.formats.files import load_plan, load_problem
from coldroute.formats.sheets import SheetChoices
from coldroute.history.offline import with_history
from coldroute.offline.day import prepare_day
from coldroute.offline.evaluation import evaluate_plan


def command(
    path: ProblemFile,
    plan: Annotated[Path, typer.Argument(help="A plan in JSON, or a VRPLIB solution.")],
    orders: Orders = None,
    date: Date = None,
    encoding: Encoding = None,
    rounding: LegRounding = None,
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
    """Time and price anyone's plan. Exits 1 if it breaks a rule."""
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    problem, written = load_problem(path, orders, rounding, encoding, choices), load_plan(plan)
    exports = Destinations(csv, geojson, plot)
    exports.check(problem)
    day = with_history(prepare_day(problem, date or problem.date or written.date), history)
    evaluation = evaluate_plan(day, written)
    show(evaluation, as_json, problem.remarks)
    exports.write(problem, evaluation)
    if evaluation.faults:
        raise typer.Exit(1)
