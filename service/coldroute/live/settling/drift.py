"""Today's drift: how much slower or quicker the fleet is than its learnt times, by the stops just made."""

from collections.abc import Iterator
from itertools import pairwise

from coldroute.live.state.trips import Call
from coldroute.live.state.vehicles import Vehicle
from coldroute.live.state.workday import Workday
from coldroute.live.trips.estimates import BRISK, QUICKEST, opens_for

_HALF_LIFE, _FORGOTTEN_AFTER = 1.5 * 3600.0, 5 * 3600.0
_FEWEST_LEGS = 3
_WILDEST_LEG = 2.5
"""In standard deviations from the drift so far: one lunch must not slow the whole fleet."""
_CHANCE = 3.0
"""The chi-squared up to which a difference is put down to chance."""
_LEAST_CHANGE = 0.05
_READING_ERROR = 30.0


def follow_drift(day: Workday, now: float) -> None:
    """A weighted mean, shrunk by as much as chance could explain."""
    if (spread := day.task.spread) is None:
        return
    excess, precision, legs, so_far = 0.0, 0.0, 0, day.record.drift
    for before, call in (leg for vehicle in day.vehicles.values() for leg in _recent_legs(vehicle, now)):
        assert call.handover
        road = call.leg or day.setup.leg(before.place, call.place)
        job, expected = call.handover.job, day.task.slowdown.driving(before.leaves, road.seconds)
        if (
            expected and opens_for(job, call.starts) <= before.leaves + expected / BRISK
        ):  # It cannot have waited.
            variance = spread.variance(expected) + job.spread**2 + _READING_ERROR**2
            took, leeway = call.leaves - call.service - before.leaves, _WILDEST_LEG * variance**0.5
            took = min(max(took, so_far * expected - leeway), so_far * expected + leeway)
            weight = 0.5 ** ((now - call.leaves) / _HALF_LIFE) * expected / variance
            excess, precision, legs = (
                excess + weight * (took - expected),
                precision + weight * expected,
                legs + 1,
            )
    drift = 1.0
    if legs >= _FEWEST_LEGS and excess**2 > _CHANCE * precision:
        drift = min(max(1 + excess / precision - _CHANCE / excess, 1 / BRISK), QUICKEST)
    if abs(drift - so_far) >= _LEAST_CHANGE:
        day.record.drift = round(drift, 2) if abs(drift - 1) >= _LEAST_CHANGE else 1.0


def _recent_legs(vehicle: Vehicle, now: float) -> Iterator[tuple[Call, Call]]:
    """From one known moment to a delivery, with no break, hold or reported delay between them."""
    for trip in vehicle.trips:
        for before, call in pairwise(trip.calls):
            is_known = before.handover or (before.kind == "departure" and "departure" not in trip.inferred)
            is_delivery = call.handover and call.handover.result == "delivered"
            if is_known and is_delivery and now - _FORGOTTEN_AFTER < call.leaves <= now:
                has_rested = any(
                    rest.starts < call.leaves and before.starts < rest.ends for rest in vehicle.rests
                )
                if not (has_rested or before.starts < vehicle.delayed_until <= call.leaves):
                    yield before, call
