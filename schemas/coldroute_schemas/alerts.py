"""What needs a person: an alert opens, may be acknowledged, and closes when its cause ends."""

import datetime as dt
from typing import Literal

from pydantic import AwareDatetime

from coldroute_schemas.values import Message, unwritten

AlertKind = Literal[
    "past_limit",
    "excursion",
    "warming",
    "failed",
    "short",
    "silent",
    "unwatched",
    "unconfirmed",
    "unassigned",
    "late",
    "at_risk",
    "out_of_service",
    "undelivered",
]
"""The most pressing first."""


class AlertMessage(Message):
    """An alert as it now stands. It is sent again, under the same id, with each change."""

    id: str
    fleet: str
    date: dt.date
    """The service day that it is about."""
    kind: AlertKind
    state: Literal["open", "acknowledged", "closed"]
    vehicle: str | None = None
    order: str | None = None
    """Where it is about just one."""
    orders: list[str] = []
    """All that it is about."""
    detail: str
    reason: str | None = None
    """The driver's, for a failed or short delivery."""
    zone: str | None = unwritten(None)
    peak_c: float | None = unwritten(None)
    """Of an excursion: the reading that lay furthest outside the range."""
    expected: AwareDatetime | None = unwritten(None)
    """When a warming box will leave its range."""
    since: AwareDatetime
    acknowledged: AwareDatetime | None = None
    note: str | None = None
    """From the acknowledgement."""
    closed: AwareDatetime | None = None
