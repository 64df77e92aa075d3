"""A driver who carries real goods, follows the latest route, and reports as well as the day allows."""

import math
from collections import Counter
from itertools import takewhile

from tests.live.week.desk import HIRED
from tests.live.week.fleets import DEPOTS
from tests.live.week.truth import (
    CLOSES,
    DAY,
    HOUR,
    MINUTE,
    OPENS,
    RUSH_FACTOR,
    RUSH_HOUR,
    Call,
    Trip,
    day_at,
    midnight,
)

_DONE = ("delivered", "failed")


class Driver:
    def __init__(self, week, name):
        self.week, self.dice, self.name = week, week.dice, name
        self.depot = DEPOTS[name == "north"]
        self.route, self.trip, self.place, self.stock = None, None, self.depot, 0.0
        self.has_gps = self.has_app = False
        self._has_own_end = getattr(week.problem.vehicles_by_id().get(name), "ends_at", None) is not None
        self._called, self._told_to_leave = Counter(), None
        self._last_fix = self._gap_ends = 0.0

    def work(self, days):
        week, dice = self.week, self.dice
        for day in days:
            yield max(0.0, midnight(day) + OPENS - 5 * MINUTE - week.now)
            kit = dice.choice(["gps", "app", "app", "gps and app", "gps and app", "paper"])
            self.place = self.depot
            self.has_gps, self.has_app = "gps" in kit, "app" in kit
            while week.now < midnight(day) + CLOSES and day_at(week.now) == day:
                told = self._next_trip()
                if told is None or self.route.date != day or told.departs.timestamp() > week.now + MINUTE:
                    yield from self._stand(4 * MINUTE if told else 10 * MINUTE, every=4 * MINUTE)
                    continue
                yield from self._stand(
                    max(0.0, told.departs.timestamp() - week.now) + dice.choice([20, 20, 400])
                )
                if (told := self._next_trip()) and told.departs.timestamp() <= week.now:
                    yield from self._make_trip(day, told)
                    if kit == "paper" or self.place != self.depot:
                        break

    def _to_do(self, trip):
        """A driver passes over the stops that he knows he has made, whatever the route says."""
        listed = Counter()
        for each in self.route.trips:
            for stop in each.stops:
                listed[stop.name] += 1
                if each is trip and stop.status not in _DONE and listed[stop.name] > self._called[stop.name]:
                    yield stop

    def _passed_before(self, stop):
        """How many stops for its order the route shows as over, ahead of it."""
        listed = (each for trip in self.route.trips for each in trip.stops if each.name == stop.name)
        return sum(each.status in (*_DONE, "unconfirmed") for each in takewhile(stop.__ne__, listed))

    def _next_trip(self):
        for trip in self.route.trips if self.route else ():
            if any(not stop.locked for stop in self._to_do(trip)):
                return trip
        return None

    def _make_trip(self, day, told):
        week, dice = self.week, self.dice
        carrying = Counter()
        for stop in self._to_do(told):
            if not stop.locked:
                carrying[week.orders[stop.name]] += stop.kg
        trip = self.trip = Trip(self.name, day, week.now, carrying, self.depot, self._has_own_end)
        self._told_to_leave = told.departs
        trip.was_asked_for = told.departs.date() == day and not any(stop.locked for stop in told.stops)
        week.leaves(trip)
        self.stock = sum(carrying.values()) + max(
            0.0, sum(told.load_kg.values()) - sum(s.kg for s in told.stops)
        )
        self._report("vehicle.departed")
        may_take_it_home = self.has_gps and self.has_app and day.weekday() < 4 and self.name != HIRED
        takes_it_home = may_take_it_home and dice.random() < 0.1
        while stop := self._next_stop():
            door = (stop.location.x_km, stop.location.y_km)
            if takes_it_home and trip.calls and dice.random() < 0.3 and door != self.place:
                takes_it_home = False
                yield from self._sleep_away()
            elif (yield from self._drive(door, stop)):
                yield from self._serve(stop)
        if takes_it_home and trip.calls:
            yield from self._sleep_away()
        trip.leeway_km += 40 * trip.may_end_elsewhere
        yield from self._drive(self._end_of(trip), None)
        trip.back = week.now
        self._report("vehicle.returned")
        self.trip = None
        yield from self._stand(5 * MINUTE)

    def _end_of(self, trip):
        """Not the depot, if the route's last trip is this one and ends elsewhere."""
        last = self.route.trips[-1] if self.route.trips and self.route.date == trip.day else None
        end = getattr(last, "ends_at", None)
        if end is None or self._next_trip() or "departed" not in trip.reported or not trip.calls:
            return self.depot
        return (end.x_km, end.y_km)

    def _next_stop(self):
        for told in self.route.trips:
            stops = list(self._to_do(told))
            is_under_way = any(stop.status in ("driving", "serving") for stop in told.stops)
            for stop in stops:
                order = self.week.orders[stop.name]
                is_picked = order in self.trip.carrying and self.trip.carrying[order] >= stop.kg
                is_picked = is_picked and (stop.kg or not self._called[stop.name])  # Not a second pickup.
                is_asked = (self.week.is_bulk or not stop.kg) and is_under_way
                if (is_picked or (is_asked and self._is_this_trip(told))) and stop.kg <= self.stock:
                    return stop
                if not order.is_split and 0 < self.trip.carrying[order] <= self.stock:
                    return stop.model_copy(update={"kg": self.trip.carrying[order]})  # It has been raised.
        return None

    def _is_this_trip(self, told):
        is_known = self.has_gps or "departed" in self.trip.reported
        since = min(self._told_to_leave.timestamp(), self.trip.left - 15 * MINUTE)
        return is_known and told.departs.timestamp() >= since

    def _is_still_next(self, stop):
        ahead = self._next_stop()
        return ahead is not None and ahead.name == stop.name

    def _drive(self, goal, stop):
        """Whether he got there. A kilometre takes a minute."""
        week, trip, whole = self.week, self.trip, math.dist(self.place, goal)
        while (left := math.dist(self.place, goal)) > 0:
            if stop and not self._is_still_next(stop):
                trip.leeway_km += 2 * whole
                return False
            if stop and self.dice.random() < 0.001:
                yield from self._break_down()
                continue
            step = min(1.0, left)
            is_rush = week.has_rules and RUSH_HOUR[0] - MINUTE <= week.now % DAY < RUSH_HOUR[1]
            yield step * MINUTE * (RUSH_FACTOR if is_rush else 1)
            ahead = (
                here + (there - here) * step / left for here, there in zip(self.place, goal, strict=True)
            )
            self.place, trip.km = goal if step == left else tuple(ahead), trip.km + step
            if self.has_gps and week.now > self._gap_ends + 10 * MINUTE and self.dice.random() < 0.01:
                self._gap_ends = week.now + self.dice.uniform(3, 25) * MINUTE
            self._fix(60 if self.place != goal else 0)
        return True

    def _serve(self, stop):
        week, trip, order = self.week, self.trip, self.week.orders[stop.name]
        opens = stop.starts.timestamp() if stop.starts > stop.arrives else 0.0
        while week.now < opens:
            yield from self._stand(min(opens - week.now, 2 * MINUTE), every=2 * MINUTE)
            if not self._is_still_next(stop):
                trip.leeway_km += 2 * math.dist(self.place, self.depot)
                return
        is_seen = self.has_gps and week.now > self._gap_ends
        yield from self._stand(
            self.dice.choice([1, 1, 1.3, 0.2 if is_seen else 1])
            * (stop.service_minutes + getattr(stop, "setup_minutes", 0))
            * MINUTE
        )
        if self._is_still_next(stop):
            stop = self._next_stop()
        is_shut = self.has_app and self.dice.random() < 0.08
        call = Call(order, trip, self.place, week.now, None if is_shut else stop.kg)
        self._called[stop.name] = max(self._called[stop.name], self._passed_before(stop)) + 1
        trip.carrying[order] = max(0.0, trip.carrying[order] - stop.kg)
        self.stock -= call.kg or 0
        week.calls(call)
        on_route = (each for told in self.route.trips for each in told.stops if each.name == stop.name)
        call.differs = any(each.kg != stop.kg and each.status not in _DONE for each in on_route)
        self._report("order.failed" if is_shut else "order.delivered", call)
        rests = (rest for told in self.route.trips for rest in getattr(told, "breaks", ()))
        due = (r for r in rests if r.after == stop.order and 0 < r.ends.timestamp() - week.now < 3 * HOUR)
        if rest := next(due, None):
            if self.has_app and self.dice.random() < 0.3:
                week.post("break.taken", vehicle=self.name, minutes=20, late=self.dice.choice([0, HOUR]))
            yield from self._stand(max(20 * MINUTE, rest.ends.timestamp() - week.now))

    def _break_down(self):
        """The dispatcher hears of it by phone, and so also learns that the truck had left."""
        week, trip = self.week, self.trip
        trip.leeway_km, trip.has_broken_down = trip.leeway_km + 40, True
        if "departed" not in trip.reported:
            self._send("vehicle.departed", trip, None, time=trip.left)
        letter = week.post("vehicle.unavailable", vehicle=self.name)
        yield from self._stand(self.dice.uniform(10, 40) * MINUTE, every=5 * MINUTE)
        while letter.outcome is None:
            trip.slept += MINUTE  # No one answers at the weekend, and he goes home.
            yield MINUTE
        week.post("vehicle.available", vehicle=self.name)
        yield from self._stand(6 * MINUTE)

    def _sleep_away(self):
        """Round the corner from the last stop, with the tracker on."""
        week, trip, door = self.week, self.trip, self.place
        yield from self._drive((door[0] + 0.5, door[1]), None)
        trip.leeway_km += 1
        wakes = midnight(day_at(week.now)) + DAY + OPENS
        trip.slept, self._gap_ends = wakes - week.now, 0.0
        yield from self._stand(trip.slept, every=0.5 * HOUR)

    def _stand(self, seconds, every=MINUTE):
        while seconds > 0:
            yield (step := min(seconds, every) if self.has_gps else seconds)
            seconds -= step
            self._fix(0)

    def _fix(self, speed):
        week = self.week
        if self.has_gps and week.now > max(self._gap_ends, self._last_fix):
            self._last_fix, location = week.now, dict(zip(("x_km", "y_km"), self.place, strict=True))
            week.post("vehicle.position", vehicle=self.name, location=location, speed_kmh=speed)

    def _report(self, kind, call=None):
        """On time, late, twice or never. A paper note is entered on the next working day."""
        dice, trip, now = self.dice, self.trip, self.week.now
        if self.has_app:
            fate = dice.random()
            # GPS cannot tell a shut door from a delivery, so that report is never lost.
            if fate > 0.06 or kind == "order.failed":
                late = dice.choice([2, 10, 40, 180, 1300]) * MINUTE if fate < 0.2 else 0.0
                self._send(kind, trip, call, late=late, sent_twice=0.1)
        elif call and not self.has_gps:
            entered = midnight(trip.day) + (3 if trip.day.weekday() == 4 else 1) * DAY + OPENS + HOUR
            self._send(kind, trip, call, late=entered - now + dice.random() * HOUR)

    def _send(self, kind, trip, call, **options):
        def on_arrival():
            if call:
                call.is_reported = True
            else:
                trip.reported.add(kind.removeprefix("vehicle."))

        # An app repeats the date that a route gives a stop which was carried over.
        is_dated = call and call.order.day != self.route.date and day_at(self.week.now) == self.route.date
        fields = {}
        if call:
            fields["order"] = {"id": call.order.id} | ({"date": str(call.order.day)} if is_dated else {})
            fields |= {"kg": call.kg} if (call.order.is_split or call.differs) and call.kg is not None else {}
        self.week.post(kind, vehicle=self.name, on_arrival=on_arrival, **fields, **options)
