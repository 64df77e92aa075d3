"""Where and when each vehicle is next free to be re-planned: the virtual depots of section 2.5.2."""

import math
from dataclasses import dataclass, field, replace

from coldroute.live.state.days import NO_BILL
from coldroute.live.state.trips import Call, LoadedTrip
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import absences, breaks
from coldroute.live.trips.estimates import next_call, off_duty_until
from coldroute.live.trips.meter import Meter, follow_day
from coldroute_schemas.service_day import Span
from coldroute_solver.network import Place, StraightNetwork
from coldroute_solver.pricing import HOUR, Bill
from coldroute_solver.task import Cargo, OpenTrip, Task, Truck, amended

_LINGERING = 60.0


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
    rests: list[Span] = field(default_factory=list)
    """The breaks that the driver has begun at the locked stop."""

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
    truck = amended(
        truck,
        ready=max(truck.ready, now + day.setup.loading(vehicle.id), vehicle.delayed_until),
        ends=min(truck.ends, absences.next_absence(day, vehicle, now)),
        max_trips=truck.max_trips - sum(done.counts for done in over),
    )
    if not vehicle.trips:
        return VirtualDepot(vehicle, truck, 0)
    meter = follow_day(day, task, vehicle)
    if trip is None:
        return VirtualDepot(vehicle, _back(truck, meter, over[-1].calls[-1]), len(over))
    call = next_call(day, vehicle, trip, now, task.network) if trip.calls else _departure(day, vehicle, now)
    virtual = VirtualDepot(vehicle, truck, len(over), call)
    if call:
        virtual.rests = _rests_at_door(day, vehicle, call, now)
        priced = meter.price(call)
        virtual.bill = priced.bill if priced.date == day.date else NO_BILL
        meter.move_to(call)
    if call and call.kind == "return":
        virtual.truck = _back(amended(truck, max_trips=truck.max_trips - trip.counts), meter, call)
        virtual.first_trip += 1
        return virtual
    anchor, off_duty = call or trip.calls[-1], off_duty_until(day, vehicle, trip)
    meter.rest_on(virtual.rests)
    free_at = max(anchor.leaves, now, vehicle.delayed_until, off_duty, meter.timeline.now)
    open_trip = _open_trip(task, trip, meter, anchor, free_at)
    if not isinstance(task.network, StraightNetwork):
        on_roads = (c.place for c in (anchor, *reversed(trip.calls)) if _leads_home(task, truck, c.place))
        open_trip = amended(open_trip, place=next(on_roads, truck.depot.place))
    virtual.truck = amended(
        truck,
        ready=max(truck.ready, over[-1].calls[-1].starts + truck.depot.reload) if over else truck.ready,
        max_trips=max(1, truck.max_trips + (not trip.counts)),
        paid_until=max(anchor.starts, off_duty),
        duty=None if off_duty > anchor.starts else meter.timeline.duty,
        open_trip=open_trip,
    )
    return virtual


def _back(truck: Truck, meter: Meter, home: Call) -> Truck:
    """After a trip. One that has ended away from its depot is through for the day."""
    is_through = home.place != truck.depot.place and meter.has_begun_day
    return amended(
        truck,
        ready=max(truck.ready, home.starts + truck.depot.reload),
        max_trips=0 if is_through else truck.max_trips,
        paid_until=home.starts if meter.has_begun_day else None,
        duty=meter.timeline.duty if meter.has_begun_day else None,
    )


def _departure(day: Workday, vehicle: Vehicle, now: float) -> Call:
    """Of a trip that is loaded. A late return does not shorten the break before it."""
    truck, (*over, trip) = day.trucks[vehicle.id], vehicle.trips
    rests = sum(ends - starts for told in vehicle.told[:1] for starts, ends in told.breaks)
    reloaded = over[-1].calls[-1].starts + max(truck.depot.reload, rests) if over else now
    departs = max(trip.departs, truck.ready, now, vehicle.delayed_until, reloaded)
    return Call("departure", truck.depot.place, departs, departs, departs)


def _rests_at_door(day: Workday, vehicle: Vehicle, call: Call, now: float) -> list[Span]:
    """A truck that GPS still shows at the door after its service has begun the break that was due there."""
    served = call.starts + call.service
    if not (vehicle.dwell_at_next_stop and now > served + _LINGERING):
        return []
    rests = breaks.due_after(day, vehicle, replace(call, leaves=served))
    call.leaves = served if rests else call.leaves
    return rests


def _open_trip(task: Task, trip: LoadedTrip, meter: Meter, anchor: Call, free_at: float) -> OpenTrip:
    departed, cargo, stock = trip.departs if trip.calls else anchor.starts, {}, dict(meter.stock)
    timeline = meter.timeline
    pickups = timeline.pickups
    for job in (call.handover.job for call in trip.unconfirmed.values() if call.handover):
        pickups += job.pickup
        if job.has_goods:
            stock[job.zone] = max(0.0, stock.get(job.zone, 0.0) - job.kg)
    for zone, kg in stock.items():
        if goods := task.zones.get(zone):
            exposure = goods.decay_per_hour * (free_at - departed) / HOUR + trip.warmth_at(zone, free_at)
            warming = trip.warmth[zone].per_hour if zone in trip.warmth else 0.0
            cargo[zone] = Cargo(kg, exposure, goods.decay_per_hour + warming, meter.cooled.get(zone, 0.0))
    size = {unit: max(0.0, amount) for unit, amount in timeline.goods.size.items()} if trip.size else {}
    return OpenTrip(anchor.place, free_at, departed, cargo, size, pickups, timeline.door)


def _leads_home(task: Task, truck: Truck, place: Place) -> bool:
    return math.isfinite(task.network.leg(place, truck.depot.place).seconds)
