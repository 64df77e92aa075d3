"""The best plan that the search finds for a day."""

from coldroute.offline.day import Day
from coldroute_schemas.plan import Plan
from coldroute_solver.planning import morning_plan, schedule_routes
from coldroute_solver.search import Progress, solve
from coldroute_solver.settings import Search


def solve_day(day: Day, search: Search, progress: Progress | None = None) -> Plan:
    solution = solve(day.task, search, progress)
    routes = schedule_routes(day.task, solution.routes)
    plan = morning_plan(day.problem, day.clock, routes, solution.unassigned)
    return plan.model_copy(update={"warnings": day.warnings})
