"""Which goods may go on which trip."""

from coldroute_solver.kernels.instance import DEPOT, NONE, Instance, Node
from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.workspace import Workspace

SLACK_KG = 1e-7


@inlined
def may_carry(instance: Instance, truck: int, node: Node, is_open: bool) -> bool:
    """Pins, and goods that are aboard."""
    if is_open and node.carrier == truck:
        return True
    if node.tied or (is_open and instance.trucks[truck].sealed):
        return False
    return node.pin in (NONE, truck)


@inlined
def zone_room(instance: Instance, work: Workspace, row: int, truck: int, number: int, zone: int) -> float:
    """The kilos of a zone that a trip can still take; negative where it cannot hold the zone."""
    trip, hold, vehicle = work.trips[row][number], instance.holds[truck][zone], instance.trucks[truck]
    is_open = number == 0 and vehicle.start != DEPOT
    if not (is_open or vehicle.mixes_zones):
        return trip.room if trip.zone == zone and hold.limit >= 0 else -1.0
    room = hold.cargo_kg if is_open else hold.limit
    for position in range(trip.first + 1, trip.last):
        node = instance.nodes[work.stops[row][position].node]
        room -= node.kg if node.zone == zone else 0.0
    return room


@inlined
def admits(instance: Instance, work: Workspace, truck: int, number: int, node: Node) -> bool:
    """Whether a trip can take one more job's goods."""
    if work.trips[truck][number].room < node.kg - SLACK_KG:
        return False
    if not instance.rules.restricted:
        return True
    is_open = number == 0 and instance.trucks[truck].start != DEPOT
    if not may_carry(instance, truck, node, is_open):
        return False
    return zone_room(instance, work, truck, truck, number, node.zone) >= node.kg - SLACK_KG


@inlined
def is_misloaded(instance: Instance, work: Workspace, row: int, truck: int, number: int) -> bool:
    trip = work.trips[row][number]
    if trip.room < -SLACK_KG:
        return True
    if instance.rules.restricted:
        is_open, zones_seen = number == 0 and instance.trucks[truck].start != DEPOT, 0
        for position in range(trip.first + 1, trip.last):
            node = instance.nodes[work.stops[row][position].node]
            if not may_carry(instance, truck, node, is_open):
                return True
            if not zones_seen & (1 << node.zone):
                zones_seen |= 1 << node.zone
                if zone_room(instance, work, row, truck, number, node.zone) < -SLACK_KG:
                    return True
    return False
