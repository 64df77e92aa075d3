"""`coldroute replay`."""

import sys
from pathlib import Path
from typing import Annotated, get_args

import typer
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from coldroute.cli.file_options import (
    Columns,
    Date,
    Encoding,
    IgnoredColumns,
    Orders,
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
    check_duration,
    search_of,
    warm_up_solver,
)
from coldroute.cli.showing import show
from coldroute.cli.tables import cost_table, trips_table, unassigned_table
from coldroute.formats.files import load_events, load_problem
from coldroute.formats.sheets import SheetChoices
from coldroute.live.fleet import Policy
from coldroute.simulation.replay import replay
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.plan import DrivenDay
from coldroute_schemas.problem import Problem
from coldroute_solver.settings import Search

_TITLES = {"reoptimise": "Re-optimised", "insert": "Insertion"}
_MOST_REFUSALS_SHOWN = 20


def command(
    path: ProblemFile,
    events: Annotated[Path, typer.Argument(metavar="EVENTS", help="The day's events, one a line.")],
    slice_seconds: Annotated[float, typer.Option(help="Events wait this long for a re-plan.")] = 60.0,
    policy: Annotated[Policy, typer.Option(help="`insert` only adds to the morning's plan.")] = "reoptimise",
    orders: Orders = None,
    date: Date = None,
    encoding: Encoding = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    preset: PresetName = "tuned",
    as_json: AsJson = False,
    columns: Columns = None,
    ignored: IgnoredColumns = None,
    where: Where = None,
    sheet: SheetName = None,
) -> None:
    """Play a day's events with simulated trucks, and show what re-optimising saves."""
    search = search_of(seconds, iterations, seed, workers, preset)
    check_duration("--slice-seconds", slice_seconds)
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    problem, log = load_problem(path, orders, encoding=encoding, choices=choices), load_events(events)
    if date:
        problem = problem.model_copy(update={"date": date})
    warm_up_solver()
    policies = [policy] if as_json else list(get_args(Policy))
    days = {name: _play(problem, log, search, slice_seconds, name) for name in policies}
    if as_json:
        show(days[policy], as_json, problem.remarks)
    else:
        _compare(Console(), days, policy)


def _play(
    problem: Problem, log: list[Event | Refusal], search: Search, slice_seconds: float, policy: Policy
) -> DrivenDay:
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(_TITLES[policy], total=1)
        return replay(
            problem, log, search, slice_seconds, policy, progress=lambda at: bar.update(task, completed=at)
        ).day


def _compare(console: Console, days: dict[Policy, DrivenDay], policy: Policy) -> None:
    day = days[policy]
    for warning in day.warnings:
        console.print(Text(warning, style="yellow"))
    console.print(trips_table(day))
    if day.unassigned:
        console.print(unassigned_table(day))
    if day.rejected:
        console.print(_refusals_table(day.rejected))
    console.print(cost_table({_TITLES[name]: other for name, other in days.items()}))
    console.print(Text(_verdict(days["reoptimise"], days["insert"])))


def _refusals_table(refusals: list[Refusal]) -> Table:
    table = Table("Event", "Reason", "Detail", title="Refused events", title_justify="left", box=None)
    for refusal in refusals[:_MOST_REFUSALS_SHOWN]:
        name = "".join(filter(str.isprintable, refusal.event or ""))
        table.add_row(Text(name), Text(refusal.reason), Text(refusal.detail))
    if (more := len(refusals) - _MOST_REFUSALS_SHOWN) > 0:
        table.add_row("", "", f"and {more} more; --json lists them all")
    return table


def _delivered(day: DrivenDay) -> dict[str, float]:
    """The kilos handed over for each order."""
    kilos: dict[str, float] = {}
    for stop in (stop for route in day.routes for trip in route.trips for stop in trip.stops):
        if stop.status == "delivered":
            kilos[stop.order] = round(kilos.get(stop.order, 0.0) + stop.kg, 3)
    return kilos


def _verdict(ours: DrivenDay, plain: DrivenDay) -> str:
    work, plain_work = _delivered(ours), _delivered(plain)
    if work != plain_work:
        more = len(work) - len(plain_work)
        count = f"{abs(more)} {'more' if more > 0 else 'fewer'} of the orders" if more else "other goods"
        return f"Re-optimising serves {count} than insertion, so the two costs are not for the same work."
    saving = plain.cost.total - ours.cost.total
    if abs(saving) < 0.005:
        return "Re-optimising and insertion cost the same."
    amount = f"{abs(saving):,.2f} {ours.currency or ''}".strip()
    share = f" ({abs(saving) / plain.cost.total:.1%})" if plain.cost.total else ""
    return f"Re-optimising {'saves' if saving > 0 else 'costs an extra'} {amount}{share} against insertion."
