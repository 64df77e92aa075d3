"""What really happened: the orders that were asked for, and the trips that were driven."""

import math
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

MONDAY = date(2026, 6, 15)
RUSH_HOUR, RUSH_FACTOR = (9 * 3600.0, 10 * 3600.0), 1.4
MINUTE, HOUR, DAY = 60.0, 3600.0, 86_400.0
OPENS, CLOSES = 8 * HOUR, 13 * HOUR
DISPATCH, PER_HOUR = 50.0, 6.0


def midnight(day):
    return datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()


def day_at(time):
    return datetime.fromtimestamp(time, UTC).date()


def ordering_day(time):
    """The first whose closing lies ahead."""
    return day_at(time) + timedelta(days=time >= midnight(day_at(time)) + CLOSES)


@dataclass(eq=False)
class Order:
    """One asking. A redelivery is another, and its `name` tells a driver which is which."""

    id: str
    name: str
    day: date
    kg: float
    """The most that was ever asked for."""
    pickup_kg: float = 0.0
    is_split: bool = False
    is_cancelled: bool = False
    handed_over: float = 0.0
    calls: list["Call"] = field(default_factory=list)


@dataclass(eq=False)
class Call:
    order: Order
    trip: "Trip"
    place: tuple[float, float]
    time: float
    kg: float | None
    """None where the door was shut."""
    differs: bool = False
    """From what the route says."""
    is_reported: bool = False


@dataclass(eq=False)
class Trip:
    vehicle: str
    day: date
    left: float
    carrying: dict[Order, float]
    start: tuple[float, float]
    may_end_elsewhere: bool
    back: float | None = None
    km: float = 0.0
    slept: float = 0.0
    calls: list[Call] = field(default_factory=list)
    reported: set[str] = field(default_factory=set)
    """Which of `departed` and `returned` have reached the fleet."""
    leeway_km: float = 0.0
    """No report says where a truck turned when a stop was taken from it, or where it broke down."""
    was_asked_for: bool = True
    """False where the route had its first stop on the trip before, which the driver broke off."""
    has_broken_down: bool = False

    @property
    def is_fully_reported(self):
        return len(self.reported) == 2 and all(call.is_reported for call in self.calls)


def reported_km(trips):
    """Through the reported calls, and the depot wherever a report or the route says that the truck was there.

    `returned` does not say where, so it gives no last leg for a vehicle with two possible ends.
    """
    km, places = 0.0, []
    for trip, following in pairwise([*trips, None]):
        places = [*(places or [trip.start]), *(call.place for call in trip.calls if call.is_reported)]
        is_heard = "returned" in trip.reported or (following and "departed" in following.reported)
        if is_heard or not following or following.was_asked_for:
            may_be_towed = trip.has_broken_down and not is_heard
            places += [] if trip.may_end_elsewhere or may_be_towed else [trip.start]
            km, places = km + sum(math.dist(*leg) for leg in pairwise(places)), []
    return km
