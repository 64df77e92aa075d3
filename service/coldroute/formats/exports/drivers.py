"""A sheet for each driver."""

import csv
import datetime as dt
from collections.abc import Iterator
from pathlib import Path

from coldroute.formats.exports.cells import as_text
from coldroute.formats.exports.trips import (
    Parts,
    breaks_after,
    ends_away,
    ends_of,
    size_text,
    span_text,
    total_size,
)
from coldroute_schemas.plan import Break, Plan, Route, Stop, Trip
from coldroute_schemas.problem import Problem

_COLUMNS = ("trip", "stop", "time", "order", "name", "zone", "kg")
_EXACT_TIMES = ("arrives", "starts", "leaves")
_DETAILS = ("address", "notes", "window", "size", "pickup_kg", "pickup_size", "part", "depot")
_Row = dict[str, object]


def write_driver_sheets(problem: Problem, plan: Plan, folder: Path) -> None:
    """Writes `<vehicle>.csv`. The earlier sheet of a vehicle that now has no route is emptied."""
    folder.mkdir(parents=True, exist_ok=True)
    routes = {route.vehicle: route for route in plan.routes}
    columns = [*_COLUMNS, *type(problem.depot.location).model_fields, *_EXACT_TIMES, *_DETAILS]
    parts = Parts(plan)
    for vehicle in problem.vehicles_by_id():
        path = folder / f"{vehicle}.csv"
        if vehicle in routes or path.exists():
            # The mark tells Excel that this is UTF-8; the quotes keep a name whole under any separator.
            with path.open("w", encoding="utf-8-sig", newline="") as file:
                writer = csv.DictWriter(file, columns, quoting=csv.QUOTE_NONNUMERIC)
                writer.writeheader()
                rows = _rows(problem, routes[vehicle], parts) if vehicle in routes else ()
                writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _rows(problem: Problem, route: Route, parts: Parts) -> Iterator[_Row]:
    for number, trip in enumerate(route.trips, 1):
        start, end = ends_of(trip, problem)
        rows = [*map(_break, breaks_after(None, trip)), _departure(trip) | start.model_dump()]
        rows += map(_break, breaks_after(0, trip))
        for position, stop in enumerate(trip.stops, 1):
            rows += [_stop(stop) | {"stop": position, "part": str(parts.of(stop) or "")}]
            rows += map(_break, breaks_after(position, trip))
        rows.append(_arrival(trip) | end.model_dump())
        yield from (row | {"trip": number} for row in rows)


def _departure(trip: Trip) -> _Row:
    return {
        "time": f"{trip.departs:%H:%M}",
        "name": "Leave the depot",
        "zone": ", ".join(trip.load_kg),
        "kg": round(sum(trip.load_kg.values()), 6),
        "leaves": trip.departs,
        "size": size_text(total_size(stop.size for stop in trip.stops)),
        "depot": trip.depot,
    }


def _stop(stop: Stop) -> _Row:
    return {
        **stop.model_dump(include={*_COLUMNS, *_EXACT_TIMES, "address", "notes", "pickup_kg"}),
        **stop.location.model_dump(),
        "time": f"{stop.starts:%H:%M}",
        "window": stop.window and span_text(*stop.window),
        "size": size_text(stop.size),
        "pickup_size": size_text(stop.pickup_size),
    }


def _break(rest: Break) -> _Row:
    name = f"Break until {rest.ends:%H:%M}"
    return {"time": f"{rest.starts:%H:%M}", "name": name, "starts": rest.starts, "leaves": rest.ends}


def _arrival(trip: Trip) -> _Row:
    where = (
        {"name": "End of the day"} if ends_away(trip) else {"name": "Back at the depot", "depot": trip.depot}
    )
    return {"time": f"{trip.returns:%H:%M}", "arrives": trip.returns, **where}


def _cell(value: object) -> object:
    if isinstance(value, dt.datetime):
        return value.isoformat()
    return as_text(value) if isinstance(value, str) else value
