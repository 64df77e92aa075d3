"""An event log, put in the order in which a replay plays it."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from coldroute.live.events.clock import WRONG_CLOCK
from coldroute_schemas.events import (
    Event,
    OrderCancelled,
    OrderChanged,
    OrderCreated,
    OrderDelivered,
    OrderFailed,
    Refusal,
)
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay, current_day
from coldroute_schemas.values import clock_seconds


class Cue(NamedTuple):
    time: float
    event: Event


class Script(NamedTuple):
    day: ServiceDay
    cues: list[Cue]
    refusals: list[Refusal]
    """The lines that are no events."""
    is_recording: bool
    """It holds deliveries, so what it says of loads belongs to other routes than the replay's."""


def read_script(problem: Problem, log: Iterable[Event | Refusal], today: float = 0.0) -> Script:
    """The instant `today` gives the day only where neither the problem nor the log does."""
    lines = list(log)
    events = [line for line in lines if not isinstance(line, Refusal)]
    day = ServiceDay(problem, problem.date or _date_of(problem, events, today))
    cues, last = [], day.opens
    for event in events:
        time = day.instant(event.time)
        # A truck's clock may be in the wrong year. Such an event keeps its place in the log.
        is_wrong = hasattr(event, "vehicle") and abs(time - day.opens) > WRONG_CLOCK
        last = last if is_wrong else time
        cues.append(Cue(last, event))
    refusals = [line for line in lines if isinstance(line, Refusal)]
    is_recording = any(isinstance(event, OrderDelivered) for event in events)
    return Script(day, sorted(cues, key=lambda cue: cue.time), refusals, is_recording)


def all_known(script: Script, since: float) -> Script:
    """With the orders as they turned out, known from the start. A redelivery still follows its failure."""
    failed, cues = set[str](), []
    for time, event in script.cues:
        if isinstance(event, OrderFailed):
            failed.add(event.order.id)
        if not isinstance(event, OrderCreated | OrderChanged | OrderCancelled) or event.order.id in failed:
            cues.append(Cue(time, event))
        elif isinstance(event, OrderCreated) and _is_late(script, time, event):
            cues.append(Cue(time, event))  # It is refused here too.
        else:
            cues.append(Cue(min(time, since), event))
    return script._replace(cues=sorted(cues, key=lambda cue: cue.time))


def _is_late(script: Script, time: float, event: OrderCreated) -> bool:
    return time > min(script.day.cutoff_for(event.order.depot), script.day.closes)


def _date_of(problem: Problem, events: list[Event], today: float) -> date:
    """For a fleet file with no date: the day of the log's middle event, or of the file's first order."""
    any_day = ServiceDay(problem, date(2000, 1, 1))
    times = sorted(any_day.instant(event.time) for event in events if clock_seconds(event.time) is None)
    if times:
        middle = times[(len(times) - 1) // 2]
        return min(current_day(problem, middle).date, datetime.fromtimestamp(middle, any_day.zone).date())
    dates = (order.date for order in problem.orders if order.date)
    return min(dates, default=current_day(problem, today).date)
