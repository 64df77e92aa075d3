"""What a slice asks of travel, and the answer where no server is involved."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from coldroute.live.results import TravelNeeds
from coldroute_schemas.problem import Problem, RoadTravel
from coldroute_solver.network import Network, Place, offline_network

Ends = tuple[Place, Place]
Shape = list[list[float]]
"""The [lon, lat] of each bend."""


class Travel(Protocol):
    """Travel for one fleet, on one event loop. A server's failure never raises."""

    warnings: Sequence[str]
    """What a reader of a plan on the last network should know."""
    is_degraded: bool
    """Whether straight lines stand in for roads in the last network."""

    async def network(self, needs: TravelNeeds, patience: float | None = None) -> Network:
        """The legs known within `patience` seconds, and straight lines for the rest."""

    async def shapes(self, legs: Iterable[Ends], patience: float | None = None) -> dict[Ends, Shape]:
        """The course of each leg that is known within `patience` seconds."""

    async def aclose(self) -> None: ...


class OfflineTravel:
    """Straight lines, or the problem's own matrix."""

    warnings: Sequence[str] = ()
    is_degraded = False

    def __init__(self, problem: Problem) -> None:
        self._network = offline_network(problem)

    async def network(self, needs: TravelNeeds, patience: float | None = None) -> Network:
        return self._network

    async def shapes(self, legs: Iterable[Ends], patience: float | None = None) -> dict[Ends, Shape]:
        return {}

    async def aclose(self) -> None:
        pass


def travel_for(problem: Problem) -> Travel:
    if not isinstance(problem.travel, RoadTravel):
        return OfflineTravel(problem)

    from coldroute.travel.roads import Roads

    return Roads(problem.travel, offline_network(problem))
