"""The order system: shops that order under the same ids day after day, and change their minds."""

from datetime import timedelta

from tests.live.week.truth import CLOSES, HOUR, MINUTE, OPENS, Order, midnight, ordering_day

DOORS = [(4, 3), (4, 3), (9, -2), (-6, 5), (-3, -7), (12, 6), (2, -4), (-10, -1), (6, 10)]


class Office:
    def __init__(self, week):
        self.week, self.dice = week, week.dice

    def plan_day(self, day):
        """Orders come the day before, in its evening, in the morning and while the trucks are out."""
        dice, start = self.dice, midnight(day)
        for shop in dice.sample(range(len(DOORS)), dice.randint(3, len(DOORS))):
            hour = dice.choice([-14, -8, -4, -4, 7, 7.5, 8.1, 9, 10.5, 12.2]) + dice.random() * 0.4
            self.week.start(self.shop_orders(shop, day), start + hour * HOUR)

    def shop_orders(self, shop, day):
        dice, name = self.dice, f"shop{shop}"
        fields = {
            "location": dict(zip(("x_km", "y_km"), DOORS[shop], strict=True)),
            "kg": dice.choice([10, 20, 30, 45]),
            "zone": "chilled",
            "service_minutes": dice.choice([4, 6, 10]),
            "priority": dice.choice([0, 0, 1]),
        }
        if dice.random() < 0.25:
            opens = dice.randint(8, 11)
            fields["window"] = [f"{opens:02}:00", f"{opens + 1:02}:30"]
        if self.week.has_rules:
            fields = self.with_rules(name, fields)
        if dice.random() < 0.05:  # A typo, which is refused, withdrawn and put right.
            self.week.post("order.created", order=self.reference(name, day) | fields | {"zone": "chiled"})
            yield MINUTE
            # With no date, it would mean the shop's next order, or one that is still on a truck.
            aboard = (order for trip in self.week.trips if trip.back is None for order in trip.carrying)
            others = (*aboard, *(order for order in self.week.accepted if order.day > day))
            has_another = any(order.id == name and order.day != day for order in others)
            self.week.post(
                "order.cancelled",
                order={"id": name, "date": str(day)} if has_another else self.reference(name, day),
            )
            yield 10 * MINUTE
        order = yield from self.create(name, day, fields)
        if order is None:
            return
        is_amended = dice.random() < 0.25
        if is_amended:
            yield dice.uniform(MINUTE, 3 * HOUR)
            yield from self.amend(order)
        # A reissue is of all that is owed, so it would also ask again for another part that is in doubt.
        reissues, sent_again = self.week.has_desk and not (is_amended or order.is_split), 0
        while self.week.now < midnight(order.day) + CLOSES - HOUR and not order.is_cancelled:
            yield max(20 * MINUTE, midnight(order.day) + OPENS - self.week.now)
            failures = sum(call.kg is None and call.is_reported for call in order.calls)
            if reissues and failures > sent_again:
                again = {"id": name, "date": str(order.day), "window": None}
                self.week.post("order.reissued", order=again, on=str(order.day), sent_twice=0.1)
                sent_again += 1
            elif failures and not reissues:
                order = (
                    yield from self.create(name, order.day, fields | {"window": None, "windows": None})
                ) or order

    def with_rules(self, name, fields):
        dice = self.dice
        fields |= {"site": name, "location": None, "size": {"pallets": dice.choice([1, 1, 2])}}
        if "window" in fields and dice.random() < 0.5:
            fields |= {"window": None, "windows": [fields["window"], ["12:40", "13:00"]]}
        options = [
            {"pickup_kg": 15},
            {"kg": 0, "size": None, "pickup_kg": 20},
            {"kg": 110, "split": True},
            {"skills": ["tail lift"]},
            {"depot": "north"},
            {"ready": "09:30"},
        ]
        return fields | dice.choice([*options, *[{}] * 4])

    def reference(self, name, day):
        is_plain = ordering_day(self.week.now) == day and self.dice.random() < 0.7
        return {"id": name} if is_plain else {"id": name, "date": str(day)}

    def create(self, name, day, fields):
        """The order, if the fleet has accepted it."""
        week, reference = self.week, self.reference(name, day)
        order = Order(name, f"asking {len(week.orders)}", day, fields["kg"], fields.get("pickup_kg", 0))
        week.orders[order.name] = order
        order.is_split = fields.get("split", False)

        def accept():  # That may also be a second copy, after the first was refused.
            order.day = day if "date" in reference else ordering_day(week.now)
            week.accepted.append(order)

        written = reference | fields | {"name": order.name}
        letter = week.post("order.created", order=written, sent_twice=0.1, on_applied=accept)
        while letter.outcome is None:
            yield 5 * MINUTE
        return order if letter.outcome == "applied" else None

    def amend(self, order):
        if ordering_day(self.week.now) > order.day:
            return
        reference, late = self.reference(order.id, order.day), self.dice.choice([0, 0, 0, 5 * HOUR])
        if self.dice.random() < 0.5:
            kg = max(0, order.kg + self.dice.choice([-5, 10]))
            order.kg = max(order.kg, kg)
            self.week.post("order.changed", order=reference | {"kg": kg}, sent_twice=0.1)
            return
        letter = self.week.post("order.cancelled", order=reference, late=late, sent_twice=0.1)
        while letter.outcome is None:
            yield 20 * MINUTE
        order.is_cancelled = letter.outcome == "applied"


def working_days(first, count):
    days = (first + timedelta(days=number) for number in range(count))
    return [day for day in days if day.weekday() < 5]
