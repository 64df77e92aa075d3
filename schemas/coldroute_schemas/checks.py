"""Reads a problem, and checks that its parts agree with each other."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from pydantic import ValidationError

from coldroute_schemas.errors import InputError, explain, shown, suggestion
from coldroute_schemas.limits import MAX_VEHICLES
from coldroute_schemas.location import GeoLocation, Location, MatrixLocation
from coldroute_schemas.order import Order
from coldroute_schemas.problem import MatrixTravel, Problem, RoadTravel, Vehicle
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.site import Site
from coldroute_schemas.values import Window

_ANY_DAY = date(2026, 1, 15)
_MOST_SITES_SEARCHED = 500
"""For a suggestion: among more, looking for a near miss would hold up the intake of orders."""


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


def vehicle_like(model: Vehicle, name: str, changes: Mapping[str, object], problem: Problem) -> Vehicle:
    """One more vehicle for a fleet. Of `changes`, only a vehicle's fields count. Raises InputError."""
    changed = {field: value for field, value in changes.items() if field in Vehicle.model_fields}
    if named := changed.keys() & {"count", "tracker", "probes"}:
        raise InputError(f"{min(named)}: only a vehicle of the fleet file can have that")
    replaced = {"zones", "compartments"} if changed.keys() & {"zones", "compartments"} else set()
    fields = model.model_dump(mode="json", exclude={"count", "tracker", "probes", *replaced})
    try:
        vehicle = Vehicle.model_validate(fields | changed | {"id": name})
    except ValidationError as error:
        raise InputError(*explain(error, Vehicle)) from None
    alone, day = problem.model_copy(update={"vehicles": [vehicle]}), ServiceDay(problem, _ANY_DAY)
    if faults := list(_vehicle_faults(alone, OrderCheck(problem), day)):
        raise InputError(*(fault.removeprefix("vehicles[0].") for fault in faults))
    return vehicle


def day_of(order: Order | None, problem: Problem) -> date:
    """A day on which to check the order: its own, or for want of one an ordinary day."""
    return (order and order.date) or problem.date or _ANY_DAY


