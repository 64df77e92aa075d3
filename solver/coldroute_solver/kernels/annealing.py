"""The local search: remove and reinsert, and a few long moves, accepted by simulated annealing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.assembly import complete, load, store
from coldroute_solver.kernels.chance import below, uniform
from coldroute_solver.kernels.exchanges import hand_over, join_neighbours, reverse_trip
from coldroute_solver.kernels.instance import DEPOT, IMPOSSIBLE, Array, Instance
from coldroute_solver.kernels.jit import entry, inlined, kernel
from coldroute_solver.kernels.journal import finish_move, is_sound
from coldroute_solver.kernels.placing import Manner
from coldroute_solver.kernels.recreate import force_new_trip, recreate, sort_pool
from coldroute_solver.kernels.references import by_reference
from coldroute_solver.kernels.ruin import pool, remove_related, remove_strings
from coldroute_solver.kernels.workspace import ABSENT, POOL, RETRIED, UNASSIGNED, Seat, Workspace

_MOST_RETRIED = 4


class Moves(NamedTuple):
    """The mix of moves. Chances are for each step."""

    by_relatedness: bool = False
    """The paper's removal, in place of strings."""
    usual_removed: float = 10.0
    longest_string: float = 10.0
    split_string: float = 0.5
    neighbours: int = 20
    blink: float = 0.01
    thorough: float = 0.001
    """The chance that insertion prices every position of every truck exactly."""
    new_trip: float = 0.02
    joins: int = 2
    reverse: float = 0.02
    hand_over: float = 0.1


class Run(NamedTuple):
    """One call's work: complete a plan, then search from it."""

    trips: NDArray[np.int32]
    rest: NDArray[np.int32]
    seeds: NDArray[np.int32]
    """The jobs that moves may start from."""
    steps: int
    temperature: float
    cooling: float


@entry
def improve(
    instance: Instance, work: Workspace, moves: Moves, run: Run, seats: Array[Seat], best: Array[Seat]
) -> tuple[float, float, int]:
    """Leaves the last plan in `seats` and the best in `best`. Returns their costs and the improving steps."""
    return _improve(by_reference(instance), by_reference(work), moves, run, seats, best)


@kernel
def _improve(
    instance: Instance, work: Workspace, moves: Moves, run: Run, seats: Array[Seat], best: Array[Seat]
) -> tuple[float, float, int]:
    tally = work.tally[0]
    load(instance, work, seats)
    complete(instance, work, run.trips, run.rest, Manner(moves.neighbours, moves.thorough >= 1, 0.0))
    _list_absent(instance, work)
    store(instance, work, best)
    best_cost, improvements, temperature = tally.cost, 0, run.temperature
    for _ in range(run.steps):
        for move in range(3 + moves.joins):
            before, seed = tally.cost, run.seeds[below(tally, len(run.seeds))]
            if move == 0:
                ceiling = before - temperature * math.log(1 - uniform(tally))
                verdict = _remove_and_reinsert(instance, work, moves, seed, ceiling)
            elif _long_move(instance, work, moves, move, seed, 3 * temperature):
                ceiling, verdict = before - temperature * math.log(1 - uniform(tally)), 0
            else:
                continue
            keep = verdict >= 0 and is_sound(work) and (verdict > 0 or tally.cost < ceiling)
            _finish(instance, work, keep, move == 0)
            if not keep:
                tally.cost = before
            elif verdict > 0 or tally.cost < before - 1e-9 * before:
                improvements += 1
                if verdict > 0 or tally.cost < best_cost - 1e-9 * best_cost:
                    best_cost = tally.cost
                    store(instance, work, best)
        temperature *= run.cooling
    store(instance, work, seats)
    return tally.cost, best_cost, improvements


@inlined
def _long_move(
    instance: Instance, work: Workspace, moves: Moves, move: int, seed: int, allowance: float
) -> bool:
    tally, rules = work.tally[0], instance.rules
    if work.seats[seed].truck < 0:
        return False
    if move == 1:
        return rules.priced and uniform(tally) < moves.reverse and reverse_trip(instance, work, seed)
    if move == 2:
        return (
            rules.has_choice_of_trip and uniform(tally) < moves.hand_over and hand_over(instance, work, seed)
        )
    neighbour = instance.neighbours[seed, below(tally, min(8, instance.neighbours.shape[1]))]
    return join_neighbours(instance, work, seed, neighbour, allowance)


@inlined
def _remove_and_reinsert(instance: Instance, work: Workspace, moves: Moves, seed: int, ceiling: float) -> int:
    """Returns 1 where more, or more important, jobs are served than before; -1 for fewer, or for giving up."""
    tally = work.tally[0]
    tally.pooled = 0
    if tally.absent:
        seed = _retry_absent(instance, work, seed)
    retried = tally.pooled
    if moves.by_relatedness:
        remove_related(instance, work, seed, int(moves.usual_removed))
    else:
        remove_strings(instance, work, seed, moves.usual_removed, moves.longest_string, moves.split_string)
    for index in range(retried):
        work.lists[RETRIED, index] = work.lists[POOL, index]
    sort_pool(instance, work, retried > 0)
    if tally.pooled and uniform(tally) < moves.new_trip:
        force_new_trip(instance, work, work.lists[POOL, 0])
    thorough = uniform(tally) < moves.thorough
    manner = Manner(
        0 if thorough else moves.neighbours, thorough, moves.blink * (1 + 20 * thorough * uniform(tally))
    )
    if not recreate(instance, work, manner, IMPOSSIBLE if retried or thorough else ceiling):
        return -1
    return _service_change(instance, work, retried) if retried or thorough else 0


@kernel
def _retry_absent(instance: Instance, work: Workspace, seed: int) -> int:
    """Pools the unserved jobs round the seed; now and then one of them becomes the seed."""
    tally = work.tally[0]
    if uniform(tally) < 0.25:
        job = work.lists[ABSENT, below(tally, tally.absent)]
        pool(work, job)
        seed = job if uniform(tally) < 0.7 else seed
    elif work.seats[seed].truck == UNASSIGNED:
        pool(work, seed)
    for index in range(min(10, instance.neighbours.shape[1])):
        job = instance.neighbours[seed, index]
        is_new = tally.pooled == 0 or work.lists[POOL, 0] != job
        if job != DEPOT and work.seats[job].truck == UNASSIGNED and is_new and tally.pooled < _MOST_RETRIED:
            pool(work, job)
    return seed


@kernel
def _service_change(instance: Instance, work: Workspace, retried: int) -> int:
    """Compares the pool's unserved jobs with those that were unserved, the most important tier first."""
    tier = -1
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


@inlined
def _finish(instance: Instance, work: Workspace, keep: bool, used_pool: bool) -> None:
    tally = work.tally[0]
    has_absent = used_pool and tally.absent > 0
    if has_absent and not keep:
        for index in range(tally.pooled):
            work.seats[work.lists[POOL, index]].truck = UNASSIGNED
    finish_move(instance, work, keep)
    if has_absent and keep:
        _list_absent(instance, work)


@inlined
def _list_absent(instance: Instance, work: Workspace) -> None:
    tally = work.tally[0]
    tally.absent = 0
    for job in range(1, instance.rules.job_count + 1):
        if work.seats[job].truck == UNASSIGNED:
            work.lists[ABSENT, tally.absent] = job
            tally.absent += 1
