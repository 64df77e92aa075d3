"""Simulated past days as event logs: plain rounds, driven under a traffic file."""

import json
import math
import random

from coldroute.live.state.geometry import Geometry
from coldroute.simulation.conditions import UnderTraffic
from coldroute_schemas.plan import Stop
from coldroute_schemas.resolving import resolve_order
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.morning import job_of
from coldroute_solver.network import Place, offline_network, place_of

GPS_ERROR_METRES = 10


class Round:
    """One truck's day, and what it reports of it."""

    def __init__(self, problem, traffic, date, vehicle, fix_seconds, dice):
        self.problem, self.vehicle, self.fix_seconds, self.dice = problem, vehicle, fix_seconds, dice
        self.hours, self.geometry = ServiceDay(problem, date), Geometry(problem.depot.location)
        self.network, self.jobs, self.events = offline_network(problem), {}, []
        self.conditions = UnderTraffic(problem, traffic, date, lambda stop: self.jobs[stop.order])
        self.slowdown, self.here = self.conditions.slowdown(date), place_of(problem.depot.location)

    def make(self, orders, departs, lunch_from=math.inf):
        """The driver has 40 unreported minutes off, after the first stop that ends past `lunch_from`."""
        self.now = self.next_fix = departs
        self.report("vehicle.departed")
        for order in orders:
            job = self.jobs[order.id] = job_of(order, self.problem, self.hours)
            self.drive(job.place)
            stop = Stop.model_construct(order=order.id, location=order.location, setup_minutes=job.setup)
            self.move(self.here, sum(self.conditions.service(stop, self.now)))
            self.report("order.delivered", order={"id": order.id})
            if self.now > lunch_from:
                self.move(self.here, self.now + 40 * 60)
                lunch_from = math.inf
        self.drive(place_of(self.problem.depot.location))
        self.report("vehicle.returned")
        return self.events

    def drive(self, there):
        road = self.network.leg(self.here, there).seconds * self.conditions.luck(self.here, there)
        self.move(there, self.now + self.slowdown.driving(self.now, road))

    def move(self, there, until):
        scale = self.geometry.metres_per_unit(there)
        while self.fix_seconds and self.next_fix < until:
            place = self.geometry.between(self.here, there, (self.next_fix - self.now) / (until - self.now))
            noisy = (
                at + self.dice.gauss(0, GPS_ERROR_METRES) / unit
                for at, unit in zip(place, scale, strict=True)
            )
            location = self.geometry.location(Place(*(round(at, 5) for at in noisy)))
            self.events.append(
                (self.next_fix, "vehicle.position", {"vehicle": self.vehicle, "location": dict(location)})
            )
            self.next_fix += self.fix_seconds
        self.now, self.here = until, there

    def report(self, kind, **fields):
        self.events.append((self.now, kind, {"vehicle": self.vehicle, **fields}))


def driven_day(problem, traffic, date, stops=10, share=0.7, fix_seconds=60, lunch=None, seed=None):
    """(instant, type, fields) of a day on which a `share` of the orders recur. The date is its usual seed."""
    dice, hours = random.Random(f"{traffic.seed} {seed or date}"), ServiceDay(problem, date)
    orders = [order for order in problem.orders if dice.random() < share]
    events = [created(order, hours.opens - 1800) for order in orders]
    opens = {
        o.id: hours.instant(o.window[0]) if o.window else dice.uniform(hours.opens, hours.closes - 4 * 3600)
        for o in orders
    }
    left = sorted((resolve_order(order, problem) for order in orders), key=lambda order: opens[order.id])
    for vehicle, first in zip(problem.vehicles_by_id(), range(0, len(left), stops), strict=False):
        own = sorted(left[first : first + stops], key=lambda order: place_of(order.location))
        departs = max(hours.opens, opens[left[first].id] - 1800) if stops <= 10 else hours.opens
        driver = Round(problem, traffic, date, vehicle, fix_seconds, dice)
        events += driver.make(own, departs, hours.instant(lunch) if lunch else math.inf)
    return events


def created(order, instant):
    return instant, "order.created", {"order": order.model_dump(mode="json", exclude_defaults=True)}


def messages(problem, date, events):
    stamp, head = ServiceDay(problem, date).stamp, {"fleet": problem.fleet}
    return [
        {"type": kind, "id": f"{date}-{number}", **head, "time": stamp(instant).isoformat(), **fields}
        for number, (instant, kind, fields) in enumerate(sorted(events, key=lambda event: event[0]))
    ]


def write_day(folder, problem, date, events):
    folder.mkdir(parents=True, exist_ok=True)
    lines = (json.dumps(message) + "\n" for message in messages(problem, date, events))
    (path := folder / f"{date}.jsonl").write_text("".join(lines))
    return path
