"""Asks a road server for the legs that the cache lacks, and for no others."""

import asyncio
from collections.abc import Sequence
from itertools import compress

import numpy as np

from coldroute.travel.leg_cache import LegCache
from coldroute.travel.server import Legs, Origin, RoadServer, ServerDownError
from coldroute_solver.network import Place


class TableFiller:
    """Works on between slices, so that a large table or a slow server holds none of them up."""

    def __init__(self, server: RoadServer) -> None:
        self.failure: ServerDownError | None = None
        """Why the last attempt stopped."""
        self._server, self._cache = server, LegCache()
        self._places: Sequence[Place] = []
        self._filling: asyncio.Task[None] | None = None

    async def table(self, places: Sequence[Place], seconds: float) -> Legs:
        """What is known within `seconds` of the legs between distinct places. The depot is the first."""
        if self._filling is None or self._filling.done() or places != self._places:
            await self.aclose()
            self._places = places
            self._cache.keep(places)
            self._filling = asyncio.create_task(self._fill(places))
        await asyncio.wait([self._filling], timeout=seconds)
        if self._filling.done():
            self._filling.result()
        return self._cache.legs(places, places)

    async def aclose(self) -> None:
        if self._filling:
            self._filling.cancel()
            await asyncio.wait([self._filling])

    async def _fill(self, places: Sequence[Place]) -> None:
        depot = places[:1]
        try:
            # One bad place can fail a whole request, and is far cheaper to find in a row than in a square.
            await self._fetch(depot, places)
            await self._fetch(places, depot)
            round_trips = self._cache.legs(depot, places)[0, :, 1] + self._cache.legs(places, depot)[:, 0, 1]
            stranded = list(compress(places, np.isinf(round_trips)))
            self._cache.store(stranded, places, np.inf)
            self._cache.store(places, stranded, np.inf)
            await self._fetch(places, places)
            self.failure = None
        except ServerDownError as error:
            self.failure = error

    async def _fetch(self, origins: Sequence[Place], destinations: Sequence[Place]) -> None:
        for rows, columns in self._cache.gaps(origins, destinations):
            for down, across in self._server.tiles(rows, columns):
                legs = await self._server.table([Origin(place) for place in rows[down]], columns[across])
                self._cache.store(rows[down], columns[across], legs)
                self.failure = None
