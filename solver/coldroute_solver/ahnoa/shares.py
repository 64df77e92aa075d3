"""How the `tuned` search shares out its budget, by the steps that it will have for each job."""

from typing import NamedTuple

import numpy as np

from coldroute_solver.ahnoa.encoding import Encoding

_MOST_STARTS = 6
_FEWEST_BIRDS, _MOST_BIRDS = 3, 10
_LEAST_STEPS_PER_JOB = 150
"""For each of several birds."""
_SCOUTS = 20
_SCOUTING_STEPS_PER_JOB = 100
_STEPS_PER_JOB_TO_SCOUT_WINDOWS = 1000
"""With fewer, chance decides between the scouts, and a wrong mix is dear."""
_BREEDING, _TOKEN = 0.4, 0.01
_STEPS_PER_JOB_TO_START_AFRESH = 30
"""With fewer, no new plan would catch up with a warm start."""
_STEPS_PER_JOB_TO_BREED = 300
"""From these on, a warm start is crossed with what annealing has made of it."""


class Shares(NamedTuple):
    starts: int
    """How many first plans to build."""
    scouting: float
    """Of the budget."""
    scouting_steps: int
    """Of annealing, for each position."""
    birds: int
    breeding: float
    """Of what scouting leaves."""


def shares_for(encoding: Encoding, steps: float, chooses_mix: bool) -> Shares:
    jobs, windowed = len(encoding.jobs), encoding.instance.rules.windowed
    per_job = steps / jobs
    # With windows a short annealing says less about a mix, and a long one leaves it anyway.
    weighs_mixes = chooses_mix and (not windowed or per_job > _STEPS_PER_JOB_TO_SCOUT_WINDOWS)
    scouting = _TOKEN / 2 if not weighs_mixes else 0.12 if windowed else 0.2
    scouting_steps = int(min(scouting * steps / _SCOUTS, _SCOUTING_STEPS_PER_JOB * jobs))
    # One long annealing beats several short ones, unless crossing them gains much. It does where routes
    # differ by their windows or vehicles; large plans that only loads bind have too little in common.
    size = np.bincount(encoding.nodes["zone"][1 : jobs + 1]).max()
    per_bird = min(150 + size / 2, 500) if windowed else 3 * size if chooses_mix else size**1.5 / 3
    birds = min(int(per_job / max(per_bird, _LEAST_STEPS_PER_JOB)), _MOST_BIRDS)
    birds = birds if birds >= _FEWEST_BIRDS else 1
    has_mates = birds > 1 or (encoding.is_mostly_planned and per_job > _STEPS_PER_JOB_TO_BREED)
    is_rushed = encoding.is_mostly_planned and per_job < _STEPS_PER_JOB_TO_START_AFRESH
    return Shares(
        starts=1 if is_rushed else min(_MOST_STARTS, 2 + int(per_job / 100)),
        scouting=0.0 if is_rushed else scouting,
        scouting_steps=scouting_steps if weighs_mixes else 0,
        birds=birds,
        breeding=_BREEDING if has_mates else _TOKEN,
    )
