"""What OSRM and Valhalla have in common: tables of any size, out of requests that may be refused."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import httpx
import numpy as np
from numpy.typing import NDArray

from coldroute_schemas.errors import shown
from coldroute_schemas.problem import RoadTravel
from coldroute_solver.network import Place

Legs = NDArray[np.float32]
"""Kilometres and seconds, indexed [origin, destination, 0 or 1]; infinite where there is no way."""
HEADING_TOLERANCE_DEGREES = 60
_LONGEST_SIDE = 100  # Keeps a URL short enough for a proxy.
_TIMEOUT = httpx.Timeout(60, connect=5, pool=None)
_Item = TypeVar("_Item")
_MISSHAPEN = (LookupError, TypeError, ValueError, AttributeError)


class Origin(NamedTuple):
    place: Place
    heading: float | None = None


class ServerDownError(Exception):
    """No usable answer. The text never holds the URL, which may have a password in it."""


class TooBigError(Exception):
    """The server's limit on a table is lower than we thought."""


class NoWayError(Exception):
    """One of the places made the server refuse the whole request."""


class RoadServer(ABC):
    name: str
    _most_cells: int

    def __init__(self, travel: RoadTravel) -> None:
        self._travel = travel
        self._client: httpx.AsyncClient | None = None

    def tiles(self, rows: Sequence[Place], columns: Sequence[Place]) -> Iterator[tuple[slice, slice]]:
        """Cuts a table into pieces that fit a request, as far as the server's limit is known."""
        top = 0
        while top < len(rows):
            width = min(len(columns), math.isqrt(self._most_cells))
            height = min(len(rows) - top, self._most_cells // width, _LONGEST_SIDE)
            width = min(self._most_cells // height, _LONGEST_SIDE)
            for left in range(0, len(columns), width):
                yield slice(top, top + height), slice(left, left + width)
            top += height

    async def table(self, origins: Sequence[Origin], destinations: Sequence[Place]) -> Legs:
        """Halves a request that is too big, or that holds a bad place, until the parts are answered."""
        cells = len(origins) * len(destinations)
        try:
            if cells <= self._most_cells:
                legs = await self._table(origins, destinations)
                legs = legs.reshape(len(origins), len(destinations), 2)
                return np.where(np.isnan(legs).any(axis=2, keepdims=True), np.inf, legs.clip(0))
        except TooBigError:
            if cells == 1:
                raise ServerDownError("it refuses even the smallest table") from None
            self._most_cells = min(self._most_cells, cells // 2)
        except NoWayError:
            if cells == 1:
                return np.full((1, 1, 2), np.inf, np.float32)
        except _MISSHAPEN:
            raise ServerDownError(f"its answer is not that of {self.name}") from None
        if len(origins) > len(destinations):
            return np.vstack([await self.table(half, destinations) for half in _halves(origins)])
        return np.hstack([await self.table(origins, half) for half in _halves(destinations)])

    async def shape(self, origin: Place, destination: Place) -> NDArray[np.float64]:
        """The (lon, lat) of each bend on the way."""
        try:
            bends = _decoded_polyline(await self._polyline(origin, destination))
        except NoWayError:
            bends = []
        except _MISSHAPEN:
            raise ServerDownError(f"its answer is not that of {self.name}") from None
        return np.array([origin, *bends, destination])

    async def aclose(self) -> None:
        if self._client:
            await self._client.aclose()

    @abstractmethod
    async def _table(self, origins: Sequence[Origin], destinations: Sequence[Place]) -> Legs:
        """One request; NaN will do for no way."""

    @abstractmethod
    async def _polyline(self, origin: Place, destination: Place) -> str:
        """Encoded to six decimals."""

    @abstractmethod
    def _refusal(self, answer: dict[str, Any]) -> Exception:
        """What an answer with the status 400 means."""

    async def _ask(self, path: str, query: str = "", body: object = None) -> dict[str, Any]:
        self._client = self._client or httpx.AsyncClient(timeout=_TIMEOUT, follow_redirects=True)
        try:
            base = httpx.URL(self._travel.url)
            full_query = "&".join(filter(None, (base.query.decode(), query))).encode()
            url = base.copy_with(path=base.path.rstrip("/") + path, query=full_query or None)
            response = await self._client.request("POST" if body else "GET", url, json=body)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            is_slow = isinstance(error, httpx.TimeoutException)
            raise ServerDownError("it does not answer" if is_slow else "it cannot be reached") from None
        if response.status_code == httpx.codes.BAD_REQUEST:
            raise self._refusal(response.json())
        if not response.is_success:
            raise ServerDownError(f"it answers with the status {response.status_code}")
        return dict(response.json())


def unexpected(message: object) -> ServerDownError:
    return ServerDownError(f"it says {shown(message, 120)}")


def _halves(items: Sequence[_Item]) -> tuple[Sequence[_Item], Sequence[_Item]]:
    return items[: len(items) // 2], items[len(items) // 2 :]


def _decoded_polyline(text: str) -> list[Place]:
    """Each number is a step from the last point: five bits to a character, the sign in the lowest."""
    steps, number, shift = [], 0, 0
    for chunk in (ord(character) - 63 for character in text):
        number, shift = number | (chunk & 31) << shift, shift + 5
        if chunk < 32:
            steps.append(~(number >> 1) if number & 1 else number >> 1)
            number = shift = 0
    return [Place(lon, lat) for lat, lon in np.reshape(steps, (-1, 2)).cumsum(axis=0) / 1e6]
