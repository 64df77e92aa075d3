"""Random numbers that cost a few cycles (xorshift64*)."""

import numpy as np

from coldroute_solver.kernels.jit import inlined
from coldroute_solver.kernels.workspace import Tally


@inlined
def uniform(tally: Tally) -> float:
    """From 0 up to, but never, 1."""
    state = tally.random
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    tally.random = state
    return float(np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53


@inlined
def below(tally: Tally, limit: int) -> int:
    return int(uniform(tally) * limit)
