"""What the page is told about a fleet. Times are seconds since the epoch, and places are [x, y]."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypedDict, get_args

from coldroute.daemon.runner import FleetRunner
from coldroute.formats.exports.trips import Parts, course_of, ends_away, stops_before, stops_of
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import DayView, Figures, LedgerEntry, OrderView, Publication, VehicleView
from coldroute_schemas.alerts import AlertKind
from coldroute_schemas.location import GeoLocation, MatrixLocation, PlaneLocation
from coldroute_schemas.plan import Break, Plan, Stop, Trip
from coldroute_schemas.problem import Problem, RoadTravel
from coldroute_schemas.service_day import ServiceDay
from coldroute_solver.network import place_of
from coldroute_solver.pricing import Bill, add_up

View = dict[str, object]
_COORDINATES = {GeoLocation: "geo", PlaneLocation: "plane", MatrixLocation: "matrix"}
_OF_AN_ORDER = {"name", "zone", "kg", "address", "notes", "size", "pickup_kg", "pickup_size"}
_KINDS = get_args(AlertKind)
_CURVE_STEP_SECONDS = 300
_REFUSAL_SHOWN_SECONDS = 24 * 3600


class Tiles(TypedDict):
    url: str
    credit: str | None


def of_plan(runner: FleetRunner, plan: Plan, tiles: Tiles | None) -> View:
    """The parts that change only with a new plan."""
    parts = Parts(plan)
    return {
        "fleet": _fleet(runner.problem, ServiceDay(runner.problem, plan.date), tiles),
        "warnings": plan.warnings,
        "curve": list(_curve(entry for entry in runner.ledger if entry.date == plan.date)),
        "changes": _last_change(runner.last_change if plan is runner.plan else None),
        "fixed": {
            r.vehicle: {"pinned": r.pinned, "frozen": r.frozen} for r in plan.routes if r.pinned or r.frozen
        },
        **{
            f"routes/{route.vehicle}": [_trip(trip, runner.problem, parts) for trip in route.trips]
            for route in plan.routes
            if route.trips
        },
    }


def of_moment(runner: FleetRunner, live: LiveFleet, day: DayView, now: float) -> View:
    """The parts that any event may change."""
    plan, orders = day.plan, day.orders
    recent = ((time, refusal) for time, refusal in runner.refusals if now - time < _REFUSAL_SHOWN_SECONDS)
    # What a day has left undelivered is one alert already.
    refusals = [(time, refusal) for time, refusal in recent if refusal.event or refusal.reason != "day_over"]
    return {
        "now": now,
        "days": _days(live),
        "totals": _totals(day.figures),
        "alerts": sorted(live.standing_alerts(now), key=lambda a: (a.state != "open", _KINDS.index(a.kind))),
        "owed": [entry for view in orders for entry in view.owed],
        "refusals": [{"time": time, **refusal.model_dump()} for time, refusal in reversed(refusals)],
        "waiting": list(_waiting(orders, plan)),
        "pins": [
            view.order.model_dump(include={"id", "date", "vehicle"}) for view in orders if view.order.vehicle
        ],
        **{f"trucks/{vehicle.id}": _truck(vehicle) for vehicle in day.vehicles},
    }


def _days(live: LiveFleet) -> View:
    """Those that the page offers. Tomorrow is there before it has orders, so that it can be given some."""
    today, later = live.date, [date for date in live.order_dates() if date > live.date]
    planned = [plan.date for plan in live.later_days.plans()]
    return {
        "current": today,
        "all": sorted(
            {*live.past_dates()[:1], today, *planned, *(later[:1] or [today + dt.timedelta(days=1)])}
        ),
    }


def _fleet(problem: Problem, day: ServiceDay, tiles: Tiles | None) -> View:
    depot = problem.depot.location
    zones = sorted(problem.zones, key=lambda zone: zone.setpoint_c)
    return {
        "id": problem.fleet,
        "date": day.date,
        "timezone": problem.timezone,
        "currency": problem.currency,
        "opens": day.opens,
        "closes": day.closes,
        "coordinates": _COORDINATES[type(depot)],
        "depot": place_of(depot),
        "depots": [{"id": d.id, "at": place_of(d.location)} for d in problem.depots_by_id().values()],
        "units": list(dict.fromkeys(unit for vehicle in problem.vehicles for unit in vehicle.capacity)),
        "skills": sorted({skill for vehicle in problem.vehicles for skill in vehicle.skills}),
        "kinds": [vehicle.id for vehicle in problem.vehicles],
        "has_sites": bool(problem.sites),
        "zones": [zone.model_dump(include={"id", "min_c", "max_c", "setpoint_c"}) for zone in zones],
        "tiles": tiles if isinstance(depot, GeoLocation) else None,
        "has_roads": isinstance(problem.travel, RoadTravel),
    }


def _trip(trip: Trip, problem: Problem, parts: Parts) -> View:
    start, *others = course_of(trip, problem)
    return {
        "departs": _minute(trip.departs.timestamp()),
        "returns": _minute(trip.returns.timestamp()),
        "load_kg": trip.load_kg,
        "depot": trip.depot,
        "from": place_of(start),
        "to": place_of(others[-1]) if len(others) > len(trip.stops) else None,
        "ends_away": ends_away(trip),
        "waits": trip.waits,
        "stops": [_stop(stop, parts) for stop in trip.stops],
        "breaks": [_break(rest, trip) for rest in trip.breaks],
    }


def _break(rest: Break, trip: Trip) -> View:
    return {
        "follows": stops_before(rest, trip),
        "starts": _minute(rest.starts.timestamp()),
        "ends": _minute(rest.ends.timestamp()),
    }


def _stop(stop: Stop, parts: Parts) -> View:
    view = stop.model_dump(
        include={*_OF_AN_ORDER, "order", "date", "late_minutes", "late_risk"}, exclude_defaults=True
    )
    if stop.window:
        view["window"] = [_minute(end.timestamp()) for end in stop.window]
    if part := parts.of(stop):
        view["part"] = str(part)
    return view | {
        "status": stop.status,
        "at": place_of(stop.location),
        "eta": _minute(stop.starts.timestamp()),
    }


def _minute(instant: float) -> int:
    """The page shows minutes, so a drift of seconds is not worth a push."""
    return int(instant // 60 * 60)


def _truck(vehicle: VehicleView) -> View:
    return {
        "state": vehicle.state,
        "at": vehicle.location and place_of(vehicle.location),
        "last_seen": vehicle.last_seen and _minute(vehicle.last_seen.timestamp()),
        "capacity_kg": vehicle.capacity_kg,
        "load_kg": vehicle.load_kg,
        "capacity": vehicle.capacity,
        "size": vehicle.size,
        "pickup_kg": vehicle.pickup_kg,
        "temperatures_c": vehicle.temperatures_c,
        **vehicle.model_dump(include={"is_silent", "absences", "hired_until", "link_expires"}),
    }


def _waiting(orders: Iterable[OrderView], plan: Plan) -> Iterator[View]:
    """The open orders that are on no route of `plan`, which may be a slice behind them."""
    left_out = {(entry.order, entry.date or plan.date): entry for entry in plan.unassigned}
    routed = {(stop.order, stop.date or plan.date) for stop in stops_of(plan)}
    for view in orders:
        order, key = view.order, (view.order.id, view.order.date or plan.date)
        entry = left_out.get(key)
        is_left_out = view.state == "unassigned" and entry is not None
        is_missed = view.state == "not_served" and key not in routed and bool(view.owed)
        is_new = view.state in ("pending", "planned") and key not in routed
        if is_left_out or is_new or is_missed:
            fields = order.model_dump(include={*_OF_AN_ORDER, "date"}, exclude_defaults=True)
            if entry and entry.kg is not None and key in routed:
                fields |= {"kg": entry.kg, "size": None, "pickup_kg": 0, "pickup_size": None, "is_rest": True}
            yield fields | {
                "order": order.id,
                "status": "unassigned" if is_left_out else "not_served" if is_missed else "pending",
                "at": place_of(order.location),
                "why": entry.detail
                if entry
                else _why_missed(view)
                if is_missed
                else "waits for the next plan",
            }


def _why_missed(view: OrderView) -> str:
    return view.owed[0].reason or "its day ended without word of it"


def _totals(figures: Figures) -> View:
    return {
        "planned": _bill(figures.planned),
        "incurred": _bill(figures.incurred_today),
        "orders": figures.orders,
        "late": figures.late_orders,
        "vehicles": figures.vehicles,
    }


def _bill(bill: Bill) -> View:
    return {name: round(value, 2) for name, value in (bill._asdict() | {"total": bill.total}).items()}


def _curve(ledger: Iterable[LedgerEntry]) -> Iterator[View]:
    """The day's running cost and CO2."""
    steps: dict[float, list[Bill]] = defaultdict(list)
    for entry in ledger:
        steps[entry.time.timestamp() // _CURVE_STEP_SECONDS * _CURVE_STEP_SECONDS].append(entry.bill)
    so_far = Bill()
    for time, bills in sorted(steps.items()):
        so_far = add_up([so_far, *bills])
        yield {"time": int(time), "total": round(so_far.total, 2), "co2_kg": round(so_far.co2_kg, 2)}


def _last_change(change: tuple[float, Publication] | None) -> View:
    """The last slice that changed someone's stops."""
    if change is None:
        return {"time": None, "routes": []}
    time, publication = change
    changed = (route for route in publication.routes if route.change == "stops")
    return {"time": time, "routes": [{"vehicle": route.vehicle, "why": route.why} for route in changed]}
