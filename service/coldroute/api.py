"""The Python API: what `import coldroute` offers."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Literal, get_args

from coldroute.formats.files import load_events, load_plan, load_problem, load_traffic
from coldroute.formats.files.plan_file import parse_plan
from coldroute.formats.sheets.choices import SheetChoices, pairs_of
from coldroute.formats.text import FilePath
from coldroute.history.offline import learnt_for, with_history
from coldroute.offline.day import prepare_day
from coldroute.offline.evaluation import evaluate_plan
from coldroute_schemas.decoding import parse_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event, Refusal
from coldroute_schemas.plan import DrivenDay, Evaluation, Plan
from coldroute_schemas.problem import Problem, Rounding
from coldroute_solver.settings import Preset, Search

__all__ = ["DrivenDay", "Evaluation", "InputError", "Plan", "Problem", "evaluate", "load", "replay", "solve"]


def load(
    problem: FilePath | Mapping[str, object],
    orders: FilePath | None = None,
    *,
    rounding: Rounding | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | None = None,
) -> Problem:
    """A problem from a JSON, TOML, VRPLIB or Solomon file, or from the same fields in a dictionary.

    `orders` is a CSV file or a workbook that replaces its orders. `columns` gives the heading of a field,
    or under "ignore" headings to leave out; `where` the value or values that a row must have under a
    heading; `sheet` a workbook's sheet. Raises InputError with each fault's place.
    """
    choices = SheetChoices(pairs_of(columns), pairs_of(where), sheet)
    return load_problem(problem, orders, rounding, encoding, choices)


def solve(
    problem: Problem,
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    preset: Preset = "tuned",
    progress: Callable[[float, float], None] | None = None,
    history: FilePath | None = None,
) -> Plan:
    """Plans the day from the depot. With `iterations` instead of `seconds`, a seed gives the same plan.

    `progress` is told the share of the budget that is spent, and the best cost so far. `history` is a folder
    of past days' event logs.
    """
    from coldroute.offline.solving import solve_day

    search = _search(seconds, iterations, seed, workers, preset)
    return solve_day(with_history(prepare_day(problem), history), search, progress)


def evaluate(
    problem: Problem, plan: Plan | Mapping[str, object] | FilePath, *, history: FilePath | None = None
) -> Evaluation:
    """The times, the cost and the broken rules of anyone's plan."""
    if isinstance(plan, str | PathLike):
        written = load_plan(plan)
    else:
        written = parse_plan(plan.model_dump(mode="json") if isinstance(plan, Plan) else plan)
    return evaluate_plan(with_history(prepare_day(problem, problem.date or written.date), history), written)


def replay(
    problem: Problem,
    events: FilePath | Iterable[Mapping[str, object]],
    *,
    policy: Literal["reoptimise", "insert", "all-known"] = "reoptimise",
    slice_seconds: float = 60,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    preset: Preset = "tuned",
    history: FilePath | None = None,
    traffic: FilePath | Mapping[str, object] | None = None,
) -> DrivenDay:
    """Plays a day's events, from a log or as dictionaries, with simulated trucks. The budget is a slice's."""
    from coldroute.simulation.replay import Play, date_played
    from coldroute.simulation.replay import replay as play

    if policy not in get_args(Play) or not slice_seconds > 0:
        raise InputError("policy must be 'reoptimise', 'insert' or 'all-known', and slice_seconds above 0")
    search = _search(seconds, iterations, seed, workers, preset)
    entries: list[Event | Refusal]
    entries = (
        load_events(events) if isinstance(events, str | PathLike) else [parse_event(dict(e)) for e in events]
    )
    truth = None if traffic is None else load_traffic(traffic)
    learnt, remarks = learnt_for(problem, date_played(problem, entries), history)
    day = play(problem, entries, search, slice_seconds, policy, learnt=learnt, traffic=truth).day
    return day.model_copy(update={"warnings": [*day.warnings, *remarks]})


def _search(seconds: float | None, iterations: int | None, seed: int, workers: int, preset: Preset) -> Search:
    if seconds is not None and iterations is not None:
        raise InputError("give seconds or iterations, not both")
    for name, value in (("seconds", seconds), ("iterations", iterations), ("workers", workers)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name}: must be a number above 0 (got {value})")
    if preset not in get_args(Preset):
        raise InputError(f"preset: must be one of {', '.join(get_args(Preset))} (got {preset!r})")
    return Search(seconds, iterations, seed, workers, preset)
