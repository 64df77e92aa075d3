"""Which vehicles a later day can count on."""

from coldroute.live.state import whereabouts
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import absences, progress


def settle_roster(today: Workday, day: Workday, now: float) -> None:
    """A breakdown with no end counts, but does not undo a frozen route until that day begins."""
    for name in [name for name in day.vehicles if name not in day.trucks]:
        whereabouts.set_route(day.record, day.vehicles.pop(name), (), ())
        day.note()
    for name in day.trucks:
        vehicle, present = day.vehicles.setdefault(name, Vehicle(name)), today.vehicles.get(name)
        is_out = present and present.broken_since is not None and present.absent_until is None
        if is_out and vehicle.broken_since is None and not day.frozen_on(vehicle):
            progress.break_down(day, vehicle, now)
        elif not is_out and vehicle.broken_since is not None and vehicle.absent_until is None:
            progress.resume(day, vehicle, now)
        absences.follow(day, vehicle, now)
