"""A stored day as the two files that `replay` takes."""

import datetime as dt
from pathlib import Path
from typing import NamedTuple

from coldroute.store.archive import Archive
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.values import clock_seconds


class ExportedDay(NamedTuple):
    problem: Path
    events: Path
    event_count: int
    has_history: bool


def history_file(folder: Path, fleet: str) -> Path:
    """Holds what the daemon had kept of past days."""
    return folder / f"{fleet}.history.json.gz"


def export_day(archive: Archive, fleet: str, day: dt.date, folder: Path) -> ExportedDay:
    problem = _on_day(archive.problem(fleet, day), day)
    folder.mkdir(parents=True, exist_ok=True)
    problem_path, events_path = folder / f"{fleet}-{day}.json", folder / f"{fleet}-{day}.jsonl"
    problem_path.write_text(problem.model_dump_json(exclude_defaults=True, indent=1) + "\n", encoding="utf-8")
    count = 0
    with events_path.open("wb") as lines:
        for event in archive.events(fleet, day):
            lines.write(encode_event(event) + b"\n")
            count += 1
    if history := archive.history(fleet):
        history_file(folder, fleet).write_bytes(history)
    return ExportedDay(problem_path, events_path, count, bool(history))


def _on_day(problem: Problem, day: dt.date) -> Problem:
    """The fleet file with that day's date and orders. Hours that the file dates move along."""
    hours = ServiceDay(problem, day)
    shift = day - (problem.date or day)

    def moved(time: str) -> str:
        is_dated = clock_seconds(time) is None
        return (hours.stamp(hours.instant(time)) + shift).isoformat() if is_dated else time

    depot_times = {name: getattr(problem.depot, name) for name in ("opens", "closes", "order_cutoff")}
    depot = problem.depot.model_copy(update={name: moved(time) for name, time in depot_times.items() if time})
    vehicles = [
        vehicle.model_copy(update={"shift": tuple(map(moved, vehicle.shift))}) if vehicle.shift else vehicle
        for vehicle in problem.vehicles
    ]
    orders = [order for order in problem.orders if order.date == day]
    return problem.model_copy(update={"date": day, "depot": depot, "vehicles": vehicles, "orders": orders})
