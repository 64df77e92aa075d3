"""From the search's best plan back to the task's own terms."""

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate
from coldroute_solver.kernels.instance import NONE, Records
from coldroute_solver.planning import schedule_routes
from coldroute_solver.pricing import HOUR
from coldroute_solver.task import Routes, Task


def routes_of(encoding: Encoding, seats: Records) -> Routes:
    routes: dict[str, list[list[str]]] = {truck.id: [[]] for truck in encoding.trucks if truck.open_trip}
    placed = sorted(zip(seats[1:].tolist(), encoding.jobs, strict=True), key=lambda pair: pair[0])
    keeps_a_promise, previous = set(), (NONE, 0)
    for (row, position), job in placed:
        if row >= 0:
            truck = encoding.trucks[row].id
            trips = routes.setdefault(truck, [[]])
            if position - (previous[1] if previous[0] == row else 0) > 1:
                trips.append([])
            trips[-1].append(job.id)
            previous = row, position
            if job.promised_to == truck:
                keeps_a_promise.add(truck)
    # Of trucks that are alike, people expect the first to be used.
    for kind in encoding.kinds:
        names = [truck.id for truck in kind if truck.id not in keeps_a_promise]
        routes.update(zip(names, [routes.pop(name) for name in names if name in routes], strict=False))
    return routes


def price_of(encoding: Encoding, plan: Candidate, routes: Routes) -> float:
    """Without what only steers the search: the change cost, and the surcharge on missing a hard window.

    The price of risk stays in, since plans under uncertain times are compared by it.
    """
    task, rules = encoding.task, encoding.instance.rules
    trucks, promised = plan.seats["truck"], encoding.nodes["promised"][: len(plan.seats)]
    moved = (trucks >= 0) & (promised != NONE) & (promised != trucks)
    late = _seconds_late(task, routes) if task.hard_windows and rules.lateness else 0.0
    surcharge = (rules.late_per_hour - task.prices.late_per_hour) * late / HOUR
    return plan.cost - task.change_cost * int(moved.sum()) - surcharge


def _seconds_late(task: Task, routes: Routes) -> float:
    on_the_road = {truck.id: routes[truck.id] for truck in task.trucks if truck.open_trip}
    visits = (visit for route in schedule_routes(task, on_the_road) for visit in route.trips[0].visits)
    return sum(max(0.0, visit.starts - visit.job.closes) for visit in visits)
