"""Steps as events for a broker, which gives no answer.

The record that the steps were made from may be out of date. So every row goes out, and the daemon, which
knows better, applies only what differs.
"""

from collections.abc import Callable, Iterator

from coldroute.sending.comparing import PIN
from coldroute.sending.master_list import MasterList
from coldroute.sending.record import Record
from coldroute.sending.sheet_events import SheetEvents
from coldroute.sending.steps import Comparison, Step, Wishes
from coldroute_schemas.events import Event


def settle_steps(comparison: Comparison, record: Record, new_id: Callable[[Step], str]) -> None:
    """Gives each row the id of its creation, and leaves pins be: a dispatcher may have set one since."""
    for step in comparison.rows:
        earlier = None if step.is_creation else record.entries[step.key].creation
        step.creation = earlier or new_id(step)
        if PIN in step.edits and step.row.vehicle is None:
            step.kept[PIN] = step.edits.pop(PIN)
            step.outcome = step.outcome if step.edits else "sent before"


def events_of(
    comparison: Comparison, sheet: MasterList, events: SheetEvents, wishes: Wishes
) -> Iterator[Event]:
    for step in comparison.rows:
        assert step.creation
        yield events.creation(step.key, step.row, step.creation)
    for step in comparison.rows if wishes.update else ():
        cells = {name: value for name, value in sheet.cells(step.row).items() if name != PIN or value}
        yield events.change(step.key, step.row, cells)
    yield from (events.cancellation(step.moved_from) for step in comparison.rows if step.moved_from)
    yield from (events.cancellation(step.key) for step in comparison.missing if step.outcome == "cancelled")
