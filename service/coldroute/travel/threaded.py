"""Road travel on an event loop of its own: its tables grow with the square of the orders."""

import asyncio
from collections.abc import Coroutine, Iterable, Sequence
from concurrent.futures import Future
from threading import Thread
from typing import Any, TypeVar

from coldroute.live.results import TravelNeeds
from coldroute.travel.protocol import Ends, Shape, Travel
from coldroute.travel.provider import OfflineTravel, travel_for
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network

_Result = TypeVar("_Result")


class TravelLoop:
    """An event loop in a thread."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._loop.run_forever, name="travel", daemon=True)
        self._thread.start()

    def start(self, work: Coroutine[Any, Any, _Result]) -> Future[_Result]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


class ThreadedTravel:
    def __init__(self, travel: Travel) -> None:
        self._travel, self._loop = travel, TravelLoop()

    @property
    def warnings(self) -> Sequence[str]:
        return self._travel.warnings

    @property
    def is_degraded(self) -> bool:
        return self._travel.is_degraded

    async def network(self, needs: TravelNeeds, patience: float | None = None) -> Network:
        return await asyncio.wrap_future(self._loop.start(self._travel.network(needs, patience)))

    async def shapes(self, legs: Iterable[Ends], patience: float | None = None) -> dict[Ends, Shape]:
        return await asyncio.wrap_future(self._loop.start(self._travel.shapes(legs, patience)))

    async def aclose(self) -> None:
        try:
            await asyncio.wrap_future(self._loop.start(self._close_and_finish()))
        finally:
            self._loop.close()

    async def _close_and_finish(self) -> None:
        """Whoever still waits for a shape must not wait for ever."""
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        await self._travel.aclose()


def unblocking_travel_for(problem: Problem) -> Travel:
    """A travel whose calls never hold up their caller's loop."""
    travel = travel_for(problem)
    return travel if isinstance(travel, OfflineTravel) else ThreadedTravel(travel)
