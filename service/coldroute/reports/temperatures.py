"""The report's part on the cold chain: each delivery's figures, and the excursions."""

import datetime as dt
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

from coldroute.cold_chain.records import Recorder
from coldroute.cold_chain.traces import Traces, readings_for
from coldroute.live.results import Carriage
from coldroute.reports.shares import grouped
from coldroute.reports.sources import History
from coldroute.reports.tables import write_table
from coldroute.store.documents import CARRIED, carriages_in
from coldroute.store.records import Wanted
from coldroute_schemas.temperatures import Excursion, TemperatureRecord

_LISTS = ("gaps", "excursions", "readings")


@dataclass
class ColdChain:
    verdicts: Counter[str] = field(default_factory=Counter)
    excursions: list[tuple[dt.date, Excursion]] = field(default_factory=list)

    @property
    def is_measured(self) -> bool:
        return self.verdicts.total() > self.verdicts["not_measured"]


def write_temperatures(history: History, folder: Path) -> ColdChain:
    """A fleet that measures nothing gets neither file."""
    found = ColdChain()

    def rows() -> Iterator[dict[str, object]]:
        for day, carriages in carriages_by_day(history):
            recorder = recorder_for(history, carriages)
            for vehicle in grouped(carriages, lambda goods: goods.vehicle).values():
                found.excursions += [(day, excursion) for excursion in recorder.excursions(vehicle)]
                for record in (recorder.record(goods, with_readings=False) for goods in vehicle):
                    found.verdicts[record.verdict] += 1
                    yield record.model_dump(mode="json", exclude=set(_LISTS))

    columns = [name for name in TemperatureRecord.model_fields if name not in _LISTS]
    write_table(folder / "temperatures.csv", columns, rows())
    if not found.is_measured:
        (folder / "temperatures.csv").unlink(missing_ok=True)
    excursions = (
        each.model_dump(mode="json") | {"date": str(day), "orders": ", ".join(each.orders)}
        for day, each in found.excursions
    )
    write_table(folder / "excursions.csv", ["date", *Excursion.model_fields], excursions)
    return found


def carriages_by_day(history: History) -> Iterator[tuple[dt.date, list[Carriage]]]:
    first, last = history.period
    for day in (first + dt.timedelta(number) for number in range((last - first).days + 1)):
        documents = history.documents.find(Wanted(CARRIED, day, day))
        if carriages := [goods for document in documents for goods in carriages_in(document)]:
            yield day, carriages


def recorder_for(history: History, carriages: Sequence[Carriage]) -> Recorder:
    readings = history.documents.find(readings_for(carriages, now := time.time()))
    return Recorder(Traces(readings), ZoneInfo(history.problem.timezone), now)
