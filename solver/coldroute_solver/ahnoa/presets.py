"""Three settings of one engine."""

from typing import NamedTuple

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.kernels.annealing import Moves
from coldroute_solver.settings import Component, Search

_ALL_PARTS = frozenset[Component](("nutcracker", "genetic", "clustering", "local_search"))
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


class Recipe(NamedTuple):
    parts: frozenset[Component]
    starts_with_savings: bool
    is_tuned: bool
    moves: Moves


def recipe_for(search: Search, encoding: Encoding) -> Recipe:
    if search.preset == "noa":
        return Recipe(frozenset(["nutcracker"]), False, False, _PAPERS_MOVES)
    if search.preset == "paper":
        return Recipe(_ALL_PARTS - search.without, True, False, _PAPERS_MOVES)
    rules = encoding.instance.rules
    moves = Moves(
        thorough=min(0.3, 10 / rules.job_count**2),
        large=0.3 if rules.windowed else 0.1,
        new_trip=min(
            0.1, max(0.02 if rules.scheduled else 0.002, (2 if rules.priced else 0.5) / rules.job_count)
        ),
    )
    if rules.by_trial and rules.priced:
        # Pricing each insertion is what takes the time there, and looking further for it takes little.
        moves = moves._replace(large=0.02, neighbours=40)
    return Recipe(_ALL_PARTS - search.without, True, True, moves)
