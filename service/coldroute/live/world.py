"""A fleet's state, together with what its fleet file says about the current day."""

import math
from dataclasses import replace
from datetime import date

from coldroute.live.geometry import Geometry
from coldroute.live.state import Part, State, Vehicle
from coldroute_schemas.checks import OrderCheck
from coldroute_schemas.order import Order
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import job_of, morning_task
from coldroute_solver.network import Leg, Network, Place, offline_network
from coldroute_solver.task import Job, Reason

_MOST_CAUSES = 4


class RefusedError(Exception):
    """An event cannot take effect. Raised before anything has changed."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason, self.detail = reason, detail


class World:
    def __init__(self, problem: Problem, state: State) -> None:
        self.problem, self.state, self.rules = problem, state, problem.live
        self.check = OrderCheck(problem)
        self.geometry = Geometry(problem.depot.location)
        self.zones = {zone.id: zone for zone in problem.zones}
        self.spare_kg = {name: vehicle.spare_kg for name, vehicle in problem.vehicles_by_id().items()}
        self.loading = problem.depot.loading_minutes * 60
        self.drift = problem.live.eta_drift_minutes * 60
        self.top_speed = max(160.0, 2 * getattr(problem.travel, "speed_kmh", 0.0)) / 3.6
        """Metres a second. A fix that needs more is a jump."""
        self.unfit: dict[str, Reason] = {}
        """Orders that an edit of the fleet file has left without their zone or their place."""
        self._offline = offline_network(problem)
        self.open_day(state.date)
        for name in self.trucks:
            state.vehicles.setdefault(name, Vehicle(name))

    def open_day(self, when: date) -> None:
        self.state.date = when
        self.day = ServiceDay(self.problem, when)
        task = morning_task(self.problem.model_copy(update={"orders": []}), self.day, self._offline)
        # A truck is loaded while it stands at the depot, so it stands there at least that long.
        self.task = replace(task, reload=max(task.reload, self.loading))
        self.trucks = {truck.id: truck for truck in task.trucks}

    def day_of(self, when: date | None) -> ServiceDay:
        return self.day if when in (None, self.day.date) else ServiceDay(self.problem, when or self.day.date)

    def job(self, part: Part) -> Job:
        """The part in the solver's terms."""
        job, carrier = part.job, part.vehicle if part.status == "aboard" else None
        if job is None or job.kg != part.kg:
            order = self.state.orders[part.order].order
            if order.kg != part.kg or order.id != part.key:
                order = order.model_copy(update={"id": part.key, "kg": part.kg})
            if order.zone not in self.zones:
                order = order.model_copy(update={"price_per_kg": 0.0})
            job = part.job = job_of(order, self.problem, self.day_of(order.date))
        if job.carrier != carrier or job.promised_to != part.vehicle:
            job = part.job = replace(job, carrier=carrier, promised_to=part.vehicle)
        return job

    def check_fit(self, order: Order) -> None:
        self.unfit.pop(order.id, None)
        for objection in self.check.objections(order, self.day_of(order.date)):
            if objection.field != "vehicle":
                self.unfit[order.id] = Reason(objection.reason, objection.detail)

    def job_at(self, key: str) -> Job:
        return self.job(self.state.parts[key])

    def place_at(self, key: str) -> Place:
        part = self.state.parts[key]
        return (part.job or self.job(part)).place

    def leg(self, network: Network, origin: Place, destination: Place) -> Leg:
        """Always finite: a truck that is somewhere got there, whatever the map says."""
        for source in (network, self._offline):
            if math.isfinite((leg := source.leg(origin, destination)).seconds):
                return leg
        return Leg(0.0, 0.0)

    def note(self, vehicle: Vehicle | None, cause: str | None = None) -> None:
        """Something has happened that calls for a new search."""
        self.state.news += 1
        if vehicle and cause:
            add_cause(vehicle, cause)


def add_cause(vehicle: Vehicle, cause: str) -> None:
    """Keeps it for the `why` of the vehicle's next route."""
    if cause not in vehicle.causes and len(vehicle.causes) < _MOST_CAUSES:
        vehicle.causes.append(cause)
