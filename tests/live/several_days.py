"""Helpers for tests that span days."""

from datetime import date

from coldroute.live.fleet import LiveFleet
from coldroute_solver.pricing import add_up
from tests.live.harness import DATE

MONDAY, TUESDAY, WEDNESDAY = date(2026, 6, 15), date(2026, 6, 16), date(2026, 6, 17)
NEXT_MONDAY = date(2026, 6, 22)
HOURLY = {"cost_per_hour": 10, "dispatch_cost": 50, "max_trips": 2}
assert str(MONDAY) == DATE


def on(day, time):
    return f"{day}T{time}:00+00:00"


def booked(live, day):
    entries = [entry for entry in live.ledger if entry.date == day]
    return add_up(entry.bill for entry in entries), sum(entry.delivered_kg for entry in entries)


def states_on(live, day):
    return {view.order.id: view.state for view in live.fleet.orders(day)}


def restart(live):
    live.fleet = LiveFleet.restore(live.problem, live.fleet.snapshot())
