"""`coldroute learn`."""

import datetime as dt
import json
import time
from pathlib import Path
from typing import Annotated

import typer

from coldroute.cli.file_options import Date, History
from coldroute.cli.search_options import AsJson
from coldroute.formats.exports.destinations import check_picture
from coldroute.formats.files import load_problem
from coldroute.history.offline import check_folder
from coldroute.store.archive import Archive
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day


def command(
    path: Annotated[Path, typer.Argument(metavar="FLEET", help="The fleet file.")],
    history: History = None,
    state: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of `serve --state`.")] = None,
    date: Date = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it, as PNG, SVG or PDF.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what past days say of driving, doors and orders, and whether it beats the fleet file."""
    if (folder := history or state) is None or (history and state):
        raise InputError("give one of --history DIR and --state DIR")
    check_picture(plot)
    problem = load_problem(path)
    if history:
        check_folder(history)
    today = _day_served(state, problem) if state else problem.date or current_day(problem, time.time()).date

    from coldroute.cli.findings import print_findings
    from coldroute.history.learning import learn_from
    from coldroute.history.summary import summary_of

    findings = learn_from(folder, problem, date or today, everything=True, is_state=bool(state))
    summary = summary_of(findings)
    if as_json:
        print(json.dumps(summary.model_dump(mode="json"), indent=1))
    else:
        print_findings(summary)
    if plot:
        from coldroute.history.plot import write_plot

        try:
            plot.parent.mkdir(parents=True, exist_ok=True)
            write_plot(findings, summary, plot)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", source=str(plot)) from None


def _day_served(state: Path, problem: Problem) -> dt.date:
    with Archive(state) as archive:
        if problem.fleet not in (fleets := archive.fleets()):
            fault = f"there is no fleet {shown(problem.fleet)}; it has {', '.join(fleets) or 'none'}"
            raise InputError(fault, source=str(state))
        return max(archive.current_day(problem.fleet) or dt.date.min, current_day(problem, time.time()).date)
