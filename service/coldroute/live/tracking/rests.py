"""Sees a break: a truck that stands still for long enough, beyond the service at that door."""

from itertools import takewhile

from coldroute.live.state.trips import LoadedTrip
from coldroute.live.state.vehicles import Fix, Rest, Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.tracking.fixes import NOISE_METRES
from coldroute.live.trips.breaks import LEEWAY
from coldroute.live.trips.estimates import calls_ahead

_JUST_SET_OFF_METRES = 1000.0


def note_standstill(day: Workday, vehicle: Vehicle, trip: LoadedTrip, fix: Fix) -> None:
    """To be called before `fix` is taken in. A tracker may be off for as long as the engine is."""
    metres, standing = day.setup.geometry.metres, vehicle.track.standing
    shortest = min(rule.length for rule in day.truck_of(vehicle).breaks) - LEEWAY
    if standing is None or (away := metres(standing.place, fix.place)) > _JUST_SET_OFF_METRES:
        return
    since = max(standing.time, trip.departs)
    until = fix.time - (day.setup.leg(standing.place, fix.place).seconds if away > NOISE_METRES else 0.0)
    if until - since < shortest:
        return
    ahead = calls_ahead(day, vehicle, trip) if vehicle.dwell_at_next_stop else iter(())
    here = takewhile(lambda call: metres(call.place, standing.place) <= NOISE_METRES, ahead)
    services = [(call.starts, call.starts + call.service) for call in (*trip.calls, *here) if call.handover]
    known = sum(rest.source == "seen" for rest in vehicle.rests)
    vehicle.rests = [rest for rest in vehicle.rests if rest.source != "seen" or rest.starts < since]
    for starts, ends in [*(span for span in services if span[1] > since), (until, until)]:
        if (free := min(starts, until) - since) >= shortest:
            vehicle.rests.append(Rest(since, since + free, "seen"))
        since = max(since, ends)
    if sum(rest.source == "seen" for rest in vehicle.rests) > known:
        day.note(vehicle, "the break is taken")
