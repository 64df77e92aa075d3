"""`coldroute send`."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated

import typer

from coldroute.cli.file_options import Columns, Date, Encoding, IgnoredColumns, SheetName, Where
from coldroute.formats.files import load_problem
from coldroute.formats.sheets import SheetChoices, load_order_sheet
from coldroute.sending.master_list import Origin
from coldroute.sending.sender import Destination, Sender
from coldroute.sending.steps import Wishes
from coldroute.sending.telling import counts
from coldroute.transports.topics import KAFKA_REJECTED, mqtt_rejected
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.errors import InputError


def command(
    fleet: Annotated[Path, typer.Argument(help="The fleet file that the daemon serves.")],
    orders: Annotated[Path, typer.Argument(help="An order sheet: CSV, XLSX, XLS or ODS.")],
    http: Annotated[
        str, typer.Option(envvar="COLDROUTE_HTTP", metavar="HOST:PORT", help="The daemon.")
    ] = "127.0.0.1:8080",
    mqtt: Annotated[str | None, typer.Option(metavar="URL", help="Send through MQTT instead.")] = None,
    kafka: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Send through Kafka instead.")
    ] = None,
    update: Annotated[bool, typer.Option("--update", help="Also apply the rows that were edited.")] = False,
    cancel_missing: Annotated[
        bool, typer.Option("--cancel-missing", help="Cancel the orders whose rows were removed.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the events, and send nothing.")] = False,
    date: Date = None,
    encoding: Encoding = None,
    columns: Columns = None,
    ignored: IgnoredColumns = None,
    where: Where = None,
    sheet: SheetName = None,
) -> None:
    """Send an order sheet to a running fleet. Exits 1 unless every order is taken."""
    if mqtt and kafka:
        raise InputError("--mqtt and --kafka: give one of them, not both")
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    problem = load_problem(fleet, encoding=encoding, choices=choices.for_sites())
    read = load_order_sheet(orders, problem, encoding, choices.for_orders())
    sender = Sender(
        problem,
        read,
        Origin.of(orders, sheet, read),
        date,
        Wishes(update, cancel_missing),
        Destination(http, mqtt, kafka),
        dt.datetime.now(dt.UTC).astimezone(),
        _say,
    )
    if dry_run:
        sys.stdout.buffer.writelines(encode_event(event) + b"\n" for event in sender.rehearse())
        return
    try:
        steps = sender.publish() if mqtt or kafka else sender.post()
    except ConnectionError as error:
        _say(f"error: {error}")
        _say("It is safe to send the same sheet again.")
        raise typer.Exit(1) from None
    sent = f"Sent {len(read.orders)} orders to {problem.fleet}"
    if mqtt or kafka:
        refusals = mqtt_rejected(problem.fleet) if mqtt else KAFKA_REJECTED
        print(f"{sent}. Any refusals go to the topic {refusals}.")
    else:
        print(f"{sent}: {counts(steps)}.")
    if any(step.outcome == "refused" for step in steps):
        raise typer.Exit(1)


def _say(line: str) -> None:
    """On standard error, which leaves the summary or the events alone on standard output."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), file=sys.stderr)
