"""Turns the adopted routes into the plan, and into messages for the drivers whose routes have changed."""

from collections.abc import Sequence
from itertools import islice

from coldroute.live.output import revisions
from coldroute.live.output.alerting import update_alerts
from coldroute.live.output.itinerary import Itinerary, driven_so_far, itinerary_of
from coldroute.live.output.punctuality import foretell, show_risks
from coldroute.live.planning.fixed_routes import broken_rules
from coldroute.live.planning.holding import Held, hold
from coldroute.live.planning.reconciling import Choice
from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.results import Publication
from coldroute.live.state.vehicles import Quote, Vehicle, Withdrawn
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks, loading
from coldroute.live.trips.estimates import is_silent
from coldroute.live.trips.temperatures import readings_to_file
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import Plan, Route, RouteMessage, Unassigned
from coldroute_solver.planning import cost_of, expected_on_time
from coldroute_solver.pricing import Bill, add_up

_MOST_BROKEN_RULES = 5


def publish(day: Workday, subproblem: Subproblem, choice: Choice) -> Publication:
    state, now = day.state, subproblem.now
    routes, messages, bills = [], [], [state.accounts.today]
    for name, vehicle in day.vehicles.items():
        if virtual := subproblem.depots.get(name):
            held = hold(day, subproblem.task, virtual, choice.routes[name]) if name in choice.routes else None
            _commit_to_next_stop(day, virtual, held, now)
            itinerary = itinerary_of(day, virtual, held, now)
            foretell(day, subproblem, virtual, held, itinerary)
            parts = [virtual.bill, *([held.route.bill] if held else [])]
            bills.append(_still_to_pay(day, vehicle, parts, now))
        else:
            itinerary = driven_so_far(day, vehicle)
        if itinerary.trips:
            routes.append(_route(day, vehicle, itinerary))
        trips = itinerary.trips if virtual else []
        change = revisions.change_of(day, vehicle, itinerary, trips, now)
        if change:
            why = revisions.why(day, vehicle, itinerary, change, choice.savings.get(name))
            message = RouteMessage(
                vehicle=name,
                trips=trips,
                fleet=day.setup.problem.fleet,
                date=state.date,
                issued=day.hours.stamp(now),
                change=change,
                revision=state.plan.revision + 1,
                why=why,
            )
            _tell(day, vehicle, message, itinerary, now)
            messages.append(message)
        vehicle.causes, vehicle.is_owed_route = [], False
    day.record.planned_bill = add_up(bills)
    day.record.has_planned = day.record.has_planned or any(route.trips for route in choice.routes.values())
    plan = plan_of(day, routes, state.plan.revision, _broken_by_hand(day, subproblem, choice))
    is_new = bool(messages) or plan != state.plan or plan.revision == 0
    if is_new:
        state.plan = plan.model_copy(update={"revision": plan.revision + 1})
    entries, state.accounts.unpublished = state.accounts.unpublished, []
    refusals, state.refusals = state.refusals, []
    ends, state.unpublished_ends = state.unpublished_ends, []
    carried, state.unpublished_carried = state.unpublished_carried, []
    return Publication(
        messages,
        state.plan if is_new else None,
        refusals,
        entries,
        urgent=not choice.is_complete,
        alerts=update_alerts(day, now),
        day_ends=ends,
        carried=carried,
        readings=readings_to_file(state, now),
    )


def publish_ahead(day: Workday, subproblem: Subproblem, choice: Choice) -> Plan | None:
    """A later day's plan, if it has changed."""
    routes, bills, last = [], [], day.record.plan
    for name, vehicle in day.vehicles.items():
        itinerary = Itinerary()
        if (virtual := subproblem.depots.get(name)) and name in choice.routes:
            held = hold(day, subproblem.task, virtual, choice.routes[name])
            itinerary = itinerary_of(day, virtual, held, subproblem.now)
            show_risks(subproblem, virtual, held, itinerary)
            bills.append(held.route.bill)
        vehicle.told, vehicle.causes = itinerary.told, []
        if itinerary.trips:
            routes.append(_route(day, vehicle, itinerary))
    day.record.planned_bill = add_up(bills)
    plan = plan_of(day, routes, last.revision if last else 0, _broken_by_hand(day, subproblem, choice))
    if plan == last:
        return None
    day.record.plan = plan.model_copy(update={"revision": plan.revision + 1})
    return day.record.plan


def _route(day: Workday, vehicle: Vehicle, itinerary: Itinerary) -> Route:
    is_pinned, is_frozen = bool(day.pinned_on(vehicle)), bool(day.frozen_on(vehicle))
    return Route(vehicle=vehicle.id, trips=itinerary.trips, pinned=is_pinned, frozen=is_frozen)


