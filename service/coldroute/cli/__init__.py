"""The `coldroute` command."""

import io
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from coldroute.memory import collect_rarely
from coldroute_schemas.errors import InputError

COMMANDS = (
    "demo",
    "init",
    "solve",
    "evaluate",
    "serve",
    "send",
    "simulate",
    "replay",
    "export",
    "learn",
    "report",
)
"""Each is the function `command` in the module of its name."""


def _show_version(asked: bool) -> None:
    if asked:
        print(version("coldroute"))
        raise typer.Exit


def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Live route re-optimisation for refrigerated delivery fleets."""


def main() -> None:
    collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal cannot show is no reason to stop
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    # Loading only the command that was asked for keeps its start quick.
    for name in [name for name in COMMANDS if [name] == sys.argv[1:2]] or COMMANDS:
        app.command(name)(import_module(f"coldroute.cli.{name}").command)
    try:
        app(prog_name="coldroute")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
