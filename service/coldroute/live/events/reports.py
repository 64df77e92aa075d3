"""What drivers and dispatchers report about a vehicle, beside its milestones.

Each handler returns whether the report changed anything.
"""

from coldroute.live.state.vehicles import Rest, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips import breaks
from coldroute.live.trips.estimates import last_known


def delayed(day: Workday, vehicle: Vehicle, minutes: float, time: float) -> bool:
    if time < day.record.began and not any(trip.carry_over for trip in vehicle.trips):
        return False
    vehicle.delayed_until = max(vehicle.delayed_until, time) + minutes * 60
    vehicle.paused += minutes * 60
    vehicle.may_have_left, vehicle.taken_unseen, vehicle.overdue_since = None, [], None
    day.note(vehicle, f"delayed by {minutes:g} min")
    return True


def rested(day: Workday, vehicle: Vehicle, minutes: float, time: float) -> bool:
    rest = Rest(time, time + minutes * 60, "reported")
    if rest.ends < day.setup.earliest_start(day.date) or not breaks.record(vehicle, rest):
        return False
    if trip := vehicle.trip_on_road:
        if time < trip.rests_until:
            trip.rests_until = max(rest.ends, trip.calls[-1].leaves)
        vehicle.paused = max(vehicle.paused, rest.ends - max(time, last_known(vehicle, trip).time))
    vehicle.delayed_until = max(vehicle.delayed_until, rest.ends)
    day.note(vehicle, f"a break of {minutes:g} min")
    return True


def accepted(vehicle: Vehicle, revision: int, time: float) -> bool:
    if vehicle.message is None or not (vehicle.accepted or -1) < revision <= vehicle.message.revision:
        return False
    vehicle.accepted = revision
    for change in vehicle.load_list:
        if change.revision <= revision and change.accepted is None:
            change.accepted = time
    return True
