"""A sheet that is handed to the daemon itself: what it would change, and the events that do so."""

import datetime as dt
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from coldroute.formats.remarks import collected_remarks
from coldroute.formats.sheets import OrderSheet, SheetChoices, load_order_sheet
from coldroute.live.fleet import LiveFleet
from coldroute.sending import telling
from coldroute.sending.comparing import compare
from coldroute.sending.known import Known
from coldroute.sending.master_list import Key, MasterList, Origin
from coldroute.sending.sheet_events import SheetEvents, fresh_id
from coldroute.sending.steps import Step, Wishes
from coldroute.sending.too_late import too_late
from coldroute_schemas.errors import InputError
from coldroute_schemas.events import Event
from coldroute_schemas.problem import Problem

_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".tsv")


class SheetChanges(NamedTuple):
    counts: Mapping[str, int]
    lines: list[str]
    remarks: list[str]
    events: list[Event]
    cancellations: list[Event]
    """Of the open orders that have left the sheet."""


def read_upload(
    content: bytes, name: str, problem: Problem, encoding: str | None, choices: SheetChoices
) -> tuple[OrderSheet, list[str]]:
    """With the remarks on it. Raises InputError. `name` tells the format, and never reaches the disk."""
    suffix = next((suffix for suffix in _SUFFIXES if name.lower().endswith(suffix)), ".csv")
    with tempfile.TemporaryDirectory() as folder, collected_remarks() as remarks:
        (path := Path(folder, f"sheet{suffix}")).write_bytes(content)
        try:
            sheet = load_order_sheet(path, problem.model_copy(update={"date": None}), encoding, choices)
        except InputError as error:
            raise InputError(*(fault.replace(str(path), "the sheet") for fault in error.faults)) from None
    return sheet, [remark.replace(str(path), "The sheet") for remark in remarks]


def known_orders(live: LiveFleet, sheet: MasterList) -> dict[Key, Known]:
    return {
        Key(date, view.order.id): Known.model_construct(**view._asdict())
        for date in sorted({*live.order_dates(), *sheet.days()})
        for view in live.orders(date)
    }


def changes_of(
    sheet: MasterList, known: Mapping[Key, Known], problem: Problem, today: dt.date, now: float
) -> SheetChanges:
    comparison = compare(sheet, known, {}, Wishes(update=True), today)
    events = SheetEvents(problem.fleet, dt.datetime.fromtimestamp(now, dt.UTC))
    remarks = [
        *telling.default_day(comparison.rows, sheet.default_day),
        *telling.left_alone(comparison, cancel_missing=False),
        *(
            f"Too late on {date} for {telling.orders_named([step.key for step in steps])}: {cause}."
            for (date, cause), steps in too_late(problem, comparison.rows, now).items()
        ),
    ]
    missing = (
        f"no longer on the sheet: order {step.key.id} of {step.key.date}" for step in comparison.missing
    )
    new = [step.key for step in comparison.rows if step.outcome == "new"]
    lines = list(telling.changes(comparison.rows)) or ([f"new: {telling.orders_named(new)}"] if new else [])
    return SheetChanges(
        Counter(step.outcome for step in comparison.rows),
        [*lines, *missing],
        remarks,
        [event for step in comparison.rows for event in _events_of(step, sheet, events)],
        [events.cancellation(step.key) for step in comparison.missing],
    )


def master_list(sheet: OrderSheet, default_day: dt.date) -> MasterList:
    return MasterList.of(sheet, Origin("page", sheet.selection), default_day)


def _events_of(step: Step, sheet: MasterList, events: SheetEvents) -> Iterator[Event]:
    if step.is_creation:
        yield events.creation(step.key, step.row, fresh_id())
    elif step.outcome == "updated":
        cells = {name: value for name, value in sheet.cells(step.row).items() if name not in step.kept}
        yield events.change(step.key, step.row, cells)
    if step.moved_from:
        yield events.cancellation(step.moved_from)
