"""Books what has been driven. A call that turns out otherwise gets a correcting entry."""

from operator import add, sub

from coldroute.live.results import LedgerEntry
from coldroute.live.state import NO_BILL, Booked, Call, Trip, Vehicle
from coldroute.live.world import World
from coldroute_solver.pricing import HOUR, Bill, add_up, price_delivery, price_drive
from coldroute_solver.task import Cargo, OpenTrip, Task

_NOTHING = Booked(NO_BILL, 0.0, 0.0)
_ROUNDING = 1e-9


class Meter:
    """Follows a trip from call to call."""

    def __init__(self, world: World, task: Task, vehicle: Vehicle, number: int) -> None:
        self._world, self._task, self._truck = world, task, world.trucks[vehicle.id]
        self._trip = vehicle.trips[number]
        self._before = vehicle.trips[number - 1].calls[-1] if number else None
        self.stock = dict(self._trip.load)
        self.cooled: dict[str, float] = {}

    def price(self, call: Call) -> Booked:
        """All that it costs to get from the last call to the start of this one."""
        task, truck, before = self._task, self._truck, self._before
        if before is None:
            return Booked(Bill(dispatch=truck.dispatch_cost), 0.0, 0.0)
        bills = [Bill(transport=max(0.0, call.starts - before.starts) / HOUR * truck.cost_per_hour)]
        load_kg = sum(self.stock.values())
        call.leg = call.leg or self._world.leg(task.network, before.place, call.place)
        bills.append(price_drive(task, truck, call.leg, load_kg))
        delivered_kg = 0.0
        if (handover := call.handover) and (goods := task.zones.get(handover.job.zone)):
            job, departs = handover.job, self._trip.departs
            cargo = {job.zone: Cargo(job.kg, handover.warmth, goods.decay_per_hour)}
            since_depot = OpenTrip(task.depot, departs, departs, cargo)
            cooled = self.cooled.get(job.zone, 0.0)
            bills.append(price_delivery(task, truck, job, call.starts, since_depot, cooled))
            delivered_kg = job.kg if handover.result == "delivered" else 0.0
        return Booked(add_up(bills), delivered_kg, load_kg / 1000 * call.leg.km)

    def move_to(self, call: Call) -> None:
        self._before = call
        if handover := call.handover:
            zone = handover.job.zone
            self.cooled[zone] = call.starts - self._trip.departs
            if handover.result == "delivered":
                self.stock[zone] = max(0.0, self.stock.get(zone, 0.0) - handover.job.kg)


def book(world: World, task: Task, vehicle: Vehicle, now: float) -> None:
    """Brings the ledger up to date with the vehicle's calls."""
    is_stale = False
    for number, trip in enumerate(vehicle.trips):
        # The hours at the depot between two trips are booked with the second.
        is_stale = is_stale or not trip.is_booked
        if is_stale and vehicle.id in world.trucks:
            _book_trip(world, task, vehicle, number, trip, now)


def _book_trip(world: World, task: Task, vehicle: Vehicle, number: int, trip: Trip, now: float) -> None:
    meter = Meter(world, task, vehicle, number)
    for position, call in enumerate(trip.calls):
        if position >= trip.closed_calls:
            priced, booked = meter.price(call), call.booked or _NOTHING
            change = Booked(
                Bill(*map(sub, priced.bill, booked.bill)),
                priced.delivered_kg - booked.delivered_kg,
                priced.tonne_km - booked.tonne_km,
            )
            if call.booked is None or any(abs(x) > _ROUNDING for x in (*change.bill, *change[1:])):
                _enter(world, task, vehicle.id, number + 1, call, change, now)
                call.booked = priced
        meter.move_to(call)
    trip.is_booked = True


def _enter(world: World, task: Task, vehicle: str, trip: int, call: Call, change: Booked, now: float) -> None:
    accounts, handover = world.state.accounts, call.handover
    accounts.entries_made += 1
    accounts.today = Bill(*map(add, accounts.today, change.bill))
    accounts.ever = Bill(*map(add, accounts.ever, change.bill))
    accounts.highest_ever = Bill(*map(max, accounts.highest_ever, accounts.ever))
    entry = LedgerEntry(
        number=accounts.entries_made,
        date=world.day.date,
        time=world.day.stamp(now if call.booked else call.starts),
        vehicle=vehicle,
        trip=trip,
        kind="correction" if call.booked else "stop" if call.kind == "turn" else call.kind,
        order=handover.order if handover else None,
        delivered_kg=change.delivered_kg,
        direct_km=world.leg(task.network, task.depot, call.place).km if handover else 0.0,
        tonne_km=change.tonne_km,
        bill=change.bill,
    )
    accounts.unpublished.append(entry)
