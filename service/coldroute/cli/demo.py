"""`coldroute demo`: a day on the live page, with nothing else to install."""

import asyncio
import socket
from typing import Annotated, Literal

import typer
from rich.console import Console

from coldroute.cli.search_options import warm_up_solver
from coldroute_schemas.errors import InputError

_HOST, _USUAL_PORT = "127.0.0.1", 8080
_SLOWEST, _FASTEST = 1, 2000


def command(
    day: Annotated[
        Literal["paper", "wholesale"],
        typer.Option(help="The paper's, or a wholesaler's with a late order, a jam and a warming freezer."),
    ] = "paper",
    speed: Annotated[float, typer.Option(help="How many times faster than life the clock runs.")] = 240,
    browser: Annotated[bool, typer.Option(help="Open the live page, where there is a display.")] = True,
) -> None:
    """Play a day with an embedded broker, the daemon and simulated trucks."""
    from coldroute.cli.tables import cost_table
    from coldroute.daemon.logs import configure_logs
    from coldroute.demo import scenarios
    from coldroute.demo.day import play
    from coldroute.demo.screen import Screen

    if not _SLOWEST <= speed <= _FASTEST:
        raise InputError(f"--speed: must be between {_SLOWEST} and {_FASTEST} (got {speed:g})")
    configure_logs(level="error")
    warm_up_solver()
    console = Console(highlight=False)
    scenario = scenarios.paper() if day == "paper" else scenarios.wholesale()
    console.print(scenario.title)
    screen = Screen(console, browser)
    with screen.progress:
        plan = asyncio.run(play(scenario, screen, speed, (_HOST, _usual_port_or_any())))
    console.print(cost_table({"As driven": plan}))


def _usual_port_or_any() -> int:
    try:
        socket.create_server((_HOST, _USUAL_PORT)).close()
    except OSError:
        return 0
    return _USUAL_PORT
