"""Which rows of a table are read."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from coldroute.formats.remarks import remark
from coldroute.formats.sheets.choices import Pairs, where_flag
from coldroute.formats.sheets.fields import SheetKind
from coldroute.formats.sheets.grids.cell import Unusable, cell_name
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.layout import Layout
from coldroute.formats.sheets.naming import field_named, no_such_heading, position_of
from coldroute.formats.sheets.table import Table
from coldroute.formats.sheets.texts import as_written, whole_number_in
from coldroute.formats.sheets.times import Calendar
from coldroute_schemas.errors import InputError, shown
from coldroute_schemas.problem import Problem

_TOTAL = re.compile(r"(?i)((grand |sub-?)?totals?|sum(me)?|gesamt)(:|[ :].*)?")
_COMMENT = re.compile(r"#(?![\w-]*\d[\w-]*$)")
_MOST_SHOWN = 10


def entry_rows(kind: SheetKind, table: Table, layout: Layout, source: str) -> list[Row]:
    """All but totals, comments and the notes below the table."""
    ids = layout.chosen.get("id")
    last_full = next((row.number for row in reversed(table.rows) if len(_filled(row)) > 2), 0)
    kept, left_out = [], []
    for row in table.rows:
        first, *others = _filled(row)
        text = first if isinstance(first, str) else ""
        is_note = row.number > last_full and not others and not re.fullmatch(r"[\w./-]+", str(first))
        if is_total := bool(_TOTAL.fullmatch(text)):
            is_total = not _is_placed(row, layout) or bool(ids and row.at(ids.position) in ("", first))
        if is_total or is_note or (_COMMENT.match(text) and not _is_placed(row, layout)):
            left_out.append(f"row {row.number} is no {kind.noun}, and was left out: {shown(str(first))}")
        else:
            kept.append(row)
    for line in left_out[:_MOST_SHOWN]:
        remark(source, line)
    if len(left_out) > _MOST_SHOWN:
        remark(source, f"{len(left_out) - _MOST_SHOWN} more rows are no {kind.noun}s, and were left out")
    return kept


def _filled(row: Row) -> list[object]:
    return [cell for cell in row.cells if cell != ""]


def _is_placed(row: Row, layout: Layout) -> bool:
    if (site := layout.chosen.get("site")) and row.at(site.position) not in ("", _filled(row)[0]):
        return True
    places = [layout.chosen[name].position for name in layout.place if name in layout.chosen]
    return any(not isinstance(c := row.at(n), Unusable) and re.search(r"\d", str(c)) for n in places)


def wanted_values(
    kind: SheetKind, table: Table, layout: Layout, where: Pairs, source: str
) -> dict[int, list[str]]:
    """By the position of their column, which is named by its heading or its field."""
    wanted: dict[int, list[str]] = {}
    for heading, value in where:
        field = field_named(kind, heading)
        try:
            position = position_of(table, heading)
            if position is None and field and field.name in layout.chosen:
                position = layout.chosen[field.name].position
            if position is None:
                raise ValueError(no_such_heading(table, heading))
        except ValueError as error:
            raise InputError(f"--where: {error}", source=source) from None
        wanted.setdefault(position, []).append(value)
    return wanted


def picked_rows(
    table: Table, rows: list[Row], wanted: dict[int, list[str]], problem: Problem, source: str
) -> list[Row]:
    picked, tests = rows, []
    for position, values in wanted.items():
        heading = table.heading(position)
        matches = _matcher(values, Calendar((row.at(position) for row in rows), problem.date))
        before, picked = picked, list(_matching(picked, position, matches, source))
        tests.append(f"{shown(heading)} is {' or '.join(map(shown, values))}")
        if picked and "" not in values and (blank := [r.number for r in before if r.at(position) == ""]):
            remark(source, f"left out the rows with no {shown(heading)}, such as row {blank[0]}")
        if not picked:
            fault = (
                f"--where: there is no row where {' and '.join(tests)}; it has {_values(before, position)}"
            )
            raise InputError(fault, source=source)
    if len(picked) < len(rows):
        remark(source, f"read the {len(picked)} of {len(rows)} rows where {' and '.join(tests)}")
    return picked


def _matching(
    rows: list[Row], position: int, matches: Callable[[object], bool], source: str
) -> Iterator[Row]:
    for row in rows:
        try:
            if isinstance(cell := row.at(position), Unusable):
                raise ValueError(f"has no value; {cell.remedy}")
            if matches(cell):
                yield row
        except ValueError as error:
            place = f"{shown(row.at(position))} in cell {cell_name(row.number, position)}"
            raise InputError(f"row {row.number}: {place} {error}", source=source) from None


def _matcher(values: list[str], calendar: Calendar) -> Callable[[object], bool]:
    """A date matches in any spelling, and other text in any case."""
    texts, dates = {_plain(value) for value in values}, set()
    for value in values:
        with suppress(ValueError):
            if not value.isdigit():  # 46176 is sooner a route than a day.
                dates.add(calendar.date(value))

    @lru_cache(maxsize=1024, typed=True)
    def matches(cell: object) -> bool:
        if _plain(cell) in texts:
            return True
        return bool(dates) and bool(re.search(r"\d", str(cell))) and calendar.date(cell) in dates

    return matches


def _plain(cell: object) -> str:
    text = " ".join(as_written(cell).split()).casefold()
    return whole_number_in(text) or text


def _values(rows: Sequence[Row], position: int) -> str:
    values = list(dict.fromkeys(as_written(row.at(position)) for row in rows))
    more = f" and {len(values) - 2 * _MOST_SHOWN} more" if len(values) > 2 * _MOST_SHOWN else ""
    return ", ".join(map(shown, values[: 2 * _MOST_SHOWN])) + more


def several_days_hint(
    table: Table, layout: Layout, rows: Sequence[Row], keys: Sequence[object]
) -> str | None:
    """Where `keys` repeat only because the sheet holds several days, the flag that picks one."""
    groups = {}
    for position in layout.unread():
        cells = [row.at(position) for row in rows]
        count = len(set(cells))
        if "" not in cells and count < len(rows) and len(set(zip(cells, keys, strict=True))) == len(rows):
            groups[position] = count
    if not groups:
        return None
    position = min(groups, key=groups.__getitem__)
    heading = table.heading(position)
    return (
        f"ids repeat, but not within one {shown(heading)}; if the sheet holds several days, pick one with "
        f"{where_flag(heading, as_written(rows[0].at(position)))} (it has {_values(rows, position)})"
    )
