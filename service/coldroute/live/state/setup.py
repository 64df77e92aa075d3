"""What the fleet file says, in the form that the live core asks for it."""

import datetime as dt
import math
from collections.abc import Mapping
from functools import lru_cache, partial

from coldroute.live.results import Band
from coldroute.live.state.geometry import Geometry
from coldroute.live.state.roster import Hire
from coldroute_schemas.checks import OrderCheck
from coldroute_schemas.problem import Depot, Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import Leg, Network, Place, offline_network

LONGEST_OVERTIME = 2 * 3600.0
"""For so long after closing, the day waits for trucks that are still at work."""
_EARLIEST_START = 8 * 3600.0


class Setup:
    def __init__(self, problem: Problem) -> None:
        self.fleet_file, self.rules = problem, problem.live
        self.take_on({})
        self.geometry = Geometry(problem.depot.location)
        self.zones = {zone.id: zone for zone in problem.zones}
        gap = problem.live.reading_gap_minutes * 60
        self.bands = {z.id: Band(z.min_c, z.max_c, z.tolerance_minutes * 60, gap) for z in problem.zones}
        self.longest_loading = max(depot.loading_minutes for depot in problem.depots_by_id().values()) * 60
        self.drift = problem.live.eta_drift_minutes * 60
        self.top_speed = max(160.0, 2 * getattr(problem.travel, "speed_kmh", 0.0)) / 3.6
        """Metres a second. A fix that needs more is a jump."""
        self.network = offline_network(problem)
        """For events, which cannot wait for a road server."""
        self.hours = lru_cache(maxsize=64)(partial(ServiceDay, problem))

    def take_on(self, hires: Mapping[str, Hire]) -> None:
        """`problem` and `vehicles` have every hired van that is still remembered."""
        self._hires, problem = hires, self.fleet_file
        if hires:
            hired = (hire.vehicle for hire in hires.values())
            problem = problem.model_copy(update={"vehicles": [*problem.vehicles, *hired]})
        self.problem, self.check, self.vehicles = problem, OrderCheck(problem), problem.vehicles_by_id()
        self._depots = {name: problem.depot_of(vehicle) for name, vehicle in self.vehicles.items()}

    def has_on(self, date: dt.date, vehicle: str) -> bool:
        return vehicle not in self._hires or self._hires[vehicle].covers(date)

    def depot_of(self, vehicle: str) -> Depot:
        """The main one, for a vehicle that has left the fleet file."""
        return self._depots.get(vehicle, self.problem.depot)

    def loading(self, vehicle: str) -> float:
        return self.depot_of(vehicle).loading_minutes * 60

    def earliest_start(self, date: dt.date) -> float:
        """A truck that is out before then is not out for that day."""
        return self.hours(date).opens - _EARLIEST_START

    def last_report(self, date: dt.date) -> float:
        """A report with a later time does not say when something happened on that day."""
        return max(
            self.earliest_start(date + dt.timedelta(days=1)), self.hours(date).closes + LONGEST_OVERTIME
        )

    def leg(self, origin: Place, destination: Place, network: Network | None = None) -> Leg:
        """Always finite: a truck that is somewhere got there, whatever the map says."""
        for source in (network or self.network, self.network):
            if math.isfinite((leg := source.leg(origin, destination)).seconds):
                return leg
        return Leg(0.0, 0.0)
