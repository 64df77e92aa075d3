"""The clock, the post and the daemon: slices, failing solves, outages and restarts."""

import heapq
import math
import random
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import count

from coldroute.live.fleet import LiveFleet
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import parse_event
from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.network import offline_network
from tests.live.week import judging
from tests.live.week.desk import HIRED, Desk
from tests.live.week.driver import Driver
from tests.live.week.fleets import fleet_file
from tests.live.week.office import Office, working_days
from tests.live.week.truth import (
    CLOSES,
    DAY,
    HOUR,
    MINUTE,
    MONDAY,
    OPENS,
    day_at,
    midnight,
)


@dataclass
class Letter:
    event: object
    on_arrival: object = None
    on_applied: object = None
    outcome: str | None = None


class Week:
    """`days` calendar days from a Thursday, so that even a few hold a weekend. Odd seeds have every rule, and
    every other pair has a dispatcher at the desk.
    """

    def __init__(self, seed, days=7, is_traced=False, has_rules=None):
        dice = self.dice = random.Random(seed)
        self.is_bulk, self.is_traced = dice.random() < 0.4, is_traced
        self.has_rules = seed % 2 == 1 if has_rules is None else has_rules
        self.problem = parse_problem(fleet_file(dice, self.is_bulk, self.has_rules))
        self.days = working_days(MONDAY + timedelta(days=3), days)
        self.now = midnight(self.days[0]) - 15 * HOUR
        self.fleet, self.network = LiveFleet(self.problem, self.now), offline_network(self.problem)
        self.orders, self.accepted, self.trips, self.faults = {}, [], [], []
        self.ledger, self.refusals, self.alerts, self.later_plans = [], [], {}, {}
        self.has_desk, self.days_off = seed % 4 >= 2, set()
        names = [*self.problem.vehicles_by_id(), *([HIRED] if self.has_desk else [])]
        self.drivers = {name: Driver(self, name) for name in names}
        self._agenda, self._numbers = [], count()
        self._down_until, self._next_slice, self._is_solving = 0.0, math.inf, False
        self._snapshot, self._journal = None, []

    def play(self):
        """The faults found, each as (kind, detail)."""
        office = Office(self)
        for day in self.days:
            office.plan_day(day)
            if self.has_desk:
                Desk(self).plan_day(day)
        for driver in self.drivers.values():
            self.start(driver.work(self.days), self.now)
        self.post("vehicle.position", vehicle="van-1", location={"x_km": 0, "y_km": 0})
        self.start(self._outages(), self.now)
        self._close_slice_by(self.now)
        ends = midnight(self.days[-1]) + 4.5 * DAY
        while self._agenda and self._agenda[0][0] < ends:
            self.now, _, process = heapq.heappop(self._agenda)
            if (pause := next(process, None)) is not None:
                self.start(process, self.now + pause)
        return [*self.faults, *judging.faults_at_the_end(self)]

    def start(self, process, time):
        """A process is a generator of the seconds that it sleeps."""
        heapq.heappush(self._agenda, (max(time, self.now), next(self._numbers), process))

    def post(self, kind, time=None, late=0.0, sent_twice=0.0, on_arrival=None, on_applied=None, **fields):
        stamp = datetime.fromtimestamp(time or self.now, UTC).isoformat()
        event = parse_event(
            {"type": kind, "id": f"e{next(self._numbers)}", "fleet": "week", "time": stamp} | fields
        )
        letter = Letter(event, on_arrival, on_applied)
        self.start(self._deliver(letter), self.now + late)
        if sent_twice and self.dice.random() < sent_twice:
            again = (
                event.model_copy(update={"id": f"{event.id}b"})
                if on_arrival and self.dice.random() < 0.5
                else event
            )
            self.start(
                self._deliver(Letter(again, on_applied=on_applied)),
                self.now + late + self.dice.choice([1, 600, HOUR, DAY, 3 * DAY]),
            )
        return letter

    def leaves(self, trip):
        self.trace(trip.vehicle, "leaves with", [f"{o.id} {o.name}" for o in trip.carrying])
        self.faults += judging.faults_of_loading(self, trip)
        self.trips.append(trip)

    def calls(self, call):
        self.trace(call.trip.vehicle, "hands over", call.order.id, call.order.name, call.kg)
        call.trip.calls.append(call)
        call.order.calls.append(call)
        call.order.handed_over += call.kg or 0.0

    def trace(self, *words):
        if self.is_traced:
            print(f"{datetime.fromtimestamp(self.now, UTC):%a %H:%M:%S}", *words)

    def _deliver(self, letter):
        while self.now < self._down_until:
            yield self._down_until - self.now
        event = letter.event
        outcome = self.fleet.apply(event, self.now)
        letter.outcome = outcome.status
        if self.is_traced:
            what = event.model_dump(exclude_none=True, exclude={"fleet", "id", "time", "type"}, mode="json")
            self.trace(" ", event.type, event.time[5:19], what, outcome.status, *outcome.refusals)
        if self._snapshot:
            self._journal.append((event, self.now))
        if letter.on_arrival:
            letter.on_arrival()
        if letter.on_applied and outcome.status == "applied":
            letter.on_applied()
        if outcome.urgent or event.type != "vehicle.position":
            self._close_slice_by(self.now + (0 if outcome.urgent else self.dice.uniform(10, 240)))

    def _close_slice_by(self, time):
        if time < self._next_slice:
            self._next_slice = time
            self.start(self._slice(time), time)

    def _slice(self, due):
        while self.now < self._down_until or self._is_solving:
            yield max(1.0, self._down_until + 30 - self.now)
        if due != self._next_slice:
            return
        self._next_slice, self._is_solving = math.inf, True
        self._restart()
        self.fleet.advance(self.now)
        if hasattr(self.fleet, "settle"):  # The released core has no such step.
            self.fleet.settle(self.now, self.network)
        solution = None
        if task := self.fleet.subproblem(self.now, self.network):
            fate = self.dice.random()
            start = {
                name: trips[:1]
                for name, trips in task.start.items()
                if any(t.id == name and t.open_trip for t in task.trucks)
            }
            solution = (
                None
                if fate < 0.15
                else solve_by_insertion(replace(task, start=start) if fate < 0.6 else task)
            )
            yield 5.0
        self._publish(self.fleet.commit(solution, self.now, self.network))
        if self.has_desk:
            yield from self._plan_ahead()
        self._is_solving = False
        if self.dice.random() < 0.05:
            self._snapshot, self._journal = self.fleet.snapshot(), []
        clock = self.now - midnight(day_at(self.now))
        is_busy = OPENS - HOUR <= clock < CLOSES + HOUR and day_at(self.now) in self.days
        pause = 10 * MINUTE if is_busy else min(3 * HOUR, (OPENS - 20 * MINUTE - clock) % DAY + 1)
        self._close_slice_by(self.now + pause)

    def _plan_ahead(self):
        if date := self.fleet.later_days.next_to_plan(self.now):
            task = self.fleet.later_days.subproblem(date, self.now, self.network)
            solution = solve_by_insertion(task) if task else None
            yield 5.0
            if plan := self.fleet.later_days.commit(date, solution, self.now, self.network):
                self.later_plans[date] = plan

    def _publish(self, publication):
        self.ledger += publication.ledger
        self.refusals += publication.refusals
        for route in publication.routes:
            self.drivers[route.vehicle].route = route
        self.faults += judging.faults_of_plan(self, self.fleet.plan())
        self.faults += judging.faults_of_alerts(self, getattr(publication, "alerts", ()))
        if self.is_traced:
            for route in publication.routes:
                trips = [
                    (f"{t.departs:%H:%M}", [f"{s.order} {s.kg:g} {s.status}" for s in t.stops])
                    for t in route.trips
                ]
                self.trace("   route", route.vehicle, trips, route.why)
            for entry in publication.ledger:
                self.trace(
                    "   ledger",
                    entry.date,
                    entry.vehicle,
                    entry.trip,
                    entry.kind,
                    entry.order,
                    entry.delivered_kg,
                    f"{entry.bill.km:.2f} km",
                )
            for refusal in publication.refusals:
                self.trace("   refusal", refusal.detail)

    def _restart(self):
        """The last snapshot and the journal since then give the same state."""
        if self._snapshot:
            recovered = LiveFleet.restore(self.problem, self._snapshot)
            for event, received in self._journal:
                recovered.apply(event, received)
            if recovered.snapshot() != self.fleet.snapshot():
                self.faults.append(("recovery", "the snapshot and the journal give another state"))
            self.fleet, self._snapshot = recovered, None

    def _outages(self):
        """Some weekends the daemon is off, and a broker keeps what comes meanwhile."""
        for friday in (day for day in self.days if day.weekday() == 4):
            yield max(0.0, midnight(friday) + CLOSES + self.dice.uniform(-0.5, 3) * HOUR - self.now)
            if self.dice.random() < 0.5:
                self._down_until = midnight(friday) + 3 * DAY + OPENS - 0.6 * HOUR
