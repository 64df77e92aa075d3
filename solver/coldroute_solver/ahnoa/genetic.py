"""Selection, crossover and mutation: step 5 of the paper's section 3.2.3."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from coldroute_solver.ahnoa.decoding import decode
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Draft, Engine, Jobs
from coldroute_solver.kernels.instance import DEPOT
from coldroute_solver.kernels.workspace import UNASSIGNED

CROSSOVER_CHANCE = 0.8
MUTATION_CHANCE = 0.1
_SEAM_NEIGHBOURS = 5


def roulette(plans: Sequence[Candidate], random: np.random.Generator) -> Candidate:
    fitness = np.array([1 / ((1 + sum(plan.missing)) * (abs(plan.cost) + 1e-12)) for plan in plans])
    return plans[int(np.searchsorted(np.cumsum(fitness), random.random() * fitness.sum())) % len(plans)]


def child_of_tours(
    encoding: Encoding, engine: Engine, plan: Candidate, donor: Candidate, random: np.random.Generator
) -> Candidate:
    """A piece of the donor's tour goes in front, and leaves the rest (Figure 5); two jobs swap (Figure 6)."""
    tour = plan.tour()
    if random.random() < CROSSOVER_CHANCE:
        start, end = np.sort(random.integers(len(tour) + 1, size=2))
        piece = donor.tour()[start:end]
        tour = np.concatenate([piece, tour[~np.isin(tour, piece)]])
    if random.random() < MUTATION_CHANCE:
        places = random.integers(len(tour), size=2)
        tour[places] = tour[places[::-1]]
    return decode(encoding, engine, tour)


def child_of_routes(
    encoding: Encoding, plan: Candidate, donor: Candidate, random: np.random.Generator
) -> tuple[Draft, Jobs]:
    """The same idea on whole routes, which keeps what both parents have worked out.

    Some neighbouring routes of the donor, with their vehicles chosen anew, replace those that they overlap
    most. Also returns the seam: the jobs on only one side of that exchange, and their neighbours.
    """
    own, theirs = plan.seats["truck"] + 1, donor.seats["truck"] + 1
    differing = np.flatnonzero(_successors(plan) != _successors(donor))
    seed = int(random.choice(differing) if len(differing) else 1 + random.integers(len(encoding.jobs)))
    nearest_first = _by_nearness(encoding, seed)
    trucks = theirs[nearest_first]
    trucks = trucks[np.sort(np.unique(trucks, return_index=True)[1])]
    count = int((1 + len(trucks) / 2) ** random.random()) if len(differing) else 0
    is_given = np.isin(theirs, trucks[:count]) & (theirs > 0)
    is_given |= _mostly_within(theirs, _mostly_within(own, is_given))
    is_given &= ~encoding.nodes["tied"][: len(own)]
    is_out = is_given | (_mostly_within(own, is_given) & ~encoding.nodes["tied"][: len(own)])

    tour, seats = plan.tour(), plan.seats.copy()
    removed_so_far, rows = np.cumsum(is_out[tour]), own[tour]
    before_truck = np.append(0, removed_so_far)[np.searchsorted(rows, rows)]
    seats["position"][tour] -= (removed_so_far - before_truck).astype(np.int32)
    seats["truck"][is_out] = UNASSIGNED
    draft = Draft(seats, _trips_of(donor, is_given), random.permutation(tour[is_out[tour]]))
    ends = np.append(seed, np.flatnonzero(is_given != _mostly_within(own, is_given)))
    seam = np.union1d(ends, encoding.instance.neighbours[ends, :_SEAM_NEIGHBOURS])
    return draft, seam[(seam > 0) & (seam < len(own))].astype(np.int32)


def region_to_mutate(encoding: Encoding, jobs: int, random: np.random.Generator) -> Jobs:
    """So many jobs round a random one, to be melted and set again."""
    return np.sort(_by_nearness(encoding, 1 + int(random.integers(len(encoding.jobs))))[:jobs])


def _by_nearness(encoding: Encoding, seed: int) -> Jobs:
    """Those that could share a trip with it come first."""
    jobs = np.arange(1, len(encoding.jobs) + 1, dtype=np.int32)
    km, zones = encoding.km_between(np.full_like(jobs, seed), jobs), encoding.nodes["zone"]
    if not encoding.fleet["mixes_zones"].all():
        km += encoding.travel.farthest * (zones[jobs] != zones[seed])
    return jobs[np.argsort(km)]


def _successors(plan: Candidate) -> Jobs:
    tour, following = plan.tour(), np.zeros(len(plan.seats), np.int32)
    following[tour[:-1]] = tour[1:] * (np.diff(plan.seats["position"][tour]) == 1)
    return following


def _mostly_within(trucks: NDArray[np.int32], is_within: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The jobs of those trucks, counted from 1, of whose jobs most are within a set."""
    return np.asarray((2 * np.bincount(trucks, is_within) > np.bincount(trucks))[trucks] & (trucks > 0))


def _trips_of(plan: Candidate, wanted: NDArray[np.bool_]) -> Jobs:
    jobs = plan.tour()
    jobs = jobs[wanted[jobs]]
    seats = plan.seats[jobs]
    ends = np.flatnonzero((np.diff(seats["truck"]) != 0) | (np.diff(seats["position"]) != 1)) + 1
    return np.insert(jobs, np.append(ends, len(jobs)), DEPOT) if len(jobs) else jobs
