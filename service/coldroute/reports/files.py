"""Writes a fleet's report: CSV files and a page."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from coldroute.formats.exports.cells import as_text
from coldroute.reports.columns import figures_of, intensity_of
from coldroute.reports.page import report_page
from coldroute.reports.records import write_records
from coldroute.reports.refrigerant import write_leaks
from coldroute.reports.shares import Tally, shares_of, whole_orders
from coldroute.reports.sources import History
from coldroute.reports.summary import Summary, by_vehicle
from coldroute.reports.temperatures import write_temperatures
from coldroute_schemas.problem import Problem

_AddRow = Callable[[date, Mapping[str, str], Tally], None]


def write_report(history: History, folder: Path) -> Summary:
    """Only one day's ledger is in memory at a time."""
    problem, days = history.problem, history.days
    folder.mkdir(parents=True, exist_ok=True)
    summary, depot = Summary(), ["depot"] if problem.depots else []
    with (
        _table(folder / "days.csv", [], [], problem) as add_day,
        _table(folder / "vehicles.csv", ["vehicle"], depot, problem) as add_vehicle,
        _table(folder / "orders.csv", ["vehicle", "order"], ["order_date", *depot], problem) as add_order,
    ):
        for day, entries in days:
            # A ledger from before the fleet had several depots names none.
            shares = [share._replace(depot=share.depot or problem.depot.id) for share in shares_of(entries)]
            depots = {share.vehicle: share.depot or "" for share in shares}
            summary.add_day(day, shares)
            add_day(day, {}, summary.days[day])
            for vehicle, tally in by_vehicle(shares).items():
                add_vehicle(day, {"vehicle": vehicle, "depot": depots[vehicle]}, tally)
            for share in whole_orders(shares):
                names = {"vehicle": share.vehicle, "order": share.order or "", "depot": share.depot or ""}
                add_order(day, names | {"order_date": str(share.order_date or "")}, share.tally)
    page = report_page(summary, history, write_temperatures(history, folder), write_leaks(history, folder))
    (folder / "report.html").write_text(page, encoding="utf-8")
    write_records(history, folder)
    return summary


@contextmanager
def _table(path: Path, first: Sequence[str], last: Sequence[str], problem: Problem) -> Iterator[_AddRow]:
    """`first` and `last` head the names before and after the figures."""
    figures = [name for name in figures_of(Tally(), problem) if name != "pickup_kg"]
    headers = ["date", "fleet", *first, *figures, "currency", "pickup_kg", *last, "wtw_g_per_tonne_km"]
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, headers, extrasaction="ignore")
        writer.writeheader()

        def add_row(day: date, names: Mapping[str, str], tally: Tally) -> None:
            texts = {"date": str(day), "fleet": problem.fleet, "currency": problem.currency or "", **names}
            figures = figures_of(tally, problem)
            cells = {name: _cell(figure) for name, figure in figures.items()}
            if (intensity := intensity_of(figures)) is not None:
                cells["wtw_g_per_tonne_km"] = _cell(intensity)
            writer.writerow(cells | {name: as_text(text) for name, text in texts.items()})

        yield add_row


def _cell(figure: float) -> str:
    """Six decimals, so that thousands of rounded shares still add up."""
    return f"{figure:z.6f}".rstrip("0").rstrip(".")
