"""What a route is likely to cost on a real day. It steers a plan, and is no part of its stated cost."""

from dataclasses import replace
from typing import NamedTuple

from coldroute_solver.network import Leg
from coldroute_solver.pricing import HOUR, PricedRoute, PricedTrip, price_drive, price_per_litre
from coldroute_solver.risk import real_day
from coldroute_solver.task import Task, Truck

_AN_HOURS_DRIVE = Leg(40.0, HOUR)
_WORTH_OF_SLACK = 0.05
"""What an hour of one stop's slack typically costs, in hours of driving."""
_FINE_ON_UNDUE_RISK = 0.15
"""In hours of lateness."""


class RiskPrices(NamedTuple):
    per_hour_late: float
    undue: float
    """For each time that a stop takes its allowed risk over again."""


def risk_prices(task: Task, truck: Truck) -> RiskPrices:
    """Lateness costs what the fleet says, or as much as makes its share of windows worth keeping."""
    assert task.spread
    an_hour = truck.cost_per_hour + price_drive(task, truck, _AN_HOURS_DRIVE, 0.0).total or 1.0
    implied = _WORTH_OF_SLACK * an_hour / (1 - task.spread.on_time_share)
    return RiskPrices(max(task.prices.late_per_hour, implied), _FINE_ON_UNDUE_RISK * implied)


def minding_lateness(task: Task, truck: Truck) -> Task:
    """In which soft windows that are missed by plan cost as much as those that are missed by chance."""
    if task.hard_windows or (rate := risk_prices(task, truck).per_hour_late) == task.prices.late_per_hour:
        return task
    return replace(task, prices=task.prices.model_copy(update={"late_per_hour": rate}))


def cost_with_risk(task: Task, route: PricedRoute, shift: float = 0.0) -> float:
    """With the mean of the extra hours and lateness, and a fine on undue risk. `shift` is `real_day`'s."""
    truck, day, prices = route.truck, real_day(task, route, shift), risk_prices(task, route.truck)
    hours = truck.cost_per_hour * (day.back_later - (shift if truck.paid_until is None else 0.0))
    ageing = sum(_ageing(task, truck, *pair) for pair in zip(route.trips, day.longer_aboard, strict=False))
    lateness = prices.per_hour_late * sum(chance.lateness for chance in day.chances.values())
    undue = sum(max(0.0, chance.risk / chance.allowed - 1) for chance in day.chances.values())
    return route.bill.total + (hours + ageing + lateness) / HOUR + prices.undue * undue


def _ageing(task: Task, truck: Truck, trip: PricedTrip, longer_aboard: list[float]) -> float:
    """Hourly rates times seconds. The reefer runs until the last stop."""
    cost = reefer = 0.0
    for job, seconds in zip(trip.jobs, longer_aboard, strict=True):
        if job.has_goods:
            goods = task.zones[job.zone]
            cooling = goods.theta * truck.cooling_cost_per_kg_hour * job.kg
            cost += (job.worth * goods.decay_per_hour + cooling) * seconds
            reefer = goods.theta * truck.reefer_l_per_hour * seconds
    return cost + reefer * price_per_litre(task)
