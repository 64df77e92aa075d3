"""Applies `--column` and the fleet file's `[columns]` to a header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

from coldroute.formats.sheets.choices import IGNORE, Pairs, where_flag
from coldroute.formats.sheets.fields import Column, Field, SheetKind
from coldroute.formats.sheets.headings import column_of, scale_of
from coldroute.formats.sheets.table import Table, heading_key
from coldroute_schemas.errors import InputError, shown, suggestion

_IGNORING = {IGNORE, "ignored", "skip", "drop", "none", "unused", "-", "_", ""}
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](\w+)[)\]]")


@dataclass
class Naming:
    columns: dict[str, Column | None] = field(default_factory=dict)
    """By field; None where it is not to be read."""
    ignored: set[int] = field(default_factory=set)


def named_keys(pairs: Pairs) -> set[str]:
    """Of all that may be a heading among them."""
    texts = {text for pair in pairs for text in pair if text.casefold() not in _IGNORING}
    bare = {match[1] for text in texts if (match := _WITH_UNIT.fullmatch(text))}
    return {heading_key(text) for text in texts | bare}


def field_named(kind: SheetKind, name: str) -> Field | None:
    """By its own name, or by anything that could head its column."""
    column = column_of(kind, 0, name)
    return next((field for field in kind.fields if field.name == name), column.field if column else None)


def position_of(table: Table, heading: str) -> int | None:
    """Raises ValueError where several columns have that heading."""
    cells, key = table.header.cells, heading_key(heading)
    found = [n for n, cell in enumerate(cells) if heading and cell == heading]
    found = found or [n for n, cell in enumerate(cells) if heading and heading_key(cell) == key]
    if re.fullmatch(r"#[1-9]\d{0,3}", heading) and heading not in cells:
        return int(heading[1:]) - 1 if int(heading[1:]) <= len(cells) else None
    if len(found) > 1:
        numbers = " or ".join(f"#{n + 1}" for n in found)
        raise ValueError(f"{shown(heading)} heads several columns; write {numbers} in its place")
    return found[0] if found else None


def no_such_heading(table: Table, heading: str) -> str:
    headings = [str(cell) for cell in table.header.cells if cell != ""]
    close = get_close_matches(heading, headings, n=1)
    hint = f"did you mean {shown(close[0])}?" if close else f"it has {', '.join(map(shown, headings[:30]))}"
    return f"the sheet has no column {shown(heading)}; {hint}"


def naming_of(kind: SheetKind, table: Table, flags: Pairs, in_file: Pairs, source: str) -> Naming:
    """The flags come first, and the fleet file does not undo them."""
    naming, faults = Naming(), []
    for place, pairs in (("--column", flags), ("the fleet file's columns", in_file)):
        namer = _Namer(kind, table, naming, is_standing=place != "--column")
        for key, value in pairs:
            try:
                namer.apply(key, value)
            except ValueError as error:
                faults.append(f"{place}: {error}")
    if faults:
        raise InputError(*faults, source=source)
    return naming


def unknown_fields(kind: SheetKind, pairs: Pairs) -> Iterator[str]:
    """What is wrong whatever the sheet."""
    for pair in pairs:
        if not any(text.casefold() in _IGNORING or field_named(kind, text) for text in pair):
            yield _no_such_field(kind, pair[0])


def _no_such_field(kind: SheetKind, name: str) -> str:
    names = [field.name for field in kind.fields]
    listed = (name for name in names if not re.fullmatch(r"\w+_[13-9]", name))
    hint = suggestion(name, names) or f"; they are {', '.join(listed)} and {IGNORE}"
    return f"{shown(name)} is no field{hint}"


class _Namer:
    """Takes a pair either way round, since both come naturally."""

    def __init__(self, kind: SheetKind, table: Table, naming: Naming, is_standing: bool) -> None:
        self._kind, self._table, self._naming, self._is_standing = kind, table, naming, is_standing
        self._settled = set(naming.columns)
        self._ignored_before = set(naming.ignored)

    def apply(self, key: str, value: str) -> None:
        field, reverse = field_named(self._kind, key), field_named(self._kind, value)
        if field and field.name in self._settled:
            return
        if key.casefold() in _IGNORING:
            self._ignore(value)
        elif field and (column := self._column(field, value)):
            self._name(field, column)
        elif value.casefold() in _IGNORING:
            if field and position_of(self._table, key) is None:
                self._name(field, None)
            else:
                self._ignore(key)
        elif reverse and (column := self._column(reverse, key)):
            self._name(reverse, column)
        elif field or reverse:
            raise ValueError(no_such_heading(self._table, value if field else key))
        elif position_of(self._table, key) is not None:
            raise ValueError(
                f"neither {shown(key)} nor {shown(value)} is a field; {where_flag(key, value)} picks rows"
            )
        else:
            raise ValueError(_no_such_field(self._kind, key))

    def _ignore(self, heading: str) -> None:
        if (position := position_of(self._table, heading)) is not None:
            self._naming.ignored.add(position)
        elif not self._is_standing:  # The fleet file speaks of all its sheets, and this one may lack it.
            raise ValueError(no_such_heading(self._table, heading))

    def _name(self, field: Field, column: Column | None) -> None:
        if field.name in self._settled or (column and column.position in self._ignored_before):
            return
        if self._naming.columns.setdefault(field.name, column) != column:
            raise ValueError(f"{field.name} is given two columns; keep one")

    def _column(self, field: Field, heading: str) -> Column | None:
        """A unit in brackets may follow the heading."""
        position, scale = position_of(self._table, heading), None
        if position is None and (match := _WITH_UNIT.fullmatch(heading)) and match[2].lower() in field.units:
            position, scale = position_of(self._table, match[1]), field.units[match[2].lower()]
        if position is None:
            return None
        written = str(self._table.header.at(position))
        return Column(field, 0, position, written or heading, scale or scale_of(self._kind, field, written))
