"""The traffic file: how roads and doors really are on a replayed day."""

from typing import Annotated

from pydantic import Field

from coldroute_schemas.problem import Factor, Slowdowns
from coldroute_schemas.values import WHOLE, Setting

_Spread = Annotated[float, Field(ge=0, le=2, strict=True)]


class Traffic(Setting):
    """What the simulated trucks meet, and the planner is not shown. A spread is the sigma of a logarithm."""

    slowdown: Slowdowns | None = None
    """In place of the fleet file's."""
    service_factor: Factor = 1
    """On every stated service and setup time."""
    leg_spread: _Spread = 0
    service_spread: _Spread = 0
    door_spread: _Spread = 0
    """Between doors. Each keeps its own factor from day to day."""
    seed: Annotated[int, Field(strict=True), WHOLE] = 0
