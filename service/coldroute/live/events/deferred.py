"""Changes and cancellations that have overtaken their order wait for it, though not for long."""

import datetime as dt
from collections.abc import Callable, Iterator

from coldroute.live.events.refusing import RefusedError
from coldroute.live.state.calendar import Calendar
from coldroute.live.state.days import Deferred, State
from coldroute.live.state.orders import Booking
from coldroute_schemas.decoding import decode_event, encode_event
from coldroute_schemas.errors import shown
from coldroute_schemas.events import OrderCancelled, OrderChanged, Refusal

Amendment = OrderChanged | OrderCancelled
MAX_DEFERRED = 10_000
_SHORTEST_WAIT = 3600.0


def defer(calendar: Calendar, event: Amendment, now: float) -> list[Refusal]:
    """Returns the refusal of the event that has waited longest, if one has to make room."""
    state, name, today = calendar.state, event.order.id, calendar.ordering_day(now)
    date = event.order.date or max(today, state.date)
    if date < state.date:
        raise RefusedError("unknown_order", f"there is no order {shown(name)} on {date}")
    evicted = []
    if state.deferred_count >= MAX_DEFERRED:
        oldest = next(iter(state.deferred))
        first = state.deferred[oldest][0]
        evicted = list(_give_up(state, oldest, lambda entry: entry is first, "before too many events waited"))
    expires = max(calendar.setup.hours(today).closes, now + _SHORTEST_WAIT)
    state.deferred.setdefault(name, []).append(Deferred(date, now, expires, encode_event(event)))
    state.deferred_count += 1
    return evicted


def waiting_for(state: State, booking: Booking) -> list[tuple[Amendment, float]]:
    """Takes the events that wait for a new order, each with the time of its receipt."""
    return _take(state, booking.order.id, lambda entry: entry.date in (booking.date, booking.meant_for))


def expire(state: State, now: float, first_open_day: dt.date) -> Iterator[Refusal]:
    def is_over(entry: Deferred) -> bool:
        return entry.expires <= now or entry.date < first_open_day

    for name in [name for name, entries in state.deferred.items() if any(map(is_over, entries))]:
        yield from _give_up(state, name, is_over, "by the end of the day")


def _give_up(state: State, name: str, is_taken: Callable[[Deferred], bool], when: str) -> Iterator[Refusal]:
    for event, _ in _take(state, name, is_taken):
        yield Refusal(
            event=event.id, reason="unknown_order", detail=f"no order {shown(name)} had come {when}"
        )


def _take(state: State, name: str, is_taken: Callable[[Deferred], bool]) -> list[tuple[Amendment, float]]:
    waiting = state.deferred.pop(name, [])
    if rest := [entry for entry in waiting if not is_taken(entry)]:
        state.deferred[name] = rest
    state.deferred_count -= len(waiting) - len(rest)
    taken = ((decode_event(entry.payload), entry.received) for entry in waiting if is_taken(entry))
    return [(event, received) for event, received in taken if isinstance(event, Amendment)]
