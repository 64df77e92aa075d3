"""Finds a fleet's days by their date or by an instant, and packs those that are over."""

import base64
import datetime as dt
import zlib

from pydantic import ConfigDict, TypeAdapter

from coldroute.live.state.days import Day, PackedDay, State
from coldroute.live.state.orders import UNDELIVERED
from coldroute.live.state.setup import Setup
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_schemas.service_day import current_day

KEPT_FOR = dt.timedelta(days=7)
_MOST_KEPT = 3
_PACKING = TypeAdapter(tuple[Day], config=ConfigDict(ser_json_inf_nan="strings"))


class Calendar:
    """Looking at a day changes nothing. Whoever changes one has to `keep` it."""

    def __init__(self, setup: Setup, state: State) -> None:
        self.setup, self.state = setup, state
        self.follow_hires()

    def follow_hires(self) -> None:
        """Every `Workday` from before is out of date."""
        self.setup.take_on(self.state.hires)
        self._looked_at: dict[dt.date, Workday] = {}
        self.turn_to(self.state.date)

    def turn_to(self, date: dt.date) -> None:
        self.state.date, self.today = date, self.on(date)
        self.keep(self.today)
        for name in self.today.trucks:
            self.today.vehicles.setdefault(name, Vehicle(name))

    def on(self, date: dt.date) -> Workday:
        """A day of which nothing is known is empty."""
        if date not in self._looked_at:
            packed = self.state.packed.get(date)
            if (record := _unpacked(packed) if packed else self.state.days.get(date)) is None:
                return Workday(self.setup, self.state, Day(date))
            self._looked_at[date] = Workday(self.setup, self.state, record)
        return self._looked_at[date]

    def keep(self, day: Workday) -> None:
        self.state.days[day.date], self._looked_at[day.date] = day.record, day
        self.state.packed.pop(day.date, None)

    def past_dates(self) -> list[dt.date]:
        """The latest first."""
        state = self.state
        return sorted((date for date in (*state.days, *state.packed) if date < state.date), reverse=True)

    def later_dates(self) -> list[dt.date]:
        return sorted(date for date in self.state.days if date > self.state.date)

    def note_for_all_days(self) -> None:
        for date in (self.state.date, *self.later_dates()):
            self.on(date).note()

    def unsettled(self) -> list[Workday]:
        """The past days that have changed since they were last packed."""
        return [self.on(date) for date in sorted(self.state.days) if date < self.state.date]

    def current_at(self, instant: float) -> dt.date:
        """The day that the fleet was running then; today, if that one is no longer kept."""
        date = self.state.date
        if instant < self.today.record.began:
            for earlier in self.past_dates():
                if (self.state.packed.get(earlier) or self.state.days[earlier]).began <= instant:
                    return earlier
        return date

    def has_forgotten(self, instant: float) -> bool:
        """Whether it lies before every day that is kept, and before every trip that has been carried over."""
        kept = (self.state.date, *self.past_dates(), *self.today.record.carries_from)
        return self.ordering_day(instant) < min(kept)

    def ordering_day(self, instant: float) -> dt.date:
        """The day that an undated order is for: the first whose closing lies ahead."""
        hours = self.today.hours
        if not self.state.rolls_over or hours.opens <= instant < hours.closes:
            return hours.date
        return current_day(self.setup.problem, instant).date

    def may_owe(self, date: dt.date, name: str) -> bool:
        """False spares the unpacking of a past day."""
        return date not in self.state.packed or name in self.state.packed[date].owed

    def pack_past_days(self) -> None:
        state = self.state
        for day in self.unsettled():
            del state.days[day.date]
            if day.orders:
                state.packed[day.date] = _packed(day)
        for number, date in enumerate(sorted(state.packed, reverse=True)):
            if number >= _MOST_KEPT or date < state.date - KEPT_FOR:
                del state.packed[date]
        state.day_ends = {date: end for date, end in state.day_ends.items() if date in state.packed}
        self._looked_at = {date: day for date, day in self._looked_at.items() if date in state.days}


def _packed(day: Workday) -> PackedDay:
    owed = (day.order_of(goods).id for goods in day.consignments.values() if goods.status in UNDELIVERED)
    content = base64.b64encode(zlib.compress(_PACKING.dump_json((day.record,), exclude_defaults=True)))
    return PackedDay(day.record.began, list(owed), content.decode())


def _unpacked(packed: PackedDay) -> Day:
    return _PACKING.validate_json(zlib.decompress(base64.b64decode(packed.content)))[0]
