"""Digests the days that a daemon has served since it last did so."""

import asyncio
import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from coldroute.history.digesting import RoadsDownError, digest_of
from coldroute.history.digests import DAYS_LEARNT_FROM, Memory
from coldroute.history.folder import Remark
from coldroute.history.logs import Logs
from coldroute.live.state.setup import LONGEST_OVERTIME, Setup
from coldroute.store.archive import Archive
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day


def stored_memory(folder: Path, fleet: str) -> Memory:
    with Archive(folder) as archive:
        return Memory.unpacked(archive.history(fleet), str(folder))


def add_stored_days(memory: Memory, folder: Path, setup: Setup, before: dt.date, remark: Remark) -> None:
    """From one node's store."""
    fleet, logs, known = setup.problem.fleet, Logs(setup), {day.date for day in memory.days}
    with Archive(folder) as archive, _until_the_roads_are_back(remark):
        for date in [date for date in archive.journal_days(fleet) if date < before][-DAYS_LEARNT_FROM:]:
            if date not in known:
                logs.read(archive.payloads(fleet, date), date)
                _add(memory, setup, logs, date, archive.problem(fleet, date))


def add_cluster_days(memory: Memory, servers: str, setup: Setup, before: dt.date, remark: Remark) -> None:
    """From a fleet's journal in Kafka."""
    logs, known = Logs(setup), {day.date for day in memory.days}
    dates, cursor, filed = asyncio.run(_read_journal(servers, setup, logs, memory.cursor, known, before))
    with _until_the_roads_are_back(remark):
        for date in sorted(dates):
            _add(memory, setup, logs, date, filed or setup.problem)
        memory.cursor = cursor


async def _read_journal(
    servers: str, setup: Setup, logs: Logs, cursor: int, known: set[dt.date], before: dt.date
) -> tuple[set[dt.date], int, Problem | None]:
    """Returns the new days, where to go on next time, and the fleet file with its first orders."""
    from coldroute.store.shared import FleetTopics
    from coldroute.transports.access import KafkaAccess
    from coldroute.transports.kafka import consuming

    topics, dates, resume = FleetTopics(setup.problem.fleet), set[dt.date](), None
    day_at = lru_cache(maxsize=4)(lambda minute: _day_at(setup, minute * 60))
    async with consuming(KafkaAccess.of(servers)) as consumer:
        async for offset, received, payload in topics.journal_events(consumer, cursor):
            date = day_at(received // 60)
            if date >= before and date not in known:
                resume = offset if resume is None else resume
                if received > setup.hours(before).opens:
                    break
            elif date not in known or b"vehicle.position" not in payload:
                dates.add(date)
                is_for_later = logs.read([payload], date) >= before
                resume = offset if resume is None and is_for_later else resume
            cursor = offset + 1
        return dates - known, cursor if resume is None else resume, await topics.fleet_file(consumer)


def _day_at(setup: Setup, received: float) -> dt.date:
    """Kafka's journal bears no days. Trucks that are out after closing still belong to theirs."""
    day = current_day(setup.problem, received)
    return day.date if received >= day.opens else current_day(setup.problem, received - LONGEST_OVERTIME).date


def _add(memory: Memory, setup: Setup, logs: Logs, date: dt.date, filed: Problem) -> None:
    memory.days.append(digest_of(setup, logs.pop(date), (o for o in filed.orders if o.date == date)))


@contextmanager
def _until_the_roads_are_back(remark: Remark) -> Iterator[None]:
    try:
        yield
    except RoadsDownError as error:
        remark(f"The latest days are left for the next time. {error}")
