"""Makes a day's digest from its events."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from coldroute.history.digests import SERVED, Digest, Stretch
from coldroute.history.logs import DayLog, Placed
from coldroute.history.stays import Trace, trace_of
from coldroute.history.visits import Doors, Visit, visits_of
from coldroute.live.results import TravelNeeds
from coldroute.live.state.setup import Setup
from coldroute.travel import BlockingTravel
from coldroute_schemas import events
from coldroute_schemas.events import Event
from coldroute_schemas.order import Order
from coldroute_schemas.problem import RoadTravel
from coldroute_schemas.resolving import ResolvedOrder, resolve_order
from coldroute_schemas.service_day import ServiceDay, Span
from coldroute_schemas.values import clock_seconds
from coldroute_solver.morning import job_of
from coldroute_solver.network import place_of

_QUICKEST_PACE = 0.7
_SHORTEST_SERVICE = 20.0
_OF_DEMAND = {
    "location",
    "kg",
    "size",
    "pickup_kg",
    "pickup_size",
    "zone",
    "service_minutes",
    "setup_minutes",
}
_OF_DEMAND |= {"price_per_kg", "skills", "depot"}


class RoadsDownError(Exception):
    """The day cannot be digested now."""


def digest_of(setup: Setup, log: DayLog, filed: Iterable[Order], source: str = SERVED) -> Digest:
    """`filed` are the orders that the day began with. Raises RoadsDownError."""
    problem, hours = setup.problem, log.hours
    placed = {order.id: Placed(-math.inf, order) for order in filed} | log.orders
    orders = {
        name: resolve_order(order, problem)
        for name, (_, order) in placed.items()
        if all(each.field == "vehicle" for each in setup.check.objections(order, hours))
    }
    reported = (event for reports in log.reports.values() for _, event in reports)
    confirmed = {e.order.id for e in reported if isinstance(e, events.OrderDelivered | events.OrderFailed)}
    live = (order for name, order in orders.items() if name in confirmed or name not in log.cancelled)
    doors = Doors(setup, {order.id: job_of(order, problem, hours) for order in live}, confirmed)
    stretches, mismatched = _stretches(setup, log, doors)
    first_loading = hours.opens - setup.longest_loading
    late = sorted((placed[name].time, name) for name in doors.jobs if placed[name].time > first_loading)
    left_out = {
        "lines that are no events": log.unreadable,
        "events of other fleets": log.foreign,
        "events dated outside their day": log.mistimed,
        "orders that do not fit the fleet file": len(placed) - len(orders),
        "trucks whose tracker and driver disagree on the time": mismatched,
    }
    return Digest(
        date=hours.date,
        source=source,
        stretches=_with_roads(setup, stretches),
        order_count=len(log.orders),
        late_orders=[
            (round(time - hours.midnight, 3), _as_demand(orders[name], hours)) for time, name in late
        ],
        events=log.used,
        left_out={what: count for what, count in left_out.items() if count},
    )


def _stretches(setup: Setup, log: DayLog, doors: Doors) -> tuple[list[Stretch], int]:
    """Also returns how many trucks were left out for their clocks."""
    depot, days = place_of(setup.problem.depot.location), []
    for name in (names := sorted({*log.reports, *(name for name in log.fixes if isinstance(name, str))})):
        trace = trace_of(log.fixes.get(name, ()), setup.geometry, depot, setup.top_speed)
        reports = sorted(log.reports.get(name, ()), key=lambda pair: pair[0])
        if (visits := visits_of(setup, name, doors, trace.stays, reports)) is not None:
            days.append((visits, trace, reports))
    calls = Counter(visit.place for visits, _, _ in days for visit in visits if visit.is_presumed)
    stretches = []
    for number, (visits, trace, reports) in enumerate(days):
        for visit in (
            visit for visit in visits if visit.is_presumed
        ):  # Each call there had a share of its orders.
            del visit.jobs[max(1, round(len(visit.jobs) / calls[visit.place])) :]
        unusual = list(_unusual(trace, reports))
        for each in _timed(setup, number, visits):
            if not any(
                starts < each.begins + each.seconds and each.begins < ends for starts, ends in unusual
            ):
                begins, seconds = round(each.begins - log.hours.midnight, 1), round(each.seconds, 1)
                stretches.append(each._replace(begins=begins, seconds=seconds))
    return stretches, len(names) - len(days)


def _timed(setup: Setup, truck: int, visits: Sequence[Visit]) -> Iterator[Stretch]:
    for visit in visits:
        if visit.jobs and visit.arrives and visit.leaves and visit.served:
            starts = max(visit.arrives, *(job.window_at(visit.arrives)[0] for job in visit.jobs))
            if visit.served - starts >= _SHORTEST_SERVICE:
                yield Stretch(truck, starts, visit.served - starts, None, visit.place, *_stated(visit))
    for before, visit in pairwise(visits):
        if before.leaves is None or before.place == visit.place:
            continue
        leg = Stretch(
            truck, before.leaves, 0.0, before.place, visit.place, may_hide_a_pause=not before.is_depot
        )
        if visit.arrives:
            is_watched = visit.leaves is not None
            yield leg._replace(
                seconds=visit.arrives - leg.begins, may_hide_a_pause=leg.may_hide_a_pause and not is_watched
            )
        elif visit.jobs and visit.served and visit.leaves:
            # By when it could have come, not by when it did: else only the slow legs would count.
            soonest = leg.begins + _QUICKEST_PACE * setup.leg(before.place, visit.place).seconds
            is_open = all(
                job.window_at(at)[0] <= soonest for job in visit.jobs for at in (soonest, visit.served)
            )
            if is_open:
                stated, unstated = _stated(visit)
                yield leg._replace(seconds=visit.served - leg.begins, stated=stated, unstated=unstated)


def _stated(visit: Visit) -> tuple[float, int]:
    stated = visit.jobs[0].setup + sum(job.service for job in visit.jobs)
    return stated, sum(not (job.service or job.setup) for job in visit.jobs)


def _unusual(trace: Trace, reports: Sequence[tuple[float, Event]]) -> Iterator[Span]:
    """Breaks, hold-ups and breakdowns; and gaps in the fixes, unless reports tell of the stops in them."""
    if not any(isinstance(event, events.OrderDelivered) for _, event in reports):
        yield from trace.gaps
    for time, event in reports:
        if isinstance(event, events.BreakTaken | events.VehicleDelayed):
            yield time + 1, time + event.minutes * 60 - 1
        elif isinstance(event, events.VehicleUnavailable):
            repairs = (
                at for at, other in reports if at > time and isinstance(other, events.VehicleAvailable)
            )
            yield time, next(repairs, math.inf)


def _with_roads(setup: Setup, stretches: list[Stretch]) -> list[Stretch]:
    """A small table for each truck is far less to ask than one for the day."""
    legs = [each for each in stretches if each.origin]
    if not (isinstance(setup.problem.travel, RoadTravel) and legs):
        return stretches
    found, depot = [each for each in stretches if not each.origin], place_of(setup.problem.depot.location)
    with BlockingTravel(setup.problem) as travel:
        for truck in sorted({leg.truck for leg in legs}):
            own = [(leg, leg.origin) for leg in legs if leg.truck == truck and leg.origin]
            network = travel.network(
                TravelNeeds([depot, *(p for leg, at in own for p in (at, leg.place))], ())
            )
            if travel.warnings:
                raise RoadsDownError(travel.warnings[0])
            roads = ((leg, network.leg(at, leg.place).seconds) for leg, at in own)
            found += [leg._replace(road=round(road, 1)) for leg, road in roads if math.isfinite(road)]
    return found


def _as_demand(order: ResolvedOrder, hours: ServiceDay) -> Order:
    """For any day, and with nothing that names the customer."""

    def clock(text: str) -> str:
        return text if clock_seconds(text) is not None else f"{hours.stamp(hours.instant(text)):%H:%M:%S}"

    windows = [(clock(opens), clock(closes)) for opens, closes in order.all_windows]
    fields = {name: value for name, value in order if name in _OF_DEMAND}
    return Order.model_construct(
        id="past", windows=windows or None, ready=order.ready and clock(order.ready), **fields
    )
