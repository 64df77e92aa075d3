"""What people see of a fleet: its vehicles, its orders, its alerts and its figures."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, get_args

from coldroute.live import progress
from coldroute.live.results import Alert, Approach, Figures, OrderView, TravelNeeds, VehicleView
from coldroute.live.state import Booking, Trip, Vehicle
from coldroute.live.world import World
from coldroute_solver.network import place_of

_Activity = Literal["idle", "loading", "driving", "serving", "returning", "unavailable"]
_ORDER_STATES = ("unassigned", "pending", "planned", "aboard", "failed", "delivered", "cancelled")
"""An order in several parts is in the first state that one of them is in."""


def vehicles(world: World) -> list[VehicleView]:
    return [_view_of(world, world.state.vehicles[name]) for name in world.trucks]


def orders(world: World) -> list[OrderView]:
    return [OrderView(booking.order, _state_of(world, booking)) for booking in world.state.orders.values()]


def alerts(world: World, now: float) -> Iterator[Alert]:
    for vehicle in (world.state.vehicles[name] for name in world.trucks):
        since = _silent_since(world, vehicle)
        if since is not None and now - since > world.rules.silent_minutes * 60:
            what = "no word" if vehicle.trip_on_road else "due to leave, but no sign of it"
            detail = f"{what} for {(now - since) / 60:.0f} min"
            yield Alert(kind="silent", vehicle=vehicle.id, since=world.day.stamp(since), detail=detail)
        for name, (celsius, since) in vehicle.track.readings.items():
            if since is not None and name in _zones_in_use(vehicle):
                zone = world.zones[name]
                detail = f"{name} is at {celsius:g} C, outside {zone.min_c:g} to {zone.max_c:g} C"
                yield Alert(kind="excursion", vehicle=vehicle.id, since=world.day.stamp(since), detail=detail)


def figures(world: World) -> Figures:
    state = world.state
    order_states = Counter(_state_of(world, booking) for booking in state.orders.values())
    activities = Counter(_activity(state.vehicles[name]) for name in world.trucks)
    stops = (stop for route in state.plan.routes for trip in route.trips for stop in trip.stops)
    return Figures(
        planned=state.planned,
        incurred_today=state.accounts.today,
        incurred_ever=state.accounts.highest_ever,
        orders={name: order_states[name] for name in _ORDER_STATES},
        late_orders=len({stop.order for stop in stops if stop.late_minutes}),
        vehicles={name: activities[name] for name in get_args(_Activity)},
        route_changes=state.route_changes,
    )


def travel_needs(world: World) -> TravelNeeds:
    state, places, approaches = world.state, [world.task.depot], []
    for booking in state.orders.values():
        if booking.order.id not in world.unfit and any(state.parts[key].is_open for key in booking.parts):
            places.append(place_of(booking.order.location))
    for vehicle in state.vehicles.values():
        for trip in vehicle.trips:
            # The legs not booked yet, and the one that is being driven.
            first = next((n for n, call in enumerate(trip.calls) if not call.booked), len(trip.calls))
            places += [call.place for call in trip.calls[max(0, first - 1) :] if call.handover]
        fix, under_way = vehicle.track.fix, vehicle.trip_on_road
        if under_way and fix and fix.time > under_way.sets_off and vehicle.broken_since is None:
            approaches.append(Approach(fix.place, vehicle.track.heading, progress.next_place(world, vehicle)))
    return TravelNeeds(list(dict.fromkeys(places)), approaches)


def _view_of(world: World, vehicle: Vehicle) -> VehicleView:
    track, trip, zones = vehicle.track, vehicle.trip, _zones_in_use(vehicle)
    return VehicleView(
        id=vehicle.id,
        state=_activity(vehicle),
        location=world.geometry.location(track.fix.place) if track.fix else None,
        heading=track.heading,
        last_seen=world.day.stamp(vehicle.last_heard) if vehicle.last_heard else None,
        capacity_kg=world.trucks[vehicle.id].capacity_kg,
        load_kg={zone: round(kg, 6) for zone, kg in trip.stock().items()} if trip else {},
        temperatures_c={zone: r.celsius for zone, r in track.readings.items() if zone in zones or not zones},
        revision=vehicle.message.revision if vehicle.message else 0,
        accepted_revision=vehicle.accepted,
    )


def _activity(vehicle: Vehicle) -> _Activity:
    trip, dwell = vehicle.trip, vehicle.track.dwell
    if vehicle.broken_since is not None:
        return "unavailable"
    if trip is None or not trip.calls:
        return "loading" if trip else "idle"
    if not vehicle.stops:
        return "returning"
    return "serving" if dwell and dwell.part == vehicle.stops[0] else "driving"


def _state_of(world: World, booking: Booking) -> str:
    states = (world.state.parts[key].status for key in booking.parts)
    return min(states, key=_ORDER_STATES.index, default="cancelled")


def _zones_in_use(vehicle: Vehicle) -> set[str]:
    """Those aboard, or about to be. A truck with one box may report its probe under every zone."""
    if vehicle.trip:
        return {zone for zone, kg in vehicle.trip.stock().items() if kg > 1e-6}
    return {stop.zone for trip in vehicle.told[:1] for stop in trip.stops}


def _silent_since(world: World, vehicle: Vehicle) -> float | None:
    if vehicle.broken_since is not None:
        return None
    heard, trip = vehicle.last_heard or 0.0, vehicle.trip_on_road
    if trip is None:
        return vehicle.overdue_since and max(vehicle.overdue_since, heard)
    has_gps = vehicle.track.fix is not None and vehicle.track.fix.time >= trip.departs
    return heard if has_gps else max(heard, _next_report_due(world, vehicle, trip))


def _next_report_due(world: World, vehicle: Vehicle, trip: Trip) -> float:
    """A truck without GPS has nothing to say until its next stop is done."""
    drive = world.leg(world.task.network, trip.calls[-1].place, progress.next_place(world, vehicle))
    arrives = trip.sets_off + vehicle.paused + drive.seconds
    job = world.job_at(vehicle.stops[0]) if vehicle.stops else None
    return max(arrives, job.opens) + job.service if job else arrives
