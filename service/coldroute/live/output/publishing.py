"""Turns the adopted routes into the plan, and into messages for the drivers whose routes have changed."""

from coldroute.live.output import revisions
from coldroute.live.output.itinerary import Itinerary, driven_so_far, itinerary_of
from coldroute.live.planning.holding import Held, hold
from coldroute.live.planning.reconciling import Choice
from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.results import Publication
from coldroute.live.state.vehicles import Vehicle, Withdrawn
from coldroute.live.state.workday import Workday
from coldroute.live.trips import loading
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import Plan, Route, RouteMessage, Unassigned
from coldroute_solver.planning import cost_of
from coldroute_solver.pricing import add_up


def publish(day: Workday, subproblem: Subproblem, choice: Choice) -> Publication:
    state, now = day.state, subproblem.now
    routes, messages, bills = [], [], [state.accounts.today]
    for name, vehicle in day.vehicles.items():
        if depot := subproblem.depots.get(name):
            held = hold(day, subproblem.task, depot, choice.routes[name]) if name in choice.routes else None
            _commit_to_next_stop(day, depot, held, now)
            itinerary = itinerary_of(day, depot, held, now)
            bills += [depot.bill, *([held.route.bill] if held else [])]
        else:
            itinerary = driven_so_far(day, vehicle)
        if itinerary.trips:
            routes.append(Route(vehicle=name, trips=itinerary.trips))
        trips = itinerary.trips if depot else []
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
    plan = _plan(day, routes)
    is_new = bool(messages) or plan != state.plan or plan.revision == 0
    if is_new:
        state.plan = plan.model_copy(update={"revision": plan.revision + 1})
    entries, state.accounts.unpublished = state.accounts.unpublished, []
    refusals, state.refusals = state.refusals, []
    return Publication(
        messages, state.plan if is_new else None, refusals, entries, urgent=not choice.is_complete
    )


def _commit_to_next_stop(day: Workday, depot: VirtualDepot, held: Held | None, now: float) -> None:
    """Gives a truck that was free its target, and tells its driver if the end of a wait has moved."""
    vehicle, open_trip = depot.vehicle, depot.truck.open_trip
    trip = vehicle.trip_on_road
    if trip is None or open_trip is None or held is None or depot.next_call:
        return
    leaves = held.until or open_trip.free_at
    if (now < trip.rests_until or held.until) and abs(leaves - trip.rests_until) > 1:
        vehicle.add_cause("wait here for new orders" if held.until else "the wait is over")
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


def _plan(day: Workday, routes: list[Route]) -> Plan:
    state, bill = day.state, day.record.planned_bill
    return Plan(
        fleet=day.setup.problem.fleet,
        date=state.date,
        revision=state.plan.revision,
        currency=day.setup.problem.currency,
        distance_km=round(bill.km, 4),
        fuel_l=round(bill.engine_l + bill.reefer_l, 4),
        co2_kg=round(bill.co2_kg, 4),
        cost=cost_of(bill),
        routes=routes,
        unassigned=_unassigned(day),
        warnings=[*day.record.warnings, *_waiting_events(day)],
    )


def _unassigned(day: Workday) -> list[Unassigned]:
    entries = {}
    for goods in day.consignments.values():
        if reason := goods.reason:
            booking, detail = day.orders[goods.order], reason.detail
            if len(day.consignments_of(booking)) > 1:
                detail = f"the extra {goods.kg:g} kg: {detail}"
            date = None if booking.date == day.date else booking.date
            entries[booking.key] = Unassigned(
                order=booking.order.id, date=date, reason=reason.code, detail=detail
            )
    return list(entries.values())


def _waiting_events(day: Workday) -> list[str]:
    names = list(day.state.deferred)
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    listed = ", ".join(map(shown, names[:3]))
    return [f"changes wait for orders that have not come: {listed}{more}"] if names else []
