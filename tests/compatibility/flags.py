"""Each command's flags and arguments, as its parser has them."""

from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

import typer

from coldroute.cli import COMMANDS


def flags_by_command():
    return {name: _flags_of(name) for name in COMMANDS}


def _flags_of(name):
    app = typer.Typer(add_completion=False)
    hints = get_type_hints(app.command(name)(import_module(f"coldroute.cli.{name}").command))
    parameters = typer.main.get_command(app).params
    arguments = [each for each in parameters if each.param_type_name == "argument"]
    options = [each for each in parameters if each.param_type_name == "option"]
    flags = {f"argument {number}": _described(each, hints) for number, each in enumerate(arguments, 1)}
    return flags | {
        flag: _described(each, hints) for each in options for flag in each.opts + each.secondary_opts
    }


def _described(parameter, hints):
    """Only what a caller can rely on: a flag may gain a variable or a choice."""
    default = parameter.default
    facts = {
        "required": parameter.required,
        "takes_value": not getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "variable": parameter.envvar,
        "default": default if isinstance(default, int | float | None) else str(default),
        "choices": _choices_in(hints[parameter.name]),
    }
    return {name: fact for name, fact in facts.items() if fact or type(fact) is int or name == "takes_value"}


def _choices_in(hint):
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [choice for inner in get_args(hint) for choice in _choices_in(inner)]
