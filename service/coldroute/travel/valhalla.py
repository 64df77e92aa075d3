"""Valhalla's matrix and route services."""

from collections.abc import Sequence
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

_TOO_MANY_LOCATIONS = 150
_NO_WAY = {
    154: "too far",
    170: "unconnected regions",
    171: "no road near",
    441: "unreachable",
    442: "no path",
}


class Valhalla(RoadServer):
    name = "Valhalla"
    _most_cells = 2_500

    async def _table(self, origins: Sequence[Origin], destinations: Sequence[Place]) -> Legs:
        sources = [self._location(*origin) for origin in origins]
        targets = [self._location(place) for place in destinations]
        body = self._body(sources=sources, targets=targets, verbose=True)
        rows = (await self._ask("/sources_to_targets", body=body))["sources_to_targets"]
        return np.array([[(cell["distance"], cell["time"]) for cell in row] for row in rows], np.float32)

    async def _polyline(self, origin: Place, destination: Place) -> str:
        locations = [self._location(origin), self._location(destination)]
        answer = await self._ask("/route", body=self._body(locations=locations, directions_type="none"))
        return str(answer["trip"]["legs"][0]["shape"])

    def _refusal(self, answer: dict[str, Any]) -> Exception:
        if answer["error_code"] == _TOO_MANY_LOCATIONS:
            return TooBigError()
        return NoWayError() if answer["error_code"] in _NO_WAY else unexpected(answer["error"])

    def _body(self, **fields: object) -> dict[str, object]:
        return {"costing": self._travel.profile or "auto", "units": "kilometers", **fields}

    def _location(self, place: Place, heading: float | None = None) -> dict[str, float]:
        location = {"lon": place.x, "lat": place.y, "search_cutoff": round(self._travel.snap_metres)}
        if heading is not None:
            location |= {"heading": round(heading) % 360, "heading_tolerance": HEADING_TOLERANCE_DEGREES}
        return location
