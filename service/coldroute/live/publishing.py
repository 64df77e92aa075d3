"""Turns the adopted routes into the plan, and into messages for the drivers whose routes have changed."""

from coldroute.live import progress, revisions
from coldroute.live.holding import Held, hold
from coldroute.live.itinerary import Itinerary, driven_so_far, itinerary_of
from coldroute.live.outlook import Outlook
from coldroute.live.reconciling import Choice
from coldroute.live.results import Publication
from coldroute.live.situation import Situation
from coldroute.live.state import LoadList, Vehicle
from coldroute.live.world import World, add_cause
from coldroute_schemas.errors import shown
from coldroute_schemas.plan import Plan, Route, RouteMessage, Unassigned
from coldroute_solver.planning import cost_of
from coldroute_solver.pricing import add_up

_LOAD_LISTS_KEPT = 8


def publish(world: World, situation: Situation, choice: Choice) -> Publication:
    state, now = world.state, situation.now
    routes, messages, bills = [], [], [state.accounts.today]
    for name, vehicle in state.vehicles.items():
        is_released = False
        if outlook := situation.outlooks.get(name):
            held = (
                hold(world, situation.task, outlook, choice.routes[name]) if name in choice.routes else None
            )
            is_released = _commit_to_next_stop(world, outlook, held, now)
            itinerary = itinerary_of(world, outlook, held, now)
            bills += [outlook.bill, *([held.route.bill] if held else [])]
        else:
            itinerary = driven_so_far(world, vehicle)
        if itinerary.trips:
            routes.append(Route(vehicle=name, trips=itinerary.trips))
        trips = itinerary.trips if outlook else []
        change = revisions.change_of(world, vehicle, itinerary, trips, now) or (
            "times" if is_released else None
        )
        if change:
            why = revisions.why(world, vehicle, itinerary, change, choice.savings.get(name))
            message = RouteMessage(
                vehicle=name,
                trips=trips,
                fleet=world.problem.fleet,
                date=state.date,
                issued=world.day.stamp(now),
                change=change,
                revision=state.plan.revision + 1,
                why=why,
            )
            _tell(world, vehicle, message, itinerary, now)
            messages.append(message)
        vehicle.causes = []
    state.planned = add_up(bills)
    state.has_planned = state.has_planned or any(route.trips for route in choice.routes.values())
    plan = _plan(world, routes)
    is_new = bool(messages) or plan != state.plan or plan.revision == 0
    if is_new:
        state.plan = plan.model_copy(update={"revision": plan.revision + 1})
    entries, state.accounts.unpublished = state.accounts.unpublished, []
    refusals, state.refusals = state.refusals, []
    return Publication(messages, state.plan if is_new else None, refusals, entries)


def _commit_to_next_stop(world: World, outlook: Outlook, held: Held | None, now: float) -> bool:
    """Gives a truck that was free its target. Returns whether the end of its wait has moved."""
    vehicle, open_trip = outlook.vehicle, outlook.truck.open_trip
    trip = vehicle.trip_on_road
    if trip is None or open_trip is None or held is None or outlook.next_call:
        return False
    leaves = held.until or open_trip.free_at
    has_moved = (now < trip.rests_until or bool(held.until)) and abs(leaves - trip.rests_until) > 1
    if has_moved:
        add_cause(vehicle, "wait here for new orders" if held.until else "the wait is over")
    trip.rests_until, trip.target, vehicle.paused = leaves, progress.next_place(world, vehicle), 0.0
    return has_moved


def _tell(world: World, vehicle: Vehicle, message: RouteMessage, itinerary: Itinerary, now: float) -> None:
    world.state.route_changes += message.change == "stops" and world.state.has_planned
    vehicle.message, vehicle.told = message, itinerary.told
    unloaded = itinerary.told[vehicle.trip is not None :]
    parts, lists = progress.parts_to_load(unloaded[0]) if unloaded else {}, vehicle.load_lists
    if list(parts.items()) != (list(lists[-1].parts.items()) if lists else []):
        vehicle.load_lists = [*lists, LoadList(now, message.revision, parts)][-_LOAD_LISTS_KEPT:]


def _plan(world: World, routes: list[Route]) -> Plan:
    state, bill = world.state, world.state.planned
    return Plan(
        fleet=world.problem.fleet,
        date=state.date,
        revision=state.plan.revision,
        currency=world.problem.currency,
        distance_km=round(bill.km, 4),
        fuel_l=round(bill.engine_l + bill.reefer_l, 4),
        co2_kg=round(bill.co2_kg, 4),
        cost=cost_of(bill),
        routes=routes,
        unassigned=_unassigned(world),
        warnings=[*state.warnings, *_waiting_events(world)],
    )


def _unassigned(world: World) -> list[Unassigned]:
    entries = {}
    for part in world.state.parts.values():
        if part.status == "unassigned" and part.reason:
            is_whole = len(world.state.orders[part.order].parts) == 1
            detail = part.reason.detail if is_whole else f"the extra {part.kg:g} kg: {part.reason.detail}"
            entries[part.order] = Unassigned(order=part.order, reason=part.reason.code, detail=detail)
    return list(entries.values())


def _waiting_events(world: World) -> list[str]:
    names = list(world.state.deferred)
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    listed = ", ".join(map(shown, names[:3]))
    return [f"changes wait for orders that have not come: {listed}{more}"] if names else []
