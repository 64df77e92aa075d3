"""Moves of long pieces, which reinserting jobs one by one cannot find.

Each returns whether it changed the rows; the caller keeps or undoes the change.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.kernels.instance import DEPOT, NONE, Instance, is_job
from coldroute_solver.kernels.jit import inlined, kernel
from coldroute_solver.kernels.journal import touch
from coldroute_solver.kernels.legs import hours_of, km_from
from coldroute_solver.kernels.loading import SLACK_KG
from coldroute_solver.kernels.placing import idle_truck
from coldroute_solver.kernels.random_numbers import below, uniform
from coldroute_solver.kernels.rows import cut, settle, splice
from coldroute_solver.kernels.ruin import trip_at
from coldroute_solver.kernels.workspace import BUFFER, GAPS, OTHER_BUFFER, TOUCHED, Workspace


class Piece(NamedTuple):
    """The stops of a truck from `start` up to `end`."""

    truck: int
    start: int
    end: int


@inlined
def _piece(truck: int, start: int, end: int) -> Piece:
    """Through here, so that its numbers have one width."""
    return Piece(truck, start, end)


@inlined
def _read(work: Workspace, piece: Piece, nodes: NDArray[np.int32]) -> None:
    for position in range(piece.start, piece.end):
        nodes[position - piece.start] = work.stops[piece.truck][position].node


@inlined
def _rewrite(instance: Instance, work: Workspace, piece: Piece, nodes: NDArray[np.int32]) -> None:
    touch(work, piece.truck)
    splice(instance, work, piece.truck, piece.start, piece.end, nodes)
    settle(instance, work, piece.truck, piece.truck)


@inlined
def _may_take(instance: Instance, truck: int, nodes: NDArray[np.int32]) -> bool:
    allowed = True
    for node in nodes:
        allowed &= instance.may_take[instance.trucks[truck].profile, node]
    return allowed


@kernel
def _swap(instance: Instance, work: Workspace, one: Piece, other: Piece) -> bool:
    given, taken = (
        work.lists[BUFFER, : one.end - one.start],
        work.lists[OTHER_BUFFER, : other.end - other.start],
    )
    _read(work, one, given)
    _read(work, other, taken)
    if instance.rules.barred and not (
        _may_take(instance, other.truck, given) and _may_take(instance, one.truck, taken)
    ):
        return False
    room, growth = len(work.stops[0]), len(taken) - len(given)
    if work.routes[one.truck].size + growth > room or work.routes[other.truck].size - growth > room:
        return False
    touch(work, other.truck)
    _rewrite(instance, work, one, taken)
    if not work.routes[one.truck].broken:  # Else the move is undone anyway.
        _rewrite(instance, work, other, given)
    return True


@inlined
def _kg_between(instance: Instance, work: Workspace, truck: int, start: int, end: int) -> float:
    kg = 0.0
    for position in range(start, end):
        kg += instance.nodes[work.stops[truck][position].node].kg
    return kg


@inlined
def _end_alike(instance: Instance, work: Workspace, truck: int, other: int) -> bool:
    """Whether a tail has as much time on the one truck as on the other."""
    one, two = instance.trucks[truck], instance.trucks[other]
    return work.routes[truck].trip_count + work.routes[other].trip_count == 2 and one.ends == two.ends


@inlined
def join_neighbours(instance: Instance, work: Workspace, job: int, neighbour: int, allowance: float) -> bool:
    """Makes `neighbour` follow `job`, by swapping their trips' tails (2-opt*) or by a reversal (2-opt)."""
    if neighbour == DEPOT or neighbour > instance.rules.job_count:
        return False
    travel, here, there = instance.travel, work.seats[job], work.seats[neighbour]
    truck, other, parted, joined = here.truck, there.truck, here.position + 1, there.position
    if truck < 0 or other < 0 or (truck == other and joined <= parted):
        return False
    stops, others = work.stops[truck], work.stops[other]
    km = km_from(travel, job, neighbour)
    if truck == other:
        closing_km = km_from(travel, stops[parted].node, stops[joined + 1].node) - stops[joined + 1].km
    else:
        closing_km = km_from(travel, others[joined - 1].node, stops[parted].node) - others[joined].km
    allowance -= (km + closing_km - stops[parted].km) * instance.trucks[truck].least_per_km
    if allowance <= 0:
        return False
    trip, other_trip = (
        work.trips[truck][trip_at(work, truck, parted)],
        work.trips[other][trip_at(work, other, joined)],
    )
    arrives = stops[parted - 1].leaves + hours_of(travel, job, neighbour, km)
    if truck == other:
        if joined > trip.last or (instance.rules.windowed and others[joined].opens > stops[parted].deadline):
            return False
        return _reverse(instance, work, truck, parted, joined + 1)
    if instance.rules.timed:
        before = others[joined - 1]
        closes = before.leaves + hours_of(
            travel, before.node, stops[parted].node, closing_km + others[joined].km
        )
        grace = allowance / work.leniency[0].per_hour
        if max(arrives - others[joined].deadline, closes - stops[parted].deadline) > grace:
            return False
        is_late = max(arrives - others[joined].latest, closes - stops[parted].latest) > grace
        if is_late and _end_alike(instance, work, truck, other):
            return False
    gained = _kg_between(instance, work, other, joined, other_trip.last)
    gained -= _kg_between(instance, work, truck, parted, trip.last)
    overload = max(gained - trip.room, -gained - other_trip.room) - SLACK_KG
    fines = work.routes[truck].fine + work.routes[other].fine
    if (
        overload > work.leniency[0].most_overload
        or overload * work.routes[truck].fine_per_kg > allowance + fines
    ):
        return False
    return _swap(instance, work, _piece(truck, parted, trip.last), _piece(other, joined, other_trip.last))


