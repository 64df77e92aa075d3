"""Jobs that are not served: when they are tried again, and whether a move serves more than before."""

from coldroute_solver.kernels.instance import DEPOT, Instance
from coldroute_solver.kernels.jit import kernel
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.ruin import pool
from coldroute_solver.kernels.workspace import POOL, RETRIED, UNASSIGNED, UNASSIGNED_JOBS, Workspace

_MOST_RETRIED = 4


@kernel
def retry_unassigned(instance: Instance, work: Workspace, seed: int) -> int:
    """Pools the unserved jobs round the seed. Returns the seed, which is now and then one of them."""
    tally = work.tally[0]
    job = work.lists[UNASSIGNED_JOBS, below(tally, tally.unassigned)] if uniform(tally) < 0.25 else seed
    if retry(instance, work, job) and uniform(tally) < 0.7:
        seed = job
    for neighbour in instance.neighbours[seed, :10]:
        if neighbour != DEPOT and neighbour != job and tally.retried < _MOST_RETRIED:
            retry(instance, work, neighbour)
    return seed


@kernel
def retry(instance: Instance, work: Workspace, job: int) -> bool:
    """Pools a job if it is unserved."""
    tally = work.tally[0]
    if work.leniency[0].is_on:
        return False  # A fine must not buy it a place.
    if work.seats[job].truck != UNASSIGNED or (instance.nodes[job].hopeless and uniform(tally) > 0.02):
        return False
    pool(work, job)
    work.lists[RETRIED, tally.retried] = job
    tally.retried += 1
    return True


@kernel
def service_change(instance: Instance, work: Workspace) -> int:
    """1 where more, or more important, jobs are served than before the move; -1 for fewer; else 0."""
    tier, retried = -1, work.tally[0].retried
    while True:
        next_tier, gained = len(instance.nodes), 0
        for index in range(retried + work.tally[0].pooled):
            was_out = index < retried
            job = work.lists[RETRIED, index] if was_out else work.lists[POOL, index - retried]
            if was_out or work.seats[job].truck == UNASSIGNED:
                own = instance.nodes[job].tier
                gained += (own == tier) * (1 if was_out else -1)
                next_tier = min(next_tier, own) if own > tier else next_tier
        if gained or next_tier == len(instance.nodes):
            return int(gained > 0) - int(gained < 0)
        tier = next_tier


@kernel
def absence_change(work: Workspace) -> int:
    """1 where fewer jobs are out than before the move, or ones that have been out for less long."""
    tally = work.tally[0]
    fewer, relief = 0, 0
    for index in range(tally.retried):
        fewer, relief = fewer + 1, relief + work.absences[work.lists[RETRIED, index]]
    for job in work.lists[POOL, : tally.pooled]:
        if work.seats[job].truck == UNASSIGNED:
            fewer, relief = fewer - 1, relief - work.absences[job]
    return 1 if fewer > 0 or relief > 0 else 0 if fewer == relief == 0 else -1


@kernel
def list_unassigned(instance: Instance, work: Workspace) -> None:
    tally = work.tally[0]
    tally.unassigned = 0
    for job in range(1, instance.rules.job_count + 1):
        if work.seats[job].truck == UNASSIGNED:
            work.lists[UNASSIGNED_JOBS, tally.unassigned] = job
            tally.unassigned += 1
