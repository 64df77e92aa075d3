"""Decides how much of a solution to adopt, now that the fleet has moved on.

The solution is compared with the present plan group by group, a group being the trucks that trade jobs
with each other. One that no longer works, or saves too little, is left as it is; the others still count.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from coldroute.live.planning.anticipating import against_the_decision
from coldroute.live.planning.fixed_routes import Placer, as_fixed, has_free_trip
from coldroute.live.planning.present_routes import PresentRoutes
from coldroute.live.planning.subproblem import Subproblem
from coldroute.live.planning.virtual_depots import VirtualDepot
from coldroute.live.planning.warm_boxes import hand_over
from coldroute.live.state.workday import Workday
from coldroute_solver.load import SLACK_KG
from coldroute_solver.pricing import PricedRoute
from coldroute_solver.repair import repaired, trips_of
from coldroute_solver.risk import chances_of, undue_risk
from coldroute_solver.rules import SLACK_SECONDS, faults_of
from coldroute_solver.task import Job, Routes

_MIN_SAVING_IN_STOPS = 0.25
_SHARE_BEFORE_LOADING = 0.1
_MOST_INSERTED_FOR_COMPARISON = 25
_MOST_INSERTED_AFTER_A_SEARCH = 40
"""For more than these, another search is quicker and better."""
_RISK_WORTH_A_CHANGE = 0.25
"""In windows that are expected to be missed."""
_WARMTH_WORTH_A_CHANGE = 3 * 60.0
"""In seconds that orders spend out of range."""


class Offer(NamedTuple):
    """A solution, less the trips that are over."""

    routes: Routes
    left_out: Collection[str]


@dataclass(slots=True)
class Choice:
    routes: dict[str, PricedRoute]
    unplaced: list[Job] = field(default_factory=list)
    savings: dict[str, float] = field(default_factory=dict)
    """For each truck whose route was changed for a saving, that of its group."""
    is_complete: bool = True
    """False where some jobs are left for the next search."""


def reconcile(
    day: Workday,
    subproblem: Subproblem,
    offer: Offer | None,
    has_news: bool,
    present: PresentRoutes | None = None,
) -> Choice:
    """A valid route for every truck. With no offer it is the present plan, plus insertion."""
    task, present = subproblem.task, present or PresentRoutes()
    jobs = {job.id: job for job in task.jobs}
    routes = {}
    for truck in task.trucks:
        trips = [[jobs[key] for key in trip] for trip in task.start.get(truck.id, ())]
        slack, fixed = _tolerance(day, subproblem.depots[truck.id]), subproblem.fixed.get(truck.id)
        routes[truck.id] = (
            as_fixed(task, truck, trips, fixed, slack) if fixed else present.of(task, truck, trips, slack)
        )
    choice = Choice(routes)
    if offer:
        _consider(day, subproblem, jobs, offer, choice)
    if has_news and subproblem.boxes.barred:
        free = [name for name in choice.routes if name not in subproblem.fixed]
        choice.routes = hand_over(task, subproblem.boxes, choice.routes, free)
    inserter = Placer(task, choice.routes, subproblem.fixed, subproblem.boxes)
    placed, unsearched = _trucks_by_job(choice.routes), {*subproblem.fixed, *subproblem.boxes.barred}
    missing = [job for job in task.jobs if job.id not in placed]
    hopeless = set(offer.left_out if offer else ())
    if not has_news:
        hopeless |= {job.id for job in missing if day.consignments[job.id].status == "unassigned"}
    hopeful = [job for job in missing if job.id not in hopeless]
    if offer and len(hopeful) > _MOST_INSERTED_AFTER_A_SEARCH:
        hopeful.sort(key=lambda job: (job.carrier is None, job.promised_to is None, -job.priority))
        hopeful, choice.is_complete = hopeful[:_MOST_INSERTED_AFTER_A_SEARCH], False
    choice.unplaced = inserter.insert_all(hopeful)
    for job in (job for job in missing if job.id in hopeless):
        untried = [name for name, route in inserter.routes.items() if not route.trips or name in unsearched]
        if not (has_news and untried and inserter.insert(job, untried)):
            choice.unplaced.append(job)
    choice.routes = inserter.routes
    return choice


def keys_of(route: PricedRoute) -> list[list[str]]:
    return [[visit.job.id for visit in trip.visits] for trip in route.trips]


def _tolerance(day: Workday, virtual: VirtualDepot) -> float:
    """A published trip is not torn up because its truck is a moment behind; a reported delay is more."""
    vehicle = virtual.vehicle
    return SLACK_SECONDS if vehicle.delayed_until else max(SLACK_SECONDS, day.setup.drift)


def _consider(
    day: Workday, subproblem: Subproblem, jobs: Mapping[str, Job], offer: Offer, choice: Choice
) -> None:
    task, kept = subproblem.task, choice.routes
    placed = _trucks_by_job(kept)
    new = [key for trips in offer.routes.values() for trip in trips for key in trip if key not in placed]
    fixed = {name: kept[name] for name in subproblem.fixed}
    if (day.record.has_planned or day.record.plan or fixed) and len(new) <= _MOST_INSERTED_FOR_COMPARISON:
        # New orders need some change. The solution must beat the least change that would do.
        closed = {name for name, each in subproblem.fixed.items() if each.why != "frozen"}
        others = replace(task, trucks=[truck for truck in task.trucks if truck.id not in closed])
        inserter = Placer(others, kept, subproblem.fixed, subproblem.boxes)
        inserter.insert_all(jobs[key] for key in dict.fromkeys(new) if key in jobs)
        kept = choice.routes = kept | inserter.routes
    offered = {name: route for name, route in fixed.items() if route is not kept[name]}
    unused = {key: job for key, job in jobs.items() if placed.get(key) not in fixed}
    on_the_road = {
        t.id for t in task.trucks if t.id in offer.routes and has_free_trip(task, t, subproblem.fixed)
    }
    unused |= {job.id: job for name in on_the_road for job in fixed[name].trips[0].jobs}
    for truck in (truck for truck in task.trucks if truck.id not in fixed or truck.id in on_the_road):
        trips = [
            [unused.pop(key) for key in trip if key in unused] for trip in offer.routes.get(truck.id, ())
        ]
        if truck.id in on_the_road:
            trips = [trips[0] if trips else [], *trips_of(fixed[truck.id])[1:]]
        if [[job.id for job in trip] for trip in trips] != keys_of(kept[truck.id]):
            own = subproblem.fixed.get(truck.id)
            offered[truck.id] = (
                as_fixed(task, truck, trips, own, SLACK_SECONDS) if own else repaired(task, truck, trips)
            )
    min_saving = day.setup.rules.min_saving
    if min_saving is None:
        min_saving = _MIN_SAVING_IN_STOPS * subproblem.cost_of_a_stop
    for group in _groups({name: kept[name] for name in offered}, offered):
        old, fresh = [kept[name] for name in group], [offered[name] for name in group]
        need = _need(day, subproblem, old, fresh) if _keeps_doubts(subproblem, fresh) else -1
        saving = sum(route.bill.total for route in old) - sum(route.bill.total for route in fresh)
        churn = _churn(subproblem, fresh) - _churn(subproblem, old)
        is_worth_it = saving > max(churn * min_saving, 1e-9 * sum(route.bill.total for route in old))
        if need > 0 or (need == 0 and is_worth_it):
            kept.update(zip(group, fresh, strict=True))
            choice.savings.update(dict.fromkeys(group if need == 0 else (), saving))


def _trucks_by_job(routes: Mapping[str, PricedRoute]) -> dict[str, str]:
    return {v.job.id: name for name, route in routes.items() for trip in route.trips for v in trip.visits}


def _groups(old: Mapping[str, PricedRoute], new: Mapping[str, PricedRoute]) -> Iterator[list[str]]:
    group_of, before = {name: [name] for name in new}, _trucks_by_job(old)
    for key, name in _trucks_by_job(new).items():
        one, other = group_of[name], group_of[before.get(key, name)]
        if one is not other:
            one.extend(other)
            group_of.update(dict.fromkeys(other, one))
    return (group for name, group in group_of.items() if group[0] == name)


def _need(
    day: Workday, subproblem: Subproblem, old: Sequence[PricedRoute], new: Sequence[PricedRoute]
) -> int:
    """1 where the new routes serve better, -1 where they serve worse, and 0 where cost decides."""
    task, boxes = subproblem.task, subproblem.boxes
    had, has = (
        {v.job.id: v.job for route in routes for trip in route.trips for v in trip.visits}
        for routes in (old, new)
    )
    lost, won = [had[key] for key in had.keys() - has], [has[key] for key in has.keys() - had]
    if any(job.promised_to for job in lost):
        return -1
    balance = Counter((job.promised_to is not None, job.priority) for job in won)
    balance.subtract((False, job.priority) for job in lost)
    if ranks := [rank for rank, count in balance.items() if count]:
        return 1 if balance[max(ranks)] > 0 else -1
    was, now = (sum(f.seconds for route in routes for f in faults_of(task, route)) for routes in (old, new))
    if verdict := -1 if now > was + 1 else int(now < was - day.setup.drift):
        return verdict
    if abs(spared := boxes.kg_barred(old) - boxes.kg_barred(new)) > SLACK_KG:
        return 1 if spared > 0 else -1
    if abs(spared := boxes.seconds_at_risk(old) - boxes.seconds_at_risk(new)) > _WARMTH_WORTH_A_CHANGE:
        return 1 if spared > 0 else -1
    was, now = (sum(against_the_decision(day, task, route) for route in routes) for routes in (old, new))
    if now != was:
        return 1 if now < was else -1
    was, now = (sum(undue_risk(chances_of(task, route)) for route in routes) for routes in (old, new))
    return 0 if abs(now - was) < _RISK_WORTH_A_CHANGE else 1 if now < was else -1


def _keeps_doubts(subproblem: Subproblem, routes: Sequence[PricedRoute]) -> bool:
    """A stop that may have been made must not be loaded again, not even by its own truck."""
    later = (visit.job for route in routes for trip in route.trips[1:] for visit in trip.visits)
    return not any(job.carrier and job.id in subproblem.in_doubt for job in later)


def _churn(subproblem: Subproblem, routes: Sequence[PricedRoute]) -> float:
    """How many drivers would get other stops than they were told; those not yet loaded mind less."""
    churn = 0.0
    for route in routes:
        virtual = subproblem.depots[route.truck.id]
        told = ([s.key for s in trip.stops if s.key != virtual.locked] for trip in virtual.vehicle.told)
        if [trip for trip in told if trip] != [trip for trip in keys_of(route) if trip]:
            churn += 1.0 if virtual.vehicle.trip else _SHARE_BEFORE_LOADING
    return churn
