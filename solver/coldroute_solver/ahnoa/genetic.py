"""Selection, crossover and mutation: step 5 of the paper's section 3.2.3."""

from collections.abc import Sequence

import numpy as np

from coldroute_solver.ahnoa.decoding import decode
from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.engine import Candidate, Engine, Jobs
from coldroute_solver.kernels.instance import DEPOT
from coldroute_solver.kernels.workspace import UNASSIGNED

CROSSOVER_CHANCE = 0.8
MUTATION_CHANCE = 0.1
_MOST_ROUTES_CROSSED = 6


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
    encoding: Encoding, engine: Engine, plan: Candidate, donor: Candidate, random: np.random.Generator
) -> Candidate:
    """The same idea on whole routes, which keeps what both parents have worked out.

    Some neighbouring routes of the donor replace those that they overlap most. A mutation reinserts two jobs.
    """
    own, theirs = plan.seats["truck"], donor.seats["truck"]
    seed = 1 + random.integers(len(encoding.jobs))
    nearby = np.append(seed, encoding.instance.neighbours[seed].astype(int))
    near_trucks = theirs[nearby[(nearby > 0) & (nearby < len(theirs))]].tolist()
    given = list(dict.fromkeys(near_trucks))[: 1 + random.integers(_MOST_ROUTES_CROSSED)]
    is_given = np.isin(theirs, given) & (theirs != UNASSIGNED) & ~encoding.nodes["tied"][: len(own)]

    sizes = np.bincount(own + 1, minlength=len(encoding.trucks) + 1)
    overlap = np.bincount(own[is_given] + 1, minlength=len(sizes))
    is_out = is_given | (2 * overlap > sizes)[own + 1]
    if random.random() < MUTATION_CHANCE:
        is_out[1 + random.integers(len(encoding.jobs), size=2)] = True

    tour, seats = plan.tour(), plan.seats.copy()
    removed_so_far, trucks = np.cumsum(is_out[tour]), own[tour]
    before_truck = np.append(0, removed_so_far)[np.searchsorted(trucks, trucks)]
    seats["position"][tour] -= (removed_so_far - before_truck).astype(np.int32)
    seats["truck"][is_out] = UNASSIGNED
    return engine.build(seats, _trips_of(donor, is_given), random.permutation(tour[is_out[tour]]))


def _trips_of(plan: Candidate, wanted: np.typing.NDArray[np.bool_]) -> Jobs:
    jobs = plan.tour()
    jobs = jobs[wanted[jobs]]
    seats = plan.seats[jobs]
    ends = np.flatnonzero((np.diff(seats["truck"]) != 0) | (np.diff(seats["position"]) != 1)) + 1
    return np.insert(jobs, np.append(ends, len(jobs)), DEPOT) if len(jobs) else jobs
