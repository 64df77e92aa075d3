"""Carries out steps over HTTP, and corrects each by the daemon's answer."""

from dataclasses import dataclass

from coldroute.sending.by_http import Answer, Daemon
from coldroute.sending.known import Known
from coldroute.sending.master_list import MasterList
from coldroute.sending.record import Record
from coldroute.sending.sheet_events import SheetEvents, content_id, fresh_id
from coldroute.sending.steps import Step, Wishes


@dataclass(frozen=True)
class Poster:
    daemon: Daemon
    events: SheetEvents
    sheet: MasterList
    wishes: Wishes
    stand_in: Record | None
    """What the steps were made from, where the daemon is too old to list its orders."""

    def carry_out(self, step: Step) -> None:
        if step.outcome == "cancelled":
            _note(step, self.daemon.post(self.events.cancellation(step.key)))
        elif step.is_creation:
            is_first_for_old_daemon = self.stand_in and step.key not in self.stand_in.entries
            self._create(step, content_id(step.key, step.row) if is_first_for_old_daemon else fresh_id())
        elif step.known and step.outcome != "missing":
            self._amend(step, step.known)

    def _create(self, step: Step, event_id: str) -> None:
        answer = self.daemon.post(self.events.creation(step.key, step.row, event_id))
        step.creation = None if answer.reason else event_id
        is_there = answer.reason == "duplicate_order"
        if self.wishes.update and (is_there or answer.status == "queued"):
            step.outcome = "updated" if is_there else step.outcome
            answer = self.daemon.post(
                self.events.change(step.key, step.row, self.sheet.filled_cells(step.row))
            )
        elif is_there:
            answer = answer._replace(detail=f"{answer.detail}; --update changes it")
        elif answer.status == "duplicate":
            step.outcome = "sent before"
        _note(step, answer)
        if not step.moved_from:
            return
        if answer.reason:
            step.refuse(f"{answer.detail}; it is still open on {step.moved_from.date}")
        elif (left := self.daemon.post(self.events.cancellation(step.moved_from))).reason:
            step.refuse(f"it is now on {step.key.date}, but also on {step.moved_from.date}: {left.detail}")

    def _amend(self, step: Step, known: Known) -> None:
        if self.stand_in and (created_by := self.stand_in.entries[step.key].creation):
            if self._status_of_creation(step, created_by) == "applied":  # The daemon has lost its state.
                step.outcome, step.edits, step.creation = "new", {}, created_by
                return
        elif step.edits and not known.listed and self._was_created_by_this_row(step):
            step.outcome, step.kept, step.edits = "sent before", step.kept | step.edits, {}
            return
        if known.is_open and step.outcome != "refused":
            self._change(step, known)

    def _was_created_by_this_row(self, step: Step) -> bool:
        """By an earlier version of `send`. Then it is the order that has changed since, and not the row."""
        return self._status_of_creation(step, content_id(step.key, step.row)) == "duplicate"

    def _status_of_creation(self, step: Step, event_id: str) -> str:
        return self.daemon.post(self.events.creation(step.key, step.row, event_id)).status

    def _change(self, step: Step, known: Known) -> None:
        """Also brings the listed form up to date, so that the row's next edit is seen as one."""
        fields = {
            name: value
            for name, value in self.sheet.cells(step.row).items()
            if name not in step.kept and value != getattr(known.listed or known.order, name)
        }
        # An order's first listed form is a copy of it. What others have set would then pass for the sheet's.
        is_partly_anothers = step.kept or (known.order.vehicle and not step.row.vehicle)
        may_be_listed = bool(known.listed) or not is_partly_anothers
        if fields or (may_be_listed and not known.listed):
            answer = self.daemon.post(self.events.change(step.key, step.row, fields, may_be_listed))
            if step.edits:
                _note(step, answer)


def _note(step: Step, answer: Answer) -> None:
    if answer.reason:
        step.refuse(answer.detail)
    elif answer.status == "queued" and step.outcome == "new":
        step.outcome = "queued"
