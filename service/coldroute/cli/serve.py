"""`coldroute serve`."""

import asyncio
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from coldroute.cli.file_options import Columns, Encoding, IgnoredColumns, Orders, SheetName, Where
from coldroute.cli.search_options import (
    Iterations,
    PresetName,
    Seconds,
    Seed,
    Workers,
    check_duration,
    search_of,
)
from coldroute.daemon.logs import Format, Level, configure_logs
from coldroute.formats.sheets import SheetChoices
from coldroute_schemas.errors import InputError
from coldroute_schemas.limits import MAX_POSTS_PER_SECOND
from coldroute_schemas.problem import Problem


def _flag(name: str, panel: str, meaning: str, **rest: Any) -> Any:
    variable = f"COLDROUTE_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, help=meaning, rich_help_panel=panel, **rest)


def command(
    fleets: Annotated[
        list[Path],
        typer.Argument(
            metavar="FLEET...", envvar="COLDROUTE_FLEETS", help="Fleet files, or folders of them."
        ),
    ],
    mqtt: Annotated[
        str | None, _flag("mqtt", "Brokers", "mqtt://HOST:PORT, or mqtts:// for TLS.", metavar="URL")
    ] = None,
    kafka: Annotated[str | None, _flag("kafka", "Brokers", "Bootstrap servers.", metavar="HOST:PORT")] = None,
    name: Annotated[str | None, _flag("name", "Brokers", "The MQTT client id and the Kafka group.")] = None,
    tracker: Annotated[
        list[str] | None, _flag("tracker", "Brokers", "GPS trackers on MQTT.", metavar="FORMAT[=TOPIC]")
    ] = None,
    kafka_tracker: Annotated[
        list[str] | None,
        _flag("kafka-tracker", "Brokers", "GPS trackers on Kafka.", metavar="FORMAT[=TOPIC]"),
    ] = None,
    state: Annotated[
        Path | None, _flag("state", "State", "Keep the day in this folder.", metavar="DIR")
    ] = None,
    cluster: Annotated[
        bool, _flag("cluster", "State", "Keep it in Kafka, and share out the fleets.")
    ] = False,
    history: Annotated[
        Path | None,
        _flag("history", "State", "Learn from the past days' event logs here too.", metavar="DIR"),
    ] = None,
    retention_days: Annotated[
        int, _flag("retention-days", "State", "Past days whose events are kept.", min=0, max=10_000)
    ] = 7,
    ledger_days: Annotated[
        int, _flag("ledger-days", "State", "Past days whose ledger is kept.", min=1, max=10_000)
    ] = 800,
    http: Annotated[
        str, _flag("http", "HTTP", "Beyond loopback it needs COLDROUTE_TOKEN.", metavar="HOST:PORT")
    ] = "127.0.0.1:8080",
    max_rate: Annotated[
        int, _flag("max-rate", "HTTP", "Posts a second that a fleet takes.", min=1)
    ] = MAX_POSTS_PER_SECOND,
    tiles: Annotated[
        str | None, _flag("tiles", "HTTP", "Map tiles, with {z}/{x}/{y}.", metavar="URL")
    ] = None,
    tiles_credit: Annotated[str | None, _flag("tiles-credit", "HTTP", "The credit shown for them.")] = None,
    slice_seconds: Annotated[float, _flag("slice-seconds", "Search", "The time between two plans.")] = 60,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    preset: PresetName = "tuned",
    processes: Annotated[
        int | None,
        _flag("processes", "Search", "Solves at once; by default as fleets and cores allow.", min=1),
    ] = None,
    no_idle_search: Annotated[
        bool, _flag("no-idle-search", "Search", "Do not improve plans between slices.")
    ] = False,
    log_level: Annotated[Level, _flag("log-level", "Log", "The least that is logged.")] = "info",
    log_format: Annotated[Format, _flag("log-format", "Log", "auto is JSON, except on a terminal.")] = "auto",
    orders: Orders = None,
    encoding: Encoding = None,
    columns: Columns = None,
    ignored: IgnoredColumns = None,
    where: Where = None,
    sheet: SheetName = None,
) -> None:
    """Re-plan fleets live: events in, routes and metrics out."""
    from coldroute.daemon.settings import Settings
    from coldroute.formats.trackers import parse_feed, parse_kafka_feed
    from coldroute.serving import serve
    from coldroute.transports.access import KafkaAccess, MqttAccess, host_and_port, secret

    configure_logs(log_level, log_format)
    check_duration("--slice-seconds", slice_seconds)
    settings = Settings(
        mqtt=MqttAccess.of(mqtt) if mqtt else None,
        kafka=KafkaAccess.of(kafka) if kafka else None,
        state=state,
        cluster=cluster,
        history=history,
        name=name,
        http=host_and_port(http, "--http"),
        token=secret("COLDROUTE_TOKEN"),
        read_token=secret("COLDROUTE_READ_TOKEN"),
        max_rate=max_rate,
        slice_seconds=slice_seconds,
        search=search_of(seconds, iterations, seed, workers, preset),
        improves_when_idle=not no_idle_search,
        processes=processes,
        retention_days=retention_days,
        ledger_days=ledger_days,
        mqtt_trackers=[parse_feed(feed) for feed in tracker or ()],
        kafka_trackers=[parse_kafka_feed(feed) for feed in kafka_tracker or ()],
        tiles=tiles,
        tiles_credit=tiles_credit,
    )
    choices = SheetChoices.of_flags(columns, ignored, where, sheet)
    asyncio.run(serve(settings, _load(fleets, orders, encoding, choices)))


def _load(
    paths: Sequence[Path], orders: Path | None, encoding: str | None, choices: SheetChoices
) -> list[Problem]:
    from coldroute.formats.files import load_problem

    files = [file for given in paths for file in _files_at(given)]
    if orders and len(files) > 1:
        raise InputError("--orders: a sheet is for one fleet; with several, use `coldroute send`")
    problems, sources = [], dict[str, Path]()
    for path in files:
        problem = load_problem(path, orders, encoding=encoding, choices=choices)
        if problem.fleet in sources:
            raise InputError(
                f"fleet: {problem.fleet!r} is also in {sources[problem.fleet]}", source=str(path)
            )
        sources[problem.fleet] = path
        problems.append(problem)
    return problems


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.glob("[!.]*") if file.suffix in (".json", ".toml"))
    if not files:
        raise InputError("the folder has no .json or .toml file", source=str(path))
    return files
