"""The past days in a `--history` folder."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from coldroute.formats.files import load_problem
from coldroute.formats.files.event_log import payloads_of
from coldroute.formats.text import read_bytes
from coldroute.history.digesting import RoadsDownError, digest_of
from coldroute.history.digests import DAYS_LEARNT_FROM, Digest, Memory
from coldroute.history.logs import Logs
from coldroute.live.state.setup import Setup
from coldroute.store.day_export import history_file
from coldroute_schemas.errors import InputError
from coldroute_schemas.order import Order

_LOG_NAME = re.compile(r"(?:(?P<fleet>.+)-)?(?P<date>\d{4}-\d\d-\d\d)\.jsonl", re.IGNORECASE)
Remark = Callable[[str], None]


def days_in(
    folder: Path, setup: Setup, before: dt.date, known: Sequence[Digest], remark: Remark
) -> list[Digest]:
    """Files that have not changed since they were `known` are not read. A bad file costs only its own day."""
    exported, logs = history_file(folder, setup.problem.fleet), Logs(setup)
    kept = Memory.unpacked(read_bytes(exported), str(exported)).days if exported.is_file() else []
    days = {day.date: day.model_copy(update={"source": exported.name}) for day in kept if day.date < before}
    stamps, paths = {(day.date, day.source): day for day in known}, defaultdict[dt.date, list[Path]](list)
    for date, path in _logs_in(folder, setup.problem.fleet, remark):
        if date < before and date not in days:
            paths[date].append(path)
    for date in sorted(paths)[-DAYS_LEARNT_FROM:]:
        try:
            stamp = " ".join(
                f"{path.name}:{(s := path.stat()).st_size}:{s.st_mtime_ns}" for path in paths[date]
            )
            days[date] = stamps.get((date, stamp)) or _digest(setup, logs, date, paths[date], stamp)
        except (InputError, OSError, RoadsDownError) as error:
            remark(f"{date} is left out of the history: {error}")
    return list(days.values())


def _logs_in(folder: Path, fleet: str, remark: Remark) -> Iterator[tuple[dt.date, Path]]:
    try:
        paths = sorted(
            path for path in folder.iterdir() if path.suffix.lower() == ".jsonl" and path.name[0] != "."
        )
    except OSError as error:
        raise InputError(f"--history: cannot be read: {error.strerror}", source=str(folder)) from None
    for path in paths:
        name = _LOG_NAME.fullmatch(path.name)
        try:
            date = dt.date.fromisoformat(name["date"] if name else "")
        except ValueError:
            remark(f"{path} is left out of the history: name a day's log as 2026-01-31.jsonl")
            continue
        if name and name["fleet"] in (None, fleet) and date.year >= 1971:
            yield date, path


def _digest(setup: Setup, logs: Logs, date: dt.date, paths: Sequence[Path], stamp: str) -> Digest:
    for path in paths:
        logs.read((payload for _, payload in payloads_of(path)), date)
    return digest_of(setup, logs.pop(date), _filed_orders(setup, date, paths), stamp)


def _filed_orders(setup: Setup, date: dt.date, paths: Sequence[Path]) -> list[Order]:
    """Those of the problem file that `export` wrote beside the log, or else the fleet file's own."""
    beside = next((path.with_suffix(".json") for path in paths if path.with_suffix(".json").is_file()), None)
    return [
        order
        for order in (load_problem(beside) if beside else setup.problem).orders
        if order.date in (None, date)
    ]
