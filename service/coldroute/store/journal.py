"""What a journal entry does to its fleet, and the service day by which it is exported and pruned."""

import datetime as dt

import structlog

from coldroute.live.fleet import LiveFleet
from coldroute.live.results import Outcome
from coldroute.store.records import Entry
from coldroute_schemas.events import Refusal, VehiclePosition

_log = structlog.get_logger()


def take_in(live: LiveFleet, entry: Entry) -> tuple[dt.date, Outcome]:
    """Applies an entry. Returns the day that it is about, and what became of it."""
    message = entry.message
    if isinstance(message, Refusal):
        return live.date, Outcome("refused", [message])
    try:
        if isinstance(message, VehiclePosition):  # It is about the day that takes it in, so asking is spared.
            outcome = live.apply(message, entry.received)
            return live.date, outcome
        return live.day_of(message, entry.received), live.apply(message, entry.received)
    except Exception:  # One event never stops the fleet, neither now nor when the journal is read again.
        _log.exception("an event could not be applied", fleet=entry.fleet, id=message.id)
        detail = "coldroute could not apply this event; its log has the cause"
        return live.date, Outcome("refused", [Refusal(event=message.id, reason="internal", detail=detail)])


def likely_day(entry: Entry, today: dt.date) -> dt.date:
    """For an entry that is stored before its fleet has seen it. The next checkpoint files it for good."""
    order = vars(entry.message).get("order")
    return (order and order.date) or today
