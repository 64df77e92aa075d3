"""A row's times for given departures and breaks: with `breaks`, the compiled twin of `timetable`.

There are two sheets of halts, so that the best so far can be kept while the next is worked out.
"""

from coldroute_solver.kernels.clock import (
    AFTER_ALL,
    BEFORE_ALL,
    GRACE,
    departure_for,
    drive_back,
    drive_on,
    driving_hours,
    window_at,
)
from coldroute_solver.kernels.instance import NEVER, Array, BreakRule, Instance, is_job
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import Workspace
from coldroute_solver.thresholds import NOTICEABLE as NOTICEABLE_SECONDS

NOTICEABLE = NOTICEABLE_SECONDS / 3600


@inlined
def next_break(rules: Array[BreakRule], wanted: int, free: float) -> tuple[int, float, float]:
    """The soonest for the rules whose bits are `wanted`: the bits that it leaves, its start and its end."""
    starts, length, latest = free, 0.0, NEVER
    for number in range(len(rules)):
        if wanted >> number & 1:
            rule = rules[number]
            if rule.opens > latest + GRACE:
                break
            starts = max(starts, rule.opens)
            latest = min(latest, max(starts, rule.closes) if rule.closes < NEVER else starts)
            length, wanted = max(length, rule.length), wanted ^ 1 << number
    return wanted, starts, starts + length


@kernel
def rest(instance: Instance, truck: int, wanted: int, free: float) -> tuple[float, float]:
    """When all the breaks for those rules end, and how long they are together."""
    resting = 0.0
    while wanted:
        wanted, starts, free = next_break(instance.breaks[truck], wanted, free)
        resting += free - starts
    return free, resting


@inlined
def begin(instance: Instance, work: Workspace, row: int, truck: int, sheet: int) -> None:
    """A sheet with no breaks, ready to be walked from position 0."""
    halts, vehicle = work.halts[sheet], instance.trucks[truck]
    for position in range(work.routes[row].size):
        halts[position].rules = 0
        halts[position].is_departure = not is_job(instance.rules, work.stops[row][position].node)
    halts[0].is_departure, halts[0].free, halts[0].driving = not vehicle.is_out, vehicle.free_at, 0.0


@kernel
def walk(instance: Instance, work: Workspace, row: int, truck: int, sheet: int, first: int) -> None:
    """Works out the times from a position on. No trip leaves before its time in `work.wanted`."""
    stops, halts, size = work.stops[row], work.halts[sheet], work.routes[row].size
    spell = BEFORE_ALL
    for position in range(first, size - 1):
        here, ahead, stop = halts[position], halts[position + 1], stops[position + 1]
        node = instance.nodes[stop.node]
        busy = leaves = rest(instance, truck, here.rules, here.free)[0] if here.rules else here.free
        if here.is_departure:
            depot = stops[position]
            busy = max(busy, here.free + depot.service)
            leaves = max(busy, depot.opens + depot.service, work.wanted[position])
        elif here.rules and instance.trucks[truck].rests_after_duty:
            opens = window_at(instance, node, leaves + driving_hours(instance, leaves, stop.hours))[0]
            leaves = max(leaves, departure_for(instance, opens, stop.hours))
        here.busy, here.leaves = busy, leaves
        ahead.driving, spell = drive_on(instance, leaves, stop.hours, spell)
        ahead.opens, ahead.closes = window_at(instance, node, leaves + ahead.driving)
        ahead.starts = max(leaves + ahead.driving, ahead.opens)
        ahead.busy = ahead.free = ahead.starts if ahead.is_departure else ahead.starts + stop.service


@kernel
def postpone(instance: Instance, work: Workspace, row: int, truck: int, sheet: int) -> bool:
    """Wants the last departures that keep each window, and the returns. Tells whether any is later."""
    stops, halts, vehicle = work.stops[row], work.halts[sheet], instance.trucks[truck]
    size, is_later = work.routes[row].size, False
    arrives, spell = halts[size - 1].starts, AFTER_ALL
    for position in range(size - 2, -1, -1):
        here = halts[position]
        leaves, spell = drive_back(instance, arrives, stops[position + 1].hours, spell)
        free = leaves = max(here.leaves, leaves)
        if here.rules:
            free -= rest(instance, truck, here.rules, here.free)[1]
            for number in range(vehicle.break_count):
                free = min(free, instance.breaks[truck][number].closes) if here.rules >> number & 1 else free
        if here.is_departure:
            work.wanted[position] = leaves
            is_later |= leaves > here.leaves + NOTICEABLE
            free = min(free, leaves - vehicle.reload)
            arrives = max(here.free, free) if vehicle.minds_first_departure else here.free
        else:
            arrives = max(here.starts, min(free - (here.free - here.starts), here.closes))
    return is_later


@inlined
def waiting_of(instance: Instance, work: Workspace, row: int, truck: int, sheet: int) -> float:
    """What a later first departure could cut out."""
    halts, waiting = work.halts[sheet], 0.0
    whole_day = instance.trucks[truck].minds_first_departure
    for position in range(work.routes[row].size - 1 if whole_day else work.trips[row][0].last - 1):
        here, ahead = halts[position], halts[position + 1]
        waiting += ahead.starts - ahead.driving - (here.busy if position else here.leaves)
    return waiting
