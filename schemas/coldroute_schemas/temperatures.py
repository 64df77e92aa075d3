"""How cold a delivery was. It is what the vehicle's probes reported of the air, and certifies nothing."""

import datetime as dt
from typing import Literal

from pydantic import AwareDatetime

from coldroute_schemas.values import Message

Ending = Literal["aboard", "delivered", "failed", "unconfirmed"]


class Gap(Message):
    """A time in which nothing was measured."""

    starts: AwareDatetime
    ends: AwareDatetime


class Excursion(Message):
    """A time out of range that lasted longer than the zone tolerates, as far as goods were aboard."""

    vehicle: str
    zone: str
    starts: AwareDatetime
    ends: AwareDatetime | None
    """Null while it lasts."""
    minutes: float
    peak_c: float
    """The reading that lay furthest outside the range."""
    orders: list[str]


class TemperatureRecord(Message):
    """An order's goods on one trip, from loading to handover. Figures are null where nothing was measured."""

    order: str
    date: dt.date
    name: str | None
    vehicle: str
    zone: str
    kg: float
    result: Ending
    verdict: Literal["in_range", "excursion", "incomplete", "not_measured"]
    """`in_range` needs readings throughout; with a gap, and no excursion, it is `incomplete`."""
    loaded: AwareDatetime
    until: AwareDatetime
    """The handover, or the present for goods that are aboard."""
    min_c: float
    max_c: float
    tolerance_minutes: float
    """These three are the zone's, as they were on that day."""
    lowest_c: float | None
    highest_c: float | None
    mean_kinetic_c: float | None
    minutes_in_range: float
    minutes_out_of_range: float
    """Tolerated ones included."""
    minutes_unmeasured: float
    gaps: list[Gap]
    excursions: list[Excursion]
    loss: float
    """The modelled loss of worth, in the fleet's currency."""
    readings: list[tuple[AwareDatetime, float]]
    """All of them. The first may be from before the loading, if it still held then."""
