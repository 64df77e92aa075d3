"""A traffic file, in JSON or TOML."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import ValidationError

from coldroute.formats.files.documents import parse_json, parse_toml
from coldroute.formats.text import FilePath, read_text
from coldroute_schemas.errors import InputError, explain
from coldroute_schemas.traffic import Traffic


def load_traffic(given: FilePath | Mapping[str, object]) -> Traffic:
    data: object
    if isinstance(given, Mapping):
        data, source = dict(given), None
    else:
        parse, source = parse_toml if Path(given).suffix.lower() == ".toml" else parse_json, str(given)
        data = parse(read_text(given), source)
    try:
        return Traffic.model_validate(data)
    except ValidationError as error:
        raise InputError(*explain(error, Traffic), source=source) from None
