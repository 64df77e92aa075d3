"""What is stored, whether in SQLite or in Kafka."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from pydantic import TypeAdapter

from coldroute.live.results import LedgerEntry
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.decoding import decode_event
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.problem import Problem

Notice = Refusal | AlertMessage
NOTICE = TypeAdapter[Notice](Notice)


class StoreError(Exception):
    """Nothing was stored, and trying again later may work."""


class Entry(NamedTuple):
    """A line of a fleet's journal: an event, or the refusal of a message that was none."""

    fleet: str
    received: float
    message: Event | Refusal
    payload: bytes
    """`message` as JSON."""

    @classmethod
    def stored(cls, fleet: str, received: float, payload: bytes, is_refusal: bool) -> "Entry":
        message = Refusal.model_validate_json(payload) if is_refusal else decode_event(payload)
        return cls(fleet, received, message, payload)

    @property
    def is_refusal(self) -> bool:
        return type(self.message) is Refusal  # `isinstance` is slow to say no to a model.


class DaySpan(NamedTuple):
    """A fleet's journal entries from number `first` up to the next span are about `day`."""

    first: int
    day: dt.date


class Document(NamedTuple):
    """What is kept beside a day's ledger, and for as long. A later one of its kind and key replaces it."""

    day: dt.date
    kind: str
    key: str
    body: bytes


class Wanted(NamedTuple):
    """The documents of a kind and a range of days, both ends included."""

    kind: str
    first: dt.date
    last: dt.date
    prefix: str = ""
    """Of their keys."""

    def holds(self, document: Document) -> bool:
        day, kind, key, _ = document
        return kind == self.kind and self.first <= day <= self.last and key.startswith(self.prefix)


class Checkpoint(NamedTuple):
    """A fleet at the end of a slice. It is stored whole or not at all, before any of it is published."""

    fleet: str
    day: dt.date
    snapshot: bytes
    """The live state, which holds every vehicle's last route and the plan."""
    cursor: int
    """The number of the last journal entry that the snapshot has taken in."""
    outbox: Sequence[Notice]
    """Refusals and alerts that some transport has yet to send."""
    ledger: Sequence[LedgerEntry]
    """When written, the entries since the last checkpoint. When read back, all those of `day`."""
    days: Sequence[DaySpan] = ()
    """Of the journal entries since the last checkpoint. Only written, and only where entries bear a day."""
    documents: Sequence[Document] = ()
    """Since the last checkpoint. Only written."""


def with_loaded_orders(problem: Problem, today: dt.date, noted_before: Problem | None) -> Problem:
    """A fleet file for the record. Its orders are those that the first start loaded, each with its date."""
    orders = noted_before.orders if noted_before else problem.orders
    dated = [order.model_copy(update={"date": order.date or problem.date or today}) for order in orders]
    return problem.model_copy(update={"orders": dated})
