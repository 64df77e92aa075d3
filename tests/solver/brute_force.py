"""The best plan of a tiny task, from every way there is to serve it, on the exact pricing alone."""

from dataclasses import replace
from functools import cache

from coldroute_solver.pricing import price_route
from coldroute_solver.rules import faults_of
from coldroute_solver.scheduling import schedule_route

_CURED_BY_MORE_STOPS_OR_A_LATER_START = {"back_too_late", "transit_limit"}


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
    days = {}

    def extend(trips, left):
        for job in left:
            options = [[*trips[:-1], [*trips[-1], job]]] if trips else []
            options += [[*trips, [job]]] if len(trips) < truck.max_trips else []
            for longer in options:
                broken = {fault.rule for fault in faults_of(task, price_route(task, truck, longer))}
                if broken - _CURED_BY_MORE_STOPS_OR_A_LATER_START:
                    continue
                route, served = (
                    schedule_route(task, truck, longer),
                    frozenset(j.id for t in longer for j in t),
                )
                if not any(faults_of(task, route, slack=0.01)):
                    days[served] = min(route.bill.total, days.get(served, float("inf")))
                extend(longer, [other for other in left if other is not job])

    extend([], task.jobs)
    return days
