"""Anyone's plan: JSON with as little as vehicles and order ids, or a VRPLIB solution."""

import re

from pydantic import ValidationError

from coldroute.formats.files.documents import parse_json
from coldroute.formats.text import FilePath, read_text
from coldroute_schemas.errors import InputError, explain
from coldroute_schemas.written_plan import WrittenPlan

_SOLUTION_ROUTE = re.compile(r"^\s*Route\s*#?\d+\s*:(.*)$", re.MULTILINE)


def load_plan(path: FilePath) -> WrittenPlan:
    text = read_text(path)
    if routes := _SOLUTION_ROUTE.findall(text):
        fields = [
            {"vehicle": f"vehicle-{number}", "trips": _trips(stops)} for number, stops in enumerate(routes, 1)
        ]
        return parse_plan({"routes": fields}, str(path))
    return parse_plan(parse_json(text, str(path)), str(path))


def _trips(stops: str) -> list[dict[str, list[str]]]:
    """A 0 is a call at the depot to reload."""
    return [{"stops": trip.split()} for trip in re.split(r"(?<!\S)0(?!\S)", stops) if trip.strip()]


def parse_plan(data: object, source: str | None = None) -> WrittenPlan:
    try:
        return WrittenPlan.model_validate(data)
    except ValidationError as error:
        raise InputError(*explain(error, WrittenPlan), source=source) from None
