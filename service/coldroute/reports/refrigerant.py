"""Leaked refrigerant. A unit leaks whether or not it is driven, so no order has a share of it."""

from pathlib import Path
from typing import NamedTuple

from coldroute.reports.sources import History
from coldroute.reports.tables import write_table

_DAYS_A_YEAR = 365


class Leak(NamedTuple):
    vehicle: str
    days: int
    leaked_kg: float
    co2e_kg: float


def write_leaks(history: History, folder: Path) -> list[Leak]:
    days, leaks = (history.period.last - history.period.first).days + 1, []
    for name, vehicle in history.problem.vehicles_by_id().items():
        if unit := vehicle.refrigerant:
            kg = unit.charge_kg * unit.leak_rate * days / _DAYS_A_YEAR
            leaks.append(Leak(name, days, round(kg, 6), round(kg * unit.gwp, 6)))
    write_table(folder / "refrigerant.csv", Leak._fields, (leak._asdict() for leak in leaks))
    return leaks
