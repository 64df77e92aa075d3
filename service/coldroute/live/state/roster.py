"""How the fleet differs from its file: hired vans, planned absences, and the links that drivers hold."""

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

from coldroute_schemas.problem import Vehicle


@dataclass(slots=True)
class Hire:
    vehicle: Vehicle
    periods: list[tuple[dt.date, dt.date]]
    """Both ends included."""

    def covers(self, date: dt.date) -> bool:
        return any(first <= date <= last for first, last in self.periods)


class Absence(NamedTuple):
    since: float
    until: float


class Link(NamedTuple):
    vehicle: str
    expires: float
