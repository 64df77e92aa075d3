"""The rest of the day as it stands at one moment, in the solver's terms."""

from dataclasses import dataclass, replace

from coldroute.live import cargo, ledger, progress
from coldroute.live.outlook import Outlook, expected_at, last_known, outlook_of
from coldroute.live.state import Call, Part, Trip, Vehicle
from coldroute.live.world import World
from coldroute_solver.network import Network, StraightNetwork
from coldroute_solver.reasons import is_on_network, why_unassigned
from coldroute_solver.task import Reason, Task

_CHANGE_COST_IN_STOPS = 0.01


@dataclass(frozen=True, slots=True)
class Situation:
    now: float
    task: Task
    outlooks: dict[str, Outlook]
    """Of the vehicles in service."""
    set_aside: dict[str, Reason]
    """The parts that no plan can serve, and that the solver is not shown."""


def take_stock(world: World, now: float, network: Network, lead: float = 0.0) -> Situation:
    """Settles what events could not without a network. No trip is planned to leave within `lead` seconds."""
    state, task = world.state, replace(world.task, network=network)
    set_aside = _set_aside(world, task)
    outlooks = {}
    for vehicle in state.vehicles.values():
        _settle(world, task, vehicle, set_aside, now)
        if vehicle.broken_since is None and vehicle.id in world.trucks:
            outlook = outlooks[vehicle.id] = outlook_of(world, task, vehicle, now)
            _notice_drift(world, outlook, now)
    locked = {outlook.locked for outlook in outlooks.values()} | set_aside.keys()
    trucks = [outlook.truck for outlook in outlooks.values() if outlook.truck.max_trips > 0]
    if lead:
        trucks = [replace(truck, ready=max(truck.ready, now + world.loading + lead)) for truck in trucks]
    change_cost = world.rules.change_cost
    task = replace(
        task,
        trucks=trucks,
        jobs=[world.job(part) for part in state.parts.values() if part.is_open and part.key not in locked],
        start={truck.id: start for truck in trucks if (start := outlooks[truck.id].start())},
        change_cost=_CHANGE_COST_IN_STOPS * cost_of_a_stop(world) if change_cost is None else change_cost,
    )
    return Situation(now, task, outlooks, set_aside)


def cost_of_a_stop(world: World) -> float:
    """The yardstick for default thresholds, which makes them fit any currency and any fleet."""
    state = world.state
    stops = sum(len(trip.stops) for route in state.plan.routes for trip in route.trips)
    return (state.planned.total - state.planned.dispatch - state.planned.lateness) / stops if stops else 0.0


def _set_aside(world: World, task: Task) -> dict[str, Reason]:
    reasons: dict[str, Reason] = {}
    if isinstance(task.network, StraightNetwork) and not world.unfit:
        return reasons
    for part in world.state.parts.values():
        if part.is_open and (reason := _obstacle(world, task, part)):
            reasons[part.key] = reason
            if part.status in ("planned", "aboard"):
                world.note(world.state.vehicles[part.vehicle or ""], f"order {part.order} cannot be served")
                cargo.release(world, part)
        elif part.reason and part.reason.code == "unreachable":
            cargo.release(world, part)
            world.note(None)
    return reasons


def _obstacle(world: World, task: Task, part: Part) -> Reason | None:
    if part.order in world.unfit:
        return world.unfit[part.order]
    return None if is_on_network(task, job := world.job(part)) else why_unassigned(task, job)


def _settle(world: World, task: Task, vehicle: Vehicle, set_aside: dict[str, Reason], now: float) -> None:
    if trip := vehicle.trip:
        for key in () if task.bulk else trip.picked:
            part = world.state.parts.get(key)
            if part and part.status in ("pending", "unassigned") and key not in set_aside:
                cargo.reclaim(world, vehicle, part)
        if not trip.calls and not vehicle.stops:
            vehicle.trips.pop()
        elif trip.target is not None and vehicle.broken_since is not None:
            _turn(world, task, vehicle, trip, vehicle.broken_since)
        elif progress.is_misled(world, vehicle):
            _turn(world, task, vehicle, trip, now)
    ledger.book(world, task, vehicle, now)


def _turn(world: World, task: Task, vehicle: Vehicle, trip: Trip, time: float) -> None:
    """The truck gives up its target at `time`, wherever that finds it."""
    target, trip.target = trip.target or task.depot, None
    if time <= trip.sets_off:
        trip.rests_until = min(trip.rests_until, time)
        return
    known, arrives = last_known(vehicle, trip), expected_at(world, task, vehicle, trip, target)
    is_broken = vehicle.broken_since is not None
    if is_broken and known.time > trip.sets_off:
        place = known.place
    elif is_broken or world.geometry.has_coordinates:
        drive = arrives - vehicle.paused - known.time
        to_go = arrives - max(time, vehicle.delayed_until)
        place = world.geometry.between(known.place, target, 1 - to_go / drive if drive > 0 else 1.0)
    else:
        place, time = target, max(time, arrives)
    progress.add_call(trip, Call("turn", place, time, time, time))
    vehicle.paused = max(0.0, vehicle.delayed_until - time)


def _notice_drift(world: World, outlook: Outlook, now: float) -> None:
    """A truck far off its times is worth a new search."""
    vehicle, call = outlook.vehicle, outlook.next_call
    told = vehicle.told[0] if vehicle.told else None
    if told and not vehicle.trip_on_road and told.departs < now:
        vehicle.overdue_since = vehicle.overdue_since or told.departs
        drift = now - told.departs
    else:
        vehicle.overdue_since, drift = None, 0.0
        if told and call and call.kind != "departure":
            drift = call.starts - (told.stops[0].starts if told.stops else told.returns)
    if abs(drift) > world.drift:
        world.note(None)
