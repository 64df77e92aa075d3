"""Three settings of one engine."""

from typing import NamedTuple

from coldroute_solver.ahnoa.encoding import Encoding
from coldroute_solver.ahnoa.features import is_rough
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
    window=2**31,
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
    return Recipe(_ALL_PARTS - search.without, True, True, _tuned_moves(encoding))


def _tuned_moves(encoding: Encoding) -> Moves:
    """Many short strings serve best where loads bind, and longer ones where times do."""
    rules, pays_dispatch = encoding.instance.rules, encoding.fleet["dispatch"].any()
    moves, new_trip = Moves(usual_removed=9.0, refit=0.15), 0.002
    if rules.priced:
        moves = moves._replace(usual_removed=9.5, longest_string=8.0, large=0.02, reverse=0.15)
        moves = moves._replace(neighbours=10, blink=0.002, joins=6 if rules.unhurried else moves.joins)
    if rules.windowed:
        moves = moves._replace(usual_removed=12.0, neighbours=32, cross=0.15, refit=0.02, reverse=0.02)
        moves, new_trip = moves._replace(longest_string=10.0, joins=10), 0.04
    if rules.released:
        moves = moves._replace(usual_removed=15.0, longest_string=6.0)
    if rules.windowed and rules.priced:
        moves = moves._replace(usual_removed=14.0, longest_string=4.5, joins=3, hand_over=0.4)
        new_trip = 0.1
    if rules.by_trial and rules.priced:
        # Pricing each insertion is what takes the time there, and looking further for it takes little.
        moves, new_trip = moves._replace(usual_removed=10.0, longest_string=10.0, neighbours=40), 0.04
        if not is_rough(rules):
            moves = moves._replace(neighbours=14, joins=10, cross=0.4)
    if rules.miss_share:
        # The estimates know nothing of risk, so the place that they favour is passed over more often.
        moves, new_trip = moves._replace(blink=0.02), 0.01
    return moves._replace(
        thorough=min(0.3, 10 / rules.job_count**2),
        new_trip=max(new_trip, min(0.1, (2 if rules.priced else 0.5) / rules.job_count)),
        refit=moves.refit if len(encoding.kinds) > 1 else 0.02 if pays_dispatch else 0.0,
    )
