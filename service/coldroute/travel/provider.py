"""Picks a fleet's travel, and is that travel where no server is involved."""

from collections.abc import Iterable, Sequence

from coldroute.live.results import TravelNeeds
from coldroute.travel.protocol import Ends, Shape, Travel
from coldroute_schemas.problem import Problem, RoadTravel
from coldroute_solver.network import Network, offline_network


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
