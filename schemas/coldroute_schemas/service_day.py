"""Turns the times of a fleet file into instants, and back. An instant is seconds since the epoch."""

import math
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from coldroute_schemas.problem import Depot, Problem, Vehicle
from coldroute_schemas.values import clock_seconds

Span = tuple[float, float]
_HOUR, _DAY = 3600, 24 * 3600
_LONGEST_NIGHT, _DAWN = 15 * _HOUR, 6 * _HOUR


class ServiceDay:
    """One day of a fleet, from the first depot's opening to the last one's closing."""

    def __init__(self, problem: Problem, day: date) -> None:
        self.date = day
        self.zone = ZoneInfo(problem.timezone)
        depot = problem.depot
        opens, closes = clock_seconds(depot.opens), clock_seconds(depot.closes)
        self._file_date = problem.date or (self._local(depot.opens).date() if opens is None else None)
        is_night = opens is not None and closes is not None and closes < opens
        self._small_hours_end = closes if is_night else None
        self._main = self._daily(depot.opens), self._daily(depot.closes)
        self._hours: dict[str | None, Span] = {None: self._main, depot.id: self._main}
        for further in problem.depots:
            hours = further.opens or depot.opens, further.closes or depot.closes
            self._hours[further.id] = self._recurring(hours, self._main)
        self.opens = min(opens for opens, _ in self._hours.values())
        self.closes = max(closes for _, closes in self._hours.values())
        self._cutoffs = {name: each.order_cutoff for name, each in problem.depots_by_id().items()}

    def instant(self, text: str) -> float:
        """A clock time on this day, or an ISO 8601 time (in the fleet's zone where it has no offset)."""
        seconds = clock_seconds(text)
        if seconds is None:
            return self._parsed(text).timestamp()
        is_next_morning = self._small_hours_end is not None and seconds <= self._small_hours_end
        return self._on_the_clock(seconds, days=is_next_morning)

    @property
    def midnight(self) -> float:
        """Times of day count from here. It is an hour off where the clocks change in the night."""
        return self._on_the_clock(12 * _HOUR, days=0) - 12 * _HOUR

    def hours(self, depot: Depot) -> Span:
        return self._hours[depot.id]

    def cutoff_for(self, depot: str | None) -> float:
        """For an order that a depot stocks; where any does, that of the last to close its books."""
        cutoffs = (cutoff for name, cutoff in self._cutoffs.items() if depot in (None, name))
        return max(self._daily(cutoff) if cutoff else math.inf for cutoff in cutoffs)

    def windows(self, windows: Iterable[tuple[str, str]]) -> list[Span]:
        """In order, with those that overlap joined."""
        spans: list[Span] = []
        for opens, closes in sorted(span for window in windows for span in self.occurrences(window)):
            if spans and opens <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(spans[-1][1], closes)
            else:
                spans.append((opens, closes))
        return spans

    def occurrences(self, window: tuple[str, str]) -> list[Span]:
        """A window on the clock comes round daily, and may meet the working day twice.

        One that never meets it is taken as written, and so is one that looks like a slip of the pen:
        that one then ends before it opens.
        """
        written = self.instant(window[0]), self.instant(window[1])
        opens, closes = map(clock_seconds, window)
        if opens is None or closes is None:
            return [written]
        if closes < opens:
            length = closes + _DAY - opens
            is_overnight = length <= _LONGEST_NIGHT or (closes <= _DAWN and length <= 22 * _HOUR)
            if not is_overnight and written[1] < written[0]:
                return [written]
            closes += _DAY
        # Where a depot's dated hours run over several days, the clock is that of the first.
        days = (-1, 0, 1) if self._main[1] - self._main[0] <= _DAY + _HOUR else (0,)
        spans = {day: (self._on_the_clock(opens, day), self._on_the_clock(closes, day)) for day in days}
        meeting = [span for span in spans.values() if span[0] < self.closes and span[1] > self.opens]
        return meeting or [spans[0] if written[1] < written[0] and opens <= closes < _DAY else written]

    def shift(self, vehicle: Vehicle) -> Span:
        """When the vehicle may work: its shift, within its depot's hours."""
        opens, closes = hours = self._hours[vehicle.depot]
        starts, ends = self._recurring(vehicle.shift, hours) if vehicle.shift else hours
        return max(starts, opens), min(ends, closes)

    def stamp(self, instant: float) -> datetime:
        """The instant in the fleet's zone, to the second."""
        return datetime.fromtimestamp(round(instant), self.zone)

    def _recurring(self, hours: tuple[str, str], within: Span) -> Span:
        """Daily hours that begin today or tomorrow, whichever have more in common with `within`."""
        starts, ends = map(clock_seconds, hours)
        if starts is None or ends is None:
            first, last = self._daily(hours[0]), self._daily(hours[1])
            return first, self._on_the_clock(ends, days=1) if last < first and ends is not None else last
        ends += _DAY * (ends < starts)
        days = (0,) if self._small_hours_end is None else (0, 1)
        spans = [(self._on_the_clock(starts, day), self._on_the_clock(ends, day)) for day in days]
        return max(spans, key=lambda span: min(span[1], within[1]) - max(span[0], within[0]))

    def _daily(self, text: str) -> float:
        """Opening hours and shifts come round every day, even where the file dates them."""
        if clock_seconds(text) is not None:
            return self.instant(text)
        moment = self._local(text)
        return (moment + (self.date - (self._file_date or moment.date()))).timestamp()

    def _local(self, text: str) -> datetime:
        return self._parsed(text).astimezone(self.zone)

    def _parsed(self, text: str) -> datetime:
        moment = datetime.fromisoformat(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def _on_the_clock(self, seconds: int, days: int) -> float:
        midnight = datetime.combine(self.date, time(), self.zone)
        return (midnight + timedelta(days=days, seconds=seconds)).timestamp()


def current_day(problem: Problem, now: float) -> ServiceDay:
    """The first service day whose closing is still ahead."""
    today = datetime.fromtimestamp(now, ZoneInfo(problem.timezone)).date()
    day = ServiceDay(problem, today - timedelta(days=1))
    while day.closes <= now:
        day = ServiceDay(problem, day.date + timedelta(days=1))
    return day
