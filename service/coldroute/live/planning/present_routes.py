"""The present plan, priced and made valid again. A trip that has had no news is as it was last time."""

from coldroute_solver.network import Network
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.repair import repaired
from coldroute_solver.task import Job, Task, Truck, amended


class PresentRoutes:
    """It only spares work: each answer is that of `repaired`."""

    def __init__(self) -> None:
        self._network: Network | None = None
        self._known: dict[str, tuple[object, PricedRoute]] = {}

    def of(self, task: Task, truck: Truck, trips: list[list[Job]], slack: float) -> PricedRoute:
        if task.network is not self._network:
            self._network, self._known = task.network, {}
        known = self._known.pop(truck.id, None)
        if truck.open_trip is None or len(trips) != 1:
            return repaired(task, truck, trips, slack)
        # `ready` moves with the clock, and binds only a later trip.
        facts = amended(truck, ready=0.0), trips, slack, task.zones, task.slowdown
        if known and known[0] == facts:
            route = known[1]._replace(truck=truck)
        else:
            route = repaired(task, truck, trips, slack)
        self._known[truck.id] = facts, route
        return route
