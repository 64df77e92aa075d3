"""What is kept of a past day, so that its events are read only once. It is stored as gzipped JSON."""

import datetime as dt
import gzip
import zlib
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ValidationError

from coldroute_schemas.errors import InputError
from coldroute_schemas.order import Order
from coldroute_solver.network import Place

DAYS_LEARNT_FROM = 56
_DAYS_KEPT = DAYS_LEARNT_FROM + 7
"""A week more, so that a day that can still be exported can be replayed with what it knew."""
SERVED = "served"


class DamagedError(InputError):
    """Unlike what a later version wrote, this is of no use to anyone."""


class Stretch(NamedTuple):
    """A timed part of a truck's day: a leg, a stay at a door or, where no one saw it arrive, both."""

    truck: int
    begins: float
    """Seconds since the day's midnight."""
    seconds: float
    origin: Place | None
    """None for a stay."""
    place: Place
    stated: float = 0.0
    """The seconds of service and setup that its orders state."""
    unstated: int = 0
    """How many of its orders state none."""
    may_hide_a_pause: bool = True
    road: float | None = None
    """The leg's seconds by the road server, for a fleet that has one."""


class Digest(BaseModel):
    date: dt.date
    source: str = SERVED
    """Or a stamp of the files that it was read from."""
    stretches: list[Stretch] = []
    order_count: int = 0
    late_orders: list[tuple[float, Order]] = []
    """Those placed once loading could have begun, in seconds since midnight, and with no names or notes."""
    events: int = 0
    left_out: dict[str, int] = {}
    """Counts, by what was wrong."""


class Memory(BaseModel):
    """A fleet's digests."""

    version: Literal[1]
    days: list[Digest] = []
    cursor: int = 0
    """In a cluster, the journal's first entry that is about a day not yet digested."""

    @classmethod
    def unpacked(cls, content: bytes | None, source: str) -> Self:
        try:
            return cls.model_validate_json(gzip.decompress(content)) if content else cls(version=1)
        except (OSError, EOFError, zlib.error, ValidationError) as error:
            if isinstance(error, ValidationError) and error.errors()[0]["loc"] == ("version",):
                raise InputError(
                    "the past days are from another version of coldroute", source=source
                ) from None
            raise DamagedError("what was kept of past days is damaged", source=source) from None

    def packed(self) -> bytes:
        newest = self.model_copy(update={"days": sorted(self.days, key=lambda day: day.date)[-_DAYS_KEPT:]})
        return gzip.compress(newest.model_dump_json(exclude_defaults=True).encode(), 4, mtime=0)