@kernel
def cross_at_gaps(instance: Instance, work: Workspace, allowance: float) -> bool:
    """Swaps the tails of two ruined trips where their strings were. Whole, they seldom have the room."""
    count = work.tally[0].touched
    for pair in range(count * count):
        truck, other = work.lists[TOUCHED, pair // count], work.lists[TOUCHED, pair % count]
        parted, joined = work.lists[GAPS, truck], work.lists[GAPS, other]
        if truck != other and parted < work.routes[truck].size and joined < work.routes[other].size:
            job, neighbour = work.stops[truck][parted - 1].node, work.stops[other][joined].node
            if is_job(instance.rules, job) and join_neighbours(instance, work, job, neighbour, allowance):
                return True
    return False


@kernel
def _reverse(instance: Instance, work: Workspace, truck: int, start: int, end: int) -> bool:
    nodes = work.lists[BUFFER, : end - start]
    for position in range(start, end):
        nodes[end - 1 - position] = work.stops[truck][position].node
    _rewrite(instance, work, Piece(truck, start, end), nodes)
    return True


@kernel
def reverse_trip(instance: Instance, work: Workspace, job: int) -> bool:
    """The heavy and the perishable should go first. Where it costs nothing, it offers other tails to swap."""
    truck = work.seats[job].truck
    trip = work.trips[truck][trip_at(work, truck, work.seats[job].position)]
    return _reverse(instance, work, truck, trip.first + 1, trip.last)


@kernel
def hand_over(instance: Instance, work: Workspace, job: int) -> bool:
    """Gives a job's trip, alone or with the rest of the day, to another truck; perhaps for one of its own."""
    tally, truck = work.tally[0], work.seats[job].truck
    number, other = trip_at(work, truck, work.seats[job].position), below(tally, len(instance.trucks))
    if len(instance.kinds) > 1 and uniform(tally) < 0.3:
        other = idle_truck(instance, work, below(tally, len(instance.kinds) - 1))
    if other == NONE or work.routes[other].frozen or (number == 0 and instance.trucks[truck].is_out):
        return False
    start, end = work.trips[truck][number].first + 1, work.trips[truck][number].last + 1
    fixed, count = 1 if instance.trucks[other].is_out else 0, work.routes[other].trip_count
    slot = fixed + below(tally, count + 1 - fixed)
    other_start = other_end = work.trips[other][slot - 1].last + 1 if slot else 1
    if other == truck:
        return _move_within_day(instance, work, truck, start, end, other_start)
    choice = uniform(tally)
    if choice < 0.25:
        end, other_end = work.routes[truck].size, work.routes[other].size
    elif slot < count and (choice < 0.6 or count == instance.trucks[other].max_trips):
        other_end = work.trips[other][slot].last + 1
    elif count == instance.trucks[other].max_trips:
        return False
    return _swap(instance, work, _piece(truck, start, end), _piece(other, other_start, other_end))


@inlined
def _move_within_day(instance: Instance, work: Workspace, truck: int, start: int, end: int, to: int) -> bool:
    if start <= to <= end:
        return False
    nodes = work.lists[BUFFER, : end - start]
    _read(work, Piece(truck, start, end), nodes)
    to -= len(nodes) if to > end else 0
    cut(instance, work, truck, start, end)
    _rewrite(instance, work, Piece(truck, to, to), nodes)
    return True
