"""A simulated driver, who follows each route to the letter under the conditions of the day."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from coldroute.live.state.geometry import Geometry
from coldroute.simulation.conditions import Conditions, Service
from coldroute_schemas import events
from coldroute_schemas.events import Event
from coldroute_schemas.plan import RouteMessage, Stop, Trip
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Leg, Network, Place, offline_network, place_of
from coldroute_solver.slowdown import Slowdown

_Report = TypeVar("_Report", bound=Event)
_DONE = ("delivered", "failed")


@dataclass(slots=True)
class _Drive:
    origin: Place
    destination: Place
    seconds: float
    kmh: float
    arrives: float


class Driver:
    """Its clock moves only in `drive`; routes and notices take effect where the clock stands."""

    def __init__(
        self,
        problem: Problem,
        vehicle: str,
        network: Network,
        now: float,
        gps_seconds: float | None = 30.0,
        conditions: Conditions | None = None,
    ) -> None:
        self.vehicle, self.network, self.now = vehicle, network, now
        self.temperatures_c: dict[str, float] | None = {}
        """Reported instead of the set points. With None, it has no probes."""
        self.refused_at: set[str] = set()
        """The orders whose delivery will fail."""
        self._problem, self._gps_seconds, self._zone = problem, gps_seconds, ZoneInfo(problem.timezone)
        self._geometry, self._base = (
            Geometry(problem.depot.location),
            problem.depot_of(problem.vehicles_by_id()[vehicle]),
        )
        self._depot = self._here = place_of(self._base.location)
        self._conditions, self._slowdown = conditions or Conditions(problem), Slowdown()
        self._route: RouteMessage | None = None
        self._date: date | None = None
        self._trips_made, self._is_out, self._is_broken = 0, False, False
        self._served = Counter[str]()
        self._last_served: str | None = None
        self._drive: _Drive | None = None
        self._service: tuple[Stop, Service] | None = None
        self._not_before = self._last_fix = -math.inf
        self._reloaded: float = -math.inf
        self._free_since = -math.inf

    @property
    def is_finished(self) -> bool:
        return not self._service and (self._is_broken or not (self._is_out or self._trip()))

    @property
    def is_out(self) -> bool:
        return self._is_out

    @property
    def next_report(self) -> float:
        """When it next does something, unless it gets news."""
        fix = self._last_fix + self._gps_seconds if self._gps_seconds and self._is_out else math.inf
        return max(self.now, min(self._next_step(), fix))

    def receive(self, route: RouteMessage) -> None:
        if self._route and route.revision <= self._route.revision:
            return
        if route.trips and route.date != self._date:
            self._date, self._trips_made = route.date, _trips_over(route)
            self._slowdown = self._conditions.slowdown(route.date)
            self._here = self._here if self._is_out else self._depot
        self._route = route
        is_stopped = self._drive and (self._drive.destination != self._goal() or self._is_told_to_rest(route))
        if is_stopped and self._geometry.has_coordinates:
            self._pull_over()

    def delay(self, seconds: float) -> None:
        self._not_before = max(self._not_before, self.now) + seconds
        if self._drive:
            self._drive.arrives += seconds
        elif self._service:
            stop, service = self._service
            self._service = stop, service._replace(starts=service.starts + seconds)

    def set_in_service(self, is_in_service: bool) -> None:
        if not (is_in_service or self._is_broken):
            self._pull_over()
            if self._service and self._service[1].starts > self.now:
                self._service = None  # A handover that has begun is finished.
        self._is_broken = not is_in_service

    def drive(self, until: float) -> list[Event]:
        """All that the truck reports up to `until`."""
        reports: list[Event] = []
        while (time := self.next_report) <= until:
            self.now = time
            reports += self._step() if self._next_step() <= time else self.position()
        self.now = max(self.now, until)
        return reports

    def position(self) -> list[Event]:
        """A fix now; none between two places of a matrix."""
        self._last_fix, drive, trip = self.now, self._drive, self._trip()
        if drive and not self._geometry.has_coordinates:
            return []
        setpoints = {z.id: z.setpoint_c for z in self._problem.zones if trip and z.id in trip.load_kg}
        fix = events.VehiclePosition(
            type="vehicle.position",
            fleet=self._problem.fleet,
            time=self._time(),
            vehicle=self.vehicle,
            location=self._geometry.location(self._place()),
            speed_kmh=drive.kmh if drive and self.now >= self._not_before else 0.0,
            heading=self._geometry.heading(drive.origin, drive.destination) if drive else None,
            temperatures_c=None if self.temperatures_c is None else setpoints | self.temperatures_c or None,
        )
        return [fix]

    def _next_step(self) -> float:
        trip = self._trip()
        if self._service:
            return sum(self._service[1])
        if self._is_broken or not (trip or self._drive):
            return math.inf
        if self._drive:
            return self._drive.arrives
        if trip and not self._is_out:
            return max(trip.departs.timestamp(), self._reloaded, self._not_before)
        stops = trip.stops if trip else []
        holds = (stop.leaves.timestamp() for stop in stops if stop.hold and stop.order == self._last_served)
        waits: list[float] = [self._not_before, *holds, *(self._rests(trip) if trip else ())]
        return max(waits)

    def _rests(self, trip: Trip) -> Iterator[float]:
        """When the breaks that are due here end. One that begins late is still taken in full."""
        for rest in trip.breaks:
            starts, ends = rest.starts.timestamp(), rest.ends.timestamp()
            follows_stop = self._last_served is not None and rest.after == self._last_served
            if follows_stop and ends > self._free_since:
                yield max(starts, self._free_since) + ends - starts
            elif starts <= self.now + 1 and self.now < ends:
                yield ends

    def _is_told_to_rest(self, route: RouteMessage) -> bool:
        rests = trip.breaks if (trip := self._trip()) else []
        return any(abs((rest.starts - route.issued).total_seconds()) <= 1 for rest in rests)

    def _step(self) -> list[Event]:
        if self._drive:
            return self._arrive(self._drive)
        if self._service:
            return [self._hand_over(self._service[0])]
        reports: list[Event] = []
        if not self._is_out:
            self._is_out, self._last_fix = True, self.now
            reports.append(self._report(events.VehicleDeparted, "vehicle.departed"))
        goal = self._goal()
        leg = self.network.leg(self._here, goal)
        if not math.isfinite(leg.seconds):
            leg = offline_network(self._problem).leg(self._here, goal)
        leg = Leg(
            leg.km, self._slowdown.driving(self.now, leg.seconds * self._conditions.luck(self._here, goal))
        )
        kmh = leg.km / leg.seconds * 3600 if leg.seconds else 0.0
        self._drive, self._last_served = (
            _Drive(self._here, goal, leg.seconds, kmh, self.now + leg.seconds),
            None,
        )
        return reports

    def _arrive(self, drive: _Drive) -> list[Event]:
        self._here, self._drive, stop = drive.destination, None, self._next_stop()
        if self._here != self._goal():
            return []
        reports = self.position()
        if stop:
            self._service = stop, self._conditions.service(stop, self.now)
        else:
            self._is_out, self._trips_made, self._served = False, self._trips_made + 1, Counter()
            self._reloaded = self.now + self._base.reload_minutes * 60
            reports.append(self._report(events.VehicleReturned, "vehicle.returned"))
        return reports

    def _hand_over(self, stop: Stop) -> Event:
        self._service, self._last_served, self._free_since = None, stop.order, self.now
        self._served[stop.order] += 1
        order = {"id": stop.order} | ({"date": stop.date} if stop.date else {})
        if stop.order in self.refused_at:
            return self._report(events.OrderFailed, "order.failed", order=order)
        return self._report(events.OrderDelivered, "order.delivered", order=order)

    def _trip(self) -> Trip | None:
        trips = self._route.trips if self._route else []
        return trips[self._trips_made] if self._trips_made < len(trips) else None

    def _next_stop(self) -> Stop | None:
        trip, passed = self._trip(), Counter[str]()
        for stop in trip.stops if trip else ():
            passed[stop.order] += 1
            if stop.status not in _DONE and passed[stop.order] > self._served[stop.order]:
                return stop
        return None

    def _goal(self) -> Place:
        stop, trip = self._next_stop(), self._trip()
        if stop:
            return place_of(stop.location)
        return place_of(trip.ends_at) if trip and trip.ends_at else self._depot

    def _place(self) -> Place:
        if not (drive := self._drive):
            return self._here
        to_go = drive.arrives - max(self.now, self._not_before)
        share = 1 - to_go / drive.seconds if drive.seconds else 1.0
        return self._geometry.between(drive.origin, drive.destination, share)

    def _pull_over(self) -> None:
        self._here, self._drive = self._place(), None

    def _report(self, model: type[_Report], kind: str, **fields: Any) -> _Report:
        name = f"{kind}-{self.now:.3f}-{self._trips_made}-{self._served.total()}"
        known = {"type": kind, "id": name, "fleet": self._problem.fleet, "time": self._time()}
        return model(**known, vehicle=self.vehicle, **fields)

    def _time(self) -> str:
        return datetime.fromtimestamp(self.now, self._zone).isoformat()


def _trips_over(route: RouteMessage) -> int:
    """For a driver who starts in the middle of a day."""
    return sum(
        trip.returns <= route.issued and all(stop.status in (*_DONE, "unconfirmed") for stop in trip.stops)
        for trip in route.trips
    )
