"""The local search: remove and reinsert, and a few long moves, accepted by simulated annealing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.assembly import complete, load, store
from coldroute_solver.kernels.exchanges import cross_at_gaps, hand_over, join_neighbours, reverse_trip
from coldroute_solver.kernels.fines import count_room, leaves_room, revise_fines
from coldroute_solver.kernels.instance import IMPOSSIBLE, Array, Instance
from coldroute_solver.kernels.jit import entry, inlined, kernel
from coldroute_solver.kernels.journal import finish_move, is_sound
from coldroute_solver.kernels.placing import Manner
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.recreate import force_new_trip, recreate, sort_pool
from coldroute_solver.kernels.references import by_reference
from coldroute_solver.kernels.refitting import refit
from coldroute_solver.kernels.ruin import remove_job, remove_related, remove_strings
from coldroute_solver.kernels.unassigned import (
    absence_change,
    list_unassigned,
    retry,
    retry_unassigned,
    service_change,
)
from coldroute_solver.kernels.workspace import POOL, RETRIED, UNASSIGNED, UNASSIGNED_JOBS, Seat, Workspace


class Moves(NamedTuple):
    """The mix of moves. Chances are for each step."""

    by_relatedness: bool = False
    """The paper's removal, in place of strings."""
    usual_removed: float = 10.0
    longest_string: float = 5.0
    split_string: float = 0.7
    large: float = 0.04
    """The chance of a removal with strings that are longer by `large_scale`."""
    large_scale: float = 2.5
    cross: float = 0.3
    """The chance of swapping the tails of two ruined trips."""
    refit: float = 0.0
    """The chance of changing the vehicles of the ruined routes."""
    neighbours: int = 16
    blink: float = 0.005
    thorough: float = 0.001
    """The chance of removing jobs anywhere, and pricing every position of every truck exactly."""
    new_trip: float = 0.02
    joins: int = 4
    reverse: float = 0.1
    hand_over: float = 0.1
    window: int = 32
    """A move starts from one of so many seeds in a row. The window slides on by one with each step."""
    squeezing: bool = False
    """Whatever it costs, a job that has long been left out takes the place of others."""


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
    """Leaves the last plan in `seats` and the best in `best`. Returns their costs and the improving steps.

    The best is of those with no fine, and costs IMPOSSIBLE where there was none.
    """
    return _improve(by_reference(instance), by_reference(work), moves, run, seats, best)


@kernel
def _improve(
    instance: Instance, work: Workspace, moves: Moves, run: Run, seats: Array[Seat], best: Array[Seat]
) -> tuple[float, float, int]:
    tally, leniency = work.tally[0], work.leniency[0]
    load(instance, work, seats)
    complete(instance, work, run.trips, run.rest, Manner(moves.neighbours, moves.thorough >= 1, 0.0))
    list_unassigned(instance, work)
    if leniency.is_on:
        count_room(instance, work)
    store(instance, work, best)
    best_cost, improvements, temperature = IMPOSSIBLE if tally.fined else tally.cost, 0, run.temperature
    # Moves stay near each other for a while, and so find their data in the processor's cache.
    first, window = below(tally, len(run.seeds)), min(moves.window, len(run.seeds))
    for _ in range(run.steps):
        if work.is_stopped[0]:
            break
        first = first + 1 if first + 1 < len(run.seeds) else 0
        tally.unrevised += 1
        if leniency.is_on and tally.unrevised >= leniency.period:
            revise_fines(instance, work)
        for move in range(3 + moves.joins):
            before, index = tally.cost, first + below(tally, window)
            seed = run.seeds[index if index < len(run.seeds) else index - len(run.seeds)]
            if move == 0:
                ceiling = before - temperature * math.log(1 - uniform(tally))
                verdict = _remove_and_reinsert(instance, work, moves, seed, ceiling)
            elif _long_move(instance, work, moves, move, seed, 3 * temperature):
                ceiling, verdict = before - temperature * math.log(1 - uniform(tally)), 0
            else:
                continue
            keep = verdict >= 0 and is_sound(work) and (verdict > 0 or tally.cost < ceiling)
            keep = keep and (not leniency.is_on or leaves_room(instance, work))
            _finish(instance, work, keep)
            if not keep:
                tally.cost = before
                continue
            improvements += verdict > 0 or tally.cost < before - 1e-9 * before
            if not tally.fined and (verdict > 0 or tally.cost < best_cost - 1e-9 * best_cost):
                best_cost = tally.cost
                store(instance, work, best)
        temperature *= run.cooling
        for index in range(tally.unassigned if moves.squeezing else 0):
            work.absences[work.lists[UNASSIGNED_JOBS, index]] += 1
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
        return uniform(tally) < moves.reverse and reverse_trip(instance, work, seed)
    if move == 2:
        return (
            rules.has_choice_of_trip and uniform(tally) < moves.hand_over and hand_over(instance, work, seed)
        )
    neighbour = instance.neighbours[seed, below(tally, min(8, instance.neighbours.shape[1]))]
    return join_neighbours(instance, work, seed, neighbour, allowance)


