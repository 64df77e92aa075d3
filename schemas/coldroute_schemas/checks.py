"""Reads a problem, and checks that its parts agree with each other."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from pydantic import ValidationError

from coldroute_schemas.errors import InputError, explain, shown, suggestion
from coldroute_schemas.limits import MAX_VEHICLES
from coldroute_schemas.location import GeoLocation, Location, MatrixLocation
from coldroute_schemas.order import Order
from coldroute_schemas.problem import MatrixTravel, Problem, RoadTravel
from coldroute_schemas.service_day import ServiceDay

_ANY_DAY = date(2026, 1, 15)


class Objection(NamedTuple):
    """Why an order does not fit its fleet."""

    field: str
    reason: str
    detail: str


def parse_problem(data: object, source: str | None = None) -> Problem:
    """The problem in decoded JSON or TOML. Raises InputError with every fault found."""
    try:
        problem = Problem.model_validate(data, extra="forbid")
    except ValidationError as error:
        raise InputError(*explain(error, Problem), source=source) from None
    if faults := [*_fleet_faults(problem)] or [*_order_faults(problem)]:
        raise InputError(*faults, source=source)
    return problem


def day_of(order: Order, problem: Problem) -> date:
    """A day on which to check the order: its own, or for want of one an ordinary day."""
    return order.date or problem.date or _ANY_DAY


class OrderCheck:
    """Tells whether orders and locations make sense for one fleet."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._zones = [zone.id for zone in problem.zones]
        self._vehicles = problem.vehicles_by_id()

    def objections(self, order: Order, day: ServiceDay) -> Iterator[Objection]:
        """Everything that is wrong with an order on its service day."""
        if order.zone not in self._zones:
            yield Objection("zone", "unknown_zone", self.unknown_zone(order.zone))
        if order.vehicle is not None and order.vehicle not in self._vehicles:
            yield Objection("vehicle", "unknown_vehicle", f"the fleet has no vehicle {shown(order.vehicle)}")
        if detail := self.location_fault(order.location):
            yield Objection("location", "bad_location", detail)
        opens, closes = day.window(order.window)
        if closes < opens:
            yield Objection("window", "bad_window", f"the window {order.window} ends before it opens")

    def unknown_zone(self, zone: str) -> str:
        """The sentence for a zone that the fleet does not have."""
        hint = suggestion(zone, self._zones) or f"; it has {', '.join(map(shown, self._zones))}"
        return f"the fleet has no zone {shown(zone)}{hint}"

    def location_fault(self, location: Location) -> str | None:
        """What keeps a location from being used with this fleet, if anything."""
        depot, travel = self._problem.depot.location, self._problem.travel
        if location.form != depot.form:
            return f"a location given as {location.form}, but the depot's is {depot.form}"
        rows = len(travel.metres) if isinstance(travel, MatrixTravel) else 0
        if isinstance(location, MatrixLocation) and location.index >= rows:
            return f"index {location.index} is outside the matrix, which has {rows} rows"
        return None


def _repeated(ids: Iterable[str]) -> list[str]:
    return [name for name, times in Counter(ids).items() if times > 1]


def _fleet_faults(problem: Problem) -> Iterator[str]:
    if (count := sum(vehicle.count or 1 for vehicle in problem.vehicles)) > MAX_VEHICLES:
        yield f"vehicles: {count} vehicles; a fleet may have {MAX_VEHICLES}"
        return
    check, location = OrderCheck(problem), problem.depot.location
    if isinstance(location, MatrixLocation) != isinstance(problem.travel, MatrixTravel):
        yield "depot.location: matrix travel and {index} locations go together"
    elif isinstance(problem.travel, RoadTravel) and not isinstance(location, GeoLocation):
        yield f"depot.location: {problem.travel.kind} needs locations as {{lat, lon}}"
    elif detail := check.location_fault(location):
        yield f"depot.location: {detail}"
    day = ServiceDay(problem, problem.date or _ANY_DAY)
    if day.closes <= day.opens:
        yield "depot.closes: the depot is never open; write 00:00 to 24:00 for the whole day"
    zones = [zone.id for zone in problem.zones]
    yield from (f"zones: the id {shown(name)} is used twice" for name in _repeated(zones))
    names = (name for vehicle in problem.vehicles for name in vehicle.ids)
    yield from (f"vehicles: the id {shown(name)} is used twice" for name in _repeated(names))
    trackers = (tracker for vehicle in problem.vehicles for tracker in vehicle.trackers)
    yield from (f"vehicles: the tracker {shown(name)} is used twice" for name in _repeated(trackers))
    for number, vehicle in enumerate(problem.vehicles):
        for field in ("zones", "compartments", "probes"):
            for zone in getattr(vehicle, field) or ():
                if zone not in zones:
                    yield f"vehicles[{number}].{field}: {check.unknown_zone(zone)}"


def _order_faults(problem: Problem) -> Iterator[str]:
    check, first_use = OrderCheck(problem), dict[tuple[date, str], int]()
    days: dict[date, ServiceDay] = {}
    for number, order in enumerate(problem.orders):
        when = day_of(order, problem)
        if when not in days:
            days[when] = ServiceDay(problem, when)
        for objection in check.objections(order, days[when]):
            yield f"orders[{number}].{objection.field} (order {shown(order.id)}): {objection.detail}"
        if (first := first_use.setdefault((when, order.id), number)) != number:
            yield f"orders[{number}].id: {shown(order.id)} is already the id of orders[{first}]"
