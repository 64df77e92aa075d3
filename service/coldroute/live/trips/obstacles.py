"""The consignments that no plan can serve, and that the solver is therefore not shown."""

from coldroute.live.state.workday import Workday
from coldroute_solver.network import StraightNetwork
from coldroute_solver.reasons import is_on_network, why_unassigned
from coldroute_solver.task import Reason, Task


def obstacles(day: Workday, task: Task) -> dict[str, Reason]:
    reasons: dict[str, Reason] = {}
    if isinstance(task.network, StraightNetwork) and not day.unfit:
        return reasons
    for goods in (goods for goods in day.consignments.values() if goods.is_open):
        if goods.order in day.unfit:
            reasons[goods.key] = day.unfit[goods.order]
        elif not is_on_network(task, job := day.job(goods)):
            reasons[goods.key] = why_unassigned(task, job)
    return reasons
