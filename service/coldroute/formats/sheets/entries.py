"""Makes an order or a site of each row, or of none."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from pydantic import ValidationError

from coldroute.formats.sheets.sheet import Sheet
from coldroute_schemas.checks import Objection
from coldroute_schemas.errors import InputError, explain, shown
from coldroute_schemas.order import Order
from coldroute_schemas.site import Site

Entry = TypeVar("Entry", Order, Site)


def entries_of(
    sheet: Sheet,
    make: Callable[[dict[str, Any]], Entry],
    key: Callable[[Entry], Hashable],
    repeats_hint: Callable[[], str],
) -> list[Entry]:
    """No two may have the same `key`. Raises InputError with the row and the cause of every fault."""
    entries, faults, first_rows, has_repeats = [], [], dict[Hashable, int](), False
    for row in sheet.rows:
        try:
            entry = make(sheet.values(row))
        except InputError as error:
            faults += [f"row {row.number}: {fault}" for fault in error.faults]
            continue
        if (first := first_rows.setdefault(key(entry), row.number)) != row.number:
            faults.append(f"row {row.number}: the id {shown(entry.id)} is repeated from row {first}")
            has_repeats = True
        entries.append(entry)
    if faults:
        raise InputError(*([repeats_hint()] if has_repeats else []), *faults, source=sheet.source)
    sheet.report_assumptions()
    return entries


def checked(
    sheet: Sheet,
    model: type[Entry],
    fields: dict[str, Any],
    objections: Callable[[Entry], Iterable[Objection]],
) -> Entry:
    """Valid in itself, and for its fleet."""
    try:
        entry = model.model_validate(fields)
    except ValidationError as error:
        raise InputError(*explain(error, model)) from None
    if faults := [f"{fault.field}: {fault.detail}{sheet.remedy(fault.field)}" for fault in objections(entry)]:
        raise InputError(*faults)
    return entry
