"""Time passes: loads are fixed, and one service day gives way to the next."""

from datetime import timedelta

from coldroute.live import cargo, ledger, orders, progress
from coldroute.live.intake import expire_deferred
from coldroute.live.reports import load_next_trip
from coldroute.live.state import NO_BILL, Booking, Track, Vehicle
from coldroute.live.world import World
from coldroute_schemas.errors import shown
from coldroute_schemas.events import Refusal
from coldroute_schemas.service_day import ServiceDay, current_day

_GIVEN_UP_AFTER = 2 * 3600.0
"""A truck that has been silent for so long does not keep a closed day open."""


def load_orders(world: World, now: float) -> None:
    """The fleet file's own."""
    state, past = world.state, 0
    for order in world.problem.orders:
        when = order.date or world.problem.date or state.date
        if when < state.date:
            past += 1
        else:
            orders.book(world, Booking(order.model_copy(update={"date": when}), now))
    if past:
        state.warnings.append(f"{past} of the fleet file's orders are for a day that is over")


def advance(world: World, now: float) -> None:
    state = world.state
    if state.rolls_over and now >= world.day.closes:
        _roll_over(world, now)
    for booking in state.later.pop(state.date, {}).values():
        orders.book(world, booking)
    for vehicle in state.vehicles.values() if world.loading else ():
        if vehicle.told and not vehicle.trip and now >= vehicle.told[0].departs - world.loading:
            load_next_trip(world, vehicle, now)


def _roll_over(world: World, now: float) -> None:
    """Waits for the trucks that are still out, but not beyond the next opening; then they carry on."""
    state, when = world.state, current_day(world.problem, now).date
    busy = {name for name, vehicle in state.vehicles.items() if _is_still_driving(vehicle, now)}
    if busy and now < ServiceDay(world.problem, when).opens - world.loading:
        return
    for vehicle in state.vehicles.values():
        _end_day_of(world, vehicle, vehicle.id in busy, now)
    _close_orders(world)
    state.refusals += expire_deferred(world, when - timedelta(days=1))
    for missed in sorted(day for day in state.later if day < when):
        state.refusals += [_unserved(b) for b in state.later.pop(missed).values() if b.cancelled is None]
    state.seen, state.seen_yesterday = {}, state.seen
    state.accounts.today, state.has_planned, state.warnings = NO_BILL, False, []
    state.day_began = min(now, world.day.closes)
    world.open_day(when)
    world.note(None)


def _is_still_driving(vehicle: Vehicle, now: float) -> bool:
    is_heard = now - (vehicle.last_heard or 0.0) < _GIVEN_UP_AFTER
    return vehicle.trip_on_road is not None and vehicle.broken_since is None and is_heard


def _end_day_of(world: World, vehicle: Vehicle, carries_on: bool, now: float) -> None:
    trip = vehicle.trip_on_road
    if trip and not carries_on and not vehicle.stops and vehicle.broken_since is None:
        progress.imply_return(world, vehicle, now)
    ledger.book(world, world.task, vehicle, now)
    for key in [*(() if carries_on else vehicle.stops), *(key for keys in vehicle.planned for key in keys)]:
        cargo.release(world, world.state.parts[key])
    vehicle.planned, vehicle.load_lists, vehicle.overdue_since = [], [], None
    if trip and carries_on:
        trip.counts, trip.closed_calls = False, len(trip.calls)
        # Today's orders may have the same ids as those that the trip has served.
        trip.picked = {key: loaded for key, loaded in trip.picked.items() if key in vehicle.stops}
        vehicle.trips, vehicle.told = [trip], vehicle.told[:1]
    else:
        vehicle.trips, vehicle.told, vehicle.paused = [], [], 0.0
        vehicle.delayed_until = vehicle.delayed_until if vehicle.delayed_until > now else 0.0
        vehicle.track = Track(vehicle.track.fix, last_in_yard=vehicle.track.last_in_yard)


def _close_orders(world: World) -> None:
    """Only goods aboard stay. An order that was not served is refused, so that its sender hears of it."""
    state = world.state
    for name, booking in list(state.orders.items()):
        parts = cargo.parts_of(world, booking)
        if any(part.is_open and part.status != "aboard" for part in parts):
            state.refusals.append(_unserved(booking))
        for part in (part for part in parts if part.status != "aboard"):
            cargo.remove(world, part)
        if not booking.parts:
            del state.orders[name]
            world.unfit.pop(name, None)


def _unserved(booking: Booking) -> Refusal:
    detail = f"order {shown(booking.order.id)} had not been delivered when {booking.order.date} ended"
    return Refusal(event=None, reason="day_over", detail=detail)
