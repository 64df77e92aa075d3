"""An order, and the consignments that its goods travel in."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from coldroute_schemas.order import Order
from coldroute_schemas.plan import Stop
from coldroute_schemas.resolving import ResolvedOrder
from coldroute_solver.load import SLACK_KG
from coldroute_solver.task import Job, Reason

NOT_STORED = Field(exclude=True)
Result = Literal["delivered", "failed"]
Status = Literal[
    "unassigned", "pending", "planned", "aboard", "unconfirmed", "not_served", Result, "cancelled"
]
WAITING = frozenset[Status](["pending", "planned", "unassigned"])
OPEN = WAITING | frozenset[Status](["aboard"])
"""Still to be delivered."""
UNDELIVERED = frozenset[Status](["failed", "unconfirmed", "not_served"])
"""Ended, and not known to have reached the customer."""


def order_key(date: dt.date, name: str) -> str:
    """An id is unique only within its day."""
    return f"{date}/{name}"


@dataclass(slots=True)
class Booking:
    """An order and its history."""

    order: Order
    """As it was written."""
    date: dt.date
    meant_for: dt.date
    """The day that its sender had in mind. An undated order that came after that day is for a later one."""
    created: float = 0.0
    created_as_stated: float = 0.0
    consignments: list[str] = field(default_factory=list)
    consignments_made: int = 0
    changed: dict[str, float] = field(default_factory=dict)
    """When each field last changed, so that an older change cannot undo a newer one."""
    cancelled: float | None = None
    listed: Order | None = None
    """As a sheet last had it."""
    is_delisted: bool = False
    """A sheet cancelled it, so a sheet may bring it back."""
    is_history: bool = False
    """It had ended on an earlier day, and is kept only with the trip that served it."""
    resolved: Annotated[tuple[Order, ResolvedOrder] | None, NOT_STORED] = None

    @property
    def key(self) -> str:
        return order_key(self.date, self.order.id)


class AtRisk(NamedTuple):
    """A stop that may well miss its window."""

    since: float
    chance: float
    eta: float


class Confirmation(NamedTuple):
    """A driver's word on goods that did not all reach their customer."""

    time: float
    kg: float
    reason: str | None


class Shown(NamedTuple):
    """A stop as it was last published, and what it was made of."""

    facts: object
    times: tuple[int, int, int]
    stop: Stop


@dataclass(slots=True)
class Consignment:
    """Goods of an order that travel together. Only `whereabouts` writes `status` and `vehicle`."""

    key: str
    order: str
    """The booking's key."""
    kg: float
    picks_up: bool = True
    """One consignment of an order takes its pickup on."""
    status: Status = "pending"
    vehicle: str | None = None
    """The one that has it, or that it was last promised to."""
    reason: Reason | None = None
    """Why it is unassigned."""
    due: float | None = None
    """When its trip could first have left: holding counts from here."""
    is_superseded: bool = False
    """Its order has been created again since."""
    is_reported: bool = False
    """It has been on the list of what its day left undelivered."""
    foretold: float | None = None
    """Its ETA when that was an hour ahead."""
    at_risk: AtRisk | None = None
    confirmation: Confirmation | None = None
    last_reason: str | None = None
    """Why it was unassigned when its day ended."""
    reissued_as: str | None = None
    """The key of the order that makes up for it."""
    job: Annotated[Job | None, NOT_STORED] = None
    shown: Annotated[Shown | None, NOT_STORED] = None

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def missing_kg(self) -> float | None:
        """What its customer is not known to have got. None unless it has ended, and not as it should."""
        if self.status in UNDELIVERED:
            return self.kg
        missing = self.kg - self.confirmation.kg if self.confirmation and self.status == "delivered" else 0.0
        return round(missing, 9) if missing > SLACK_KG else None

    @property
    def is_owed(self) -> bool:
        return self.missing_kg is not None and self.reissued_as is None

    @property
    def counts(self) -> bool:
        """Towards the order as it now stands."""
        return self.status != "cancelled" and not self.is_superseded
