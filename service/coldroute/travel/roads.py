"""Travel on the roads of OSRM or Valhalla, with straight lines for what they cannot tell in time."""

import asyncio
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from coldroute.live.results import Approach, TravelNeeds
from coldroute.travel.osrm import Osrm
from coldroute.travel.protocol import Ends, Shape
from coldroute.travel.server import Legs, Origin, ServerDownError
from coldroute.travel.table_filler import TableFiller
from coldroute.travel.valhalla import Valhalla
from coldroute_schemas.problem import RoadTravel
from coldroute_solver.network import EARTH_RADIUS_KM, Leg, Network, Place, TableNetwork

PATIENCE_SECONDS = 2.0
_PATIENCE_WHILE_DOWN_SECONDS = 0.25
_SLICES_BETWEEN_FULL_TRIES = 5
_REQUESTS_AT_ONCE = 4
_SHAPES_KEPT = 5_000
_NO_ANSWER_YET = "it has not answered yet"


class Roads:
    def __init__(self, travel: RoadTravel, straight: Network) -> None:
        self.warnings: Sequence[str] = ()
        self.is_degraded, self._degraded_slices = False, 0
        self._travel, self._straight = travel, straight
        self._server = Osrm(travel) if travel.kind == "osrm" else Valhalla(travel)
        self._filler = TableFiller(self._server)
        self._approaches: dict[Approach, Leg] = {}
        self._shapes: dict[Ends, NDArray[np.float64]] = {}
        self._turn = asyncio.Lock()

    async def network(self, needs: TravelNeeds, patience: float | None = None) -> Network:
        places, seconds = list(dict.fromkeys(needs.places)), self._seconds(patience)
        async with self._turn:
            legs, trouble = await asyncio.gather(
                self._filler.table(places, seconds), self._follow_trucks(needs.approaches, seconds)
            )
        warnings = []
        if np.isinf(legs[0, 0, 0]):
            warnings.append(
                f"The depot is more than {self._travel.snap_metres:g} m from any road on the map."
            )
        if np.isnan(legs).any():
            trouble = str(self._filler.failure or _NO_ANSWER_YET)
            self._straighten(places, legs)
        if trouble:
            warnings.append(
                f"Straight lines stand in for roads from the {self._server.name} server: {trouble}."
            )
        self.warnings, self.is_degraded = warnings, trouble is not None
        self._degraded_slices = self._degraded_slices + 1 if trouble else 0

        km, seconds_table = np.moveaxis(legs, 2, 0).copy()
        np.fill_diagonal(km, 0)
        np.fill_diagonal(seconds_table, 0)
        # A truck that is off the map is still somewhere: its leg is left to the straight lines.
        moving = {
            (a.position, a.destination): leg for a, leg in self._approaches.items() if leg.km < math.inf
        }
        rows = {place: row for row, place in enumerate(places)}
        return TableNetwork(rows, km, seconds_table, self._straight, moving)

    async def shapes(self, legs: Iterable[Ends], patience: float | None = None) -> dict[Ends, Shape]:
        wanted = list(dict.fromkeys(legs))
        with suppress(TimeoutError, ServerDownError):
            async with asyncio.timeout(self._seconds(patience)):
                for ends in wanted:
                    if ends not in self._shapes:
                        self._shapes[ends] = await self._server.shape(*ends)
        found = {ends: self._shapes.pop(ends) for ends in wanted if ends in self._shapes}
        self._shapes |= found
        for oldest in list(self._shapes)[:-_SHAPES_KEPT]:
            del self._shapes[oldest]
        return {ends: bends.tolist() for ends, bends in found.items()}

    async def aclose(self) -> None:
        await self._filler.aclose()
        await self._server.aclose()

    def _seconds(self, patience: float | None) -> float:
        """A server that is down gets less time, but now and then all of it: it may only be slow."""
        is_hurried = self._degraded_slices % _SLICES_BETWEEN_FULL_TRIES
        usual = _PATIENCE_WHILE_DOWN_SECONDS if is_hurried else PATIENCE_SECONDS
        return usual if patience is None else patience

    async def _follow_trucks(self, approaches: Sequence[Approach], seconds: float) -> str | None:
        """Fetches the legs of the trucks that have moved. Returns what kept it from that, if anything."""
        self._approaches = {a: self._approaches[a] for a in approaches if a in self._approaches}
        moved, trouble = iter([a for a in approaches if a not in self._approaches]), None

        async def fetch() -> None:
            for approach in moved:
                self._approaches[approach] = await self._leg_of(approach)

        try:
            async with asyncio.timeout(seconds), asyncio.TaskGroup() as requests:
                for _ in range(_REQUESTS_AT_ONCE):
                    requests.create_task(fetch())
        except* TimeoutError:
            trouble = _NO_ANSWER_YET
        except* ServerDownError as errors:
            trouble = str(errors.exceptions[0])
        return trouble

    async def _leg_of(self, approach: Approach) -> Leg:
        table = await self._server.table(
            [Origin(approach.position, approach.heading)], [approach.destination]
        )
        if np.isinf(table).any() and approach.heading is not None:  # No road there runs that way.
            return await self._leg_of(approach._replace(heading=None))
        return Leg(*table[0, 0].tolist())

    def _straighten(self, places: Sequence[Place], legs: Legs) -> None:
        """Fills the unknown legs at once: the same figures as `self._straight` gives one by one."""
        rows, columns = np.nonzero(np.isnan(legs[..., 0]))
        lon, lat = np.radians(places).T
        across = np.cos(lat)[rows] * np.cos(lat)[columns] * np.sin((lon[rows] - lon[columns]) / 2) ** 2
        haversine = np.sin((lat[rows] - lat[columns]) / 2) ** 2 + across
        km = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(max=1))) * self._travel.detour
        legs[rows, columns] = np.column_stack([km, km / self._travel.speed_kmh * 3600])
