"""An event's id takes effect once."""

from coldroute.live.state.calendar import KEPT_FOR
from coldroute.live.state.days import State
from coldroute_schemas.events import Event
from coldroute_schemas.limits import MAX_ORDERS

_MOST_IDS_A_DAY = 5 * MAX_ORDERS
_DAYS_TAKEN = 2
"""After so many days an id may be used again, by an event with another time."""


def is_repeat(state: State, event: Event, stated: float) -> bool:
    key = _key(event)
    return any(key in ids and (age < _DAYS_TAKEN or ids[key] == stated) for age, ids in enumerate(state.seen))


def remember(state: State, event: Event, stated: float) -> None:
    state.seen[0][_key(event)] = stated
    if len(state.seen[0]) >= _MOST_IDS_A_DAY:
        start_day(state)


def start_day(state: State) -> None:
    """A truck's old report does no harm when it comes again, but an old order would be new."""
    state.seen = [{}, *state.seen[: KEPT_FOR.days]]
    for age, ids in enumerate(state.seen):
        if age == _DAYS_TAKEN:
            state.seen[age] = {key: stated for key, stated in ids.items() if key.startswith("/")}


def _key(event: Event) -> str:
    """A truck's ids are its own, so that it cannot use up those of an order system."""
    return f"{getattr(event, 'vehicle', '')}/{event.id}"
