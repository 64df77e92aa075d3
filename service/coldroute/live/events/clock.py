"""When an event happened, given that senders' clocks are often wrong."""

from datetime import datetime, timedelta
from typing import NamedTuple

from coldroute.live.state.calendar import Calendar
from coldroute.live.state.orders import Booking

WRONG_CLOCK = 30 * 86_400.0
SAME_MOMENT = 2.0
"""Senders cut times to the second, and their clocks differ a little from ours."""
REPORTED_WITHIN = 5 * 60.0
"""A driver presses the button about when it happens."""
_ROUNDING = 1e-3
_HALF_A_DAY = 12 * 3600.0


class When(NamedTuple):
    stated: float
    time: float
    """As stated; but the time of receipt where that is in the future or in the wrong year."""
    received: float

    @property
    def known_by(self) -> float:
        """The instant up to which the sender may have known what we knew."""
        return self.received if self.received - self.time <= SAME_MOMENT else self.time

    def precedes(self, booking: Booking) -> bool:
        """Whether it is older than the order by both the senders' clocks and ours."""
        cut_off = 1.0 - 1e-6 if self.stated.is_integer() else 0.0
        return self.time < booking.created and self.stated + cut_off < booking.created_as_stated


def when_of(calendar: Calendar, text: str, now: float) -> When:
    stated = instant_of(calendar, text, now)
    return When(stated, stated if -_ROUNDING <= now - stated < WRONG_CLOCK else now, now)


def instant_of(calendar: Calendar, text: str, now: float) -> float:
    hours = calendar.today.hours
    if len(text) > len("00:00:00"):
        moment = datetime.fromisoformat(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=hours.zone)).timestamp()
    if not calendar.state.rolls_over:
        return hours.instant(text)
    # A time of day is on the day that is running, or in the evening of the one that has just closed.
    date = calendar.ordering_day(now)
    stated = calendar.setup.hours(date).instant(text)
    if stated - now > _HALF_A_DAY and now < calendar.setup.hours(date).opens:
        return calendar.setup.hours(date - timedelta(days=1)).instant(text)
    return stated
