"""Where a report's ledger comes from: a daemon's store, or a replay."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from coldroute.live.results import DayEnd, LedgerEntry
from coldroute.reports.shares import grouped
from coldroute.store.archive import Archive
from coldroute.store.documents import ALERT, DAY_END, alert_in, day_end_in
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.problem import Problem


class Period(NamedTuple):
    """Service days, both ends included."""

    first: date = date.min
    last: date = date.max

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last


class History(NamedTuple):
    """A fleet's days on which something was driven: in order, and at least one."""

    problem: Problem
    days: Iterable[tuple[date, list[LedgerEntry]]]
    source: str
    """Ends the sentence "The figures come from ..."."""
    ends: Sequence[DayEnd] = ()
    """Of all days of the period that left something undelivered, whether or not anything was driven."""
    alerts: Sequence[AlertMessage] = ()


def stored_history(archive: Archive, fleet: str, period: Period) -> History | None:
    dates = [day for day in archive.days(fleet) if period.holds(day)]
    days = ((day, entries) for day in dates if (entries := list(archive.ledger(fleet, day, day))))
    if (first := next(days, None)) is None:
        return None
    return History(
        archive.problem(fleet, dates[-1]),
        chain([first], days),
        "the ledger of what was driven",
        [*map(day_end_in, archive.documents(fleet, DAY_END, *period))],
        sorted(map(alert_in, archive.documents(fleet, ALERT, *period)), key=lambda alert: alert.since),
    )


def replayed_history(problem: Problem, ledger: list[LedgerEntry], period: Period) -> History | None:
    days = grouped((entry for entry in ledger if period.holds(entry.date)), lambda entry: entry.date)
    return History(problem, sorted(days.items()), "a replay with simulated trucks") if days else None
