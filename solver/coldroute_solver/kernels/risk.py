"""What uncertain times add to a row's cost: the compiled twin of `risk`, and of `scheduling`'s use of it."""

import math
from statistics import NormalDist

import numpy as np

from coldroute_solver.kernels.clock import BEFORE_ALL, drive_on, window_at
from coldroute_solver.kernels.costing import Row
from coldroute_solver.kernels.instance import NEVER, Array, Instance, Node
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import Halt, Workspace
from coldroute_solver.thresholds import (
    FIRST_DEPARTURE_STEP,
    LAST_DEPARTURE_STEP,
    MOST_LENIENCE,
    ROOMY_WINDOW,
    SKEW,
    USUAL_LEG,
)

_AS_GOOD_AS_SURE = 3.5
"""In standard deviations."""
_LEAST_DEVIATION = 1 / 3600
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_TABLE_STEP = 1 / 32
_TABLED = np.arange(-_AS_GOOD_AS_SURE, _AS_GOOD_AS_SURE + 2 * _TABLE_STEP, _TABLE_STEP)
_NORMAL = np.array([(NormalDist().cdf(z), NormalDist().pdf(z)) for z in _TABLED])


@kernel
def risk_surcharge(
    instance: Instance, work: Workspace, row: Row, truck: int, sheet: int, latest: float
) -> float:
    """On the price of a sheet's timetable, if the truck leaves when that is best, but by `latest`.

    A search meets the same rows again and again, so it is remembered.
    """
    key = np.uint64(truck + 1)
    for position in range(1, row.route.size):
        key = (key ^ key >> np.uint64(29)) * _MIXER + np.uint64(row.stops[position].node)
    memo = work.surcharges[(key * _MIXER >> np.uint64(32)) & np.uint64(len(work.surcharges) - 1)]
    if memo.key != key:
        memo.key, memo.cost = key, _surcharge(instance, row, work.halts[sheet], latest)
    return memo.cost


@inlined
def _surcharge(instance: Instance, row: Row, halts: Array[Halt], latest: float) -> float:
    departs, has_windows = halts[0].leaves, False
    for position in range(1, row.route.size - 1):
        has_windows |= halts[position].closes < NEVER
    if not has_windows:
        return 0.0
    planned = _cost_of_times(instance, row, halts, departs, False)
    best, step = _cost_of_times(instance, row, halts, departs, True), -FIRST_DEPARTURE_STEP / 3600
    earliest, has_turned = max(row.stops[0].leaves, halts[0].busy), False
    while abs(step) >= LAST_DEPARTURE_STEP / 3600 and not row.truck.is_out:
        tried = max(earliest, min(departs + step, latest))
        cost = _cost_of_times(instance, row, halts, tried, True) if abs(tried - departs) > 1e-3 else best
        if cost < best:
            best, departs, has_turned = cost, tried, True
        else:
            step, has_turned = step / 3 if has_turned else -step, not has_turned
    return best - planned


@kernel
def _cost_of_times(instance: Instance, row: Row, halts: Array[Halt], departs: float, is_real: bool) -> float:
    """The hours, the goods' ageing and the lateness: on a real day, or on one that goes as expected."""
    rules, truck = instance.rules, row.truck
    now = left = departs
    cost = variance = of_the_day = 0.0
    spell = BEFORE_ALL
    if truck.is_out:
        variance, of_the_day = _after_driving(instance, USUAL_LEG / 3600, 0.0, 0.0)
    for position in range(1, row.route.size):
        stop, halt = row.stops[position], halts[position]
        node, (driving, spell) = row.nodes[stop.node], drive_on(instance, now, stop.hours, spell)
        now += driving
        variance, of_the_day = _after_driving(instance, driving, variance, of_the_day)
        cost += rules.late_per_hour * max(0.0, now - node.closes)
        opens = stop.opens if halt.is_departure else halt.opens
        if not is_real:
            now = max(now, opens)
        elif node.due < NEVER or opens > departs:
            deviation = max(_LEAST_DEVIATION, math.sqrt(variance + of_the_day**2))
            if now - node.due > -_AS_GOOD_AS_SURE * SKEW * deviation:
                cost += _price_of_risk(instance, row, node, now, SKEW * deviation)
            above = (now - opens) / deviation
            if above < -_AS_GOOD_AS_SURE:
                now, variance, of_the_day = opens, 0.0, 0.0
            elif above < _AS_GOOD_AS_SURE:
                passes, density = _normal(above)
                first, second = above * passes + density, (above**2 + 1) * passes + above * density
                now, of_the_day = opens + deviation * first, of_the_day * passes
                variance = max(0.0, deviation**2 * (second - first**2) - of_the_day**2)
        cost += (node.least_spoilage + node.theta * truck.cooling * node.kg) * (now - left)
        if position == row.route.size - 2:
            cost += node.theta * truck.reefer * (now - left)
        now, variance = now + halt.busy - halt.starts, variance + node.variance
        left = now if halt.is_departure else left
    return cost + truck.per_hour * (now - (truck.paid_until if truck.is_paid else departs))


@inlined
def _after_driving(
    instance: Instance, hours: float, variance: float, of_the_day: float
) -> tuple[float, float]:
    rules = instance.rules
    variance += rules.variance_per_hour * hours + (rules.leg_spread * hours) ** 2
    return variance, of_the_day + rules.day_spread * hours


@inlined
def _price_of_risk(instance: Instance, row: Row, node: Node, arrives: float, deviation: float) -> float:
    beyond, width = (arrives - node.due) / deviation, node.due - window_at(instance, node, NEVER)[0]
    risk, density = _normal(beyond)
    lenience = min(max(width / deviation / ROOMY_WINDOW, 1.0), MOST_LENIENCE)
    allowed = min(0.5, lenience * instance.rules.miss_share)
    lateness = deviation * (beyond * risk + density) - max(0.0, arrives - node.closes)
    return row.truck.risk_per_hour_late * lateness + row.truck.undue_risk * max(0.0, risk / allowed - 1)


@inlined
def _normal(z: float) -> tuple[float, float]:
    """The distribution function and the density."""
    place = (max(-_AS_GOOD_AS_SURE, min(z, _AS_GOOD_AS_SURE)) + _AS_GOOD_AS_SURE) / _TABLE_STEP
    below = np.uint64(place)
    share, above = place - below, below + np.uint64(1)
    return (
        _NORMAL[below, 0] + share * (_NORMAL[above, 0] - _NORMAL[below, 0]),
        _NORMAL[below, 1] + share * (_NORMAL[above, 1] - _NORMAL[below, 1]),
    )
