"""What all views of a plan share: where a trip runs, where its breaks fall, and which stops are parts."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from coldroute_schemas.location import Location
from coldroute_schemas.plan import Break, Plan, Stop, Trip
from coldroute_schemas.problem import Problem

OrderKey = tuple[str, dt.date | None]


class Part(NamedTuple):
    """Of an order that is delivered in parts. An unassigned rest counts as the last."""

    number: int
    of: int

    def __str__(self) -> str:
        return f"{self.number} of {self.of}"


class Parts:
    """Numbers the stops of each split order by their time. A failed call is no part."""

    def __init__(self, plan: Plan) -> None:
        calls: dict[OrderKey, list[Stop]] = defaultdict(list)
        for stop in sorted(stops_of(plan), key=lambda stop: stop.starts):
            if stop.status != "failed":
                calls[stop.order, stop.date].append(stop)
        self.with_a_rest = {(entry.order, entry.date) for entry in plan.unassigned if entry.kg is not None}
        self._by_identity = {
            id(stop): Part(number, count)
            for key, stops in calls.items()
            if (count := len(stops) + (key in self.with_a_rest)) > 1
            for number, stop in enumerate(stops, 1)
        }

    def of(self, stop: Stop) -> Part | None:
        """For one of the plan's own stops: two parts may be equal in every field."""
        return self._by_identity.get(id(stop))


def stops_of(plan: Plan) -> list[Stop]:
    return [stop for route in plan.routes for trip in route.trips for stop in trip.stops]


def ends_of(trip: Trip, problem: Problem) -> tuple[Location, Location]:
    """A plan that does not state them has one depot."""
    start = trip.starts_at or problem.depot.location
    return start, trip.ends_at or start


def ends_away(trip: Trip) -> bool:
    return trip.ends_at not in (None, trip.starts_at)


def course_of(trip: Trip, problem: Problem) -> list[Location]:
    """From its start to its end, which may be its last stop."""
    start, end = ends_of(trip, problem)
    course = [start, *(stop.location for stop in trip.stops)]
    return course if trip.stops and ends_away(trip) and end == course[-1] else [*course, end]


def stops_before(rest: Break, trip: Trip) -> int | None:
    """How many of the trip's stops come before a break; None for one before the departure."""
    if rest.after is None and rest.starts < trip.departs:
        return None
    named = [number for number, stop in enumerate(trip.stops, 1) if stop.order == rest.after]
    begun = [number for number in named if trip.stops[number - 1].starts <= rest.starts]
    return max(begun, default=min(named, default=0))


def breaks_after(count: int | None, trip: Trip) -> list[Break]:
    """Those that follow `count` stops."""
    return [rest for rest in trip.breaks if stops_before(rest, trip) == count]


def break_places(trip: Trip, problem: Problem) -> list[tuple[Break, Location]]:
    course = course_of(trip, problem)
    return [(rest, course[stops_before(rest, trip) or 0]) for rest in trip.breaks]


def total_size(sizes: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total = Counter[str]()
    for size in sizes:
        total.update(size)
    return {unit: round(amount, 6) for unit, amount in total.items()}


def size_text(size: Mapping[str, float], kg: float = 0) -> str:
    """Such as `40 kg, 2 pallets`."""
    amounts = {"kg": kg, **size}
    return ", ".join(f"{round(amount, 3):.10g} {unit}" for unit, amount in amounts.items() if amount)


def span_text(starts: dt.datetime, ends: dt.datetime) -> str:
    return f"{starts:%H:%M}-{ends:%H:%M}"
