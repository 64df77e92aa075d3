"""`coldroute replay`."""

import sys
from collections.abc import Callable
from functools import partial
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
    History,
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
from coldroute.formats.files import load_events, load_problem, load_traffic
from coldroute.formats.sheets import SheetChoices
from coldroute.history.offline import learnt_for
from coldroute.simulation.replay import Play, Replayed, date_played, replay
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import DrivenDay

_TITLES = {"reoptimise": "Re-optimised", "insert": "Insertion", "all-known": "All known"}
_MOST_REFUSALS_SHOWN = 20


def command(
    path: ProblemFile,
    events: Annotated[Path, typer.Argument(metavar="EVENTS", help="The day's events, one a line.")],
    slice_seconds: Annotated[float, typer.Option(help="Events wait this long for a re-plan.")] = 60.0,
    policy: Annotated[
        Play,
        typer.Option(help="`insert` only adds to the morning's plan; `all-known` has every order by then."),
    ] = "reoptimise",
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
    history: History = None,
    traffic: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Roads and doors as they are, which the planner is not shown."),
    ] = None,
) -> None:
    """Play a day's events with simulated trucks, and show what re-optimising saves."""
    search = search_of(seconds, iterations, seed, workers, preset)
    check_duration("--slice-seconds", slice_seconds)
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    problem, log = load_problem(path, orders, encoding=encoding, choices=choices), load_events(events)
    if date:
        problem = problem.model_copy(update={"date": date})
    truth = load_traffic(traffic) if traffic else None
    learnt, remarks = learnt_for(problem, date_played(problem, log), history)
    warm_up_solver()
    play = partial(replay, problem, log, search, slice_seconds, learnt=learnt, traffic=truth)
    days = {name: _played(play, name) for name in ([policy] if as_json else get_args(Play))}
    days[policy] = days[policy].model_copy(update={"warnings": [*days[policy].warnings, *remarks]})
    if as_json:
        show(days[policy], as_json, problem.remarks)
    else:
        _compare(Console(), days, policy)


def _played(play: Callable[..., Replayed], policy: Play) -> DrivenDay:
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(_TITLES[policy], total=1)
        return play(policy, progress=lambda at: bar.update(task, completed=at)).day


def _compare(console: Console, days: dict[Play, DrivenDay], policy: Play) -> None:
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
    console.print(Text(_left_to_gain(days["reoptimise"], days["all-known"])))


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


def _left_to_gain(ours: DrivenDay, foreseen: DrivenDay) -> str:
    if _delivered(ours) != _delivered(foreseen):
        return "With every order known, other goods are served, so that cost is not for the same work."
    gain = ours.cost.total - foreseen.cost.total
    if gain < 0.005:
        return "Knowing every order in the morning would have gained nothing."
    amount = f"{gain:,.2f} {ours.currency or ''}".strip()
    return (
        f"Knowing every order in the morning would have gained {amount} ({gain / ours.cost.total:.1%}) more."
    )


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
