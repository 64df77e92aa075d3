"""`coldroute export`."""

import datetime as dt
import shlex
from pathlib import Path
from typing import Annotated

import typer

from coldroute_schemas.errors import InputError


def command(
    state: Annotated[
        Path | None,
        typer.Option(envvar="COLDROUTE_STATE", metavar="DIR", help="The folder of `serve --state`."),
    ] = None,
    kafka: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Copy the fleet's history from a cluster to --out first."),
    ] = None,
    fleet: Annotated[str | None, typer.Option(help="Needed where there are several.")] = None,
    date: Annotated[
        dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="By default the day being served.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")] = Path(),
) -> None:
    """Write a served day as a problem file and an event log, for `replay`."""
    from coldroute.store.archive import Archive
    from coldroute.store.day_export import export_day

    if kafka:
        _copy_from_cluster(kafka, fleet, out)
    if (folder := out if kafka else state) is None:
        raise InputError("give --state DIR, or --kafka HOST:PORT for a cluster")
    with Archive(folder) as archive:
        fleets = archive.fleets()
        if fleet not in fleets and (fleet or len(fleets) != 1):
            raise InputError(
                f"--fleet: give one of the store's fleets ({', '.join(fleets) or 'it has none'})"
            )
        fleet = fleet or fleets[0]
        days = archive.journal_days(fleet)
        day = date.date() if date else archive.current_day(fleet)
        if day is None or day not in days:
            raise InputError(
                f"--date: give a day whose events are kept ({', '.join(map(str, days)) or 'none is'})"
            )
        try:
            written = export_day(archive, fleet, day, out)
        except OSError as error:
            raise InputError(f"--out: cannot write to {out}: {error.strerror}") from None
    print(f"Exported {written.event_count} events of {fleet} on {day}. To replay them:")
    history = ["--history", str(out)] if written.has_history else []
    print(shlex.join(["coldroute", "replay", str(written.problem), str(written.events), *history]))


def _copy_from_cluster(servers: str, fleet: str | None, folder: Path) -> None:
    import asyncio

    from coldroute.daemon.logs import configure_logs
    from coldroute.store.cluster_copy import copy_history
    from coldroute.transports.access import KafkaAccess

    if fleet is None:
        raise InputError("--fleet: is needed with --kafka")
    configure_logs("warning")
    asyncio.run(copy_history(KafkaAccess.of(servers), fleet, folder))
