"""Takes jobs off their routes and into the pool."""

from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, NONE, Instance
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import touch
from coldroute_solver.kernels.legs import km_from
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.rows import cut, settle
from coldroute_solver.kernels.workspace import GAPS, POOL, UNASSIGNED, Workspace


@inlined
def pool(work: Workspace, job: int) -> None:
    tally = work.tally[0]
    work.lists[POOL, tally.pooled] = job
    tally.pooled += 1
    work.seats[job].truck = UNASSIGNED


@inlined
def take_out(instance: Instance, work: Workspace, truck: int, start: int, end: int) -> None:
    """The row then needs settling."""
    touch(work, truck)
    for position in range(start, end):
        pool(work, work.stops[truck][position].node)
    cut(instance, work, truck, start, end)


@kernel
def remove_job(instance: Instance, work: Workspace, job: int) -> None:
    truck, position = work.seats[job].truck, work.seats[job].position
    if truck >= 0:
        take_out(instance, work, truck, position, position + 1)
        settle(instance, work, truck, truck)


@inlined
def trip_at(work: Workspace, truck: int, position: int) -> int:
    number = 0
    while work.trips[truck][number].last < position:
        number += 1
    return number


@inlined
def remove_strings(
    instance: Instance, work: Workspace, seed: int, usual: float, longest: float, split: float
) -> None:
    """About `usual` jobs, as strings from the routes round `seed` (Christiaens and Vanden Berghe, 2020)."""
    tally = work.tally[0]
    length_here = longest
    if work.seats[seed].truck >= 0:
        route = work.routes[work.seats[seed].truck]
        length_here = min(longest, (route.size - 1) / route.trip_count - 1)
    strings = int(1 + uniform(tally) * (4 * usual / (1 + max(length_here, 3.0)) - 1))
    for index in range(-1, instance.neighbours.shape[1]):
        job = seed if index < 0 else instance.neighbours[seed, index]
        if job == DEPOT or strings == 0:
            break
        truck, position = work.seats[job].truck, work.seats[job].position
        if truck < 0 or job > instance.rules.job_count or work.routes[truck].touched:
            continue
        trip = work.trips[truck][trip_at(work, truck, position)]
        jobs = trip.last - trip.first - 1
        length, kept = int(1 + uniform(tally) * min(jobs, longest)), 0
        if 1 < length < jobs and uniform(tally) < split:
            kept = 1 + below(tally, jobs - length)
        span = length + kept
        lowest, highest = max(trip.first + 1, position - span + 1), min(position, trip.last - span)
        start = lowest + below(tally, highest - lowest + 1)
        head = 1 + below(tally, length - 1) if kept else 0
        take_out(instance, work, truck, start + head + kept, start + span)
        if kept:
            take_out(instance, work, truck, start, start + head)
        settle(instance, work, truck, truck)
        work.lists[GAPS, truck] = start
        strings -= 1


@kernel
def remove_related(instance: Instance, work: Workspace, seed: int, count: int) -> None:
    """The paper's removal: each time a job with a high R = 1 / (S + d / d_max) to the last one removed."""
    tally, job = work.tally[0], seed
    for _ in range(count):
        truck = work.seats[job].truck
        remove_job(instance, work, job)
        farthest = 1e-9
        for other in range(1, instance.rules.job_count + 1):
            farthest = max(farthest, km_from(instance.travel, job, other))
        related, least = NONE, IMPOSSIBLE
        for other in range(1, instance.rules.job_count + 1):
            if work.seats[other].truck >= 0 and uniform(tally) < 0.3:
                unrelatedness = (work.seats[other].truck != truck) + km_from(
                    instance.travel, job, other
                ) / farthest
                if unrelatedness < least:
                    related, least = other, unrelatedness
        if related == NONE:
            return
        job = related
