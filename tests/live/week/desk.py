"""A dispatcher, who freezes plans, sets sequences, hires a van, gives days off and acknowledges alerts."""

from tests.live.week.truth import HOUR, MINUTE, OPENS, midnight

HIRED = "hired"


class Desk:
    def __init__(self, week):
        self.week, self.dice = week, week.dice

    def plan_day(self, day):
        """Some of it is done the day before, while that day's trucks are out."""
        for deed, chance, hours in (
            (self.hire, 0.3, [-13, 7, 9]),
            (self.give_day_off, 0.2, [-13, -3]),
            (self.freeze, 0.5, [-12, -3, 7.7]),
            (self.unfreeze, 0.15, [7.8, 9.5]),
            (self.move_a_stop, 0.4, [-12, -2, 7.2]),
            (self.reorder_a_trip, 0.4, [8.5, 10, 11]),
            (self.acknowledge, 0.5, [9, 11, 14]),
        ):
            if self.dice.random() < chance:
                time = midnight(day) + (self.dice.choice(hours) + self.dice.random() * 0.2) * HOUR
                self.week.start(self._once(deed, day), time)

    def _once(self, deed, day):
        yield 0.0
        deed(day)

    def hire(self, day):
        period = {"from": str(day), "until": str(day)}
        self.week.post("vehicle.added", vehicle=HIRED, like="van-1", capacity_kg=70, sent_twice=0.1, **period)

    def give_day_off(self, day):
        """Not to a truck that may sleep away, and then finish its trip on that day."""
        if not any(trip.vehicle == "van-2" and trip.back is None for trip in self.week.trips):
            period = {"from": str(day), "until": str(day)}
            off = self.week.days_off
            self.week.post(
                "vehicle.unavailable", vehicle="van-2", on_applied=lambda: off.add(("van-2", day)), **period
            )

    def freeze(self, day):
        self.week.post("plan.frozen", date=str(day), sent_twice=0.1)

    def unfreeze(self, day):
        self.week.post("plan.unfrozen", date=str(day), vehicles=["van-1"])

    def move_a_stop(self, day):
        """Only before anything can have left: a pin takes an order even from a truck that may have it."""
        routes = [
            route for route in self._routes(day) if not any(s.locked for t in route.trips for s in t.stops)
        ]
        if routes and self.week.now < midnight(day) + OPENS - 30 * MINUTE:
            source, target = self.dice.choice(routes), self.dice.choice(routes)
            moved = self.dice.choice([stop.order for trip in source.trips for stop in trip.stops] or [None])
            orders = [stop.order for trip in target.trips for stop in trip.stops if stop.order != moved]
            orders.insert(self.dice.randint(0, len(orders)), moved)
            if moved:
                self.week.post("route.pinned", vehicle=target.vehicle, date=str(day), orders=orders)

    def reorder_a_trip(self, day):
        """The stops after the next one, of a trip under way."""
        for route in self._routes(day):
            for trip in (trip for trip in route.trips if any(s.status == "driving" for s in trip.stops)):
                orders = [stop.order for stop in trip.stops if stop.status == "planned"]
                self.week.post("route.pinned", vehicle=route.vehicle, orders=orders[::-1])

    def acknowledge(self, _day):
        for alert in [alert for alert in self.week.alerts.values() if alert.state == "open"][:2]:
            self.week.post("alert.acknowledged", alert=alert.id, note="seen", sent_twice=0.1)

    def _routes(self, day):
        today = self.week.fleet.plan()
        plan = today if today.date == day else self.week.later_plans.get(day)
        return plan.routes if plan else []
