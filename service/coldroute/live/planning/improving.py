"""Whether a plan that has answered all the news is worth another search, and from where."""

from dataclasses import replace

from coldroute.live.state.workday import Workday
from coldroute_solver.task import Task


def may_improve(day: Workday) -> bool:
    """While some order is yet to be loaded, and the trips are not planned round orders that are to come."""
    state = day.state
    if state.news != state.news_solved or state.policy == "insert" or day.record.decision:
        return False
    return any(goods.status == "planned" for goods in day.consignments.values())


def afresh(day: Workday, task: Task) -> Task:
    """Without the present plan, whose choice of vehicles a search from it would keep.

    Only while no vehicle has been loaded, and where the fleet has set no price on moving an order.
    """
    is_under_way = any(truck.paid_until is not None for truck in task.trucks)
    return task if is_under_way or day.setup.rules.change_cost else replace(task, start={}, change_cost=0.0)
