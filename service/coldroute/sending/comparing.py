"""Sets a sheet against the orders that the fleet has."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping

from coldroute.sending.known import Known
from coldroute.sending.master_list import Key, MasterList, Origin
from coldroute.sending.origins import own_orders
from coldroute.sending.steps import Comparison, Edit, Step, Wishes
from coldroute_schemas.order import Order

PIN = "vehicle"


def compare(
    sheet: MasterList,
    known: Mapping[Key, Known],
    origins: Mapping[Key, Origin],
    wishes: Wishes,
    today: dt.date,
) -> Comparison:
    rows = [_step_of(sheet, key, row, known.get(key), wishes) for key, row in sheet.rows.items()]
    days = sheet.days()
    listed = {key: order.listed for key, order in known.items() if order.listed and key.date in days}
    own = own_orders(sheet, listed, origins)
    absent = [k for k, order in known.items() if order.is_open and k.date >= today and k not in sheet.rows]
    missing = {
        key: Step(key, listed[key], "cancelled" if wishes.cancel_missing else "missing", known[key])
        for key in absent
        if key in own
    }
    if wishes.update:
        _find_moves(sheet, rows, missing)
    new_ids = {step.key.id for step in rows if step.outcome in ("new", "put back")}
    return Comparison(
        rows,
        list(missing.values()),
        namesakes=[key for key in absent if key.id in new_ids and key not in own],
        of_other_sheets=[key for key in absent if key in listed and key not in own],
    )


def _step_of(sheet: MasterList, key: Key, row: Order, known: Known | None, wishes: Wishes) -> Step:
    if known is None or known.is_delisted:
        return Step(key, row, "put back" if known else "new")
    step = Step(key, row, "sent before", known)
    for name, value in sheet.cells(row).items():
        present = getattr(known.order, name)
        if value in (present, getattr(known.listed or known.order, name)):
            continue
        is_emptied = name not in row.model_fields_set
        is_anothers = not known.listed or (name == PIN and present != known.listed.vehicle)
        (step.kept if is_emptied and is_anothers else step.edits)[name] = Edit(present, value)
    if step.edits:
        step.outcome = "updated"
        if not known.is_open:
            step.refuse(f"it stays {known.state.replace('_', ' ')}")
        elif not wishes.update:
            step.refuse("--update changes it")
    return step


def _find_moves(sheet: MasterList, rows: list[Step], missing: dict[Key, Step]) -> None:
    """Only where nothing but the date differs, and the id is no standing one that comes on several days."""
    uses = Counter(key.id for key in (*sheet.rows, *missing))
    gone = {key.id: step for key, step in missing.items()}
    for step in rows:
        old = gone.get(step.key.id)
        if not (step.is_creation and old and old.known and uses[step.key.id] == 2):
            continue
        is_untouched = _undated(old.known.order) == _undated(old.row)
        if is_untouched and sheet.cells(step.row).items() <= _undated(old.row).items():
            step.outcome, step.moved_from = "moved", old.key
            del missing[old.key]


def _undated(order: Order) -> dict[str, object]:
    return {name: value for name, value in order if name != "date"}
