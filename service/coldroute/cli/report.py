"""`coldroute report`: fuel, CO2 and cost of what was driven."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from coldroute.cli import search_options as options
from coldroute.cli.file_options import Columns, Encoding, IgnoredColumns, Orders, SheetName, Where
from coldroute.formats.sheets import SheetChoices
from coldroute_schemas.errors import InputError, shown, suggestion
from coldroute_schemas.problem import Problem
from coldroute_solver.settings import Search

if TYPE_CHECKING:
    from coldroute.reports.sources import History, Period

_DAY = "YYYY-MM-DD"


def command(
    problem: Annotated[Path | None, typer.Argument(help="A day to replay, instead of --state.")] = None,
    events: Annotated[Path | None, typer.Argument(help="That day's events, as JSON lines.")] = None,
    state: Annotated[Path | None, typer.Option(metavar="DIR", help="A daemon's state folder.")] = None,
    fleet: Annotated[list[str] | None, typer.Option(help="A fleet in it; by default all.")] = None,
    first: Annotated[str | None, typer.Option("--from", metavar=_DAY, help="The first day.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar=_DAY, help="The last day.")] = None,
    order: Annotated[
        str | None, typer.Option(metavar="ID", help="Write only this order's temperature record, to print.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets a folder for each fleet.")] = Path("report"),
    slice_seconds: Annotated[float, typer.Option(help="The replay's slice.")] = 60,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = 1,
    preset: options.PresetName = "tuned",
    orders: Orders = None,
    encoding: Encoding = None,
    columns: Columns = None,
    ignored: IgnoredColumns = None,
    where: Where = None,
    sheet: SheetName = None,
) -> None:
    """Write fuel, CO2, cost and temperatures by day, vehicle and order, as CSV and as a page."""
    from coldroute.formats.files import load_problem
    from coldroute.reports.sources import Period

    period = Period(_date_of(first, "--from") or date.min, _date_of(last, "--to") or date.max)
    if period.first > period.last:
        raise InputError(f"--from: {period.first} is after --to {period.last}")
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    if state and not problem and not orders and choices == SheetChoices():
        histories = _stored(state, fleet or [], period)
    elif problem and not state and not fleet:
        search = options.search_of(seconds, iterations, seed, workers, preset)
        options.check_duration("--slice-seconds", slice_seconds)
        day = load_problem(problem, orders, encoding=encoding, choices=choices)
        histories = _replayed(day, events, search, slice_seconds, period)
    else:
        raise InputError(
            "give either --state DIR, with any --fleet, or a PROBLEM to replay, with any --orders"
        )
    try:
        written = [
            path
            for history in histories
            for path in (_record(history, order, out) if order else _write(history, out))
        ]
    except OSError as error:
        raise InputError(f"--out: cannot write {error.filename or out}: {error.strerror}") from None
    if not written:
        fault = f"--order: no order {shown(order)} was loaded" if order else "nothing was driven"
        raise InputError(f"{fault}{' on those days' if first or last else ''}", source=str(state or problem))


def _date_of(text: str | None, flag: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(f"{flag}: write a date as {_DAY} (got {shown(text)})") from None


def _stored(state: Path, fleets: list[str], period: "Period") -> Iterator["History"]:
    from coldroute.reports.sources import stored_history
    from coldroute.store.archive import Archive

    with Archive(state) as archive:
        known = archive.fleets()
        for fleet in fleets:
            if fleet not in known:
                raise InputError(f"--fleet: {state} has no fleet {shown(fleet)}{suggestion(fleet, known)}")
        for fleet in fleets or known:
            if history := stored_history(archive, fleet, period):
                yield history
            else:
                print(f"{fleet}: nothing to report")


def _replayed(
    problem: Problem, log: Path | None, search: Search, slice_seconds: float, period: "Period"
) -> Iterator["History"]:
    from coldroute.formats.files import load_events
    from coldroute.reports.sources import replayed_history
    from coldroute.simulation.replay import replay

    events = load_events(log) if log else []
    options.warm_up_solver()
    result = replay(problem, events, search, slice_seconds)
    for refusal in result.day.rejected:
        print(f"refused: {refusal.detail}")
    for warning in result.day.warnings:
        print(f"warning: {warning}")
    if history := replayed_history(problem, result.ledger, period, result.documents):
        yield history


def _record(history: "History", order: str, out: Path) -> list[Path]:
    from coldroute.reports.order_page import write_order_pages

    paths = write_order_pages(history, order, out / history.problem.fleet)
    for path in paths:
        print(path)
    return paths


def _write(history: "History", out: Path) -> list[Path]:
    from coldroute.reports.files import write_report

    problem, folder = history.problem, out / history.problem.fleet
    summary = write_report(history, folder)
    bill, cost = summary.total.bill, f"{summary.total.bill.total:,.2f} {problem.currency or ''}".rstrip()
    print(
        f"{problem.fleet}, {min(summary.days)} to {max(summary.days)}: {bill.co2_kg:,.1f} kg of CO2, {cost}"
    )
    print(f"  {folder / 'report.html'}, with days.csv, vehicles.csv and orders.csv beside it")
    if unheard := [each for end in history.ends for each in end.unheard]:
        vehicles = ", ".join(dict.fromkeys(each.vehicle for each in unheard))
        stops = sum(each.stops for each in unheard)
        print(f"  It lacks {stops} stops without a word, of {vehicles}: see unreported.csv")
    return [folder]