def _still_to_pay(day: Workday, vehicle: Vehicle, bills: list[Bill], now: float) -> Bill:
    """Silence moves a truck's times on, but is not known to cost anything."""
    bill, stops, quote = add_up(bills), len(vehicle.route_keys()), vehicle.quote
    if quote and is_silent(day, vehicle, now):
        bill = bill._replace(lateness=min(bill.lateness, quote.bill.lateness))
        if stops == quote.stops and bill.total > quote.bill.total and abs(bill.km - quote.bill.km) < 1e-6:
            return quote.bill
    vehicle.quote = Quote(bill, stops) if bill.total or stops else None
    return bill


def _broken_by_hand(day: Workday, subproblem: Subproblem, choice: Choice) -> list[str]:
    return [
        f"{name}, {fixed.why}: {rule}"
        for name, fixed in subproblem.fixed.items()
        if fixed.why != "unheard" and not is_silent(day, day.vehicles[name], subproblem.now)
        for rule in islice(broken_rules(day, subproblem.task, choice.routes[name]), _MOST_BROKEN_RULES)
    ]


def _commit_to_next_stop(day: Workday, virtual: VirtualDepot, held: Held | None, now: float) -> None:
    """Gives a truck that was free its target, and tells its driver if the end of a wait has moved."""
    vehicle, open_trip = virtual.vehicle, virtual.truck.open_trip
    trip = vehicle.trip_on_road
    if trip is None or open_trip is None or held is None or virtual.next_call:
        return
    rests = [(rest.starts, rest.ends) for rest in held.route.trips[0].breaks if not rest.after]
    leaves = max(held.until or open_trip.free_at, breaks.assume(vehicle, rests))
    if (now < trip.rests_until or held.until or rests) and abs(leaves - trip.rests_until) > 1:
        waits = "wait here for new orders" if held.until else "the wait is over"
        vehicle.add_cause("take your break here" if rests else waits)
        vehicle.is_owed_route = True
    trip.rests_until, trip.target, vehicle.paused = leaves, day.next_place(vehicle), 0.0


def _tell(day: Workday, vehicle: Vehicle, message: RouteMessage, itinerary: Itinerary, now: float) -> None:
    day.state.route_changes += message.change == "stops" and day.record.has_planned
    standing = {stop[:4] for trip in itinerary.told for stop in trip.stops}
    # Only a trip that may have left can have made a stop before this revision reaches it.
    begun = vehicle.told if vehicle.may_have_left else vehicle.told[: vehicle.trip is not None]
    gone = (stop for trip in begun for stop in trip.stops if stop[:4] not in standing)
    vehicle.withdrawn += [Withdrawn(now, stop) for stop in gone]
    vehicle.message, vehicle.told = message, itinerary.told
    loading.tell_dock(vehicle, vehicle.told_next, now, message.revision)


def plan_of(day: Workday, routes: list[Route], revision: int, warnings: Sequence[str] = ()) -> Plan:
    bill = day.record.planned_bill
    orders = (booking.order for booking in day.orders.values() if booking.cancelled is None)
    return Plan(
        fleet=day.setup.problem.fleet,
        date=day.date,
        revision=revision,
        currency=day.setup.problem.currency,
        distance_km=round(bill.km, 4),
        fuel_l=round(bill.engine_l + bill.reefer_l, 4),
        co2_kg=round(bill.co2_kg, 4),
        cost=cost_of(bill),
        routes=routes,
        unassigned=_unassigned(day),
        on_time_share=expected_on_time(routes) if day.timing else None,
        warnings=[*day.record.warnings, *warnings, *_waiting_events(day), *day.setup.check.warnings(orders)],
    )


def _unassigned(day: Workday) -> list[Unassigned]:
    entries = {}
    for goods in day.consignments.values():
        if reason := goods.reason:
            booking, detail = day.orders[goods.order], reason.detail
            parts, kg = day.consignments_of(booking), None
            if len(parts) > 1:
                kg = round(sum(part.kg for part in parts if part.reason), 6)
                detail = f"the {'other' if booking.order.split else 'extra'} {kg:g} kg: {detail}"
            date = None if booking.date == day.date else booking.date
            entries[booking.key] = Unassigned(
                order=booking.order.id, date=date, reason=reason.code, detail=detail, kg=kg
            )
    return list(entries.values())


def _waiting_events(day: Workday) -> list[str]:
    names = list(day.state.deferred) if day.date == day.state.date else []
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    listed = ", ".join(map(shown, names[:3]))
    return [f"changes wait for orders that have not come: {listed}{more}"] if names else []
