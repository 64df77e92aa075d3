"""OSRM's table and route services."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from coldroute.travel.server import (
    HEADING_TOLERANCE_DEGREES,
    Legs,
    NoWayError,
    Origin,
    RoadServer,
    TooBigError,
    unexpected,
)
from coldroute_solver.network import Place

# Asked for a heading that the truck's own street does not have, OSRM moves it to one that has.
_HEADED_SNAP_METRES = 50


class Osrm(RoadServer):
    name = "OSRM"
    _most_cells = 10_000

    async def _table(self, origins: Sequence[Origin], destinations: Sequence[Place]) -> Legs:
        places = [*(origin.place for origin in origins), *destinations]
        query = {
            "annotations": "distance,duration",
            "generate_hints": "false",
            "sources": _listed(range(len(origins))),
            "destinations": _listed(range(len(origins), len(places))),
        }
        if any(origin.heading is not None for origin in origins):
            query["bearings"] = _listed([*map(_bearing, origins), *[""] * len(destinations)])
        answer = await self._ask(self._path("table", places), "&".join(map("=".join, query.items())))
        metres, seconds = (np.array(answer[name], np.float32) for name in ("distances", "durations"))
        legs = np.dstack([metres / 1000, seconds])

        # A place is moved to the nearest road however far that is. `radiuses` would fail the whole table.
        limit = self._travel.snap_metres
        limits = [limit if origin.heading is None else _HEADED_SNAP_METRES for origin in origins]
        legs[_snap_metres(answer["sources"]) > limits] = np.inf
        legs[:, _snap_metres(answer["destinations"]) > limit] = np.inf
        return legs

    async def _polyline(self, origin: Place, destination: Place) -> str:
        query = "overview=full&geometries=polyline6&generate_hints=false"
        answer = await self._ask(self._path("route", [origin, destination]), query)
        return str(answer["routes"][0]["geometry"])

    def _refusal(self, answer: dict[str, Any]) -> Exception:
        if answer["code"] == "TooBig":
            return TooBigError()
        if answer["code"] in ("NoSegment", "NoRoute", "NoTable"):
            return NoWayError()
        return unexpected(answer["code"])

    def _path(self, service: str, places: Sequence[Place]) -> str:
        coordinates = _listed(f"{place.x:.6f},{place.y:.6f}" for place in places)
        return f"/{service}/v1/{self._travel.profile or 'driving'}/{coordinates}"


def _listed(values: Iterable[object]) -> str:
    return ";".join(map(str, values))


def _bearing(origin: Origin) -> str:
    return "" if origin.heading is None else f"{round(origin.heading) % 360},{HEADING_TOLERANCE_DEGREES}"


def _snap_metres(waypoints: Sequence[dict[str, Any]]) -> Legs:
    return np.array([waypoint["distance"] for waypoint in waypoints], np.float32)
