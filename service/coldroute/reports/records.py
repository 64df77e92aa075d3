"""The report's files of what went wrong: undelivered orders, vehicles without a word, and alerts."""

from pathlib import Path

from coldroute.live.results import Undelivered
from coldroute.reports.sources import History
from coldroute.reports.tables import write_table

_OF_AN_ALERT = ("date", "id", "kind", "state", "vehicle", "since", "acknowledged", "closed", "detail", "note")


def write_records(history: History, folder: Path) -> None:
    undelivered = (entry.model_dump(mode="json") for end in history.ends for entry in end.undelivered)
    write_table(
        folder / "undelivered.csv", list(dict.fromkeys(["date", *Undelivered.model_fields])), undelivered
    )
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
    write_table(
        folder / "unreported.csv", ["date", "vehicle", "stops", "planned_km", "planned_co2_kg"], unheard
    )
    write_table(
        folder / "alerts.csv", _OF_AN_ALERT, (alert.model_dump(mode="json") for alert in history.alerts)
    )
