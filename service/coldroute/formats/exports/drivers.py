"""A sheet for each driver."""

import csv
import datetime as dt
from collections.abc import Iterator
from pathlib import Path

from coldroute.formats.exports.cells import as_text
from coldroute_schemas.plan import Plan, Route
from coldroute_schemas.problem import Problem

_COLUMNS = ("trip", "stop", "time", "order", "name", "zone", "kg")
_EXACT_TIMES = ("arrives", "starts", "leaves")


def write_driver_sheets(problem: Problem, plan: Plan, folder: Path) -> None:
    """Writes `<vehicle>.csv`. The earlier sheet of a vehicle that now has no route is emptied."""
    folder.mkdir(parents=True, exist_ok=True)
    routes = {route.vehicle: route for route in plan.routes}
    columns = [*_COLUMNS, *type(problem.depot.location).model_fields, *_EXACT_TIMES]
    for vehicle in problem.vehicles_by_id():
        path = folder / f"{vehicle}.csv"
        if vehicle in routes or path.exists():
            # The mark tells Excel that this is UTF-8; the quotes keep a name whole under any separator.
            with path.open("w", encoding="utf-8-sig", newline="") as file:
                writer = csv.DictWriter(file, columns, quoting=csv.QUOTE_NONNUMERIC)
                writer.writeheader()
                rows = _rows(problem, routes[vehicle]) if vehicle in routes else ()
                writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _rows(problem: Problem, route: Route) -> Iterator[dict[str, object]]:
    for number, trip in enumerate(route.trips, 1):
        depot = {"trip": number, **problem.depot.location.model_dump()}
        load = {"zone": ", ".join(trip.load_kg), "kg": round(sum(trip.load_kg.values()), 6)}
        yield (
            depot
            | load
            | {"time": f"{trip.departs:%H:%M}", "name": "Leave the depot", "leaves": trip.departs}
        )
        for position, stop in enumerate(trip.stops, 1):
            fields = stop.model_dump(include={*_COLUMNS, *_EXACT_TIMES}) | stop.location.model_dump()
            yield fields | {"trip": number, "stop": position, "time": f"{stop.starts:%H:%M}"}
        yield depot | {"time": f"{trip.returns:%H:%M}", "name": "Back at the depot", "arrives": trip.returns}


def _cell(value: object) -> object:
    if isinstance(value, dt.datetime):
        return value.isoformat()
    return as_text(value) if isinstance(value, str) else value
