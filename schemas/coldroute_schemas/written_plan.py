"""The least that a plan must say to be evaluated. Every published plan is one too."""

from typing import Annotated

from pydantic import BeforeValidator

from coldroute_schemas.order import ServiceDate
from coldroute_schemas.values import Amount, Label, Message, Time


class Mention(Message):
    """An order in a plan."""

    order: Label
    kg: Amount | None = None
    """Counts for an order that may be split: the kilos of this part."""
    pickup_kg: Amount | None = None
    pickup_size: dict[Label, Amount] | None = None
    """The part that states a pickup takes the order's on; by default the first does."""


def _bare_id_as_mention(value: object) -> object:
    return {"order": value} if isinstance(value, str | int) else value


_Mentioned = Annotated[Mention, BeforeValidator(_bare_id_as_mention, json_schema_input_type=Mention | str)]


class WrittenBreak(Message):
    """A driver's rest."""

    after: Label | None = None
    """The order whose service it follows; null for one at the depot, before the trip."""
    starts: Time
    ends: Time


class WrittenTrip(Message):
    """From the depot to the depot."""

    departs: Time | None = None
    """By default, as soon as it can."""
    stops: list[_Mentioned]
    breaks: list[WrittenBreak] = []


class WrittenRoute(Message):
    """One vehicle's day."""

    vehicle: Label
    trips: list[WrittenTrip]


class WrittenPlan(Message):
    """Who serves which orders, in what sequence."""

    date: ServiceDate | None = None
    """Counts where the problem has no date."""
    routes: list[WrittenRoute]
    unassigned: list[_Mentioned] = []
    """Orders that are left out on purpose."""
