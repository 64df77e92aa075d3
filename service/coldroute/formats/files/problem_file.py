"""A problem from a fleet file or a benchmark instance, with the orders of a sheet if there is one."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from coldroute.formats.files.documents import parse_json, parse_toml
from coldroute.formats.remarks import collected_remarks
from coldroute.formats.sheets import SheetChoices, check_columns, load_orders, load_sites
from coldroute.formats.sheets.choices import Pairs, of_sites
from coldroute.formats.text import FilePath, read_text
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem, Rounding, StraightTravel

_INSTANCE_HEADING = re.compile(r"^[ \t]*(?:[A-Z_]+_SECTION|VEHICLE)[ \t:]*$", re.MULTILINE)


def load_problem(
    origin: FilePath | Mapping[str, object],
    orders: FilePath | None = None,
    rounding: Rounding | None = None,
    encoding: str | None = None,
    choices: SheetChoices | None = None,
) -> Problem:
    """Reads JSON, TOML, VRPLIB or Solomon. Raises InputError with the place and the cause of each fault.

    `orders` is a sheet that replaces the file's orders; `encoding` and `choices` say how to read it.
    A sheet of sites is found from the fleet file's folder or, for a dictionary, the working one.
    `rounding` replaces that of straight travel.
    """
    choices = choices or SheetChoices()
    site_columns, choices = of_sites(choices.columns), choices.for_orders()
    if orders is None and choices != SheetChoices():
        raise InputError("--column, --where and --sheet are about an order sheet; name one with --orders")
    with collected_remarks() as remarks:
        problem = _fleet(origin, rounding, encoding, site_columns)
        if orders is not None:
            problem = problem.model_copy(update={"orders": load_orders(orders, problem, encoding, choices)})
    return problem.with_remarks(remarks)


def _fleet(
    origin: FilePath | Mapping[str, object],
    rounding: Rounding | None,
    encoding: str | None,
    site_columns: Pairs,
) -> Problem:
    source = None if isinstance(origin, Mapping) else str(origin)
    fields = dict(origin) if isinstance(origin, Mapping) else _fields(read_text(origin), Path(origin))
    if isinstance(fields, dict) and isinstance(sheet := fields.get("sites"), str | PathLike):
        if not str(sheet).strip():
            raise InputError("sites: is blank; give a list, or the path of a sheet", source=source)
        bare = parse_problem(fields | {"sites": [], "orders": []}, source)
        fields["sites"] = load_sites(Path(source or "").parent / sheet, bare, encoding, site_columns)
    elif site_columns:
        raise InputError("--column: 'sites.' is about a sheet of sites, and the fleet file names none")
    problem = parse_problem(fields, source)
    check_columns(problem, source)
    if rounding is not None:
        if not isinstance(problem.travel, StraightTravel):
            raise InputError("--rounding: applies to straight-line travel alone")
        travel = problem.travel.model_copy(update={"rounding": rounding})
        problem = problem.model_copy(update={"travel": travel})
    return problem


def _fields(text: str, path: Path) -> object:
    source, suffix = str(path), path.suffix.lower()
    if not text.strip():
        raise InputError("is empty", source=source)
    if suffix in (".csv", ".tsv"):
        raise InputError("is an order sheet: name the fleet file, and add --orders for this", source=source)
    if suffix == ".json" or text.lstrip().startswith("{"):
        fields = parse_json(text, source)
        if isinstance(fields, dict):
            fields.pop("$schema", None)  # For editors.
        return fields
    if suffix == ".vrp" or (suffix != ".toml" and _INSTANCE_HEADING.search(text)):
        from coldroute.formats.files.instances import instance_fields

        return instance_fields(text, path)
    return parse_toml(text, source)
