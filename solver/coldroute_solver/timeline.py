"""Steps a truck through its day: driving, waiting, service and breaks. All times come from here."""

import math
from functools import reduce
from operator import sub
from typing import NamedTuple

from coldroute_solver.breaks import BreakClock, Lapse
from coldroute_solver.load import NOTHING, Load
from coldroute_solver.network import Leg, Place
from coldroute_solver.task import Duty, Job, OpenTrip, Task, Truck
from coldroute_solver.thresholds import GRACE


class Service(NamedTuple):
    starts: float
    window: tuple[float, float]
    """The one in which it starts or, if it is late, the last."""
    setup: float


class Timeline:
    """It begins where the truck stands, with what its driver has done so far.

    Each step works out its own times, as in a plan, or takes those at which it really happened.
    """

    def __init__(self, task: Task, truck: Truck, grace: float = GRACE) -> None:
        self._task, self._truck, self._grace = task, truck, grace
        self.place, self.now = truck.depot.place, -math.inf
        self.door: Place | None = None
        """Of the trip's last stop, until the truck drives on."""
        self._load_with(NOTHING, NOTHING)
        self.position = 0
        """How many stops and returns it has stepped through."""
        self._began: float | None = None
        self._stops = 0
        self._clock: BreakClock | None = None
        if duty := truck.duty_so_far():
            self._began, self.now, self._stops = duty.began, duty.until, duty.stops
            if truck.breaks:
                self._clock = BreakClock(truck.breaks, duty.began, duty.spells, grace)
        if truck.open_trip:
            self.resume(truck.open_trip)
        self._offer_a_break()

    @property
    def goods(self) -> Load:
        """Those that are still aboard."""
        return reduce(sub, (job.load for job in self._served), self._goods)

    @property
    def pickups(self) -> Load:
        return sum((job.pickup for job in self._served), self._pickups)

    @property
    def duty(self) -> Duty | None:
        """None until the first departure."""
        if self._began is None:
            return None
        return Duty(self._began, self.now, self._stops, tuple(self._clock.spells) if self._clock else ())

    def resume(self, trip: OpenTrip) -> None:
        """Goes on with a trip whose load is fixed."""
        self.place, self.now, self.door = trip.place, trip.free_at, trip.door
        self._load_with(trip.goods, trip.pickups)

    def depart(self, at: float, goods: Load = NOTHING) -> None:
        """Leaves the depot."""
        self.place, self.now, self.door = self._truck.depot.place, at, None
        self._load_with(goods, NOTHING)
        if self._began is None:
            self._began = at
            if self._truck.breaks:
                self._clock = BreakClock(self._truck.breaks, at, (), self._grace)
                self._clock.set_off()

    def drive(self, place: Place | None, arrives: float | None = None, road: Leg | None = None) -> Leg:
        """Returns the leg, with the time that it takes now. `road` is the task's, if it is at hand."""
        leg = road or self._task.road(self.place, place)
        if arrives is not None:
            leg = Leg(leg.km, max(0.0, arrives - self.now))
        elif self._task.slowdown.changes and math.isfinite(self.now):
            leg = Leg(leg.km, self._task.slowdown.driving(self.now, leg.seconds))
        if self._clock:
            self._clock.drive(leg.seconds)
        self.now = self.now + leg.seconds if arrives is None else arrives
        if place is not None and place != self.place:
            self.place, self.door = place, None
        return leg

    def serve(
        self, job: Job, starts: float | None = None, leaves: float | None = None, failed: bool = False
    ) -> Service:
        """Waits for the window and, unless `failed`, hands the goods over and takes the pickup on."""
        window = job.window_at(self.now - self._grace)
        setup = 0.0 if self.door == job.place else job.setup
        starts = max(self.now, window[0]) if starts is None else starts
        self.now = starts + setup + job.service if leaves is None else leaves
        if not failed:
            self._served.append(job)
            self.aboard_kg += job.pickup.kg - job.kg
        self.door = job.place
        self._stops += 1
        self.position += 1
        self._offer_a_break()
        return Service(starts, window, setup)

    def wait(self, until: float) -> None:
        """On duty: a wait is no break."""
        self.now = max(self.now, until)

    def rest(self, starts: float, ends: float) -> None:
        if self._clock:
            self._clock.rest(self.position, starts, ends)
        self.wait(ends)

    def end_trip(self) -> None:
        """Where the truck has driven to, it is unloaded."""
        self._load_with(NOTHING, NOTHING)
        self.door = None
        self.position += 1
        self._offer_a_break()

    def end_day(self) -> list[Lapse]:
        """Every break that has come too late, or is still owed."""
        if not self._clock:
            return []
        self._clock.finish(self.position, self.now)
        return self._clock.lapses

    def _load_with(self, goods: Load, pickups: Load) -> None:
        """Pricing needs only the kilos at each stop, so the rest is added up when it is asked for."""
        self._goods, self._pickups, self._served = goods, pickups, list[Job]()
        self.aboard_kg = goods.kg + pickups.kg

    def _offer_a_break(self) -> None:
        if self._clock:
            self._clock.offer(self.position, self.now)
