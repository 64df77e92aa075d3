"""Progressive hedging (Rockafellar and Wets, 1991): the plans for several futures agree on what leaves.

A vote counts plans, and is blind to their cost. Here each plan pays more in every round for a job on which
it differs from the others, so it gives way first where that costs it least.
"""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from coldroute_solver.anticipation.ballot import Ballot
from coldroute_solver.anticipation.panel import Opinion
from coldroute_solver.portions import Portions
from coldroute_solver.search import Reviser

_ROUNDS = 7
_FIRST_PRESSURE, _LAST_PRESSURE = 0.5, 4.0
"""In typical legs. A job pays half of it for differing from every other plan."""
_MEMORY = 0.8
"""What a difference adds for good to the job's price in that plan. If it grew too, the plans would swing."""
_HASTE = 0.03
"""What waiting costs besides. A plan that knows its future makes more of waiting than a real day will."""
_FIRST_STEPS_PER_JOB = 4


def hedged(opinions: Sequence[Opinion], ballot: Ballot, portions: Portions, until_left: float) -> Opinion:
    """The revised opinion that is nearest to all the others."""
    names = sorted(ballot.open)
    tasks = [replace(opinion.scenario, start=opinion.plan) for opinion in opinions]
    revisers = [Reviser(task, names, ballot.until, portions.next_seed(), portions.stop) for task in tasks]
    leaves = np.array([[name in opinion.vote.leaving for name in names] for opinion in opinions])
    prices, turns = np.zeros(leaves.shape), _ROUNDS * len(tasks)
    leg, spent, steps_made = fmean(reviser.leg for reviser in revisers), 0.0, 0.0
    for pressure in np.geomspace(_FIRST_PRESSURE, _LAST_PRESSURE, _ROUNDS):
        prices += _MEMORY * (leaves - leaves.mean(axis=0))
        for number, (task, reviser) in enumerate(zip(tasks, revisers, strict=True)):
            if (before := portions.left) <= until_left:
                break
            affordable = steps_made / spent * (before - until_left) / turns if spent else 0.0
            steps = round(affordable) or _FIRST_STEPS_PER_JOB * len(task.jobs)
            leanings = pressure * (leaves.mean(axis=0) - 0.5) - prices[number] + _HASTE
            leaves[number] = reviser.revise(leg * leanings, leaves[number], steps)
            portions.count(steps, len(task.jobs))
            spent, steps_made, turns = spent + before - portions.left, steps_made + steps, turns - 1
    nearest = int(np.abs(leaves - leaves.mean(axis=0)).sum(axis=1).argmin())
    scenario, routes = opinions[nearest].scenario, revisers[nearest].routes()
    return Opinion(ballot.vote(scenario, routes), scenario, routes)
