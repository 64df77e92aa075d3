"""Puts steps in words."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from pydantic import BaseModel

from coldroute.sending.master_list import Key
from coldroute.sending.steps import Comparison, Edit, Step
from coldroute_schemas.errors import shown

_MOST_IDS_IN_A_LINE = 10


def counts(steps: Iterable[Step]) -> str:
    outcomes = Counter(step.outcome for step in steps)
    return ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()) or "the sheet has none"


def changes(steps: Sequence[Step]) -> Iterator[str]:
    """A line for each order that something has happened to. A sheet that is all new needs none."""
    is_all_new = all(step.outcome in ("new", "queued", "refused") and not step.known for step in steps)
    has_many_days = len({step.key.date for step in steps}) > 1
    for step in steps:
        is_dated = has_many_days and not step.moved_from
        order = f"order {step.key.id}" + (f" of {step.key.date}" if is_dated else "")
        if step.outcome == "refused":
            yield f"refused: {order}: " + "; ".join(filter(None, (_edits(step.edits), step.refusal)))
        elif step.moved_from:
            yield f"moved: {order}: from {step.moved_from.date} to {step.key.date}"
        elif step.outcome == "missing":
            yield f"missing: {order}: still open on {step.key.date}; --cancel-missing cancels it"
        elif step.outcome != "sent before" and not is_all_new:
            yield f"{step.outcome}: {order}" + (f": {_edits(step.edits)}" if step.edits else "")
        if step.kept and step.known and step.known.is_open:
            kept = ", ".join(f"{name} {_value(edit.old)}" for name, edit in step.kept.items())
            yield f"kept: {order}: {kept}, which somebody else may have set"


def left_alone(comparison: Comparison, cancel_missing: bool) -> Iterator[str]:
    ended, namesakes = defaultdict[str, list[Key]](list), defaultdict[dt.date, list[Key]](list)
    for step in comparison.rows:
        if step.outcome == "sent before" and step.known and not step.known.is_open:
            ended[step.known.state].append(step.key)
    for state, keys in ended.items():
        yield f"stays {state.replace('_', ' ')}: {orders_named(keys)}"
    for key in comparison.namesakes:
        namesakes[key.date].append(key)
    for date, keys in namesakes.items():
        yield (
            f"still open on {date} too: {orders_named(keys)}; "
            "right if the id recurs, but if its date was corrected, cancel that one"
        )
    if cancel_missing and (keys := comparison.of_other_sheets):
        yield f"not cancelled: {orders_named(keys)}, sent from another sheet or with another --where"


def default_day(steps: Iterable[Step], date: dt.date) -> Iterator[str]:
    if any(step.row.date is None for step in steps):
        yield f"Rows with no date are for {date:%A} {date}."


def warnings(late: Mapping[tuple[dt.date, str], Sequence[Step]]) -> Iterator[str]:
    for (date, cause), steps in late.items():
        is_undated = any(step.row.date is None for step in steps)
        remedy = (
            "--date names another day" if is_undated else "correct the date (--date is for rows with none)"
        )
        named = orders_named([step.key for step in steps])
        yield f"warning: too late on {date} for {named}: {cause}; {remedy}"


def orders_named(keys: Sequence[Key]) -> str:
    more = f" and {extra} more" if (extra := len(keys) - _MOST_IDS_IN_A_LINE) > 0 else ""
    ids = ", ".join(key.id for key in keys[:_MOST_IDS_IN_A_LINE])
    return f"order{'s' if len(keys) > 1 else ''} {ids}{more}"


def _edits(edits: Mapping[str, Edit]) -> str:
    return ", ".join(f"{name} {_value(old)} -> {_value(new)}" for name, (old, new) in edits.items())


def _value(value: object) -> str:
    if isinstance(value, BaseModel):
        return f"({', '.join(_value(part) for _, part in value)})"
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_value, value))})"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "none" if value is None else shown(value, 200)
