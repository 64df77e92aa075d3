"""The rest of the day as it stands at one moment, in the solver's terms. Building it changes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from coldroute.live.planning.fixed_routes import Fixed, fixed_routes, without_them
from coldroute.live.planning.virtual_depots import VirtualDepot, virtual_depot_of
from coldroute.live.planning.warm_boxes import WarmBoxes, steered, warm_boxes
from coldroute.live.state.workday import Workday
from coldroute.live.trips import doubts, loading
from coldroute.live.trips.estimates import presumed_departure
from coldroute.live.trips.obstacles import obstacles
from coldroute_solver.network import Network
from coldroute_solver.task import Job, Task, amended

_CHANGE_COST_IN_STOPS = 0.01


@dataclass(frozen=True, slots=True)
class Subproblem:
    now: float
    task: Task
    depots: dict[str, VirtualDepot]
    """Of the vehicles in service."""
    in_doubt: dict[str, str]
    """The jobs that a vehicle may have taken or served without a word, and that therefore stay with it."""
    fixed: dict[str, Fixed]
    boxes: WarmBoxes
    cost_of_a_stop: float

    def for_search(self) -> Task:
        return steered(without_them(self.task, self.fixed), self.boxes, self.cost_of_a_stop)


def subproblem_of(day: Workday, now: float, network: Network, lead: float = 0.0) -> Subproblem:
    """No trip is planned to leave within `lead` seconds."""
    task, fixed = replace(day.task, network=network, slowdown=day.slowdown), fixed_routes(day, now)
    # For a truck that is presumed to be driving its route, the clock stands where it was due to leave.
    stopped = {
        name: presumed_departure(day.vehicles[name]) - day.setup.loading(name)
        for name in fixed
        if fixed[name].why == "unheard"
    }
    depots = {
        name: virtual_depot_of(day, task, vehicle, stopped.get(name, now))
        for name, vehicle in day.vehicles.items()
        if vehicle.broken_since is None and name in day.trucks
    }
    trucks = [
        virtual.truck for name, virtual in depots.items() if virtual.truck.max_trips > 0 or name in fixed
    ]
    if lead:
        trucks = [
            amended(truck, ready=max(truck.ready, now + day.setup.loading(truck.id) + lead))
            for truck in trucks
        ]
    withheld, in_doubt = (
        {d.locked for d in depots.values()} | obstacles(day, task).keys(),
        dict(_in_doubt(day)),
    )
    jobs = [
        day.job(goods) for goods in day.consignments.values() if goods.is_open and goods.key not in withheld
    ]
    jobs = [_kept_with(day, job, in_doubt[job.id]) if job.id in in_doubt else job for job in jobs]
    if holders := {key: name for name, each in fixed.items() for key in each.jobs}:
        jobs = [amended(job, pin=holders[job.id]) if job.id in holders else job for job in jobs]
    change_cost, a_stop = day.setup.rules.change_cost, _cost_of_a_stop(day)
    task = replace(
        task,
        trucks=trucks,
        jobs=_by_priority(jobs) if now < day.hours.opens - day.setup.longest_loading else jobs,
        start={
            truck.id: [[key for key in trip if key not in withheld] for trip in start]
            for truck in trucks
            if (start := depots[truck.id].start())
        },
        change_cost=_CHANGE_COST_IN_STOPS * a_stop if change_cost is None else change_cost,
    )
    return Subproblem(now, task, depots, in_doubt, fixed, warm_boxes(day, depots, now), a_stop)


def _cost_of_a_stop(day: Workday) -> float:
    """The yardstick for default thresholds, which makes them fit any currency and any fleet."""
    plan = day.plan or day.state.plan
    stops, cost = sum(len(trip.stops) for route in plan.routes for trip in route.trips), plan.cost
    return (cost.total - cost.dispatch - cost.lateness) / stops if stops else 0.0


def _in_doubt(day: Workday) -> Iterator[tuple[str, str]]:
    # Until some truck is heard from, the fleet may be on trial, with no one driving its routes.
    is_driven = any(vehicle.last_heard for vehicle in day.vehicles.values())
    for name, vehicle in day.vehicles.items():
        if trip := vehicle.trip_on_road:
            yield from ((key, name) for key in vehicle.stops if doubts.is_likely_made(trip, key))
        elif is_driven and vehicle.overdue_since:
            yield from ((key, name) for key in vehicle.stops)
        for key in loading.may_have_taken(vehicle) if is_driven else ():
            if (goods := day.consignments.get(key)) and goods.vehicle in (None, name):
                yield key, name


def _kept_with(day: Workday, job: Job, vehicle: str) -> Job:
    """A dispatcher's pin still holds."""
    is_aboard = day.consignments[job.id].status == "aboard" and job.pin in (None, vehicle)
    return amended(job, pin=job.pin or vehicle, carrier=vehicle if is_aboard else job.carrier)


def _by_priority(jobs: list[Job]) -> list[Job]:
    """Until the day opens, a promise only breaks ties between equal priorities."""
    waiting = max((job.priority for job in jobs if job.promised_to is None), default=None)
    if waiting is None or not any(
        job.promised_to and not job.carrier and job.priority < waiting for job in jobs
    ):
        return jobs
    return [
        job
        if job.carrier
        else amended(job, priority=2 * job.priority + bool(job.promised_to), promised_to=None)
        for job in jobs
    ]
