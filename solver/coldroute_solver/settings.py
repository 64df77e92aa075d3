"""How long and in what way to search."""

from dataclasses import dataclass
from typing import Literal

Preset = Literal["tuned", "paper", "noa"]
Component = Literal["nutcracker", "genetic", "clustering", "local_search"]
DEFAULT_SECONDS = 5.0


@dataclass(frozen=True, slots=True)
class Search:
    """A budget of `seconds` or of `iterations` (generations); only the second repeats exactly."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    """Threads that share one search."""
    preset: Preset = "tuned"
    without: frozenset[Component] = frozenset()
    """Parts to leave out, to measure what they contribute."""
