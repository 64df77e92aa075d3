"""A fleet's service days, and what lasts from one to the next."""

import datetime as dt
import math
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from coldroute.live.results import Carried, DayEnd, LedgerEntry, Readings
from coldroute.live.state.alert_log import AlertLog
from coldroute.live.state.orders import NOT_STORED, Booking, Consignment
from coldroute.live.state.roster import Absence, Hire, Link
from coldroute.live.state.vehicles import Vehicle
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import Plan
from coldroute_solver.learnt import Timing
from coldroute_solver.pricing import Bill

Policy = Literal["reoptimise", "insert"]
NO_BILL = Bill()


class Decision(NamedTuple):
    """Of the last search that looked ahead: every trip at a depot waits, but those of `leaving`."""

    leaving: list[str]
    next_look: float
    until: float
    """The least that a trip waits until."""
    last_until: float
    """The most: no order is likely to come that could join it later."""
    why: str


@dataclass(slots=True)
class Day:
    """Past, present or to come. A later day has vehicles once it is planned."""

    date: dt.date
    began: float = math.inf
    """When it became the current day."""
    orders: dict[str, Booking] = field(default_factory=dict)
    """By `order_key`: its own, and those of a trip that was carried over from an earlier day."""
    carries_from: list[dt.date] = field(default_factory=list)
    """The days of those others."""
    consignments: dict[str, Consignment] = field(default_factory=dict)
    vehicles: dict[str, Vehicle] = field(default_factory=dict)
    has_planned: bool = False
    planned_bill: Bill = NO_BILL
    warnings: list[str] = field(default_factory=list)
    drift: float = 1.0
    """The factor on the learnt driving times that the day has shown so far."""
    decision: Decision | None = None
    plan: Plan | None = None
    news: int = 1
    news_solved: int = 0
    """These three are for a later day what the state's are for the current one."""


class PackedDay(NamedTuple):
    """A past day, kept for late reports. Every slice stores the whole state, so it has to be small."""

    began: float
    owed: list[str]
    """The ids of the orders that no one has seen delivered."""
    content: str


@dataclass(slots=True)
class Accounts:
    """The running totals of the ledger."""

    entries_made: int = 0
    unpublished: list[LedgerEntry] = field(default_factory=list)
    today: Bill = NO_BILL
    ever: Bill = NO_BILL
    highest_ever: Bill = NO_BILL


class Deferred(NamedTuple):
    """A change or a cancellation that came before its order."""

    date: dt.date
    received: float
    expires: float
    payload: bytes


@dataclass(slots=True)
class State:
    date: dt.date
    """The current service day."""
    policy: Policy
    plan: Annotated[Plan, NOT_STORED]
    """A snapshot has it as it was published."""
    fingerprint: str
    """Of the fleet file, to notice an edit."""
    rolls_over: bool = True
    days: dict[dt.date, Day] = field(default_factory=dict)
    """The current one, later ones, and past ones that have news to settle."""
    packed: dict[dt.date, PackedDay] = field(default_factory=dict)
    deferred: dict[str, list[Deferred]] = field(default_factory=dict)
    """By order id."""
    deferred_count: int = 0
    seen: list[dict[str, float]] = field(default_factory=lambda: [{}])
    """Event ids with their stated times, for each day, the newest first."""
    news: int = 1
    """Counts what has happened that calls for a new search."""
    news_solved: int = 0
    route_changes: int = 0
    accounts: Accounts = field(default_factory=Accounts)
    refusals: list[Refusal] = field(default_factory=list)
    timing: Timing | None = None
    """As learnt from past days. Events are read by it, so recovery needs the very same."""
    hires: dict[str, Hire] = field(default_factory=dict)
    absences: dict[str, list[Absence]] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    """By the digest of their secret."""
    alerts: AlertLog = field(default_factory=AlertLog)
    day_ends: dict[dt.date, DayEnd] = field(default_factory=dict)
    """Of the packed days that left something undelivered."""
    unpublished_ends: list[DayEnd] = field(default_factory=list)
    unpublished_carried: list[Carried] = field(default_factory=list)
    readings: dict[str, Readings] = field(default_factory=dict)
    """By vehicle, those that are not filed yet."""
