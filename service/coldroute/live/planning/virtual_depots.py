"""Where and when each vehicle is next free to be re-planned: the virtual depots of section 2.5.2."""

import math
from dataclasses import dataclass, replace

from coldroute.live.state.days import NO_BILL
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import next_call, off_duty_until
from coldroute.live.trips.meter import Meter, last_paid_call
from coldroute_solver.network import Place
from coldroute_solver.pricing import HOUR, Bill
from coldroute_solver.task import Cargo, OpenTrip, Task, Truck


@dataclass(slots=True)
class VirtualDepot:
    vehicle: Vehicle
    truck: Truck
    first_trip: int
    """How many of the vehicle's trips lie before those that the solver plans."""
    next_call: Call | None = None
    """What is settled but has not happened yet: the departure, the locked stop, or the return."""
    bill: Bill = NO_BILL
    """Of `next_call`, if that counts today."""

    @property
    def locked(self) -> str | None:
        call = self.next_call
        return call.handover.job.id if call and call.handover else None

    def start(self) -> list[list[str]]:
        """The vehicle's present plan, in the solver's terms."""
        later = [list(trip) for trip in self.vehicle.planned if trip]
        aboard = list(self.vehicle.stops[self.locked is not None :])
        return [aboard, *later] if self.truck.open_trip else later


def virtual_depot_of(day: Workday, task: Task, vehicle: Vehicle, now: float) -> VirtualDepot:
    truck, trip = day.trucks[vehicle.id], vehicle.trip
    over = vehicle.trips[:-1] if trip else vehicle.trips
    paid = last_paid_call(day, task, vehicle, len(over))
    reloaded = over[-1].calls[-1].starts + task.reload if over else now
    ready = max(truck.ready, now, vehicle.delayed_until, reloaded)
    truck = replace(
        truck,
        ready=max(ready, now + day.setup.loading),
        max_trips=truck.max_trips - sum(done.counts for done in over),
        paid_until=paid.starts if paid else None,
    )
    if trip is None:
        return VirtualDepot(vehicle, truck, len(over))
    call = next_call(day, vehicle, trip, now, task.network) if trip.calls else _departure(task, trip, ready)
    meter, bill = Meter(day, task, vehicle, len(over)), NO_BILL
    for made in trip.calls:
        meter.move_to(made)
    if call:
        priced = meter.price(call)
        bill = priced.bill if priced.date == day.date else NO_BILL
        meter.move_to(call)
    if call and call.kind == "return":
        ready, paid_until = (
            max(truck.ready, call.starts + task.reload),
            call.starts if meter.has_begun_day else None,
        )
        truck = replace(truck, ready=ready, max_trips=truck.max_trips - trip.counts, paid_until=paid_until)
        return VirtualDepot(vehicle, truck, len(over) + 1, call, bill)
    anchor, off_duty = call or trip.calls[-1], off_duty_until(day, vehicle, trip)
    open_trip = _open_trip(
        task, trip, meter, anchor, max(anchor.leaves, now, vehicle.delayed_until, off_duty)
    )
    if not _is_on_network(task, anchor.place):
        last_road = next((c.place for c in reversed(trip.calls) if _is_on_network(task, c.place)), task.depot)
        open_trip = replace(open_trip, place=last_road)
    max_trips = max(1, truck.max_trips + (not trip.counts))
    truck = replace(truck, max_trips=max_trips, paid_until=max(anchor.starts, off_duty), open_trip=open_trip)
    return VirtualDepot(vehicle, truck, len(over), call, bill)


def _departure(task: Task, trip: LoadedTrip, ready: float) -> Call:
    departs = max(trip.departs, ready)
    return Call("departure", task.depot, departs, departs, departs)


def _open_trip(task: Task, trip: LoadedTrip, meter: Meter, anchor: Call, free_at: float) -> OpenTrip:
    departed, cargo, stock = trip.departs if trip.calls else anchor.starts, {}, dict(meter.stock)
    for job in (call.handover.job for call in trip.unconfirmed.values() if call.handover):
        stock[job.zone] = max(0.0, stock.get(job.zone, 0.0) - job.kg)
    for zone, kg in stock.items():
        if goods := task.zones.get(zone):
            exposure = goods.decay_per_hour * (free_at - departed) / HOUR + trip.warmth_at(zone, free_at)
            warming = trip.warmth[zone].per_hour if zone in trip.warmth else 0.0
            cargo[zone] = Cargo(kg, exposure, goods.decay_per_hour + warming, meter.cooled.get(zone, 0.0))
    return OpenTrip(anchor.place, free_at, departed, cargo)


def _is_on_network(task: Task, place: Place) -> bool:
    return math.isfinite(task.network.leg(place, task.depot).seconds)
