"""One day's state together with the fleet file's view of that day: what nearly every function is handed."""

import datetime as dt
from dataclasses import replace
from functools import cached_property

from coldroute.live.state import whereabouts
from coldroute.live.state.days import Day, State
from coldroute.live.state.orders import Booking, Consignment, Status
from coldroute.live.state.setup import Setup
from coldroute.live.state.vehicles import Vehicle
from coldroute_schemas.order import Order
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import job_of, morning_task
from coldroute_solver.network import Place
from coldroute_solver.task import Job, Reason, Task, Truck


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
        return replace(task, reload=max(task.reload, self.setup.loading))

    @cached_property
    def trucks(self) -> dict[str, Truck]:
        return {truck.id: truck for truck in self.task.trucks}

    @cached_property
    def unfit(self) -> dict[str, Reason]:
        """The orders that an edit of the fleet file has left without their zone or their place."""
        return {
            key: Reason(objection.reason, objection.detail)
            for key, booking in self.orders.items()
            for objection in self.setup.check.objections(booking.order, self.setup.hours(booking.date))
            if objection.field != "vehicle"
        }

    @property
    def is_over(self) -> bool:
        return self.date < self.state.date

    def order_of(self, goods: Consignment) -> Order:
        return self.orders[goods.order].order

    def consignments_of(self, booking: Booking) -> list[Consignment]:
        """Those that count towards the order as it now stands."""
        return [goods for key in booking.consignments if (goods := self.consignments[key]).counts]

    def vehicle_of(self, goods: Consignment) -> Vehicle | None:
        return self.vehicles.get(goods.vehicle or "")

    def move(self, goods: Consignment, status: Status, vehicle: Vehicle | None = None) -> None:
        whereabouts.move(self.record, goods, status, vehicle)

    def job(self, goods: Consignment) -> Job:
        """The consignment in the solver's terms."""
        job, carrier = goods.job, goods.vehicle if goods.status == "aboard" else None
        if job is None or job.kg != goods.kg:
            booking = self.orders[goods.order]
            job = goods.job = self.job_of(booking.order, booking.date, goods.key, goods.kg)
        if job.carrier != carrier or job.promised_to != goods.vehicle:
            job = goods.job = replace(job, carrier=carrier, promised_to=goods.vehicle)
        return job

    def job_of(self, order: Order, date: dt.date, key: str, kg: float) -> Job:
        unpriced = {} if order.zone in self.setup.zones else {"price_per_kg": 0.0}
        share = order.model_copy(update={"id": key, "kg": kg} | unpriced)
        return job_of(share, self.setup.problem, self.setup.hours(date))

    def job_at(self, key: str) -> Job:
        return self.job(self.consignments[key])

    def place_at(self, key: str) -> Place:
        goods = self.consignments[key]
        return (goods.job or self.job(goods)).place

    def next_place(self, vehicle: Vehicle) -> Place:
        return self.place_at(vehicle.stops[0]) if vehicle.stops else self.task.depot

    def note(self, vehicle: Vehicle | None = None, cause: str | None = None) -> None:
        """Something has happened that calls for a new search."""
        self.state.news += self.date == self.state.date
        if vehicle and cause:
            vehicle.add_cause(cause)
