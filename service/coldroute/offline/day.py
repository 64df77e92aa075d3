"""The day that a problem is about, with its travel."""

import datetime as dt
import time
from collections.abc import Iterable
from typing import NamedTuple

from coldroute_schemas.checks import OrderCheck
from coldroute_schemas.location import Location
from coldroute_schemas.problem import Problem, RoadTravel
from coldroute_schemas.resolving import orders_on
from coldroute_schemas.service_day import ServiceDay, current_day
from coldroute_schemas.values import clock_seconds
from coldroute_solver.learnt import Timing
from coldroute_solver.morning import morning_task
from coldroute_solver.network import Network, offline_network, place_of
from coldroute_solver.task import Task


class Day(NamedTuple):
    problem: Problem
    clock: ServiceDay
    task: Task
    warnings: list[str]

    def timed(self, timing: Timing | None, remarks: Iterable[str] = ()) -> "Day":
        """With the times that have been learnt, if any."""
        share, day = self.problem.on_time_share, self._replace(warnings=[*self.warnings, *remarks])
        return day._replace(task=timing.task(self.task, self.clock, share)) if timing and share else day


def prepare_day(problem: Problem, date: dt.date | None = None) -> Day:
    clock = ServiceDay(problem, date or problem.date or _date_of_orders(problem))
    orders = orders_on(problem, clock.date)
    network, warnings = network_between(problem, (order.location for order in orders))
    warnings += OrderCheck(problem).warnings(orders)
    if others := len(problem.orders) - len(orders):
        warnings.append(f"Left out {others} orders that are for other days than {clock.date}.")
    return Day(problem, clock, morning_task(problem, clock, network), [*problem.remarks, *warnings])


def network_between(problem: Problem, locations: Iterable[Location]) -> tuple[Network, list[str]]:
    """Travel between the fleet's own places and these, and the warnings that go with it."""
    if not isinstance(problem.travel, RoadTravel):
        return offline_network(problem), []

    from coldroute.live.results import TravelNeeds
    from coldroute.travel import BlockingTravel

    places = [place_of(location) for location in (*problem.fleet_locations(), *locations)]
    with BlockingTravel(problem) as travel:
        return travel.network(TravelNeeds(places, ())), list(travel.warnings)


def _date_of_orders(problem: Problem) -> dt.date:
    """The first day that the orders name, by their dates or their windows; else the current one."""
    today = current_day(problem, time.time())
    if any(order.date for order in problem.orders):
        return min(order.date or today.date for order in problem.orders)
    opens = [window[0] for order in problem.orders for window in order.all_windows]
    instants = [today.instant(text) for text in opens if clock_seconds(text) is None]
    return current_day(problem, min(instants)).date if instants else today.date
