"""The flags that every searching command shares."""

import math
import sys
from typing import Annotated

import typer

from coldroute_schemas.errors import InputError
from coldroute_solver.settings import DEFAULT_SECONDS, Preset, Search

_PANEL = "Search"
Seconds = Annotated[
    float | None,
    typer.Option(
        envvar="COLDROUTE_SECONDS",
        help="The budget of one solve.",
        show_default=f"{DEFAULT_SECONDS:g}",
        rich_help_panel=_PANEL,
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option(
        envvar="COLDROUTE_ITERATIONS",
        min=1,
        help="Generations instead of seconds: the result repeats for a seed.",
        rich_help_panel=_PANEL,
    ),
]
Seed = Annotated[int, typer.Option(envvar="COLDROUTE_SEED", min=0, rich_help_panel=_PANEL)]
Workers = Annotated[
    int,
    typer.Option(envvar="COLDROUTE_WORKERS", min=1, max=256, help="Cores to use.", rich_help_panel=_PANEL),
]
PresetName = Annotated[Preset, typer.Option("--preset", envvar="COLDROUTE_PRESET", rich_help_panel=_PANEL)]
AsJson = Annotated[bool, typer.Option("--json", help="Put only JSON on standard output.")]


def search_of(
    seconds: float | None, iterations: int | None, seed: int, workers: int, preset: Preset
) -> Search:
    if seconds is not None and iterations is not None:
        raise InputError("--seconds and --iterations: give one of them, not both")
    if seconds is not None:
        check_duration("--seconds", seconds)
    return Search(seconds, iterations, seed, workers, preset)


def check_duration(flag: str, seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"{flag}: must be a number above 0 (got {seconds:g})")


def warm_up_solver() -> None:
    """Loads the solver, and says so where that means compiling it."""
    from coldroute_solver import search

    if not search.is_compiled():
        print("Compiling the solver for this machine. This takes under a minute, once.", file=sys.stderr)
    search.warm_up(clusters=False)
