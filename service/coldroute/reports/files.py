"""Writes a fleet's report: three CSV files and a page."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from coldroute.formats.exports.cells import as_text
from coldroute.reports.columns import figures_of
from coldroute.reports.page import report_page
from coldroute.reports.shares import Tally, shares_of
from coldroute.reports.sources import History
from coldroute.reports.summary import Summary, by_vehicle
from coldroute_schemas.problem import Problem

_AddRow = Callable[[date, Sequence[str], Tally], None]


def write_report(history: History, folder: Path) -> Summary:
    """Only one day's ledger is in memory at a time."""
    problem, days, source = history
    folder.mkdir(parents=True, exist_ok=True)
    summary = Summary()
    with (
        _table(folder / "days.csv", [], problem) as add_day,
        _table(folder / "vehicles.csv", ["vehicle"], problem) as add_vehicle,
        _table(folder / "orders.csv", ["vehicle", "order"], problem) as add_order,
    ):
        for day, entries in days:
            shares = list(shares_of(entries))
            summary.add_day(day, shares)
            add_day(day, [], summary.days[day])
            for vehicle, tally in by_vehicle(shares).items():
                add_vehicle(day, [vehicle], tally)
            for share in shares:
                add_order(day, [share.vehicle, share.order or ""], share.tally)
    (folder / "report.html").write_text(report_page(summary, problem, source), encoding="utf-8")
    return summary


@contextmanager
def _table(path: Path, name_headers: Sequence[str], problem: Problem) -> Iterator[_AddRow]:
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["date", "fleet", *name_headers, *figures_of(Tally(), problem), "currency"])

        def add_row(day: date, names: Sequence[str], tally: Tally) -> None:
            figures = map(_cell, figures_of(tally, problem).values())
            writer.writerow(
                [day, problem.fleet, *map(as_text, names), *figures, as_text(problem.currency or "")]
            )

        yield add_row


def _cell(figure: float) -> str:
    """Six decimals, so that thousands of rounded shares still add up."""
    return f"{figure:z.6f}".rstrip("0").rstrip(".")
