"""`coldroute init`."""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from coldroute_schemas.errors import InputError


def command(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Write over files of the same names.")] = False,
) -> None:
    """Write a fleet file and an order sheet to start from."""
    contents = {folder / name: text for name, text in starter_files().items()}
    if not force and (taken := [path for path in contents if path.exists()]):
        raise InputError("is there already; name another folder, or add --force", source=str(taken[0]))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in contents.items():
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=error.filename) from None
    fleet, orders = (shlex.quote(str(path)) for path in contents)
    print(f"Wrote {fleet} and {orders}. To plan the day:\n\n    coldroute solve {fleet} --orders {orders}\n")
    print(
        "To run it live, and have it learn from its days:\n\n"
        f"    coldroute serve {fleet} --state state\n    coldroute send {fleet} {orders}"
    )


def starter_files() -> dict[str, str]:
    starter = files("coldroute") / "examples" / "starter"
    return {name: (starter / name).read_text(encoding="utf-8") for name in ("fleet.toml", "orders.csv")}
