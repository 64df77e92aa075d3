"""One send of a sheet, by each of the ways that it can go."""

import asyncio
import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from coldroute.formats.sheets import OrderSheet
from coldroute.sending import recording, telling
from coldroute.sending.by_http import daemon_at, url_of
from coldroute.sending.comparing import compare
from coldroute.sending.master_list import MasterList, Origin
from coldroute.sending.record import Record
from coldroute.sending.sheet_events import SheetEvents, content_id, fresh_id
from coldroute.sending.steps import Comparison, Step, Wishes
from coldroute.sending.too_late import too_late
from coldroute.sending.with_answers import Poster
from coldroute.sending.without_answers import events_of, settle_steps
from coldroute.transports.access import KafkaAccess, MqttAccess
from coldroute_schemas.events import Event
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import current_day


class Destination(NamedTuple):
    http: str
    mqtt: str | None = None
    kafka: str | None = None

    def __str__(self) -> str:
        if self.mqtt:
            return f"mqtt {MqttAccess.of(self.mqtt)}"
        return f"kafka {KafkaAccess.of(self.kafka)}" if self.kafka else url_of(self.http)


@dataclass(frozen=True)
class Sender:
    """Its ways raise ConnectionError where the other end cannot be reached, or will not listen."""

    problem: Problem
    sheet: OrderSheet
    origin: Origin
    date: dt.date | None
    wishes: Wishes
    destination: Destination
    now: dt.datetime
    say: Callable[[str], None]

    def post(self) -> list[Step]:
        record, events = self._record(), SheetEvents(self.problem.fleet, self.now)
        with daemon_at(self.destination.http, self.problem.fleet) as daemon:
            listing = daemon.orders()
            today = max(self._today(), listing.date) if listing else self._today()
            sheet = self._master_list(today)
            if listing:
                known = listing.by_key()
                for past in (daemon.orders(day) for day in sheet.days() if day < listing.date):
                    known |= past.by_key() if past else {}
            else:
                known = record.as_known(sheet.rows)
                self._admit("This daemon is too old to list its orders", record)
            comparison = compare(sheet, known, record.origins(), self.wishes, today)
            recording.claim(record, comparison.missing, self.origin)
            poster, done = Poster(daemon, events, sheet, self.wishes, None if listing else record), []
            try:
                for step in _steps(comparison):
                    poster.carry_out(step)
                    done.append(step)
            finally:
                recording.enter(record, done, sheet)
                record.save(today)
                self._say_all(telling.changes(done))
        self._remark_on(comparison, sheet)
        return done

    def publish(self) -> list[Step]:
        from coldroute.sending.by_broker import produce_on_kafka, publish_on_mqtt

        record, today, (_, mqtt, kafka) = self._record(), self._today(), self.destination
        sheet, comparison = self._against(record, lambda _: fresh_id())
        events = list(events_of(comparison, sheet, SheetEvents(self.problem.fleet, self.now), self.wishes))
        steps = _steps(comparison)
        self._admit("A broker gives no answer", record)
        recording.enter_as_begun(record, steps, self.origin)
        record.save(today)
        asyncio.run(publish_on_mqtt(mqtt, events) if mqtt else produce_on_kafka(kafka or "", events))
        recording.enter(record, steps, sheet)
        record.save(today)
        self._say_all(telling.changes(steps))
        if any(step.known for step in steps):
            self.say(f"Since the last send from here: {telling.counts(steps)}.")
        self._remark_on(comparison, sheet)
        return steps

    def rehearse(self) -> list[Event]:
        """Asks nobody, and records nothing."""
        record = self._record()
        sheet, comparison = self._against(
            record, lambda step: fresh_id() if step.key in record.entries else content_id(step.key, step.row)
        )
        if record.entries or self.wishes.cancel_missing:
            self._admit("A dry run asks nobody", record)
        self._say_all(f"would be {line}" for line in telling.changes(_steps(comparison)))
        self._remark_on(comparison, sheet)
        events = SheetEvents(self.problem.fleet, self.now, adds_dates=self.date is not None)
        return list(events_of(comparison, sheet, events, self.wishes))

    def _today(self) -> dt.date:
        return current_day(self.problem, self.now.timestamp()).date

    def _record(self) -> Record:
        return Record(self.problem.fleet, str(self.destination))

    def _master_list(self, today: dt.date) -> MasterList:
        return MasterList.of(self.sheet, self.origin, self.date or today)

    def _against(self, record: Record, new_id: Callable[[Step], str]) -> tuple[MasterList, Comparison]:
        sheet = self._master_list(today := self._today())
        comparison = compare(sheet, record.as_known(sheet.rows), record.origins(), self.wishes, today)
        settle_steps(comparison, record, new_id)
        return sheet, comparison

    def _admit(self, cause: str, record: Record) -> None:
        if record.entries:
            limit = "changes are those since the last send from here"
        else:
            limit = "nothing was sent from here before, so edited, moved and missing rows cannot be told"
        unseen = "Which orders stay cancelled, failed or delivered is not known here."
        self.say(f"{cause}: {limit}. {unseen}")

    def _remark_on(self, comparison: Comparison, sheet: MasterList) -> None:
        self._say_all(telling.left_alone(comparison, self.wishes.cancel_missing))
        self._say_all(telling.default_day(comparison.rows, sheet.default_day))
        self._say_all(telling.warnings(too_late(self.problem, comparison.rows, self.now.timestamp())))

    def _say_all(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.say(line)


def _steps(comparison: Comparison) -> list[Step]:
    return [*comparison.rows, *comparison.missing]
