"""Gathers the events of past days. Nearly all are positions, so those skip the full check of an event."""

import datetime as dt
from array import array
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from pydantic_core import from_json

from coldroute.live.state.setup import LONGEST_OVERTIME, Setup
from coldroute_schemas import events
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.location import GeoLocation
from coldroute_schemas.order import Order
from coldroute_schemas.service_day import current_day

_DAY = dt.timedelta(days=1)
_ORDER_EVENTS = (events.OrderCreated, events.OrderChanged, events.OrderCancelled)


class Placed(NamedTuple):
    time: float
    order: Order


class DayLog:
    def __init__(self, setup: Setup, date: dt.date) -> None:
        self.hours = setup.hours(date)
        self.since = setup.earliest_start(date)
        self.until = min(self.hours.closes + LONGEST_OVERTIME, setup.hours(date + _DAY).opens)
        """What a truck dates outside of these has a wrong clock, or is another day's."""
        self.fixes: dict[str, array[float]] = defaultdict(lambda: array("d"))
        """For each vehicle: a time, an x and a y, over and over."""
        self.reports: dict[str, list[tuple[float, Event]]] = defaultdict(list)
        self.orders: dict[str, Placed] = {}
        self.cancelled: set[str] = set()
        self.used = self.unreadable = self.foreign = self.mistimed = 0
        self._seen: set[str | None] = set()

    def add(self, event: Event, time: float) -> None:
        if event.id in self._seen or isinstance(event, events.DeskEvent):
            return
        self._seen.add(event.id)
        self.used += 1
        if isinstance(event, events.OrderCreated):
            self.orders.setdefault(event.order.id, Placed(time, event.order))
        elif isinstance(event, events.OrderCancelled):
            self.cancelled.add(event.order.id)
        elif not isinstance(event, events.OrderChanged):
            self.reports[event.vehicle].append((time, event))
        elif placed := self.orders.get(event.order.id):
            changes = {name: value for name, value in event.order if value is not None}
            changes |= {"window": None} if changes.get("windows") else {}
            self.orders[event.order.id] = placed._replace(order=placed.order.model_copy(update=changes))


class Logs:
    """An order is filed under the day that it is for, whichever day's events it comes among."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._fleet, self._days = setup, setup.problem.fleet, dict[dt.date, DayLog]()
        on_earth = isinstance(setup.problem.depot.location, GeoLocation)
        self._x, self._y = ("lon", "lat") if on_earth else ("x_km", "y_km")

    def on(self, date: dt.date) -> DayLog:
        if date not in self._days:
            self._days[date] = DayLog(self._setup, date)
        return self._days[date]

    def pop(self, date: dt.date) -> DayLog:
        return self._days.pop(date, None) or DayLog(self._setup, date)

    def read(self, payloads: Iterable[bytes], date: dt.date) -> dt.date:
        """Takes in events of a day. Returns the latest day that any was about."""
        log, latest, parse_time = self.on(date), date, dt.datetime.fromisoformat
        fleet, x, y, has_gps = self._fleet, self._x, self._y, self._setup.geometry.has_coordinates
        for payload in payloads:
            try:
                message = from_json(payload, cache_strings="keys")
                if message["fleet"] != fleet:
                    log.foreign += 1
                elif message["type"] != "vehicle.position":
                    latest = max(latest, self._take(message, log))
                elif has_gps and (message.get("location") or "temperatures_c" not in message):
                    text, location = message["time"], message["location"]
                    is_zoned = len(text) > len("00:00:00") and (moment := parse_time(text)).tzinfo
                    time = moment.timestamp() if is_zoned else log.hours.instant(text)
                    if log.since <= time <= log.until:
                        fix = time, float(location[x]), float(location[y])
                        log.fixes[message["vehicle"]].extend(fix)
                        log.used += 1
                    else:
                        log.mistimed += 1
            except (ValueError, LookupError, TypeError, OverflowError):
                log.unreadable += 1
        return latest

    def _take(self, message: dict[str, Any], log: DayLog) -> dt.date:
        date = log.hours.date
        if isinstance(event := parse_event(message), Refusal):
            log.unreadable += 1
            return date
        time = log.hours.instant(event.time)
        if isinstance(event, _ORDER_EVENTS):
            is_after_closing = time >= log.hours.closes
            date = event.order.date or (
                current_day(self._setup.problem, time).date if is_after_closing else date
            )
            if date >= log.hours.date:
                self.on(date).add(event, time)
        elif log.since <= time <= log.until:
            log.add(event, time)
        else:
            log.mistimed += 1
        return date
