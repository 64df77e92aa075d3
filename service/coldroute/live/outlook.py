"""Where and when each vehicle is next free to be re-planned: the virtual depots of section 2.5.2."""

import math
from dataclasses import dataclass, replace

from coldroute.live.ledger import Meter
from coldroute.live.state import NO_BILL, Call, Fix, Handover, Trip, Vehicle
from coldroute.live.world import World
from coldroute_solver.network import Place
from coldroute_solver.pricing import HOUR, Bill
from coldroute_solver.task import Cargo, OpenTrip, Task, Truck


@dataclass(slots=True)
class Outlook:
    vehicle: Vehicle
    truck: Truck
    first_trip: int
    """How many of the vehicle's trips lie before those that the solver plans."""
    next_call: Call | None = None
    """What is settled but has not happened yet: the departure, the locked stop, or the return."""
    bill: Bill = NO_BILL
    """Of `next_call`."""

    @property
    def locked(self) -> str | None:
        call = self.next_call
        return call.handover.job.id if call and call.handover else None

    def start(self) -> list[list[str]]:
        """The vehicle's present plan, in the solver's terms."""
        later = [list(trip) for trip in self.vehicle.planned if trip]
        return [self.vehicle.stops[self.locked is not None :], *later] if self.truck.open_trip else later


def outlook_of(world: World, task: Task, vehicle: Vehicle, now: float) -> Outlook:
    truck, trip = world.trucks[vehicle.id], vehicle.trip
    over = vehicle.trips[:-1] if trip else vehicle.trips
    home = over[-1].calls[-1].starts if over else None
    ready = max(truck.ready, now, vehicle.delayed_until, home + task.reload if home else now)
    truck = replace(
        truck,
        ready=max(ready, now + world.loading),
        max_trips=truck.max_trips - sum(done.counts for done in over),
        paid_until=home,
    )
    if trip is None:
        return Outlook(vehicle, truck, len(over))
    call = _next_call(world, task, vehicle, trip, now) if trip.calls else _departure(task, trip, ready)
    meter = Meter(world, task, vehicle, len(over))
    for made in trip.calls:
        meter.move_to(made)
    bill = meter.price(call).bill if call else NO_BILL
    if call and call.kind == "return":
        ready = max(truck.ready, call.starts + task.reload)
        truck = replace(truck, ready=ready, max_trips=truck.max_trips - trip.counts, paid_until=call.starts)
        return Outlook(vehicle, truck, len(over) + 1, call, bill)
    if call:
        meter.move_to(call)
    anchor = call or trip.calls[-1]
    open_trip = _open_trip(task, trip, meter, anchor, max(anchor.leaves, now, vehicle.delayed_until))
    if not _is_on_network(task, anchor.place):
        last_road = next((c.place for c in reversed(trip.calls) if _is_on_network(task, c.place)), task.depot)
        open_trip = replace(open_trip, place=last_road)
    max_trips = max(1, truck.max_trips + (not trip.counts))
    truck = replace(truck, max_trips=max_trips, paid_until=anchor.starts, open_trip=open_trip)
    return Outlook(vehicle, truck, len(over), call, bill)


def last_known(vehicle: Vehicle, trip: Trip) -> Fix:
    """The last fix on this leg, or else its beginning."""
    fix = vehicle.track.fix
    return fix if fix and fix.time > trip.sets_off else Fix(trip.sets_off, trip.calls[-1].place)


def expected_at(world: World, task: Task, vehicle: Vehicle, trip: Trip, place: Place) -> float:
    known = last_known(vehicle, trip)
    return known.time + vehicle.paused + world.leg(task.network, known.place, place).seconds


def _departure(task: Task, trip: Trip, ready: float) -> Call:
    departs = max(trip.departs, ready)
    return Call("departure", task.depot, departs, departs, departs)


def _next_call(world: World, task: Task, vehicle: Vehicle, trip: Trip, now: float) -> Call | None:
    """None while the truck is not yet committed to a place. Silence moves times on, but ends no stop."""
    if trip.target is None or now < trip.rests_until:
        return None
    if not vehicle.stops:
        home = max(now, expected_at(world, task, vehicle, trip, task.depot))
        return Call("return", task.depot, home, home, home)
    part, dwell = world.state.parts[vehicle.stops[0]], vehicle.track.dwell
    job, order = world.job(part), world.state.orders[part.order].order
    if dwell and dwell.part == part.key:
        arrives, pause = dwell.since, vehicle.paused
    else:
        arrives, pause = max(expected_at(world, task, vehicle, trip, job.place), now - job.service), 0.0
    starts = max(arrives, job.opens)
    leaves = max(starts + job.service + pause, now)
    handover = Handover(job, order.id, order.name, order.location, "delivered")
    handover.warmth = trip.warmth_at(job.zone, starts)
    return Call("stop", job.place, arrives, starts, leaves, handover)


def _open_trip(task: Task, trip: Trip, meter: Meter, anchor: Call, free_at: float) -> OpenTrip:
    departed, cargo = trip.departs if trip.calls else anchor.starts, {}
    for zone, kg in meter.stock.items():
        if goods := task.zones.get(zone):
            exposure = goods.decay_per_hour * (free_at - departed) / HOUR + trip.warmth_at(zone, free_at)
            warming = trip.warmth[zone].per_hour if zone in trip.warmth else 0.0
            cargo[zone] = Cargo(kg, exposure, goods.decay_per_hour + warming, meter.cooled.get(zone, 0.0))
    return OpenTrip(anchor.place, free_at, departed, cargo)


def _is_on_network(task: Task, place: Place) -> bool:
    return math.isfinite(task.network.leg(place, task.depot).seconds)
