"""The least that a plan must say to be evaluated. Every published plan is one too."""

from typing import Annotated

from pydantic import BeforeValidator

from coldroute_schemas.order import ServiceDate
from coldroute_schemas.values import Label, Message, Time


class Mention(Message):
    """An order in a plan."""

    order: Label


def _bare_id_as_mention(value: object) -> object:
    return {"order": value} if isinstance(value, str | int) else value


_Mentioned = Annotated[Mention, BeforeValidator(_bare_id_as_mention, json_schema_input_type=Mention | str)]


class WrittenTrip(Message):
    """From the depot to the depot."""

    departs: Time | None = None
    """By default, as soon as it can."""
    stops: list[_Mentioned]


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
