"""Bad input, told by its place and its cause."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

_MOST_FAULTS_SHOWN = 10
_UNION_TAGS = {"straight", "matrix", "osrm", "valhalla", "linear", "meet", "[key]"}


class InputError(ValueError):
    """Input that cannot be used. Each of `faults` reads `place: cause`."""

    def __init__(self, *faults: str, source: str | None = None) -> None:
        self.faults, self.source = faults, source
        lines = list(faults[:_MOST_FAULTS_SHOWN])
        if len(faults) > len(lines):
            lines.append(f"and {len(faults) - len(lines)} more")
        super().__init__("\n".join(f"{source}: {line}" if source else line for line in lines))


def shown(value: object, width: int = 60) -> str:
    """A user's value, quoted and cut short, safe to put in a message."""
    text = repr(value)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def suggestion(word: str, known: Sequence[str]) -> str:
    """`; did you mean 'x'?`, or nothing where no known word is close."""
    close = get_close_matches(word.lower(), known, n=1) or [k for k in known if k.startswith(f"{word}_")]
    return f"; did you mean {close[0]!r}?" if close else ""


def explain(error: ValidationError, model: type[BaseModel]) -> list[str]:
    """One `place: cause` line for each fault, unknown fields first: they often cause the others."""
    faults = sorted(error.errors(include_url=False), key=lambda fault: fault["type"] != "extra_forbidden")
    return [f"{_place(_steps(fault))}{_cause(fault, model)}" for fault in faults]


def _steps(fault: ErrorDetails) -> Sequence[int | str]:
    """A wrong `kind` is reported on the table that holds it."""
    if fault["type"] in ("union_tag_invalid", "union_tag_not_found"):
        return [*fault["loc"], fault["ctx"]["discriminator"].strip("'")]
    return fault["loc"]


def _is_tag(step: int | str) -> bool:
    return isinstance(step, str) and (step in _UNION_TAGS or step.startswith(("{", "function-", "list[")))


def _place(steps: Sequence[int | str]) -> str:
    path = "".join(
        f".{step}" if isinstance(step, str) and step.isidentifier() and len(step) < 60 else f"[{shown(step)}]"
        for step in steps
        if not _is_tag(step)
    )
    return f"{path.removeprefix('.')}: " if path else ""


def _cause(fault: ErrorDetails, model: type[BaseModel]) -> str:
    if fault["type"] in ("missing", "union_tag_not_found"):
        return "is missing"
    if fault["type"] == "union_tag_invalid":
        return f"should be one of {fault['ctx']['expected_tags']} (got {shown(fault['ctx']['tag'])})"
    if fault["type"] in ("model_type", "model_attributes_type"):
        return f"should be a table of fields (got {shown(fault['input'])})"
    if fault["type"] == "extra_forbidden":
        *parents, name = fault["loc"]
        return f"unknown field{suggestion(str(name), _fields_at(model, parents))}"
    if fault["type"].startswith("date_"):
        return f"write a date as 2026-01-31 (got {shown(fault['input'])})"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    is_plain = isinstance(fault["input"], str | int | float | None) and fault["type"] != "json_invalid"
    return message[0].lower() + message[1:] + (f" (got {shown(fault['input'])})" if is_plain else "")


def _fields_at(model: type[BaseModel], steps: Sequence[int | str]) -> list[str]:
    models = [model]
    for step in steps:
        fields = [m.model_fields[step] for m in models if isinstance(step, str) and step in m.model_fields]
        if fields:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return [field.alias or name for m in models for name, field in m.model_fields.items()]


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
