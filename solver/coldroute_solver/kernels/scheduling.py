"""A row with breaks, rush hours or several windows at its best times: the compiled twin of `scheduling`."""

from coldroute_solver.kernels.breaks import add_breaks
from coldroute_solver.kernels.clock import GRACE, departure_for
from coldroute_solver.kernels.costing import Row, price_driving, price_goods, price_hours
from coldroute_solver.kernels.instance import IMPOSSIBLE, NEVER, Array, Instance, Rules
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.risk import risk_surcharge
from coldroute_solver.kernels.sums import sum_timetable
from coldroute_solver.kernels.timetable import NOTICEABLE, begin, postpone, waiting_of, walk
from coldroute_solver.kernels.workspace import Halt, Workspace
from coldroute_solver.thresholds import JUST_AFTER, MOST_TIMETABLES


@kernel
def price_swept(instance: Instance, work: Workspace, row: Row, index: int, truck: int) -> float:
    """Also fills in the row's sums. IMPOSSIBLE where no timetable that it tries keeps the rules."""
    rules = instance.rules
    latest = departure_for(instance, row.stops[1].latest, row.stops[1].hours) + GRACE
    best, sheet, driving = IMPOSSIBLE, 0, -1.0
    _want(work, row, -NEVER)
    for _ in range(MOST_TIMETABLES):
        begin(instance, work, index, truck, sheet)
        walk(instance, work, index, truck, sheet, 0)
        is_rested = row.truck.break_count == 0 or add_breaks(instance, work, index, truck, sheet)
        halts, current, cost = work.halts[sheet], sheet, IMPOSSIBLE
        is_late = _enter_times(row, halts)
        can_wait = postpone(instance, work, index, truck, current)
        if is_rested and not is_late and not (can_wait and _gains_by_waiting(instance, row)):
            cost = price_hours(row.truck, halts[0].leaves, halts[row.route.size - 1].starts)
        if cost < IMPOSSIBLE and rules.priced:
            if driving < 0 or (rules.slowed and row.truck.minds_speed):
                driving = price_driving(row, rules)
            cost += driving + _price_all_goods(row, rules, halts)
        if cost < best:
            best, sheet = cost, 1 - sheet
            if not rules.priced:
                break
        if not can_wait:
            departs = _next_departure(instance, work, index, truck, current, is_late)
            if row.truck.is_out or departs > latest:
                break
            _want(work, row, departs)
    sum_timetable(row, work.halts[1 - sheet if best < IMPOSSIBLE else sheet])
    if rules.miss_share and best < IMPOSSIBLE:
        best += risk_surcharge(instance, work, row, truck, 1 - sheet, latest)
    return best if rules.priced or best == IMPOSSIBLE else row.route.km * row.truck.per_km


@inlined
def _gains_by_waiting(instance: Instance, row: Row) -> bool:
    """Whether leaving later for the same return is sure to be cheaper, whatever it does to the fuel."""
    truck = row.truck
    is_simple = row.route.trip_count == 1 and not (truck.break_count or truck.is_paid)
    return is_simple and truck.per_hour * instance.travel.pace > truck.per_km


@inlined
def _want(work: Workspace, row: Row, departs: float) -> None:
    """The later trips leave as soon as they can."""
    for number in range(row.route.trip_count):
        work.wanted[row.trips[number].first] = -NEVER if number else departs


@inlined
def _enter_times(row: Row, halts: Array[Halt]) -> bool:
    """Into the sums, for pricing. Returns whether a deadline is missed."""
    overdue = -1.0
    for position in range(1, row.route.size):
        halt, sums = halts[position], row.sums[position]
        sums.starts, sums.driving = halt.starts, halt.driving
        overdue = max(overdue, halt.starts - row.stops[position].deadline)
    return overdue > 0


@inlined
def _price_all_goods(row: Row, rules: Rules, halts: Array[Halt]) -> float:
    cost, row.route.is_late = 0.0, False
    for number in range(row.route.trip_count):
        start = halts[row.trips[number].first]
        cost += price_goods(row, rules, number, start.leaves if start.is_departure else start.free)
    return cost


@inlined
def _next_departure(
    instance: Instance, work: Workspace, row: int, truck: int, sheet: int, is_late: bool
) -> float:
    """Into a later window, if the truck still waits; else past a break's opening or a rush hour."""
    halts, waiting = work.halts[sheet], waiting_of(instance, work, row, truck, sheet)
    departs, found, factor = halts[0].leaves, NEVER, 1.0
    if waiting > NOTICEABLE and not is_late:
        for position in range(1, work.routes[row].size):
            if halts[position].starts > halts[position].closes + GRACE:
                return departs + waiting
        return departs + JUST_AFTER / 3600
    for index in range(len(instance.slowdown)):
        change = instance.slowdown[index]
        found = (
            min(found, change.at) if change.factor < factor and change.at > departs + NOTICEABLE else found
        )
        factor = change.factor
    for number in range(instance.trucks[truck].break_count):
        opens = instance.breaks[truck][number].opens
        found = min(found, opens) if opens > departs + NOTICEABLE else found
    return found