@inlined
def _remove_and_reinsert(instance: Instance, work: Workspace, moves: Moves, seed: int, ceiling: float) -> int:
    """Returns the change in service, or -1 where it gave up."""
    tally = work.tally[0]
    tally.pooled, thorough = 0, uniform(tally) < moves.thorough
    if tally.unassigned and not thorough and not work.leniency[0].is_on:
        seed = retry_unassigned(instance, work, seed)
    if thorough:
        _remove_anywhere(instance, work)
    elif moves.by_relatedness:
        remove_related(instance, work, seed, int(moves.usual_removed))
    else:
        scale = moves.large_scale if uniform(tally) < moves.large else 1.0
        remove_strings(
            instance,
            work,
            seed,
            scale * moves.usual_removed,
            scale * moves.longest_string,
            moves.split_string,
        )
        crosses = not tally.retried and uniform(tally) < moves.cross
        if crosses and cross_at_gaps(instance, work, (ceiling - tally.cost) / 2) and not is_sound(work):
            return -1
    retried = tally.retried > 0
    if tally.touched and not retried and uniform(tally) < moves.refit:
        refit(instance, work)
    sort_pool(instance, work, retried and not thorough)
    for index in range(min(tally.pooled, 2)):
        if uniform(tally) >= (0.5 if thorough else moves.new_trip):
            break
        if work.seats[work.lists[POOL, index]].truck == UNASSIGNED:
            force_new_trip(instance, work, work.lists[POOL, index])
    manner = Manner(
        0 if thorough else moves.neighbours, thorough, moves.blink * (1 + 20 * thorough * uniform(tally))
    )
    if not recreate(instance, work, manner, IMPOSSIBLE if retried or thorough else ceiling):
        return -1
    if moves.squeezing and retried:
        return absence_change(work)
    return service_change(instance, work) if retried or thorough else 0


@kernel
def _remove_anywhere(instance: Instance, work: Workspace) -> None:
    """A few jobs of any zone, served or not: in a small task this can reach every plan."""
    tally, count = work.tally[0], instance.rules.job_count
    chance = min(1.0, (0.3 + uniform(tally)) * min(count, 7) / count)
    for job in range(1, count + 1):
        if uniform(tally) < chance and not retry(instance, work, job):
            remove_job(instance, work, job)


@inlined
def _finish(instance: Instance, work: Workspace, keep: bool) -> None:
    tally = work.tally[0]
    if not keep:
        for index in range(tally.retried):
            work.seats[work.lists[RETRIED, index]].truck = UNASSIGNED
    finish_move(instance, work, keep)
    if keep and tally.retried:
        list_unassigned(instance, work)
    tally.retried = 0
