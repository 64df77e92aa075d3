"""A stand-in for the search, made of the fallback's parts."""

from coldroute_solver.insertion import Inserter
from coldroute_solver.reasons import why_unassigned
from coldroute_solver.repair import repaired, trips_of
from coldroute_solver.task import Solution


def solve_by_insertion(task):
    """The task's start, repaired, with each job that it lacks put in its cheapest place."""
    jobs = {job.id: job for job in task.jobs}
    routes = {
        truck.id: repaired(task, truck, [[jobs[name] for name in trip] for trip in task.start[truck.id]])
        for truck in task.trucks
        if truck.id in task.start
    }
    for route in routes.values():
        for job in (job for trip in trips_of(route) for job in trip):
            del jobs[job.id]
    inserter = Inserter(task, routes)
    left_out = inserter.insert_all(jobs.values())
    used = {name: route for name, route in inserter.routes.items() if route.trips}
    return Solution(
        routes={name: [[job.id for job in trip] for trip in trips_of(route)] for name, route in used.items()},
        unassigned={job.id: why_unassigned(task, job) for job in left_out},
        cost=sum(route.bill.total for route in used.values()),
    )
