"""The best plan of a tiny task, from every way there is to serve it, on the exact pricing alone."""

from dataclasses import replace
from functools import cache

from coldroute_solver.pricing import least_per_km, price_route
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route

_CURED_BY_MORE_STOPS_A_LATER_START_OR_A_BREAK = {
    *("back_too_late", "transit_limit", "duty_too_long", "no_road"),
    *("break_missed", "driving_without_break", "duty_without_break"),
}


def unserved_by_priority(task, served):
    priorities = sorted({job.priority for job in task.jobs}, reverse=True)
    return [sum(job.priority == p and job.id not in served for job in task.jobs) for p in priorities]


def best_plan(task):
    """(unserved jobs by priority, cost)."""
    cheapest = {frozenset(): 0.0}
    days = cache(lambda traits: _cheapest_days(task, by_traits[traits]))
    pinned, by_traits = {job.pin for job in task.jobs}, {}
    for truck in task.trucks:
        traits = repr(truck if truck.id in pinned else replace(truck, id=""))
        by_traits.setdefault(traits, truck)
        for served, cost in list(cheapest.items()):
            for more, extra in days(traits).items():
                if not served & more and cost + extra < cheapest.get(served | more, float("inf")):
                    cheapest[served | more] = cost + extra
    return min((unserved_by_priority(task, served), cost) for served, cost in cheapest.items())


def _cheapest_days(task, truck):
    """For each set of jobs that the truck can serve, the least that it costs."""
    days, per_km = {}, least_per_km(task, truck)

    def extend(trips, left):
        for job in left:
            options = [[*trips[:-1], [*trips[-1], job]]] if trips else []
            options += [[*trips, [job]]] if len(trips) < truck.max_trips else []
            for longer in options:
                soonest = price_route(task, truck, longer)
                if {
                    fault.rule for fault in faults_of(task, soonest)
                } - _CURED_BY_MORE_STOPS_A_LATER_START_OR_A_BREAK:
                    continue
                served = frozenset(j.id for t in longer for j in t)
                if truck.dispatch_cost + soonest.bill.km * per_km < days.get(served, float("inf")):
                    route = schedule_route(task, truck, longer)
                    if not any(faults_of(task, route, slack=0.06)):
                        days[served] = min(route.bill.total, days.get(served, float("inf")))
                extend(longer, [other for other in left if other is not job])

    extend([], task.jobs)
    return days
