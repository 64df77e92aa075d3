"""`coldroute simulate`: trucks to try a running daemon with."""

import math
from pathlib import Path
from typing import Annotated

import typer

from coldroute_schemas.errors import InputError


def command(
    fleets: Annotated[list[Path], typer.Argument(metavar="FLEET...", help="The daemon's fleet files.")],
    mqtt: Annotated[str | None, typer.Option(metavar="URL", help="mqtt://HOST:PORT, or mqtts://")] = None,
    kafka: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Kafka, instead of MQTT.")] = None,
    gps_seconds: Annotated[float, typer.Option(help="The time between a truck's fixes.")] = 5,
) -> None:
    """Drive simulated trucks along the routes that a running daemon sends."""
    from coldroute.demo.simulate import simulate
    from coldroute.formats.files import load_problem
    from coldroute.transports.access import KafkaAccess, MqttAccess

    if bool(mqtt) == bool(kafka):
        raise InputError("--mqtt and --kafka: give one of them")
    if not 0.1 <= gps_seconds < math.inf:
        raise InputError(f"--gps-seconds: must be a number of at least 0.1 (got {gps_seconds:g})")
    access = KafkaAccess.of(kafka) if kafka else MqttAccess.of(str(mqtt))
    simulate([load_problem(path) for path in fleets], access, gps_seconds)
