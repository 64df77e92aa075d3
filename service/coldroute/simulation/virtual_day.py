"""Drives the live core and the simulated trucks on a virtual clock."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heapify, heapreplace

from coldroute.live.fleet import LiveFleet, Policy
from coldroute.live.results import LedgerEntry
from coldroute.simulation.conditions import Conditions, UnderTraffic
from coldroute.simulation.driver import Driver
from coldroute.simulation.script import Cue, Script
from coldroute.store.documents import documents_of, documents_to_come
from coldroute.store.records import Document
from coldroute_schemas import events as kinds
from coldroute_schemas.events import Event
from coldroute_schemas.plan import DrivenDay, Stop
from coldroute_schemas.problem import Problem
from coldroute_schemas.resolving import ResolvedOrder
from coldroute_schemas.traffic import Traffic
from coldroute_solver.learnt import Learnt
from coldroute_solver.morning import job_of
from coldroute_solver.network import Network, offline_network
from coldroute_solver.task import Job, Solution, Task

Solver = Callable[[Task], Solution | None]
_Sequel = (
    kinds.OrderCreated | kinds.OrderChanged | kinds.OrderCancelled | kinds.OrderFailed | kinds.OrderReissued
)
_GPS_SECONDS_UNDER_TRAFFIC = 60.0


@dataclass(frozen=True)
class Replayed:
    day: DrivenDay
    ledger: list[LedgerEntry]
    documents: list[Document]
    """As a daemon would have stored them."""


class VirtualDay:
    """The fleet, its drivers and the clock. No event is seen before its time."""

    def __init__(
        self,
        problem: Problem,
        script: Script,
        solver: Solver,
        slice_seconds: float = 60.0,
        policy: Policy = "reoptimise",
        network: Network | None = None,
        gps_seconds: float | None = None,
        learnt: Learnt | None = None,
        traffic: Traffic | None = None,
    ) -> None:
        self._day, self._solver, self._slice_seconds = script.day, solver, slice_seconds
        self._roster_changes = math.inf
        self._network = network or offline_network(problem)
        self._cues, self._is_recording = deque(script.cues), script.is_recording
        self._rejected, self._ledger = list(script.refusals), list[LedgerEntry]()
        self.now = script.day.opens - max(d.loading_minutes for d in problem.depots_by_id().values()) * 60
        self.solves, self._documents = 0, list[Document]()
        self._after_failure: dict[str, list[Event]] = {}
        """For an order whose failure is still to be played, the events that followed it in the log."""
        self.fleet = LiveFleet(problem, self.now, policy, only_day=script.day.date)
        if learnt:
            self.fleet.learn(learnt, slice_seconds)
        self._has_traffic, self._orders = traffic is not None, dict[str, ResolvedOrder]()
        conditions = Conditions(problem, learnt.timing if learnt else None)
        if traffic:
            conditions = UnderTraffic(problem, traffic, script.day.date, self._as_filed)
            gps_seconds = gps_seconds or _GPS_SECONDS_UNDER_TRAFFIC
        self._driving = gps_seconds, conditions
        self._drivers = {name: self._driver(name) for name in problem.vehicles_by_id()}

    def run(self, progress: Callable[[float], None] | None = None) -> Replayed:
        self.run_until(math.inf, progress)
        for event in [event for held in self._after_failure.values() for event in held]:
            self._apply(event)  # No truck came to that door.
        self._rejected += self.fleet.give_up_waiting()
        self._close_slice()
        # An event that is sent twice is refused twice, but is one refusal to the reader.
        rejected = list(dict.fromkeys(self._rejected))
        figures = self.fleet.figures()
        day = DrivenDay(**dict(self.fleet.plan()), rejected=rejected, route_changes=figures.route_changes)
        if self._has_traffic:
            held = figures.punctuality
            error = round(held.eta_error / 60, 2) if held.etas else None
            day = day.model_copy(
                update={"on_time_share": round(held.share_kept, 3), "eta_error_minutes": error}
            )
        return Replayed(day, self._ledger, [*self._documents, *documents_to_come(self.fleet, self.now)])

    def run_until(self, end: float, progress: Callable[[float], None] | None = None) -> None:
        """Slice by slice, until `end` or until nothing more can happen."""
        day = self._day
        while self.now <= end:
            self._play_until(self.now)
            self._close_slice()
            if progress:
                progress(min(1.0, max(0.0, (self.now - day.opens) / (day.closes - day.opens))))
            is_quiet = all(driver.is_finished for driver in self._drivers.values())
            next_news = min(self._cues[0].time if self._cues else math.inf, self._roster_changes)
            if is_quiet and next_news == math.inf:
                return
            # Nothing happens in the slices before the next event, however far off that is.
            soonest = next_news - 1e-3 if is_quiet else self.now
            number = math.floor((max(soonest, self.now) - day.opens) / self._slice_seconds + 1e-6) + 1
            self._play_until(day.opens + number * self._slice_seconds)

    def _play_until(self, end: float) -> None:
        """Applies all that happens up to `end` in the order of time, with the slices that cannot wait."""
        while True:
            time = min(end, max(self.now, self._cues[0].time)) if self._cues else end
            is_urgent = self._drive_until(time)
            while not is_urgent and self._cues and self._cues[0].time <= self.now:
                # Before the first plan nothing is urgent: no truck may leave until the morning's news is in.
                is_urgent = self._play(self._cues.popleft().event) and self.fleet.plan().revision > 0
            if is_urgent:
                self._close_slice()
            elif self.now >= end:
                return

    def _drive_until(self, end: float) -> bool:
        """Stops early, and returns True, at a report that closes the slice."""
        drivers = [driver for driver in self._drivers.values() if not driver.is_finished]
        due = [(driver.next_report, number) for number, driver in enumerate(drivers)]
        heapify(due)
        is_urgent = False
        while due and due[0][0] <= end and not is_urgent:
            self.now, number = due[0]
            is_urgent = any([self._apply(event) for event in drivers[number].drive(self.now)])  # noqa: C419
            heapreplace(due, (drivers[number].next_report, number))
        if not is_urgent:
            self.now = end
        return is_urgent

    def _play(self, event: Event) -> bool:
        """The simulated trucks report their own progress; the log says only what befalls them."""
        if isinstance(event, _Sequel) and event.order.id in self._after_failure:
            self._after_failure[event.order.id].append(event)
            return False
        if isinstance(event, kinds.DeskEvent):
            return self._from_the_desk(event)
        driver = self._drivers.get(getattr(event, "vehicle", ""))
        if driver is None or event.fleet != self.fleet.problem.fleet:
            return self._apply(event)
        for report in driver.drive(self.now):
            self._apply(report)
        match event:
            case kinds.VehiclePosition() if event.temperatures_c:
                return self._apply(event.model_copy(update={"location": None}))
            case kinds.OrderFailed():
                return self._fail(event)
            case kinds.VehicleLoading() if not self._is_recording and not driver.is_out:
                return self._load(event)
            case kinds.VehicleDeparted() if not self._is_recording and event.load_kg:
                weighing = {**event.model_dump(), "type": "vehicle.loading"}
                return self._load(kinds.VehicleLoading.model_validate(weighing))
            case kinds.VehicleDelayed() | kinds.VehicleUnavailable() | kinds.VehicleAvailable():
                return self._befall(driver, event)
        return False

    def _from_the_desk(self, event: kinds.DeskEvent) -> bool:
        """A replay has alerts of its own, and no driver's page."""
        if isinstance(event, kinds.AlertAcknowledged | kinds.LinkIssued | kinds.LinksRevoked):
            return False
        if isinstance(event, kinds.PlanFrozen):  # It needs a plan of the orders so far.
            self._close_slice()
        is_urgent = self._apply(event)
        if isinstance(event, kinds.VehicleAdded) and event.vehicle in self.fleet.problem.vehicles_by_id():
            self._drivers.setdefault(event.vehicle, self._driver(event.vehicle))
        return is_urgent

    def _load(self, event: kinds.VehicleLoading) -> bool:
        """Loading may begin before the depot opens, and needs a plan to load."""
        if not self.fleet.plan().revision:
            self._close_slice()
        return self._apply(event)

    def _befall(self, driver: Driver, event: Event) -> bool:
        for fix in driver.position() if driver.is_out else ():
            self._apply(fix)
        outcome = self.fleet.apply(event, self.now)
        if not isinstance(event, kinds.VehicleDelayed):
            self._follow_roster()
        elif outcome.status == "applied":
            driver.delay(event.minutes * 60)
        self._rejected += outcome.refusals
        return outcome.urgent

    def _follow_roster(self) -> None:
        """An absence begins and ends by itself, so the drivers go by the fleet."""
        vehicles = self.fleet.vehicles(self.now)
        for vehicle in vehicles:
            self._drivers[vehicle.id].set_in_service(vehicle.state != "unavailable")
        ends = (time for vehicle in vehicles for span in vehicle.absences for time in span if time)
        self._roster_changes = min((t for t in ends if self.now < t < self._day.closes), default=math.inf)

    def _driver(self, name: str) -> Driver:
        """Only the log's temperatures count."""
        driver = Driver(self.fleet.problem, name, self._network, self.now, *self._driving)
        driver.temperatures_c = None
        return driver

    def _fail(self, event: kinds.OrderFailed) -> bool:
        """The customer turns away whichever truck comes, or has come."""
        states = {view.order.id: view.state for view in self.fleet.orders()}
        if event.order.id not in states:
            return self._apply(event)
        if states[event.order.id] in ("failed", "cancelled"):
            return False
        if states[event.order.id] != "delivered":
            self._after_failure[event.order.id] = []
            for driver in self._drivers.values():
                driver.refused_at.add(event.order.id)
            return False
        self._close_slice()
        for route in self.fleet.plan().routes:
            if any(stop.order == event.order.id for trip in route.trips for stop in trip.stops):
                return self._apply(event.model_copy(update={"vehicle": route.vehicle}))
        return False

    def _as_filed(self, stop: Stop) -> Job:
        """With the times that its order states, whatever the route expects."""
        self._orders = self._orders or {view.order.id: view.order for view in self.fleet.orders()}
        return job_of(self._orders[stop.order], self.fleet.problem, self._day)

    def _apply(self, event: Event) -> bool:
        if isinstance(event, kinds.OrderCreated | kinds.OrderChanged):
            self._orders = {}
        outcome = self.fleet.apply(event, self.now)
        self._rejected += outcome.refusals
        if isinstance(event, kinds.OrderFailed):
            for driver in self._drivers.values():
                driver.refused_at.discard(event.order.id)
            held = self._after_failure.pop(event.order.id, [])
            self._cues.extendleft(Cue(self.now, sequel) for sequel in reversed(held))
        return outcome.urgent

    def _close_slice(self) -> None:
        fleet, now = self.fleet, self.now
        for driver in self._drivers.values():
            for report in driver.drive(now):
                self._apply(report)
        fleet.advance(now)
        if now >= self._roster_changes:
            self._follow_roster()
        fleet.settle(now, self._network)
        task = fleet.subproblem(now, self._network)
        publication = fleet.commit(self._solver(task) if task else None, now, self._network)
        self.solves += task is not None
        self._rejected += publication.refusals
        self._ledger += publication.ledger
        self._documents += documents_of(publication)
        for route in publication.routes:
            self._drivers[route.vehicle].receive(route)
