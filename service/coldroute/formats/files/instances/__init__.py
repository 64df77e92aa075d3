"""VRPLIB and Solomon instances as problems whose cost is the family's own objective.

One unit of the file is both a kilometre and a minute.
"""

from pathlib import Path

from coldroute.formats.files.instances.parsing import parse_instance
from coldroute.formats.files.instances.translation import problem_fields
from coldroute_schemas.errors import InputError


def instance_fields(text: str, path: Path) -> dict[str, object]:
    """The fields of a problem file that say the same as the instance."""
    try:
        return problem_fields(parse_instance(text), path.stem)
    except KeyError as error:
        fault = f"{str(error.args[0]).upper()} is missing"
    except (ValueError, RuntimeError, TypeError, IndexError, OverflowError) as error:
        fault = f"cannot be read as VRPLIB or Solomon: {error}"
    raise InputError(fault, source=str(path))
