"""Iterative conditional dispatch (Lan et al. 2024).

In a round, each of several futures is planned together with the known jobs. A job that leaves now in most of
the plans is settled to leave, and one that seldom does to wait. The next round plans around that.
With time to spare, `hedging` takes the place of the later rounds.
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import chain

import numpy as np

from coldroute_solver.anticipation.ballot import Ballot, Vote
from coldroute_solver.anticipation.depots import at_the_depots, open_trips, with_open_trips
from coldroute_solver.anticipation.futures import futures
from coldroute_solver.anticipation.hedging import hedged
from coldroute_solver.anticipation.panel import Opinion, Panel
from coldroute_solver.portions import Portions
from coldroute_solver.punctuality import solve_punctually
from coldroute_solver.task import Outlook, Routes, Solution, Task

_ROUNDS = ((0.7, 0.2), (0.6, 0.3), (0.5, 0.5))
"""For each, the share of the votes from which a job leaves, and that below which it waits."""
_EARLIER_ROUNDS_COUNT = 0.5
_FOR_THE_REAL_PLAN, _FOR_THE_WHOLE, _FOR_A_RESCUE = 0.15, 0.04, 0.01
"""Shares of the budget, each a part of the one before."""
_FOR_A_LARGE_REAL_PLAN, _FOR_HEDGING = 0.45, 0.5
_FUTURES_PER_ROOT_STEP, _HEDGED_PER_ROOT_STEP = 0.8, 0.4
"""A larger budget goes half into more futures, and half into better plans for them."""
_LEAST_STEPS_PER_JOB = 15
_AFRESH_FROM = 25
"""Steps for each job. With these, a fresh search beats one from a plan that was made for other jobs."""
_TWO_TRIES_FROM = 120
_FEWEST_IN_A_ROUND, _FEWEST_HEDGED, _MOST_IN_A_ROUND = 3, 10, 50
_MOST_LEGS_HEDGED = 20_000_000
"""Each future keeps its own tables of legs: these take up to 240 MB."""


def anticipate(task: Task, outlook: Outlook, portions: Portions) -> Solution:
    """A plan of the real jobs alone. No job that is to wait shares a trip with one that is to leave."""
    part, start = at_the_depots(task), task.start
    ballot = Ballot(part, outlook)
    if ballot.open and part.trucks and any(outlook.days):
        routes = _confer(part, outlook, ballot, portions)
        if ballot.leaving:
            start = with_open_trips(task, _with_better_leavers(part, ballot, routes, portions))
    ballot.settle(leaving=ballot.open.copy())
    bound = replace(task, jobs=ballot.bound(task.jobs), start=start)
    solution = solve_punctually(bound, portions, keep=_FOR_A_RESCUE)
    if solution.unassigned:  # No order is lost by waiting.
        free = solve_punctually(replace(task, start=solution.routes), portions)
        if _losses(task, free) < _losses(task, solution):
            return replace(free, leaving=frozenset(outlook.limits))
        solution = replace(
            solution, unassigned={k: free.unassigned.get(k, v) for k, v in solution.unassigned.items()}
        )
    trips = (
        trip for trips in solution.routes.values() for trip in trips if not ballot.leaving.isdisjoint(trip)
    )
    return replace(solution, leaving=frozenset(outlook.limits.keys() & chain.from_iterable(trips)))


def _confer(task: Task, outlook: Outlook, ballot: Ballot, portions: Portions) -> Routes:
    """Settles the whole ballot. Returns routes that nearly agree with it."""
    drawn = futures(task, outlook, np.random.default_rng(portions.search.seed))
    first = next(drawn)
    steps = portions.steps_per_job(jobs := len(task.jobs) + len(first))
    is_afresh = steps / _searches(steps) >= _AFRESH_FROM
    panel = Panel(task, chain([first], drawn), is_afresh)
    count = min(
        round(_HEDGED_PER_ROOT_STEP * math.sqrt(steps)), _MOST_LEGS_HEDGED // jobs**2, _MOST_IN_A_ROUND
    )
    # In bulk, an order to come can join a trip that has left, so a trip's departure does not tell all.
    if count >= _FEWEST_HEDGED and not task.bulk:
        opinion = _by_hedging(panel, ballot, count, portions)
    else:
        kept = _FOR_THE_REAL_PLAN if is_afresh else _FOR_A_LARGE_REAL_PLAN
        opinion = _by_vote(panel, ballot, steps, portions, kept)
    ballot.settle(leaving=opinion.vote.leaving, waiting=ballot.open.copy())
    return opinion.real_routes()


def _by_hedging(panel: Panel, ballot: Ballot, count: int, portions: Portions) -> Opinion:
    opinions = panel.confer(ballot, count, portions, _FOR_THE_REAL_PLAN + _FOR_HEDGING)
    ballot.settle(leaving=set.intersection(*(opinion.vote.full for opinion in opinions)))
    if not (ballot.open and any(opinion.vote.leaving for opinion in opinions)):
        return opinions[0]
    return hedged(opinions, ballot, portions, _FOR_THE_REAL_PLAN)


def _by_vote(panel: Panel, ballot: Ballot, steps: float, portions: Portions, kept: float) -> Opinion:
    """Settles what is clear, round by round. Returns the last round's opinion that is nearest to the rest."""
    searches = _searches((1 - kept) * steps)
    rounds = _ROUNDS[-max(1, int(searches / _FEWEST_IN_A_ROUND)) :]
    count = min(round(searches / len(rounds)), _MOST_IN_A_ROUND)
    support, voters = dict.fromkeys(ballot.open, 0.0), 0.0
    for rounds_left, (leaves_from, waits_below) in zip(range(len(rounds), 0, -1), rounds, strict=True):
        opinions = panel.confer(ballot, count, portions, portions.left - (portions.left - kept) / rounds_left)
        votes = [opinion.vote for opinion in opinions]
        cast = Counter(name for vote in votes for name in vote.leaving)
        support = {name: cast[name] + _EARLIER_ROUNDS_COUNT * support[name] for name in sorted(ballot.open)}
        voters = len(votes) + _EARLIER_ROUNDS_COUNT * voters
        shares = {name: each / voters for name, each in support.items()}
        ballot.settle(leaving=set.intersection(*(vote.full for vote in votes)))
        if rounds_left == 1 or portions.left <= kept:
            break
        ballot.settle(
            leaving={name for name, share in shares.items() if share >= leaves_from},
            waiting={name for name, share in shares.items() if share < waits_below},
        )
        if not ballot.open:
            break
    return min(opinions, key=lambda opinion: _dissent(opinion.vote, shares))


