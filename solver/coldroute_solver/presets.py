"""Three settings of one engine."""

from dataclasses import dataclass

from coldroute_solver.kernels.annealing import Moves
from coldroute_solver.settings import Part, Preset


@dataclass(frozen=True)
class Recipe:
    parts: frozenset[Part]
    starts_with_savings: bool
    is_scheduled: bool
    """The population, and the share of the Nutcracker and genetic steps, follow the budget; the search anneals."""
    population: int
    moves: Moves


_ALL_PARTS = frozenset[Part](("nutcracker", "genetic", "clustering", "local_search"))
_PAPERS_MOVES = Moves(
    by_relatedness=True,
    neighbours=0,
    blink=0.0,
    thorough=0.0,
    new_trip=0.0,
    joins=0,
    reverse=0.0,
    hand_over=0.0,
)
RECIPES: dict[Preset, Recipe] = {
    "noa": Recipe(frozenset(["nutcracker"]), False, False, 50, _PAPERS_MOVES),
    "paper": Recipe(_ALL_PARTS, True, False, 50, _PAPERS_MOVES),
    "tuned": Recipe(_ALL_PARTS, True, True, 8, Moves()),
}
