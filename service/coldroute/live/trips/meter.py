"""Prices a trip call by call, and says on which service day each call counts."""

import datetime as dt

from coldroute.live.state.trips import Booked, Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute_solver.pricing import HOUR, Bill, add_up, price_delivery, price_drive
from coldroute_solver.task import Cargo, OpenTrip, Task

_NIGHT = 4 * 3600.0
"""A pause of this length that reaches past closing is not worked."""


class Meter:
    """Follows one of a vehicle's trips. `price` is for the call that `move_to` will get next."""

    def __init__(self, day: Workday, task: Task, vehicle: Vehicle, number: int) -> None:
        self._day, self._task, self._truck = day, task, day.trucks[vehicle.id]
        self._trip = vehicle.trips[number]
        self._before = last_paid_call(day, task, vehicle, number)
        self._date = self._trip.carry_over.departure.date if self._trip.carry_over else day.date
        self._has_slept = False
        self.has_begun_day = self._trip.carry_over is None
        """Whether the day's dispatch has been charged by the calls so far."""
        self.stock = dict(self._trip.load)
        self.cooled: dict[str, float] = {}

    def price(self, call: Call) -> Booked:
        """All that it costs to get from the last call to the start of this one."""
        task, truck, before, date = self._task, self._truck, self._before, self._date_of(call)
        if (carried := self._trip.carry_over) and call.kind == "departure":
            later = (call.starts - carried.departed) / HOUR if carried.departure.trip > 1 else 0.0
            bill = add_up([carried.departure.bill, Bill(transport=later * truck.cost_per_hour)])
            return carried.departure._replace(bill=bill)
        if before is None:
            return Booked(Bill(dispatch=truck.dispatch_cost), 0.0, 0.0, date, self._trip.number)
        leg = call.leg = call.leg or self._day.setup.leg(before.place, call.place, task.network)
        worked = max(0.0, call.starts - before.starts)
        if is_night := self._is_night(before, call):
            worked = leg.seconds + (before.handover.job.service if before.handover else 0.0)
        dispatch = truck.dispatch_cost if date > self._date and (is_night or self._has_slept) else 0.0
        load_kg, delivered_kg = sum(self.stock.values()), 0.0
        bills = [Bill(dispatch, worked / HOUR * truck.cost_per_hour), price_drive(task, truck, leg, load_kg)]
        if (handover := call.handover) and (goods := task.zones.get(handover.job.zone)):
            job, departs = handover.job, self._trip.departs
            cargo = {job.zone: Cargo(job.kg, handover.warmth, goods.decay_per_hour)}
            since_depot = OpenTrip(task.depot, departs, departs, cargo)
            cooled = self.cooled.get(job.zone, 0.0)
            bills.append(price_delivery(task, truck, job, call.starts, since_depot, cooled))
            delivered_kg = job.kg if handover.result == "delivered" else 0.0
        number = carried.departure.trip if carried and date == carried.departure.date else self._trip.number
        return Booked(add_up(bills), delivered_kg, load_kg / 1000 * leg.km, date, number)

    def move_to(self, call: Call) -> None:
        if self._trip.carry_over and self._before:
            self._has_slept = self._has_slept or self._is_night(self._before, call)
            if (date := self._date_of(call)) > self._date:
                self.has_begun_day = self._has_slept and date == self._day.date
                self._date, self._has_slept = date, False
        self._before = call
        if handover := call.handover:
            zone = handover.job.zone
            self.cooled[zone] = call.starts - self._trip.departs
            if handover.result == "delivered":
                self.stock[zone] = max(0.0, self.stock.get(zone, 0.0) - handover.job.kg)

    def _date_of(self, call: Call) -> dt.date:
        """The way home belongs to the day of the last stop."""
        return date_of_stop(self._trip, call, self._date) if call.handover else self._date

    def _is_night(self, before: Call, call: Call) -> bool:
        if call.starts - before.starts < _NIGHT or call.starts <= self._day.setup.hours(self._date).closes:
            return False
        leg = call.leg or self._day.setup.leg(before.place, call.place, self._task.network)
        return call.starts - before.starts - leg.seconds >= _NIGHT


def date_of_stop(trip: LoadedTrip, call: Call, earliest: dt.date) -> dt.date:
    starts = trip.carry_over.day_starts if trip.carry_over else {}
    return max([earliest, *(date for date, since in starts.items() if since <= call.starts)])


def last_paid_call(day: Workday, task: Task, vehicle: Vehicle, trips: int) -> Call | None:
    """Up to where the day's hours are counted after so many trips; None while its work has not begun."""
    if not trips:
        return None
    trip = vehicle.trips[trips - 1]
    if trip.carry_over:
        meter = Meter(day, task, vehicle, trips - 1)
        for call in trip.calls:
            meter.move_to(call)
        if not meter.has_begun_day:
            return None
    return trip.calls[-1]
