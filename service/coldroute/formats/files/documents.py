"""JSON and TOML, with faults told by their line."""

import json
import tomllib
from collections import Counter

from coldroute_schemas.errors import InputError, shown


def parse_json(text: str, source: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
    except RecursionError:
        fault = "is nested too deeply"
    except ValueError as error:
        fault = str(error)
    raise InputError(fault, source=source)


def parse_toml(text: str, source: str) -> object:
    try:
        return tomllib.loads(text)
    except RecursionError:
        fault = "is nested too deeply"
    except ValueError as error:
        fault = f"not valid TOML: {error}"
    raise InputError(fault, source=source)


def _without_repeated_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """JSON would let the last one win in silence."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"the object with the id {shown(fields['id'])}" if "id" in fields else "one object"
        raise ValueError(f"{shown(repeated)} is given twice in {owner}")
    return fields
