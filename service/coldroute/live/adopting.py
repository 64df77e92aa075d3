"""Makes the chosen routes the fleet's plan."""

from coldroute.live import cargo
from coldroute.live.reconciling import Choice, keys_of
from coldroute.live.situation import Situation
from coldroute.live.world import World, add_cause
from coldroute_solver.reasons import why_unassigned


def adopt(world: World, situation: Situation, choice: Choice, has_news: bool) -> None:
    state = world.state
    for name, outlook in situation.outlooks.items():
        vehicle, route = outlook.vehicle, choice.routes.get(name)
        trips = keys_of(route) if route else []
        if outlook.truck.open_trip:
            vehicle.stops = [*([outlook.locked] if outlook.locked else []), *trips.pop(0)]
        vehicle.planned = trips
        for number, trip in enumerate(route.trips if route else ()):
            is_aboard = number == 0 and outlook.truck.open_trip is not None
            for part in (state.parts[visit.job.id] for visit in trip.visits):
                if part.vehicle is None:
                    add_cause(vehicle, f"new order {part.order}")
                elif part.vehicle != name:
                    add_cause(vehicle, f"order {part.order} comes from {part.vehicle}")
                    add_cause(state.vehicles[part.vehicle], f"order {part.order} goes to {name}")
                part.status, part.vehicle, part.reason = "aboard" if is_aboard else "planned", name, None
                part.due = min(part.due or trip.departs, trip.departs)
    for job in choice.unplaced:
        part = state.parts[job.id]
        if part.status in ("planned", "aboard"):
            world.note(state.vehicles[part.vehicle or ""], f"order {part.order} no longer fits")
        if has_news or part.reason is None:
            part.reason = why_unassigned(situation.task, job)
        part.status, part.vehicle, part.due = "unassigned", None, None
    for key, reason in situation.set_aside.items():
        part = state.parts[key]
        part.status, part.vehicle, part.reason = "unassigned", None, reason


def needs_second_look(world: World, situation: Situation, choice: Choice) -> bool:
    """Whether adopting has emptied a loaded truck, or left out a part whose goods are on the road."""
    unplaced, is_changed = {job.id for job in choice.unplaced}, False
    for vehicle in (outlook.vehicle for outlook in situation.outlooks.values()):
        if trip := vehicle.trip:
            for key in sorted(unplaced.intersection(trip.picked)) if world.task.bulk else ():
                if cargo.reclaim(world, vehicle, world.state.parts[key]):
                    world.note(None)
                    is_changed = True
            is_changed = is_changed or not (trip.calls or vehicle.stops)
    return is_changed
