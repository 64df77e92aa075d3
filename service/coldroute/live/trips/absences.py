"""Absences that begin or end by themselves. One that ends within the shift only puts off an idle truck."""

import math

from coldroute.live.state.roster import Absence
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import progress

_SHORTEST_SPELL = 3600.0
"""With less of its shift before an absence, a truck begins its day after it."""


def follow(day: Workday, vehicle: Vehicle, now: float) -> None:
    absence = in_force(day, vehicle, now)
    is_gone = absence and (vehicle.trip_on_road or absence.until >= day.truck_of(vehicle).ends)
    if absence and is_gone:
        if vehicle.broken_since is None:
            progress.break_down(day, vehicle, min(now, absence.since))
            vehicle.absent_until = absence.until
        return
    if (until := vehicle.absent_until) is not None:
        vehicle.absent_until = None
        progress.resume(day, vehicle, min(now, until))
    if absence and vehicle.delayed_until < absence.until:
        vehicle.delayed_until, vehicle.may_have_left, vehicle.taken_unseen = absence.until, None, []
        vehicle.overdue_since = None
        day.note(vehicle, f"out of service until {day.hours.stamp(absence.until):%H:%M}")


def in_force(day: Workday, vehicle: Vehicle, now: float) -> Absence | None:
    """Now or, for a truck that has not been out, as its shift begins."""
    if not (absences := day.state.absences.get(vehicle.id)):
        return None
    ready = -math.inf if vehicle.trips else day.truck_of(vehicle).ready
    begun = (absence for absence in absences if absence.since <= max(now, ready + _SHORTEST_SPELL))
    return next((absence for absence in begun if absence.until > max(now, ready)), None)


def next_absence(day: Workday, vehicle: Vehicle, now: float) -> float:
    """By when the truck has to be back."""
    if not (absences := day.state.absences.get(vehicle.id)):
        return math.inf
    free = max(now, vehicle.delayed_until, day.truck_of(vehicle).ready)
    return min((absence.since for absence in absences if absence.since > free), default=math.inf)


def is_out_for_good(vehicle: Vehicle) -> bool:
    """Until someone says that it is back."""
    return vehicle.broken_since is not None and vehicle.absent_until in (None, math.inf)
