"""`coldroute send`."""

import datetime as dt
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from coldroute.cli.file_options import Columns, Date, Encoding, IgnoredColumns, SheetName, Where
from coldroute.formats.files import load_problem
from coldroute.formats.sheets import SheetChoices
from coldroute.sending.sheet_events import as_change, creations
from coldroute.transports.topics import KAFKA_REJECTED, mqtt_rejected
from coldroute_schemas.decoding import encode_event
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event, OrderCreated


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
    update: Annotated[bool, typer.Option("--update", help="Also change the orders that it has.")] = False,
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
    problem = load_problem(fleet, orders, encoding=encoding, choices=choices)
    created = creations(problem, date, dt.datetime.now(dt.UTC).astimezone())
    events: list[Event] = [*created, *(map(as_change, created) if update else ())]
    try:
        if dry_run:
            sys.stdout.buffer.writelines(encode_event(event) + b"\n" for event in events)
        elif mqtt or kafka:
            _publish(mqtt, kafka, events)
            refusals = mqtt_rejected(problem.fleet) if mqtt else KAFKA_REJECTED
            print(f"Sent {len(created)} orders to {problem.fleet}. Any refusals go to the topic {refusals}.")
        else:
            _post(http, problem.fleet, created, update)
    except ConnectionError as error:
        print(f"error: {error}\nIt is safe to send the same sheet again.", file=sys.stderr)
        raise typer.Exit(1) from None


def _publish(mqtt: str | None, kafka: str | None, events: Sequence[Event]) -> None:
    import asyncio

    from coldroute.sending.by_broker import produce_on_kafka, publish_on_mqtt

    asyncio.run(publish_on_mqtt(mqtt, events) if mqtt else produce_on_kafka(kafka or "", events))


def _post(address: str, fleet: str, events: Sequence[OrderCreated], update: bool) -> None:
    from coldroute.sending.by_http import post_orders

    outcomes = Counter[str]()
    for answer in post_orders(address, events, update):
        outcomes[answer.outcome] += 1
        if answer.outcome == "refused":
            print(f"refused: order {answer.order}: {answer.detail}", file=sys.stderr)
    summary = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()) or "the sheet has none"
    print(f"Sent {len(events)} orders to {fleet}: {summary}.")
    if outcomes["refused"]:
        raise typer.Exit(1)
