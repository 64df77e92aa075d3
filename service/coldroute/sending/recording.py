"""Enters steps in the record."""

from collections.abc import Iterable

from coldroute.sending.master_list import Key, MasterList, Origin
from coldroute.sending.record import Entry, Record
from coldroute.sending.steps import Step


def enter(record: Record, steps: Iterable[Step], sheet: MasterList) -> None:
    """Once they have been carried out."""
    for step in steps:
        row, earlier = step.row, record.entries.get(step.key)
        if step.known and (listed := step.known.listed):  # It keeps the values of a column that is gone.
            row = listed if step.outcome == "refused" else listed.model_copy(update=sheet.cells(row))
        elif step.outcome == "refused":
            continue
        record.entries[step.key] = Entry(
            date=step.key.date,
            row=row,
            origin=sheet.origin,
            creation=step.creation or (earlier.creation if earlier else None),
            is_cancelled=step.outcome == "cancelled",
            is_in_doubt=bool(earlier and earlier.is_in_doubt and step.outcome == "missing"),
        )
        if step.moved_from in record.entries:
            _mark(record, step.moved_from, is_cancelled=True, is_in_doubt=False)


def claim(record: Record, missing: Iterable[Step], origin: Origin) -> None:
    """They stay this sheet's even if a send breaks off before it gets to them."""
    for step in missing:
        entry = Entry(date=step.key.date, row=step.row, origin=origin)
        record.entries.setdefault(step.key, entry).origin = origin


def enter_as_begun(record: Record, steps: Iterable[Step], origin: Origin) -> None:
    """Before they go to a broker, in case the send breaks off."""
    for step in steps:
        if step.is_creation or step.outcome == "cancelled":
            record.entries[step.key] = Entry(
                date=step.key.date, row=step.row, origin=origin, is_in_doubt=True
            )
        if step.moved_from:
            _mark(record, step.moved_from, is_cancelled=False, is_in_doubt=True)


def _mark(record: Record, key: Key, is_cancelled: bool, is_in_doubt: bool) -> None:
    entry = record.entries[key]
    entry.is_cancelled, entry.is_in_doubt = is_cancelled, is_in_doubt
