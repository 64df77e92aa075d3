"""What is to be done about one order, and then what became of it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from coldroute.sending.known import Known
from coldroute.sending.master_list import Key
from coldroute_schemas.order import Order

Outcome = Literal[
    "new", "put back", "moved", "updated", "sent before", "queued", "refused", "missing", "cancelled"
]


class Wishes(NamedTuple):
    update: bool = False
    cancel_missing: bool = False


class Edit(NamedTuple):
    old: object
    new: object


@dataclass
class Step:
    key: Key
    row: Order
    """For an order that has left the sheet, the row that it had."""
    outcome: Outcome
    known: Known | None = None
    edits: dict[str, Edit] = field(default_factory=dict)
    """The fields that the row changes."""
    kept: dict[str, Edit] = field(default_factory=dict)
    """Those that it would change, but that may be somebody else's doing."""
    moved_from: Key | None = None
    creation: str | None = None
    """The id of the event that creates it."""
    refusal: str = ""

    @property
    def is_creation(self) -> bool:
        return self.outcome in ("new", "put back", "moved")

    def refuse(self, cause: str) -> None:
        self.outcome, self.refusal = "refused", cause


@dataclass
class Comparison:
    rows: list[Step]
    missing: list[Step]
    """The open orders that have left the sheet."""
    namesakes: list[Key]
    """Open orders that have the id of a new row, and another day."""
    of_other_sheets: list[Key]
    """Open on the sheet's days."""
