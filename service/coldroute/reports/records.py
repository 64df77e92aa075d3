"""The report's files of what went wrong: undelivered orders, vehicles without a word, and alerts."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from coldroute.formats.exports.cells import as_text
from coldroute.live.results import Undelivered
from coldroute.reports.sources import History

_OF_AN_ALERT = ("date", "id", "kind", "state", "vehicle", "since", "acknowledged", "closed", "detail", "note")


def write_records(history: History, folder: Path) -> None:
    undelivered = (entry.model_dump(mode="json") for end in history.ends for entry in end.undelivered)
    _write(folder / "undelivered.csv", list(dict.fromkeys(["date", *Undelivered.model_fields])), undelivered)
    unheard = (
        {"date": str(end.date), "vehicle": each.vehicle, "stops": each.stops}
        | (
            {"planned_km": round(bill.km, 3), "planned_co2_kg": round(bill.co2_kg, 3)}
            if (bill := each.planned)
            else {}
        )
        for end in history.ends
        for each in end.unheard
    )
    _write(folder / "unreported.csv", ["date", "vehicle", "stops", "planned_km", "planned_co2_kg"], unheard)
    _write(folder / "alerts.csv", _OF_AN_ALERT, (alert.model_dump(mode="json") for alert in history.alerts))


def _write(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    """With no rows there is no file, nor one left over from an earlier report."""
    lines = [{name: as_text(c) if isinstance(c, str) else c for name, c in row.items()} for row in rows]
    if not lines:
        path.unlink(missing_ok=True)
        return
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(lines)
