"""What a slice asks of travel."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from coldroute.live.results import TravelNeeds
from coldroute_solver.network import Network, Place

Ends = tuple[Place, Place]
Shape = list[list[float]]
"""The [lon, lat] of each bend."""


class Travel(Protocol):
    """Travel for one fleet, on one event loop. A server's failure never raises."""

    @property
    def warnings(self) -> Sequence[str]:
        """What a reader of a plan on the last network should know."""

    @property
    def is_degraded(self) -> bool:
        """Whether straight lines stand in for roads in the last network."""

    async def network(self, needs: TravelNeeds, patience: float | None = None) -> Network:
        """The legs known within `patience` seconds, and straight lines for the rest."""

    async def shapes(self, legs: Iterable[Ends], patience: float | None = None) -> dict[Ends, Shape]:
        """The course of each leg that is known within `patience` seconds."""

    async def aclose(self) -> None: ...
