"""Hands each event to the code for its type: once only, and not before its order is known."""

from collections.abc import Iterator
from datetime import date

from coldroute.live import deliveries, orders, reports, tracking
from coldroute.live.clock import believed_time, stated_time
from coldroute.live.progress import is_misled
from coldroute.live.results import Outcome
from coldroute.live.state import Deferred, Vehicle
from coldroute.live.world import RefusedError, World
from coldroute_schemas import events
from coldroute_schemas.decoding import decode_event, encode_event
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.limits import MAX_ORDERS

MAX_DEFERRED = 10_000
_MAX_IDS = 5 * MAX_ORDERS
_APPLIED, _IGNORED = Outcome("applied"), Outcome("ignored")
_AboutAnOrder = events.OrderChanged | events.OrderCancelled | events.OrderDelivered | events.OrderFailed


def apply(world: World, event: Event, now: float) -> Outcome:
    """A refused event has had no effect, so its id may be used again."""
    try:
        if event.fleet != world.problem.fleet:
            raise RefusedError("unknown_fleet", f"this is fleet {world.problem.fleet}, not {event.fleet}")
        if isinstance(event, events.VehiclePosition):
            return _position(world, event, now)
        # A truck's ids are its own, so that it cannot use up those of an order system.
        key, state = f"{getattr(event, 'vehicle', '')}/{event.id}", world.state
        if key in state.seen or key in state.seen_yesterday:
            return Outcome("duplicate")
        outcome = _dispatch(world, event, now)
    except RefusedError as error:
        return Outcome("refused", [Refusal(event=event.id, reason=error.reason, detail=error.detail)])
    state.seen[key] = None
    if len(state.seen) >= _MAX_IDS:
        state.seen, state.seen_yesterday = {}, state.seen
    return outcome


def expire_deferred(world: World, up_to: date) -> Iterator[Refusal]:
    """Refuses the events whose order did not come by the end of its day."""
    for name in list(world.state.deferred):
        for event in _take_deferred(world, name, date.min, up_to):
            detail = f"no order {shown(name)} had come by the end of the day"
            yield Refusal(event=event.id, reason="unknown_order", detail=detail)


def _position(world: World, event: events.VehiclePosition, now: float) -> Outcome:
    vehicle = _vehicle(world, event.vehicle)
    if fault := world.check.location_fault(event.location):
        raise RefusedError("bad_location", f"location: {fault}")
    _check_zones(world, "temperatures_c", event.temperatures_c)
    vehicle.last_heard = now
    is_used = tracking.take_position(world, vehicle, event, believed_time(world, event.time, now), now)
    return _APPLIED if is_used else _IGNORED


def _dispatch(world: World, event: Event, now: float) -> Outcome:
    if isinstance(event, events.OrderCreated):
        orders.create(world, event, now)
        return Outcome("applied", list(_release_deferred(world, event, now)))
    if isinstance(event, _AboutAnOrder):
        return _about_an_order(world, event, now)
    vehicle, time = _vehicle(world, event.vehicle), believed_time(world, event.time, now)
    if isinstance(event, events.VehicleLoading | events.VehicleDeparted):
        _check_zones(world, "load_kg", event.load_kg)
    if not isinstance(event, events.VehicleUnavailable | events.VehicleAvailable):
        vehicle.last_heard = now
    if not _report(world, vehicle, event, time, now):
        return _IGNORED
    return Outcome(
        "applied", urgent=isinstance(event, events.VehicleUnavailable) or is_misled(world, vehicle)
    )


def _report(world: World, vehicle: Vehicle, event: Event, time: float, now: float) -> bool:
    match event:
        case events.VehicleLoading():
            return reports.loading(world, vehicle, event, time, now)
        case events.VehicleDeparted():
            return reports.departed(world, vehicle, event, time, now)
        case events.VehicleReturned():
            return reports.returned(world, vehicle, time)
        case events.VehicleDelayed():
            return reports.delayed(world, vehicle, event.minutes, time)
        case events.RouteAccepted():
            return reports.accepted(vehicle, event.revision)
    return reports.availability(world, vehicle, isinstance(event, events.VehicleAvailable), time)


def _about_an_order(world: World, event: _AboutAnOrder, now: float) -> Outcome:
    state, is_confirmation = world.state, isinstance(event, events.OrderDelivered | events.OrderFailed)
    names = [_vehicle(world, getattr(event, "vehicle", "")).id] if is_confirmation else []
    booking = orders.find(world, event.order)
    if booking is None:
        return _defer(world, event, now)
    names += [name for key in booking.parts if (name := state.parts[key].vehicle)]
    if isinstance(event, events.OrderChanged):
        orders.change(world, booking, event, now)
    elif isinstance(event, events.OrderCancelled):
        orders.cancel(world, booking, event, now)
    else:
        vehicle = state.vehicles[event.vehicle]
        deliveries.confirm(world, vehicle, booking, event, believed_time(world, event.time, now))
        vehicle.last_heard = now
    return Outcome("applied", urgent=any(is_misled(world, state.vehicles[name]) for name in names))


def _defer(world: World, event: _AboutAnOrder, now: float) -> Outcome:
    state, name = world.state, event.order.id
    when = event.order.date or orders.default_date(world, now)
    if isinstance(event, events.OrderDelivered | events.OrderFailed) or when < state.date:
        raise RefusedError("unknown_order", f"there is no order {shown(name)} on {when}")
    if isinstance(event, events.OrderChanged):
        orders.check_cutoff(world.day_of(when), stated_time(world, event.time))
    if state.deferred_count >= MAX_DEFERRED:
        raise RefusedError("unknown_order", f"there is no order {shown(name)}, and too many events wait")
    state.deferred.setdefault(name, []).append(Deferred(when, encode_event(event)))
    state.deferred_count += 1
    return Outcome("deferred")


def _release_deferred(world: World, created: events.OrderCreated, now: float) -> Iterator[Refusal]:
    when = created.order.date or orders.default_date(world, now)
    waiting = _take_deferred(world, created.order.id, when, when)
    for event in sorted(waiting, key=lambda event: stated_time(world, event.time)):
        try:
            _about_an_order(world, event, now)
        except RefusedError as error:
            yield Refusal(event=event.id, reason=error.reason, detail=error.detail)


def _take_deferred(world: World, name: str, first: date, last: date) -> list[_AboutAnOrder]:
    state = world.state
    waiting = state.deferred.pop(name, [])
    taken = [decode_event(entry.payload) for entry in waiting if first <= entry.date <= last]
    if rest := [entry for entry in waiting if not first <= entry.date <= last]:
        state.deferred[name] = rest
    state.deferred_count -= len(taken)
    return [event for event in taken if isinstance(event, _AboutAnOrder)]


def _vehicle(world: World, name: str) -> Vehicle:
    if name not in world.trucks:
        raise RefusedError("unknown_vehicle", f"vehicle: the fleet has no vehicle {shown(name)}")
    return world.state.vehicles[name]


def _check_zones(world: World, field: str, by_zone: dict[str, float] | None) -> None:
    for zone in by_zone or ():
        if zone not in world.zones:
            raise RefusedError("unknown_zone", f"{field}: {world.check.unknown_zone(zone)}")
