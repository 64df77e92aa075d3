"""The screens of the rarer rules. Like those of `screening`, they never reject a valid position."""

from coldroute_solver.kernels.clock import driving_hours, service_after, window_at
from coldroute_solver.kernels.instance import IMPOSSIBLE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.legs import hours_of, km_from, km_into
from coldroute_solver.kernels.loading import positions_with_room
from coldroute_solver.kernels.workspace import Stop, Workspace

_ROUNDING = 1e-4
"""In hours, for sums that are kept in single precision."""


@inlined
def is_in_time(instance: Instance, job: int, before: Stop, after: Stop, leaves: float) -> bool:
    """Whether a truck that `leaves` one stop can serve a job, and reach the next in time."""
    node, travel = instance.nodes[job], instance.travel
    hours = hours_of(travel, before.node, job, km_into(travel, job, before.node))
    arrives = leaves + driving_hours(instance, leaves, hours)
    starts = max(arrives, window_at(instance, node, arrives)[0])
    done = starts + service_after(node, instance.nodes[before.node])
    hours = hours_of(travel, job, after.node, km_from(travel, job, after.node))
    following = instance.nodes[after.node]
    saved = following.setup if following.door == node.door else 0.0
    return (
        starts <= node.deadline and done + driving_hours(instance, done, hours) <= after.latest + saved + 1e-6
    )


@kernel
def screen_irregular(
    instance: Instance, work: Workspace, truck: int, number: int, job: int, limit: float
) -> float:
    """With several windows, rush hours or setup: fills in `work.bounds`, and returns the least."""
    node, stops, trip, travel = (
        instance.nodes[job],
        work.stops[truck],
        work.trips[truck][number],
        instance.travel,
    )
    least, per_km, done = IMPOSSIBLE, instance.trucks[truck].least_per_km, node.opens + node.service - 1e-6
    for position in range(trip.first + 1, trip.last + 1):
        before, after, cost = stops[position - 1], stops[position], IMPOSSIBLE
        if before.leaves <= node.deadline and done <= after.latest + instance.nodes[after.node].setup:
            detour = km_into(travel, job, before.node) + km_from(travel, job, after.node) - after.km
            if per_km * detour < limit and is_in_time(instance, job, before, after, before.leaves):
                cost = per_km * detour
        work.bounds[position], least = cost, min(least, cost)
    return least


@kernel
def narrow(
    instance: Instance,
    work: Workspace,
    truck: int,
    number: int,
    job: int,
    span: tuple[int, int],
    limit: float,
) -> float:
    """Strikes out the bounds in `span` that sizes, pickups, a release or the duty rule out.

    Those from `limit` up go unseen. Returns the least that is left.
    """
    node, stops, trip, bounds = instance.nodes[job], work.stops[truck], work.trips[truck][number], work.bounds
    start, end = positions_with_room(instance, work, truck, number, job)
    is_held = node.ready > stops[trip.first].leaves and not (number == 0 and instance.trucks[truck].is_out)
    counts_duty = instance.rules.scheduled and not instance.rules.irregular
    least, leaves = IMPOSSIBLE, node.ready
    for position in range(trip.first + 1 if is_held else span[0], span[1]):
        stop = stops[position]
        if position >= span[0]:
            is_open = bounds[position] < limit and start <= position < end
            if is_open and is_held:
                is_open = is_in_time(instance, job, stops[position - 1], stop, leaves)
            if is_open and counts_duty:
                is_open = _keeps_duty(instance, work, truck, position, job)
            bounds[position] = bounds[position] if is_open else IMPOSSIBLE
            least = min(least, bounds[position])
        if is_held:
            leaves += driving_hours(instance, leaves, stop.hours)
            leaves = max(leaves, window_at(instance, instance.nodes[stop.node], leaves)[0])
            end, leaves = min(end, position + 1) if leaves > stop.deadline else end, leaves + stop.service
    return least


@inlined
def _keeps_duty(instance: Instance, work: Workspace, truck: int, position: int, job: int) -> bool:
    node, stops, sums, travel = instance.nodes[job], work.stops[truck], work.sums[truck], instance.travel
    origin, destination, before, after = (
        stops[position - 1].node,
        stops[position].node,
        sums[position - 1],
        sums[position],
    )
    hours_in = hours_of(travel, origin, job, km_into(travel, job, origin))
    hours_out = hours_of(travel, job, destination, km_from(travel, job, destination))
    delay = hours_in + node.service + hours_out - stops[position].hours
    duty = sums[work.routes[truck].size - 1].elapsed + delay
    if instance.rules.windowed and not instance.rules.lateness:
        elapsed = after.elapsed - stops[position].hours + hours_in
        waitless = max(before.waitless_before, node.opens - elapsed, after.waitless_after - delay)
        punctual = min(before.punctual_before, node.deadline - elapsed, after.punctual_after - delay)
        duty += max(0.0, waitless - punctual)
    return duty <= instance.trucks[truck].max_duty + _ROUNDING
