"""The best plan that the search finds for a day."""

from coldroute.offline.day import Day
from coldroute_schemas.plan import Plan
from coldroute_solver.insertion import Inserter
from coldroute_solver.planner import plan
from coldroute_solver.planning import morning_plan, schedule_routes
from coldroute_solver.search import Progress
from coldroute_solver.settings import Search
from coldroute_solver.splitting import insert_in_parts, with_parts


def solve_day(day: Day, search: Search, progress: Progress | None = None) -> Plan:
    task = with_parts(day.task)
    solution = plan(task, search, progress)
    inserter = Inserter(task, {route.truck.id: route for route in schedule_routes(task, solution.routes)})
    left_out = sorted(
        (job for job in task.jobs if job.id in solution.unassigned), key=lambda job: -job.priority
    )
    rests = {job.id: insert_in_parts(inserter, job)[1] for job in left_out}
    unassigned = [(rest, reason) for name, reason in solution.unassigned.items() if (rest := rests[name])]
    routes = (route for route in inserter.routes.values() if route.trips)
    return morning_plan(day.problem, day.clock, task, routes, unassigned).model_copy(
        update={"warnings": day.warnings}
    )
