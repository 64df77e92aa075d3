"""Travel for code that has no event loop, or must not use its caller's."""

import math
from collections.abc import Coroutine, Iterable, Sequence
from typing import Any, Self, TypeVar

from coldroute.live.results import TravelNeeds
from coldroute.travel.protocol import Ends, Shape
from coldroute.travel.provider import travel_for
from coldroute.travel.threaded import TravelLoop
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network

_Result = TypeVar("_Result")


class BlockingTravel:
    """A context manager whose calls wait until the server has given everything, or has failed."""

    def __init__(self, problem: Problem) -> None:
        self._travel = travel_for(problem)

    def __enter__(self) -> Self:
        self._loop = TravelLoop()
        return self

    def __exit__(self, *_: object) -> None:
        self._wait_for(self._travel.aclose())
        self._loop.close()

    @property
    def warnings(self) -> Sequence[str]:
        return self._travel.warnings

    def network(self, needs: TravelNeeds) -> Network:
        return self._wait_for(self._travel.network(needs, patience=math.inf))

    def shapes(self, legs: Iterable[Ends]) -> dict[Ends, Shape]:
        return self._wait_for(self._travel.shapes(legs, patience=math.inf))

    def _wait_for(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        future = self._loop.start(work)
        try:
            return future.result()
        finally:
            future.cancel()
