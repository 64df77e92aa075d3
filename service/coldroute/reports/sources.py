"""Where a report's ledger comes from: a daemon's store, or a replay."""

import sys
import time
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import partial
from itertools import chain
from typing import NamedTuple

from coldroute.live.fleet import LiveFleet
from coldroute.live.results import DayEnd, LedgerEntry
from coldroute.reports.shares import grouped
from coldroute.store.archive import Archive
from coldroute.store.documents import ALERT, DAY_END, alert_in, day_end_in, documents_to_come
from coldroute.store.records import Document, Wanted
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem


class Period(NamedTuple):
    """Service days, both ends included."""

    first: date = date.min
    last: date = date.max

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last


class Documents(NamedTuple):
    stored: Callable[[Wanted], list[Document]] = lambda _: []
    later: Sequence[Document] = ()
    """They replace stored ones."""

    def find(self, wanted: Wanted) -> list[Document]:
        return list(
            {each[:3]: each for each in (*self.stored(wanted), *filter(wanted.holds, self.later))}.values()
        )


class History(NamedTuple):
    """A fleet's days on which something was driven: in order, and at least one."""

    problem: Problem
    days: Iterable[tuple[date, list[LedgerEntry]]]
    source: str
    """Ends the sentence "The figures come from ..."."""
    period: Period
    """As asked for, but within the days that are kept."""
    documents: Documents
    ends: Sequence[DayEnd]
    """Of all days of the period that left something undelivered, whether or not anything was driven."""

    @property
    def alerts(self) -> list[AlertMessage]:
        found = self.documents.find(Wanted(ALERT, *self.period))
        return sorted(map(alert_in, found), key=lambda alert: alert.since)


def stored_history(archive: Archive, fleet: str, period: Period) -> History | None:
    kept = archive.days(fleet)
    dates = [day for day in kept if period.holds(day)]
    days = ((day, entries) for day in dates if (entries := list(archive.ledger(fleet, day, day))))
    if (first := next(days, None)) is None:
        return None
    today = archive.current_day(fleet) or kept[-1]
    documents = Documents(partial(archive.documents, fleet), _still_in_snapshot(archive, fleet, today))
    return History(
        archive.problem(fleet, dates[-1]),
        chain([first], days),
        "the ledger of what was driven",
        Period(max(period.first, kept[0]), min(period.last, today)),
        documents,
        [*map(day_end_in, documents.find(Wanted(DAY_END, *period)))],
    )


def _still_in_snapshot(archive: Archive, fleet: str, today: date) -> list[Document]:
    """The rest of a report does not depend on it."""
    snapshot = archive.snapshot(fleet)
    try:
        live = LiveFleet.restore(archive.problem(fleet, today), snapshot) if snapshot else None
    except InputError as error:
        print(f"warning: {error}, so the latest temperatures are missing", file=sys.stderr)
        return []
    return documents_to_come(live, time.time()) if live else []


def replayed_history(
    problem: Problem, ledger: list[LedgerEntry], period: Period, documents: Sequence[Document] = ()
) -> History | None:
    if not (
        days := grouped((entry for entry in ledger if period.holds(entry.date)), lambda entry: entry.date)
    ):
        return None
    source, played = "a replay with simulated trucks", Period(min(days), max(days))
    return History(problem, sorted(days.items()), source, played, Documents(later=documents), [])
