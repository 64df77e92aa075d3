"""Makes the chosen routes the fleet's plan."""

from dataclasses import replace

from coldroute.live.planning.fixed_routes import Placer
from coldroute.live.planning.reconciling import Choice, keys_of
from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.state import whereabouts
from coldroute.live.state.orders import Consignment
from coldroute.live.state.workday import Workday
from coldroute.live.trips import cargo, doubts, loading, progress
from coldroute_solver.reasons import why_unassigned
from coldroute_solver.splitting import insert_in_parts
from coldroute_solver.task import Job, Reason, Routes


def adopt(day: Workday, subproblem: Subproblem, choice: Choice, has_news: bool) -> None:
    _give_up_doubtful_stops(day, subproblem, choice)
    were_routed = {
        job.id for job in choice.unplaced if day.consignments[job.id].status in ("planned", "aboard")
    }
    for name, route in choice.routes.items():
        for trip in route.trips:
            for goods in (day.consignments[visit.job.id] for visit in trip.visits):
                _explain_move(day, goods, name)
                goods.due = min(goods.due or trip.departs, trip.departs)
    routes = {name: keys_of(route) for name, route in choice.routes.items()}
    for name, virtual in subproblem.depots.items():
        trips = list(routes.get(name, ()))
        aboard = (
            [*([virtual.locked] if virtual.locked else []), *trips.pop(0)] if virtual.truck.open_trip else []
        )
        whereabouts.set_route(day.record, virtual.vehicle, aboard, trips)
    for job in choice.unplaced:
        goods = day.consignments[job.id]
        reason = goods.reason
        if job.id in were_routed:
            day.note(day.vehicle_of(goods), f"order {day.order_of(goods).id} no longer fits")
        if has_news or reason is None:
            reason = _why_left_out(subproblem, routes, job, goods)
        whereabouts.leave_out(day.record, goods, reason)
        goods.due = None


def needs_second_look(day: Workday, subproblem: Subproblem, choice: Choice) -> bool:
    """Whether adopting has emptied a loaded truck, or left out a consignment whose goods are on the road."""
    unplaced, is_changed = {job.id for job in choice.unplaced}, False
    for vehicle in (virtual.vehicle for virtual in subproblem.depots.values()):
        if trip := vehicle.trip:
            aboard = (key for key in sorted(unplaced.intersection(trip.picked)) if trip.picked[key].zone)
            if day.task.bulk and loading.take_back(day, vehicle, aboard):
                day.note()
                is_changed = True
            is_changed = is_changed or not (trip.calls or vehicle.stops)
    return is_changed


def split_left_out(day: Workday, subproblem: Subproblem, choice: Choice) -> bool:
    """Cuts an order that may be split, and found no place whole, to the room that the plan has left."""
    inserter, is_changed = Placer(subproblem.task, choice.routes, subproblem.fixed, subproblem.boxes), False
    for job in (job for job in choice.unplaced if job.may_split and job.id not in subproblem.in_doubt):
        parts, rest = insert_in_parts(inserter, job)
        if parts and day.consignments[job.id].status == "unassigned":
            cargo.split(day, day.consignments[job.id], [part.kg for part in (*parts, rest) if part])
            is_changed = True
    return is_changed


def _give_up_doubtful_stops(day: Workday, subproblem: Subproblem, choice: Choice) -> None:
    """A stop that may have been made is not free for another truck, even when it no longer fits."""
    unplaced = {job.id for job in choice.unplaced}
    for vehicle in (virtual.vehicle for virtual in subproblem.depots.values()):
        if trip := vehicle.trip_on_road:
            keys = [key for key in vehicle.stops if key in unplaced and doubts.is_likely_made(trip, key)]
            progress.leave_in_doubt(day, vehicle, trip, keys)
    choice.unplaced = [job for job in choice.unplaced if day.consignments[job.id].is_open]


def _explain_move(day: Workday, goods: Consignment, name: str) -> None:
    if goods.vehicle == name:
        return
    order = day.order_of(goods).id
    if former := day.vehicle_of(goods):
        day.vehicles[name].add_cause(f"order {order} comes from {former.id}")
        former.add_cause(f"order {order} goes to {name}")
    else:
        day.vehicles[name].add_cause(f"new order {order}")


def _why_left_out(subproblem: Subproblem, routes: Routes, job: Job, goods: Consignment) -> Reason:
    holder = subproblem.in_doubt.get(job.id)
    reason = why_unassigned(subproblem.task, replace(job, pin=None) if job.pin == holder else job, routes)
    if reason.code != "fleet_full":
        return reason
    if holder:
        return Reason(reason.code, f"{holder} may have left with it; report its departure, or a delay")
    if unheard := [name for name, fixed in subproblem.fixed.items() if fixed.why == "unheard"]:
        return Reason(reason.code, f"there is no word from {unheard[0]}, and no other has room or time left")
    if goods.vehicle and job.promised_to is None:
        return Reason(reason.code, f"an order of higher priority took its place on {goods.vehicle}")
    return goods.reason if goods.reason and goods.reason.code == reason.code else reason
