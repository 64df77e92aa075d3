"""Rush hours and windows: the compiled twin of `slowdown` and of `Job.window_at`."""

import math

from coldroute_solver.kernels.instance import NEVER, Instance, Node
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.thresholds import GRACE as GRACE_SECONDS

GRACE = GRACE_SECONDS / 3600
Spell = tuple[float, float]
"""A factor on driving times, and the instant as far as which it holds."""
BEFORE_ALL, AFTER_ALL = (1.0, -math.inf), (1.0, math.inf)
"""The spells to drive on from, and to drive back from."""


@inlined
def driving_hours(instance: Instance, leaves: float, hours: float) -> float:
    """Of a leg that takes `hours` on free roads."""
    now, factor = leaves, 1.0
    for index in range(len(instance.slowdown)):
        change = instance.slowdown[index]
        if change.at > now:
            if hours * factor <= change.at - now:
                break
            hours, now = hours - (change.at - now) / factor, change.at
        factor = change.factor
    return now - leaves + hours * factor


@inlined
def drive_on(instance: Instance, leaves: float, hours: float, spell: Spell) -> tuple[float, Spell]:
    """`driving_hours` for one leg after another. Most lie within the spell in which the last one ended."""
    factor, until = spell
    if hours * factor <= until - leaves:
        return hours * factor, spell
    driving, factor, until = driving_hours(instance, leaves, hours), 1.0, NEVER
    for index in range(len(instance.slowdown)):
        change = instance.slowdown[index]
        if change.at > leaves + driving:
            return driving, (factor, change.at)
        factor = change.factor
    return driving, (factor, until)


@inlined
def drive_back(instance: Instance, arrives: float, hours: float, spell: Spell) -> tuple[float, Spell]:
    """`departure_for`, likewise, from the last leg to the first."""
    factor, since = spell
    if hours * factor <= arrives - since:
        return arrives - hours * factor, spell
    leaves = departure_for(instance, arrives, hours)
    for index in range(len(instance.slowdown) - 1, -1, -1):
        change = instance.slowdown[index]
        if change.at < leaves:
            return leaves, (change.factor, change.at)
    return leaves, (1.0, -NEVER)


@inlined
def departure_for(instance: Instance, arrives: float, hours: float) -> float:
    now = arrives
    for index in range(len(instance.slowdown) - 1, -1, -1):
        change = instance.slowdown[index]
        if change.at < now:
            if hours * change.factor <= now - change.at:
                return now - hours * change.factor
            hours, now = hours - (now - change.at) / change.factor, change.at
    return now - hours


@inlined
def factor_at(instance: Instance, now: float) -> float:
    factor = 1.0
    for index in range(len(instance.slowdown)):
        factor = instance.slowdown[index].factor if instance.slowdown[index].at <= now else factor
    return factor


@inlined
def window_at(instance: Instance, node: Node, arrives: float) -> tuple[float, float]:
    """The first window that has not closed, or else the last."""
    opens = node.opens
    for index in range(node.first_shut, node.end_shut):
        if arrives - GRACE <= instance.shut[index].closes:
            return opens, instance.shut[index].closes
        opens = instance.shut[index].reopens
    return opens, node.due


@inlined
def last_arrival(instance: Instance, node: Node, starts_by: float) -> float:
    """The last at which service does start by then: between two windows, the earlier one's end."""
    for index in range(node.first_shut, node.end_shut):
        if instance.shut[index].closes + GRACE < starts_by < instance.shut[index].reopens:
            return instance.shut[index].closes + GRACE
    return starts_by


@inlined
def service_after(node: Node, before: Node) -> float:
    """With its setup, unless the truck stands at that door."""
    return float(node.service) + (node.setup if node.door != before.door else 0.0)