def _searches(steps_per_job: float) -> float:
    return max(
        1.0, min(_FUTURES_PER_ROOT_STEP * math.sqrt(steps_per_job), steps_per_job / _LEAST_STEPS_PER_JOB)
    )


def _losses(task: Task, solution: Solution) -> list[tuple[bool, int]]:
    """The worst first."""
    left_out = (job for job in task.jobs if job.id in solution.unassigned)
    return sorted(((job.promised_to is not None, job.priority) for job in left_out), reverse=True)


def _with_better_leavers(task: Task, ballot: Ballot, routes: Routes, portions: Portions) -> Routes:
    """The trips that leave now are the only ones that are final, so they get a search of their own."""
    staying = {
        name: trips for name, trips in routes.items() if ballot.leaving.isdisjoint(chain.from_iterable(trips))
    }
    elsewhere = ballot.waiting.union(job for trips in staying.values() for trip in trips for job in trip)
    jobs = {job.id: job for job in ballot.bound(task.jobs) if job.id not in elsewhere}
    start = {
        n: [[j for j in trip if j in jobs] for trip in trips]
        for n, trips in routes.items()
        if n not in staying
    }
    own = replace(
        task, jobs=list(jobs.values()), trucks=[t for t in task.trucks if t.id not in staying], start=start
    )
    share = portions.left - _FOR_THE_WHOLE
    if share * portions.steps_per_job(max(1, len(jobs))) < _TWO_TRIES_FROM:
        return {**staying, **portions.solve(own, share).routes}
    tries = portions.solve(own, share / 3), portions.solve(replace(own, start=open_trips(own)), 2 * share / 3)
    return {**staying, **min(tries, key=lambda solution: solution.rank).routes}


def _dissent(vote: Vote, shares: dict[str, float]) -> float:
    """How far a vote is from the others."""
    return math.fsum(1 - share if name in vote.leaving else share for name, share in shares.items())