class OrderCheck:
    """Tells whether orders and locations make sense for one fleet."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._zones = [zone.id for zone in problem.zones]
        self._vehicles = problem.vehicles_by_id()
        self._depots = list(problem.depots_by_id())
        self._units = sorted({unit for vehicle in problem.vehicles for unit in vehicle.capacity})
        self._form = problem.depot.location.form
        self._rows = len(problem.travel.metres) if isinstance(problem.travel, MatrixTravel) else 0

    def objections(self, order: Order, day: ServiceDay) -> Iterator[Objection]:
        """Everything that is wrong with an order, as it was written, on its service day."""
        if order.zone is not None and order.zone not in self._zones:
            yield Objection("zone", "unknown_zone", self.unknown_zone(order.zone))
        if order.vehicle is not None and order.vehicle not in self._vehicles:
            yield Objection("vehicle", "unknown_vehicle", f"the fleet has no vehicle {shown(order.vehicle)}")
        if order.site is not None and order.site not in (sites := self._problem.sites_by_id()):
            hint = suggestion(order.site, list(sites)) if len(sites) <= _MOST_SITES_SEARCHED else ""
            yield Objection("site", "unknown_site", f"the fleet has no site {shown(order.site)}{hint}")
        if detail := self.depot_fault(order.depot):
            yield Objection("depot", "unknown_depot", detail)
        if order.location and (detail := self.location_fault(order.location)):
            yield Objection("location", "bad_location", detail)
        for detail in _window_faults(order.all_windows, day):
            yield Objection("window" if order.window else "windows", "bad_window", detail)

    def warnings(self, orders: Iterable[Order]) -> list[str]:
        """One for each unit that limits nothing, which is likely to be misspelt."""
        sizes = (size for order in orders for size in (order.size, order.pickup_size) if size)
        return [
            f"No vehicle has a capacity in {shown(unit)}, so it limits nothing"
            + (suggestion(unit, self._units) or ".")
            for unit in sorted({unit for size in sizes for unit in size}.difference(self._units))
        ]

    def unknown_zone(self, zone: str) -> str:
        """The sentence for a zone that the fleet does not have."""
        return _unknown("zone", zone, self._zones)

    def depot_fault(self, depot: str | None) -> str | None:
        return None if depot is None or depot in self._depots else _unknown("depot", depot, self._depots)

    def location_fault(self, location: Location) -> str | None:
        """What keeps a location from being used with this fleet, if anything."""
        if (form := location.form) != self._form:
            return f"a location given as {form}, but the depot's is {self._form}"
        if type(location) is MatrixLocation and location.index >= self._rows:
            return f"index {location.index} is outside the matrix, which has {self._rows} rows"
        return None


def _unknown(kind: str, name: str, known: list[str]) -> str:
    hint = suggestion(name, known) or f"; it has {', '.join(map(shown, known))}"
    return f"the fleet has no {kind} {shown(name)}{hint}"


def _window_faults(windows: Iterable[Window], day: ServiceDay) -> Iterator[str]:
    for window in windows:
        if any(closes < opens for opens, closes in day.occurrences(window)):
            yield f"the window {window} ends before it opens"


def _repeated(field: str, what: str, names: Iterable[str]) -> list[str]:
    twice = [name for name, times in Counter(names).items() if times > 1]
    return [f"{field}: the {what} {shown(name)} is used twice" for name in twice]


def _fleet_faults(problem: Problem) -> Iterator[str]:
    if (count := sum(vehicle.count or 1 for vehicle in problem.vehicles)) > MAX_VEHICLES:
        yield f"vehicles: {count} vehicles; a fleet may have {MAX_VEHICLES}"
        return
    check, day = OrderCheck(problem), ServiceDay(problem, problem.date or _ANY_DAY)
    yield from _depot_faults(problem, check, day)
    yield from _repeated("zones", "id", (zone.id for zone in problem.zones))
    yield from _vehicle_faults(problem, check, day)
    yield from _repeated("sites", "id", (site.id for site in problem.sites))
    for number, site in enumerate(problem.sites):
        for objection in site_objections(site, check, day):
            yield f"sites[{number}].{objection.field} (site {shown(site.id)}): {objection.detail}"
    changes = (day.stamp(day.instant(time)).isoformat() for time in problem.travel.slowdown)
    yield from _repeated("travel.slowdown", "time", changes)


def site_objections(site: Site, check: OrderCheck, day: ServiceDay) -> Iterator[Objection]:
    """Everything that is wrong with a site."""
    if detail := check.location_fault(site.location):
        yield Objection("location", "bad_location", detail)
    for detail in _window_faults(site.windows or (), day):
        yield Objection("windows", "bad_window", detail)


def _depot_faults(problem: Problem, check: OrderCheck, day: ServiceDay) -> Iterator[str]:
    location = problem.depot.location
    if isinstance(location, MatrixLocation) != isinstance(problem.travel, MatrixTravel):
        yield "depot.location: matrix travel and {index} locations go together"
    elif isinstance(problem.travel, RoadTravel) and not isinstance(location, GeoLocation):
        yield f"depot.location: {problem.travel.kind} needs locations as {{lat, lon}}"
    elif twice := _repeated("depots", "id", [problem.depot.id, *(depot.id for depot in problem.depots)]):
        yield from twice
    else:
        for number, depot in enumerate(problem.depots_by_id().values()):
            place, (opens, closes) = f"depots[{number - 1}]" if number else "depot", day.hours(depot)
            if detail := check.location_fault(depot.location):
                yield f"{place}.location: {detail}"
            if closes <= opens:
                yield f"{place}.closes: the depot is never open; write 00:00 to 24:00 for the whole day"


def _vehicle_faults(problem: Problem, check: OrderCheck, day: ServiceDay) -> Iterator[str]:
    vehicles, zones = problem.vehicles, [zone.id for zone in problem.zones]
    yield from _repeated("vehicles", "id", (name for vehicle in vehicles for name in vehicle.ids))
    yield from _repeated("vehicles", "tracker", (name for vehicle in vehicles for name in vehicle.trackers))
    for number, vehicle in enumerate(vehicles):
        for field in ("zones", "compartments", "probes"):
            for zone in getattr(vehicle, field) or ():
                if (zone := getattr(zone, "zone", zone)) not in (None, *zones):
                    yield f"vehicles[{number}].{field}: {check.unknown_zone(zone)}"
        if detail := check.depot_fault(vehicle.depot):
            yield f"vehicles[{number}].depot: {detail}"
        if not isinstance(vehicle.ends_at, str | None) and (detail := check.location_fault(vehicle.ends_at)):
            yield f"vehicles[{number}].ends_at: {detail}"
        for detail in _window_faults((rule.window for rule in vehicle.breaks if rule.window), day):
            yield f"vehicles[{number}].breaks: {detail}"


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
