"""AH-NOA."""

from collections.abc import Callable

from coldroute_solver.settings import Search
from coldroute_solver.task import Solution, Task

Progress = Callable[[float, float], None]
"""Told the share of the budget that is spent, and the best cost so far."""


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels in the cache."""
    raise NotImplementedError


def warm_up() -> None:
    """Loads the kernels, and compiles them where the cache lacks them."""
    raise NotImplementedError


def solve(task: Task, search: Search, progress: Progress | None = None) -> Solution:
    """The best plan found within the budget."""
    raise NotImplementedError
