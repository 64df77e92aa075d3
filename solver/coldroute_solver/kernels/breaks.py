"""Puts the breaks that a timetable needs where they delay it least."""

import math
from typing import NamedTuple

from coldroute_solver.kernels.clock import GRACE
from coldroute_solver.kernels.instance import IMPOSSIBLE, NONE, BreakRule, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.timetable import NOTICEABLE, next_break, rest, walk
from coldroute_solver.kernels.workspace import Workspace
from coldroute_solver.thresholds import AGEING, MISSED_DEADLINE, MISSED_WINDOW

_MISSED_WINDOW, _MISSED_DEADLINE = MISSED_WINDOW / 3600, MISSED_DEADLINE / 3600


class _Sheet(NamedTuple):
    row: int
    truck: int
    number: int


class _Remedy(NamedTuple):
    """For one rule's first lapse that a further break could mend or shorten."""

    position: int
    last_chance: int
    is_broken: bool
    """An earlier lapse has neither remedy nor excuse."""


@kernel
def add_breaks(instance: Instance, work: Workspace, row: int, truck: int, sheet: int) -> bool:
    """Rule by rule as they fall due. Returns whether all are then kept."""
    rules = instance.breaks[truck]
    while True:
        position, chosen, first, is_broken = NONE, 0, 0, False
        for number in range(instance.trucks[truck].break_count):
            remedy = _first_remedy(instance, work, _Sheet(row, truck, sheet), number)
            is_broken |= remedy.is_broken
            is_longer = remedy.last_chance == first and rules[number].length > rules[chosen].length
            if remedy.position != NONE and (position == NONE or remedy.last_chance < first or is_longer):
                position, chosen, first = remedy.position, number, remedy.last_chance
        if position == NONE:
            return not is_broken
        work.halts[sheet][position].rules |= 1 << chosen
        walk(instance, work, row, truck, sheet, position)


@inlined
def _is_overdue(rule: BreakRule, is_owed: bool, since: float, driven: float, now: float) -> bool:
    """`is_owed` says that the rule has a window, and that its break is still to come."""
    if is_owed:
        return now - rule.closes > GRACE
    return max(driven - rule.after_driving, now - since - rule.after_duty) > GRACE


@inlined
def _first_remedy(instance: Instance, work: Workspace, sheet: _Sheet, number: int) -> _Remedy:
    """Follows the day as `BreakClock` does, for one rule."""
    halts, vehicle, rules = (
        work.halts[sheet.number],
        instance.trucks[sheet.truck],
        instance.breaks[sheet.truck],
    )
    rule, last, is_broken = rules[number], work.routes[sheet.row].size - 1, False
    began = vehicle.began if vehicle.is_paid else halts[0].leaves
    since, driven = rule.since if vehicle.is_paid else began, rule.driven
    is_owed = began < rule.opens - GRACE and not rule.has_rested
    rested_at = last_chance = -1 if vehicle.is_paid else 0
    if not _is_overdue(rule, is_owed, since, driven + halts[last].free - began, halts[last].free):
        return _Remedy(NONE, 0, False)
    for position in range(last + 1):
        here = halts[position]
        wanted, starts, ends, driven = _widened(here.rules), here.free, here.free, driven + here.driving
        if not _is_overdue(rule, is_owed, since, driven, here.free):
            last_chance = position
        while wanted or position == last:
            if wanted:
                wanted, starts, ends = next_break(rules, wanted, ends)
                ends = here.leaves if vehicle.rests_after_duty and not wanted else ends
                if ends - starts < rule.length - GRACE or starts < rule.opens - GRACE:
                    continue
            if _is_overdue(rule, is_owed, since, driven, starts):
                best = _best_position(instance, work, sheet, number, rested_at, last_chance)
                if best < last and not halts[best].rules >> number & 1:
                    return _Remedy(best, last_chance, is_broken)
                is_inevitable = last_chance < 0 or (
                    vehicle.is_overrun and last_chance < work.trips[sheet.row][0].last
                )
                is_broken |= not (is_inevitable and position <= last_chance + 1)
            if position == last:
                break
            is_owed, since, driven, rested_at, last_chance = False, ends, 0.0, position, position
    return _Remedy(NONE, 0, is_broken)


@inlined
def _widened(number: int) -> int:
    """Through a call, a record's field has the width of any other number."""
    return number


@kernel
def _best_position(
    instance: Instance, work: Workspace, sheet: _Sheet, number: int, rested_at: int, last_chance: int
) -> int:
    """The last chance, unless an earlier one has a wait to use up; of equals, the later."""
    halts, rule, last = (
        work.halts[sheet.number],
        instance.breaks[sheet.truck][number],
        work.routes[sheet.row].size - 1,
    )
    best, least, waiting, driving = last_chance + 1, IMPOSSIBLE, 0.0, 0.0
    to_window = to_deadline = max(0.0, instance.trucks[sheet.truck].last_return - halts[last].starts)
    for position in range(last - 1, rested_at, -1):
        here, ahead = halts[position], halts[position + 1]
        due = instance.nodes[work.stops[sheet.row][position + 1].node].due
        to_window = min(to_window, max(0.0, ahead.closes - ahead.starts))
        to_deadline = min(to_deadline, max(0.0, due - ahead.starts))
        leaves, driving = ahead.starts - ahead.driving, driving + ahead.driving
        is_promising = position == last_chance or here.is_departure or leaves > here.free + NOTICEABLE
        if is_promising and position <= last_chance and not here.rules >> number & 1:
            ends = rest(instance, sheet.truck, here.rules | 1 << number, here.free)[0]
            delay = max(0.0, ends - leaves)
            overall = max(0.0, delay - waiting)
            duty = halts[last].starts + overall - max(ends, leaves)
            further = math.floor(max(0.0, driving - GRACE) / rule.after_driving)
            further += math.floor(max(0.0, duty - GRACE) / rule.after_duty)
            harm = overall + further * rule.length + (0.0 if here.is_departure else AGEING * delay)
            harm += _MISSED_WINDOW * (delay > to_window + GRACE) + _MISSED_DEADLINE * (
                delay > to_deadline + GRACE
            )
            if harm < least - NOTICEABLE:
                best, least = position, harm
        spare = max(0.0, leaves - here.busy)
        to_window, to_deadline, waiting = to_window + spare, to_deadline + spare, waiting + spare
    return best
