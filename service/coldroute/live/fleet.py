"""One fleet's live state: events in, a subproblem out, a solution in, routes out."""

from datetime import date
from typing import Literal, Self

from coldroute.live.results import Alert, Figures, Outcome, Publication, TravelNeeds, VehicleView
from coldroute_schemas.events import Event
from coldroute_schemas.plan import Plan, RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network
from coldroute_solver.task import Solution, Task

Policy = Literal["reoptimise", "insert"]


class LiveFleet:
    """Deterministic: the same calls give the same state. `now` is seconds since the epoch.

    A slice is `advance`, `travel_needs`, `subproblem`, a solve elsewhere (while `apply` goes on), `commit`.
    """

    problem: Problem

    def __init__(self, problem: Problem, now: float, policy: Policy = "reoptimise") -> None:
        """A fleet's first start: the only time that the problem's own orders are loaded."""
        raise NotImplementedError

    @classmethod
    def restore(cls, problem: Problem, snapshot: bytes) -> Self:
        """The fleet as it was at `snapshot`, under a fleet file that may have been edited since."""
        raise NotImplementedError

    def snapshot(self) -> bytes:
        """The whole state as versioned JSON."""
        raise NotImplementedError

    @property
    def date(self) -> date:
        """The current service day."""
        raise NotImplementedError

    def apply(self, event: Event, now: float) -> Outcome:
        """Takes in an event received at `now`, in time independent of the fleet's size."""
        raise NotImplementedError

    def advance(self, now: float) -> None:
        """Lets time pass: the day rolls over, and loads are fixed."""
        raise NotImplementedError

    def travel_needs(self) -> TravelNeeds:
        raise NotImplementedError

    def subproblem(self, now: float, network: Network) -> Task | None:
        """The rest of the day, with trucks on the road as virtual depots; None with nothing to solve."""
        raise NotImplementedError

    def commit(self, solution: Solution | None, now: float, network: Network) -> Publication:
        """Checks a solution against what has happened since, and repairs it. With none, it inserts."""
        raise NotImplementedError

    def plan(self) -> Plan:
        """As of the last commit."""
        raise NotImplementedError

    def routes(self) -> list[RouteMessage]:
        """The last message of each vehicle that has had one."""
        raise NotImplementedError

    def vehicles(self) -> list[VehicleView]:
        raise NotImplementedError

    def alerts(self, now: float) -> list[Alert]:
        raise NotImplementedError

    def figures(self) -> Figures:
        raise NotImplementedError
