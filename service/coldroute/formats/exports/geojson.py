"""A plan as GeoJSON: a line for each trip, and a point for each depot, order and break."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from coldroute.formats.exports.lines import TripLine
from coldroute.formats.exports.trips import Parts, break_places
from coldroute_schemas.location import Location
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import Problem
from coldroute_schemas.resolving import ResolvedOrder, orders_on
from coldroute_solver.network import place_of

Feature = dict[str, object]


def write_geojson(problem: Problem, plan: Plan, lines: Sequence[TripLine], path: Path) -> None:
    """A problem on a plane keeps its kilometres for coordinates."""
    collection = {"type": "FeatureCollection", "features": list(_features(problem, plan, lines))}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")


def unassigned_orders(problem: Problem, plan: Plan) -> dict[str, ResolvedOrder]:
    names = {entry.order for entry in plan.unassigned}
    return {order.id: order for order in orders_on(problem, plan.date) if order.id in names}


def _features(problem: Problem, plan: Plan, lines: Sequence[TripLine]) -> Iterator[Feature]:
    for depot in problem.depots_by_id().values():
        yield _point(depot.location, {"kind": "depot", "fleet": plan.fleet, "depot": depot.id})
    parts = Parts(plan)
    for line in lines:
        yield from _trip_features(problem, line, parts)
    orders = unassigned_orders(problem, plan)
    for entry in plan.unassigned:
        order = orders[entry.order]
        door = order.model_dump(include={"name", "address", "notes"}, exclude_none=True)
        yield _point(order.location, {"kind": "unassigned", **entry.model_dump(mode="json"), **door})


def _trip_features(problem: Problem, line: TripLine, parts: Parts) -> Iterator[Feature]:
    trip = {"vehicle": line.vehicle, "trip": line.number}
    times = line.trip.model_dump(mode="json", exclude={"stops", "breaks", "starts_at", "ends_at"})
    yield _feature("LineString", line.points, {"kind": "trip", **trip, **times})
    for number, stop in enumerate(line.trip.stops, 1):
        fields = stop.model_dump(mode="json", exclude={"location", "locked", "status", "hold"})
        if part := parts.of(stop):
            fields |= {"part": part.number, "parts": part.of}
        yield _point(stop.location, {"kind": "stop", **trip, "stop": number, **fields})
    for rest, place in break_places(line.trip, problem):
        yield _point(place, {"kind": "break", **trip, **rest.model_dump(mode="json")})


def _point(location: Location, properties: dict[str, object]) -> Feature:
    return _feature("Point", list(place_of(location)), properties)


def _feature(kind: str, coordinates: Sequence[object], properties: dict[str, object]) -> Feature:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
