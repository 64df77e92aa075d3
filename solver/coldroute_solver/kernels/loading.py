"""Which goods may go on which trip: the compiled twin of `loading`."""

from coldroute_solver.kernels.instance import NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.workspace import Workspace

SLACK_KG = 1e-7


@inlined
def may_carry(instance: Instance, truck: int, job: int, is_open: bool) -> bool:
    """The table of who may take what, and goods that are aboard."""
    node, vehicle = instance.nodes[job], instance.trucks[truck]
    if is_open:
        if node.carrier == truck:
            return True
        is_sealed = vehicle.is_sealed and node.zone != instance.rules.no_zone
        if is_sealed or vehicle.is_overrun or node.ready > vehicle.departed:
            return False
    return not node.tied and (not instance.rules.barred or instance.may_take[vehicle.profile, job])


@inlined
def zone_room(instance: Instance, work: Workspace, row: int, truck: int, number: int, zone: int) -> float:
    """The kilos of a zone that a trip can still take; negative where it cannot hold the zone."""
    trip, hold, vehicle = work.trips[row][number], instance.holds[truck][zone], instance.trucks[truck]
    is_open, no_zone = number == 0 and vehicle.is_out, instance.rules.no_zone
    if not (is_open or vehicle.mixes_zones):
        holds_it = (trip.zone == zone or max(zone, trip.zone) == no_zone) and hold.limit >= 0
        return trip.room + work.leniency[0].most_overload if holds_it else -1.0
    room = hold.cargo_kg if is_open else hold.limit
    for position in range(trip.first + 1, trip.last):
        node = instance.nodes[work.stops[row][position].node]
        room -= node.kg if node.zone == zone else 0.0
    return room


@inlined
def admits(instance: Instance, work: Workspace, truck: int, number: int, job: int) -> bool:
    """A screen: whether a trip could take one more job's goods."""
    node, route, vehicle = instance.nodes[job], work.routes[truck], instance.trucks[truck]
    trip = work.trips[truck][number]
    if trip.room + work.leniency[0].most_overload < node.kg - SLACK_KG:
        return False
    if instance.rules.released and (
        node.ready > trip.leaves_by or trip.release > max(node.leaves_by, vehicle.ready)
    ):
        return False
    if not instance.rules.restricted:
        return True
    if route.size - route.trip_count > vehicle.max_stops and not vehicle.is_overrun:
        return False
    if not may_carry(instance, truck, job, number == 0 and vehicle.is_out):
        return False
    return zone_room(instance, work, truck, truck, number, node.zone) >= node.kg - SLACK_KG


@kernel
def is_misloaded(instance: Instance, work: Workspace, row: int, truck: int, number: int, added: int) -> bool:
    """In any way but by its kilos. Where one stop was `added` to a sound trip, the others still may ride."""
    trip, is_open, zones_seen = work.trips[row][number], number == 0 and instance.trucks[truck].is_out, 0
    for position in range(
        trip.first + 1 if added == NONE else added, trip.last if added == NONE else added + 1
    ):
        job = work.stops[row][position].node
        if not may_carry(instance, truck, job, is_open):
            return True
        zone = instance.nodes[job].zone
        if not zones_seen & (1 << zone):
            zones_seen |= 1 << zone
            if zone_room(instance, work, row, truck, number, zone) < -SLACK_KG:
                return True
    overflows = False
    for unit in range(len(instance.amounts)):
        overflows |= _overflows(instance, work, row, truck, number, unit)
    return overflows


@inlined
def _overflows(instance: Instance, work: Workspace, row: int, truck: int, number: int, unit: int) -> bool:
    """On any leg. Of an open trip only after a pickup: what is aboard does fit."""
    trip, space, amounts = work.trips[row][number], instance.spaces[truck][unit], instance.amounts[unit]
    dropped, gained, peak = 0.0, 0.0, -space.open_limit - space.aboard
    for position in range(trip.first + 1, trip.last):
        amount = amounts[work.stops[row][position].node]
        dropped, gained = dropped + amount.dropped, gained + amount.taken - amount.dropped
        peak = max(peak, gained) if amount.picks_up else peak
    if number == 0 and instance.trucks[truck].is_out:
        return space.aboard + peak > space.open_limit + SLACK_KG
    return dropped + max(peak, 0.0) > space.limit + SLACK_KG


@inlined
def positions_with_room(
    instance: Instance, work: Workspace, truck: int, number: int, job: int
) -> tuple[int, int]:
    """A screen, from one position up to another: goods must come before a full leg, and a pickup after."""
    trip, stops = work.trips[truck][number], work.stops[truck]
    start, end = trip.first + 1, trip.last + 1
    for unit in range(0 if number == 0 and instance.trucks[truck].is_out else len(instance.amounts)):
        amounts, room = instance.amounts[unit], instance.spaces[truck][unit].limit + SLACK_KG
        for position in range(trip.first + 1, trip.last):
            room -= amounts[stops[position].node].dropped
        for position in range(trip.first, trip.last):
            amount = amounts[stops[position].node]
            room += amount.dropped - amount.taken
            end = min(end, position + 1) if amounts[job].dropped > room else end
            start = max(start, position + 2) if amounts[job].taken > room else start
    return start, end
