"""A plan as GeoJSON: the depot, a line for each trip and a point for each order."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from coldroute.formats.exports.lines import TripLine
from coldroute_schemas.location import Location
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import Problem
from coldroute_solver.network import place_of

Feature = dict[str, object]


def write_geojson(problem: Problem, plan: Plan, lines: Sequence[TripLine], path: Path) -> None:
    """A problem on a plane keeps its kilometres for coordinates."""
    collection = {"type": "FeatureCollection", "features": list(_features(problem, plan, lines))}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")


def unassigned_locations(problem: Problem, plan: Plan) -> dict[str, Location]:
    names = {entry.order for entry in plan.unassigned}
    return {o.id: o.location for o in problem.orders if o.id in names and o.date in (None, plan.date)}


def _features(problem: Problem, plan: Plan, lines: Sequence[TripLine]) -> Iterator[Feature]:
    yield _point(problem.depot.location, {"kind": "depot", "fleet": plan.fleet})
    for line in lines:
        trip = {"vehicle": line.vehicle, "trip": line.number}
        times = line.trip.model_dump(mode="json", exclude={"stops"})
        yield _feature("LineString", line.points, {"kind": "trip", **trip, **times})
        for number, stop in enumerate(line.trip.stops, 1):
            fields = stop.model_dump(mode="json", exclude={"location", "locked", "status", "hold"})
            yield _point(stop.location, {"kind": "stop", **trip, "stop": number, **fields})
    locations = unassigned_locations(problem, plan)
    for entry in plan.unassigned:
        yield _point(locations[entry.order], {"kind": "unassigned", **entry.model_dump()})


def _point(location: Location, properties: dict[str, object]) -> Feature:
    return _feature("Point", list(place_of(location)), properties)


def _feature(kind: str, coordinates: Sequence[object], properties: dict[str, object]) -> Feature:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
