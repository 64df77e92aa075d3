"""The city day with a third of its orders late, with past days like it and with past days that mislead.

python -m benchmarks.history_city [--seconds 2] [--hold-minutes 120] [--only like none]
"""

import argparse
import datetime as dt
import random
import tempfile
from pathlib import Path

import coldroute
from benchmarks.past_days import created, write_day
from benchmarks.replay_city import LATE_ORDERS_COME_FOR, holding, with_late_orders
from benchmarks.works import CITY
from coldroute_schemas.service_day import ServiceDay

PAST_DAYS = 10
HISTORIES = {"none": 0, "like": 1 / 3, "half": 1 / 6, "twice": 2 / 3, "elsewhere": 1 / 3}
"""The share of the customers who order late."""


def write_history(folder, problem, kind):
    east = sorted(problem.orders, key=lambda order: -order.location.lon)[: len(problem.orders) // 3]
    for date in (problem.date - dt.timedelta(days=back) for back in range(1, PAST_DAYS + 1)):
        dice, opens = random.Random(str(date)), ServiceDay(problem, date).opens
        late = dice.sample(
            east if kind == "elsewhere" else problem.orders, int(HISTORIES[kind] * len(problem.orders))
        )
        write_day(
            folder, problem, date, [created(o, opens + dice.uniform(0, LATE_ORDERS_COME_FOR)) for o in late]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2.0, help="the budget of a slice")
    parser.add_argument("--hold-minutes", type=float, default=120.0)
    parser.add_argument("--only", nargs="+", choices=HISTORIES, default=list(HISTORIES))
    parser.add_argument("--all-known", type=float, help="its cost; by default that of a search of 10 s")
    arguments, whole = parser.parse_args(), coldroute.load(CITY)
    all_known = arguments.all_known or coldroute.solve(whole, seconds=10).cost.total
    city, late = with_late_orders(whole)
    events = [event.model_dump(mode="json", exclude_unset=True) for event in late]
    print(f"All known: {all_known:,.0f}\n")
    print("| History | Served | Cost | Above all known | Vehicles | Route changes |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for kind in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            write_history(Path(folder), whole, kind)
            options = {
                "seconds": arguments.seconds,
                "slice_seconds": 900,
                "history": folder if HISTORIES[kind] else None,
            }
            day = coldroute.replay(holding(city, arguments.hold_minutes), events, **options)
        served = sum(
            stop.status == "delivered" for r in day.routes for trip in r.trips for stop in trip.stops
        )
        figures = f"{day.cost.total:,.0f} | {day.cost.total / all_known - 1:.1%} | {len(day.routes)}"
        print(f"| {kind} | {served} | {figures} | {day.route_changes} |", flush=True)


if __name__ == "__main__":
    main()
