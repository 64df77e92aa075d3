"""One day's state together with the fleet file's view of that day: what nearly every function is handed."""

import datetime as dt
from dataclasses import replace
from functools import cached_property
from typing import cast

from coldroute.live.state import whereabouts
from coldroute.live.state.days import Day, State
from coldroute.live.state.orders import Booking, Consignment, Status
from coldroute.live.state.setup import Setup
from coldroute.live.state.vehicles import Vehicle
from coldroute_schemas.plan import Plan
from coldroute_schemas.resolving import ResolvedOrder, resolve_order
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.learnt import Timing
from coldroute_solver.morning import job_of, morning_task
from coldroute_solver.network import Place
from coldroute_solver.slowdown import Slowdown
from coldroute_solver.splitting import part_of
from coldroute_solver.task import Job, Reason, Task, Truck, amended


class Workday:
    def __init__(self, setup: Setup, state: State, record: Day) -> None:
        self.setup, self.state, self.record = setup, state, record
        self.date: dt.date = record.date
        self.orders, self.consignments, self.vehicles = record.orders, record.consignments, record.vehicles

    @cached_property
    def hours(self) -> ServiceDay:
        return self.setup.hours(self.date)

    @cached_property
    def task(self) -> Task:
        """With no jobs, and every truck at the depot."""
        problem = self.setup.problem.model_copy(update={"orders": []})
        task = morning_task(problem, self.hours, self.setup.network)
        # A truck is loaded while it stands at the depot, so it stands there at least that long.
        reloads = (max(truck.depot.reload, self.setup.loading(truck.id)) for truck in task.trucks)
        trucks = [
            amended(truck, depot=truck.depot._replace(reload=reload))
            for truck, reload in zip(task.trucks, reloads, strict=True)
            if self.setup.has_on(self.date, truck.id)
        ]
        if self.timing and problem.on_time_share:
            task = self.timing.task(task, self.hours, problem.on_time_share)
        return replace(task, trucks=trucks)

    @property
    def timing(self) -> Timing | None:
        return self.state.timing if self.setup.problem.on_time_share else None

    @property
    def slowdown(self) -> Slowdown:
        """For what is still to be driven: the task's, with the day's drift."""
        slowdown, drift = self.task.slowdown, self.record.drift
        return (
            slowdown.scaled(drift, self.setup.earliest_start(self.date))
            if drift != 1 and self.timing
            else slowdown
        )

    def forget_times(self) -> None:
        """After `timing` has changed."""
        vars(self).pop("task", None)
        for goods in self.consignments.values():
            goods.job = goods.shown = None

    @cached_property
    def trucks(self) -> dict[str, Truck]:
        return {truck.id: truck for truck in self.task.trucks}

    @cached_property
    def unfit(self) -> dict[str, Reason]:
        """The orders that an edit of the fleet file has left without their zone, site, depot or place."""
        return {
            key: Reason(objection.reason, objection.detail)
            for key, booking in self.orders.items()
            for objection in self.setup.check.objections(booking.order, self.setup.hours(booking.date))
            if objection.field != "vehicle"
        }

    @property
    def is_over(self) -> bool:
        return self.date < self.state.date

    @property
    def plan(self) -> Plan | None:
        """The last that was published. Until a new day's first, that is the day before's."""
        return self.state.plan if self.date == self.state.date else self.record.plan

    def pinned_on(self, vehicle: Vehicle) -> list[str]:
        return self._still_on(vehicle, vehicle.pinned)

    def frozen_on(self, vehicle: Vehicle) -> list[str]:
        """Picking is over once a trip has left."""
        gone = vehicle.stops if vehicle.trip_on_road else ()
        return [key for key in self._still_on(vehicle, vehicle.frozen) if key not in gone]

    def _still_on(self, vehicle: Vehicle, keys: list[str]) -> list[str]:
        known = (self.consignments.get(key) for key in keys)
        return [goods.key for goods in known if goods and goods.is_open and goods.vehicle == vehicle.id]

    def resolved(self, booking: Booking) -> ResolvedOrder:
        """With all that it takes from its site. One whose site is gone is unfit, and shown at the depot."""
        order, problem = booking.order, self.setup.problem
        if order.site is None and order.zone:
            return cast(ResolvedOrder, order)
        if booking.resolved is None or booking.resolved[0] is not order:
            is_known = order.site is None or order.site in problem.sites_by_id()
            stand_in = (
                {} if is_known else {"site": None, "location": order.location or problem.depot.location}
            )
            booking.resolved = order, resolve_order(order.model_copy(update=stand_in), problem)
        return booking.resolved[1]

    def order_of(self, goods: Consignment) -> ResolvedOrder:
        return self.resolved(self.orders[goods.order])

    def consignments_of(self, booking: Booking) -> list[Consignment]:
        """Those that count towards the order as it now stands."""
        return [goods for key in booking.consignments if (goods := self.consignments[key]).counts]

    def vehicle_of(self, goods: Consignment) -> Vehicle | None:
        return self.vehicles.get(goods.vehicle or "")

    def move(self, goods: Consignment, status: Status, vehicle: Vehicle | None = None) -> None:
        whereabouts.move(self.record, goods, status, vehicle)

    def job(self, goods: Consignment) -> Job:
        """The consignment in the solver's terms."""
        job = goods.job
        if job is None or job.kg != goods.kg:
            job = goods.job = self.job_of(self.order_of(goods), goods, goods.kg)
        # Nothing was loaded for a mere pickup, so any truck may still take it over.
        carrier = goods.vehicle if goods.status == "aboard" and job.has_goods else None
        if job.carrier != carrier or job.promised_to != goods.vehicle:
            job = goods.job = amended(job, carrier=carrier, promised_to=goods.vehicle)
        return job

    def job_of(self, order: ResolvedOrder, goods: Consignment, kg: float) -> Job:
        """So many kilos of an order; its size and its worth go in proportion."""
        changes: dict[str, object] = {"id": goods.key} if order.kg else {"id": goods.key, "kg": kg}
        if order.zone not in self.setup.zones:
            changes["price_per_kg"] = 0.0
        hours = self.setup.hours(self.orders[goods.order].date)
        job = job_of(order.model_copy(update=changes), self.setup.problem, hours)
        job = self.timing.job(job) if self.timing else job
        if job.kg and (kg != job.kg or not goods.picks_up):
            return replace(part_of(job, kg, 0, goods.picks_up), id=goods.key, part_of=None)
        return job

    def job_at(self, key: str) -> Job:
        return self.job(self.consignments[key])

    def place_at(self, key: str) -> Place:
        goods = self.consignments[key]
        return (goods.job or self.job(goods)).place

    def truck_of(self, vehicle: Vehicle) -> Truck:
        """Any other stands in for a vehicle that has left the fleet file."""
        return self.trucks.get(vehicle.id) or self.task.trucks[0]

    def yard(self, vehicle: Vehicle) -> Place:
        """Its depot's place."""
        return self.truck_of(vehicle).depot.place

    def trip_end(self, vehicle: Vehicle) -> Place:
        """Where the trip under way ends, as its driver was told."""
        trip, end = vehicle.trip_on_road, vehicle.told[0].ends_at if vehicle.told else None
        if end == "last_stop" and (vehicle.stops or trip):
            return self.place_at(vehicle.stops[-1]) if vehicle.stops else vehicle.trips[-1].calls[-1].place
        return end if isinstance(end, Place) else self.yard(vehicle)

    def next_place(self, vehicle: Vehicle) -> Place:
        return self.place_at(vehicle.stops[0]) if vehicle.stops else self.trip_end(vehicle)

    def note(self, vehicle: Vehicle | None = None, cause: str | None = None) -> None:
        """Something has happened that calls for a new search."""
        self.state.news += self.date == self.state.date
        self.record.news += self.date > self.state.date
        if vehicle and cause:
            vehicle.add_cause(cause)
