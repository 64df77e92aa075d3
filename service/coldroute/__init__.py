"""Live route re-optimisation for refrigerated delivery fleets."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coldroute.api import evaluate, load, replay, solve
    from coldroute_schemas.errors import InputError
    from coldroute_schemas.plan import DrivenDay, Evaluation, Plan
    from coldroute_schemas.problem import Problem

__all__ = ["DrivenDay", "Evaluation", "InputError", "Plan", "Problem", "evaluate", "load", "replay", "solve"]


def __getattr__(name: str) -> object:
    """Every command and worker imports this package, so the API is loaded only when it is used."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("coldroute.api"), name)


def __dir__() -> list[str]:
    return __all__
