"""A small town on a plane where a kilometre takes a minute by the fleet file, and its past days."""

import datetime as dt
import random

from benchmarks.past_days import created, driven_day, write_day
from coldroute.history.learning import learn_from
from coldroute_schemas.order import Order
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.traffic import Traffic
from tests.live.harness import DATE, order, problem, truck

TODAY = dt.date.fromisoformat(DATE)
NOISE = {"leg_spread": 0.15, "service_spread": 0.2}
SLOW = Traffic(
    slowdown={"00:00": 1.2, "10:00": 1.8, "11:30": 1.2}, service_factor=1.4, door_spread=0.3, **NOISE
)


def customers(count=60, windows=False, seed=0, **fields):
    dice, orders = random.Random(seed), []
    for number in range(count):
        place, opens = (round(dice.uniform(-12, 12), 2) for _ in "xy"), dice.randrange(8, 14)
        window = {"window": [f"{opens:02}:00", f"{opens + 1}:30"]} if windows else {}
        orders.append(order(f"c{number}", *place, **{"service_minutes": 8} | window | fields))
    return orders


def town(orders=None, vans=12, **fields):
    vehicles = [truck("van", count=vans, capacity_kg=200, dispatch_cost=30, cost_per_hour=20)]
    return problem(customers() if orders is None else orders, **{"vehicles": vehicles} | fields)


def past_dates(days):
    return [TODAY - dt.timedelta(days=back) for back in range(days, 0, -1)]


def drive(folder, fleet, traffic=SLOW, days=6, edit=lambda events: events, **options):
    for date in past_dates(days):
        write_day(
            folder, fleet, date, list(edit(driven_day(fleet, traffic, date, **{"share": 0.9} | options)))
        )
    return folder


def take_orders(folder, fleet, orders_of, dates=None):
    """`orders_of(date)` gives (time of day, order)."""
    for date in dates or past_dates(5):
        hours = ServiceDay(fleet, date)
        write_day(
            folder, fleet, date, [created(Order(**new), hours.instant(at)) for at, new in orders_of(date)]
        )
    return folder


def findings(folder, fleet):
    return learn_from(folder, fleet, TODAY, everything=True)
