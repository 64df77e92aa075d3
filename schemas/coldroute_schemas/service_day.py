"""Turns the times of a fleet file into instants, and back. An instant is seconds since the epoch."""

import math
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from coldroute_schemas.problem import Problem, Vehicle
from coldroute_schemas.values import clock_seconds


class ServiceDay:
    """One day of a fleet, from the depot's opening to its closing."""

    def __init__(self, problem: Problem, day: date) -> None:
        self.date = day
        self.zone = ZoneInfo(problem.timezone)
        depot = problem.depot
        opens, closes = clock_seconds(depot.opens), clock_seconds(depot.closes)
        self._file_date = problem.date or (self._local(depot.opens).date() if opens is None else None)
        is_night = opens is not None and closes is not None and closes < opens
        self._small_hours_end = closes if is_night else None
        self.opens = self._daily(depot.opens)
        self.closes = self._daily(depot.closes)
        self.cutoff = self._daily(depot.order_cutoff) if depot.order_cutoff else math.inf

    def instant(self, text: str) -> float:
        """A clock time on this day, or an ISO 8601 time (in the fleet's zone where it has no offset)."""
        seconds = clock_seconds(text)
        if seconds is None:
            return self._parsed(text).timestamp()
        is_next_morning = self._small_hours_end is not None and seconds <= self._small_hours_end
        return self._on_the_clock(seconds, days=is_next_morning)

    def window(self, window: tuple[str, str] | None) -> tuple[float, float]:
        """An order's window; on a night shift it may reach past the depot's closing."""
        if window is None:
            return -math.inf, math.inf
        opens, closes = self.instant(window[0]), self.instant(window[1])
        seconds = clock_seconds(window[1])
        if closes < opens and self._small_hours_end is not None and seconds is not None:
            past_closing = self._on_the_clock(seconds, days=1)
            if past_closing - opens < 12 * 3600:
                closes = past_closing
        return opens, closes

    def shift(self, vehicle: Vehicle) -> tuple[float, float]:
        """When the vehicle may work: its shift, within the depot's hours."""
        if vehicle.shift is None:
            return self.opens, self.closes
        starts, ends = self._daily(vehicle.shift[0]), self._daily(vehicle.shift[1])
        seconds = clock_seconds(vehicle.shift[1])
        if ends < starts and seconds is not None:
            ends = self._on_the_clock(seconds, days=1)
        return max(starts, self.opens), min(ends, self.closes)

    def stamp(self, instant: float) -> datetime:
        """The instant in the fleet's zone, to the second."""
        return datetime.fromtimestamp(round(instant), self.zone)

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
