"""Steps through a vehicle's day as it really went: what each call cost, and the driver's hours."""

import datetime as dt
import math
from collections.abc import Iterable

from coldroute.live.state.trips import Booked, Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks
from coldroute_schemas.service_day import Span
from coldroute_solver.load import Load
from coldroute_solver.network import Leg
from coldroute_solver.pricing import HOUR, Bill, add_up, price_delivery, price_drive
from coldroute_solver.task import Cargo, OpenTrip, Task
from coldroute_solver.timeline import Timeline

_NIGHT = 4 * 3600.0
"""A pause of this length that reaches past closing is not worked."""
_AS_IT_OPENS = 5 * 60.0


class Meter:
    """`begin` each trip, and `move_to` each of its calls. `price` is for the call that comes next."""

    def __init__(self, day: Workday, task: Task, vehicle: Vehicle) -> None:
        self._day, self._task, self._truck = day, task, day.trucks[vehicle.id]
        self._rests = breaks.taken(vehicle) if self._truck.breaks else []
        self._before: Call | None = None
        self._has_slept = False
        self._stood = 0.0
        """Seconds before a turn after closing. Only the next call tells whether they were part of a night."""
        self.timeline = Timeline(task, self._truck)
        self.has_begun_day = False
        """Whether the day's dispatch has been charged by the calls so far."""

    def begin(self, trip: LoadedTrip) -> None:
        if self._before and not (self.has_begun_day or trip.carry_over):
            self._before, self.timeline = None, Timeline(self._task, self._truck)
        self._trip, self._date = trip, trip.carry_over.departure.date if trip.carry_over else self._day.date
        self.stock, self.cooled = dict(trip.load), dict[str, float]()

    def price(self, call: Call) -> Booked:
        """All that it costs to get from the last call to the start of this one."""
        task, truck, before, date = self._task, self._truck, self._before, self._date_of(call)
        if (carried := self._trip.carry_over) and before is None:
            later = (call.starts - carried.departed) / HOUR if carried.departure.trip > 1 else 0.0
            bill = add_up([carried.departure.bill, Bill(transport=later * truck.cost_per_hour)])
            return carried.departure._replace(bill=bill)
        number = carried.departure.trip if carried and date == carried.departure.date else self._trip.number
        if before is None:
            return Booked(Bill(dispatch=truck.dispatch_cost), 0.0, 0.0, date, number)
        call.leg = call.leg or self._day.setup.leg(before.place, call.place, task.network)
        leg, worked = self._leg(before, call), max(0.0, call.starts - before.starts) + self._stood
        if is_night := self._is_night(before, call):
            worked = leg.seconds + before.service
        else:
            worked -= self._standing_until(before, call)
        dispatch = truck.dispatch_cost if date > self._date and (is_night or self._has_slept) else 0.0
        load_kg = max(0.0, self.timeline.aboard_kg)
        bills = [Bill(dispatch, worked / HOUR * truck.cost_per_hour), price_drive(task, truck, leg, load_kg)]
        booked = Booked(Bill(), 0.0, load_kg / 1000 * leg.km, date, number)
        if (handover := call.handover) and (goods := task.zones.get(handover.job.zone)):
            job, departs = handover.job, self._trip.departs
            cargo = {job.zone: Cargo(job.kg, handover.warmth, goods.decay_per_hour)}
            since_depot = OpenTrip(truck.depot.place, departs, departs, cargo)
            bills.append(
                price_delivery(task, truck, job, call.starts, since_depot, self.cooled.get(job.zone, 0.0))
            )
            if handover.result == "delivered":
                booked = booked._replace(delivered_kg=job.kg, pickup_kg=job.pickup.kg)
        return booked._replace(bill=add_up(bills))

    def move_to(self, call: Call) -> None:
        before, timeline = self._before, self.timeline
        if call.kind == "departure":
            if before:
                self._rest(before.starts, call.starts)  # A driver may rest while the truck is loaded.
            timeline.depart(call.starts, Load(sum(self.stock.values()), self._trip.size))
            self.has_begun_day = self._trip.carry_over is None
        elif before:
            if self._trip.carry_over:
                self._pass_night(before, call)
            self._drive(before, call)
        if before and call.kind == "turn" and self._is_night(before, call):
            self._before, self._stood = call, math.inf  # A new route wakes no driver.
        else:
            self._before, self._stood = call, self._standing_until(before, call) if before else 0.0
        if handover := call.handover:
            job, is_failed = handover.job, handover.result == "failed"
            self.timeline.serve(job, call.starts, min(call.leaves, call.starts + call.service), is_failed)
            if job.has_goods:
                self.cooled[job.zone] = call.starts - self._trip.departs
                self.stock[job.zone] = max(0.0, self.stock.get(job.zone, 0.0) - job.kg * (not is_failed))
        elif call.kind == "return":
            self.timeline.end_trip()

    def rest_on(self, begun: Iterable[Span]) -> None:
        """Counts the breaks since the last call, and those `begun` there."""
        for starts, ends in (*self._rests, *begun):
            self._rest(starts, ends)

    def _drive(self, before: Call, call: Call) -> None:
        """All the time on a leg is driving, but for breaks and the wait for a window."""
        timeline = self.timeline
        if self._truck.breaks:
            left = max(before.leaves, self._trip.sets_off if before is self._trip.calls[-1] else 0.0)
            while self._rests and self._rests[0][0] < call.starts:
                starts, ends = self._rests.pop(0)
                timeline.wait(min(left, starts))
                timeline.drive(None, arrives=max(timeline.now, min(starts, call.arrives)))
                self._rest(starts, min(ends, call.starts))
            timeline.wait(min(left, call.arrives))
            if call.handover and call.starts - call.handover.job.window_at(call.starts)[0] < _AS_IT_OPENS:
                timeline.wait(call.arrives - self._leg(before, call).seconds)
        timeline.drive(call.place, arrives=max(timeline.now, call.arrives), road=call.leg or Leg(0.0, 0.0))

    def _rest(self, starts: float, ends: float) -> None:
        """It also counts for a rule whose window opens while it lasts. Reports are a minute out at best."""
        openings = (rule.opens for rule in self._truck.breaks if starts < rule.opens < ends)
        for since in (starts, *openings):
            just_missed = (
                r.length for r in self._truck.breaks if 0 < r.length - (ends - since) <= breaks.LEEWAY
            )
            self.timeline.rest(since, max([ends, *(since + length for length in just_missed)]))

    def _pass_night(self, before: Call, call: Call) -> None:
        """After a night's rest the driver's duty begins anew."""
        if self._is_night(before, call):
            old, leaves = self.timeline, call.arrives - self._leg(before, call).seconds
            cargo = {zone: Cargo(kg, 0.0, 0.0) for zone, kg in self.stock.items()}
            self.timeline, self._has_slept = Timeline(self._task, self._truck), True
            self.timeline.depart(leaves)
            self.timeline.resume(OpenTrip(before.place, leaves, leaves, cargo, old.goods.size, old.pickups))
            self._rests = [span for span in self._rests if span[0] >= leaves]
        if (date := self._date_of(call)) > self._date:
            self.has_begun_day = self._has_slept and date == self._day.date
            self._date, self._has_slept = date, False

    def _leg(self, before: Call, call: Call) -> Leg:
        """With the traffic of its time of day."""
        leg = call.leg or self._day.setup.leg(before.place, call.place, self._task.network)
        if not self._task.slowdown:
            return leg
        left = self._trip.sets_off if self._trip.calls and before is self._trip.calls[-1] else before.leaves
        return Leg(leg.km, self._task.slowdown.driving(left, leg.seconds))

    def _date_of(self, call: Call) -> dt.date:
        """The way home belongs to the day of the last stop."""
        return date_of_stop(self._trip, call, self._date) if call.handover else self._date

    def _is_night(self, before: Call, call: Call) -> bool:
        pause = call.starts - before.starts + self._stood
        if pause < _NIGHT or not self._is_after_closing(call):
            return False
        return pause - self._leg(before, call).seconds >= _NIGHT

    def _standing_until(self, before: Call, call: Call) -> float:
        if call.kind != "turn" or not self._is_after_closing(call) or self._is_night(before, call):
            return 0.0
        return self._stood + max(
            0.0, call.starts - before.starts - self._leg(before, call).seconds - before.service
        )

    def _is_after_closing(self, call: Call) -> bool:
        return call.starts > self._day.setup.hours(self._date).closes


def follow_day(day: Workday, task: Task, vehicle: Vehicle) -> Meter:
    """A meter that has made all of the vehicle's calls."""
    meter = Meter(day, task, vehicle)
    for trip in vehicle.trips:
        meter.begin(trip)
        for call in trip.calls:
            meter.move_to(call)
    return meter


def price_of_departure(day: Workday, vehicle: Vehicle) -> Booked:
    """That of the last trip."""
    *earlier, trip = vehicle.trips
    meter = follow_day(day, day.task, Vehicle(vehicle.id, earlier))
    meter.begin(trip)
    return meter.price(trip.calls[0])


def date_of_stop(trip: LoadedTrip, call: Call, earliest: dt.date) -> dt.date:
    if trip.carry_over is None:
        return earliest
    return max(
        [earliest, *(date for date, since in trip.carry_over.day_starts.items() if since <= call.starts)]
    )
