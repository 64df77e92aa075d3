"""What a user says about a sheet, and the flags that say it."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from coldroute_schemas.errors import InputError, shown

Pairs = tuple[tuple[str, str], ...]
IGNORE = "ignore"
OF_SITES = "sites."
"""Begins a field of the sheet of sites."""


@dataclass(frozen=True)
class SheetChoices:
    columns: Pairs = ()
    """Field and heading. They win over the fleet file's."""
    where: Pairs = ()
    """Heading and value. A row is read if, for each heading, it has one of the values."""
    sheet: str | None = None
    """Of a workbook."""

    @classmethod
    def of_flags(
        cls, columns: list[str] | None, ignored: list[str] | None, where: list[str] | None, sheet: str | None
    ) -> "SheetChoices":
        named = (
            *_split("--column", "FIELD=HEADING", columns or ()),
            *((IGNORE, name) for name in ignored or ()),
        )
        return cls(named, _split("--where", "HEADING=VALUE", where or ()), sheet)

    def for_orders(self) -> "SheetChoices":
        return replace(self, columns=of_orders(self.columns))

    def for_sites(self) -> "SheetChoices":
        return SheetChoices(tuple(pair for pair in self.columns if pair[0].startswith(OF_SITES)))


def pairs_of(table: Mapping[str, object] | None) -> Pairs:
    """A list stands for a pair with each of its values, and None for an empty value."""
    return tuple(
        (str(key), "" if value is None else str(value))
        for key, values in (table or {}).items()
        for value in (values if isinstance(values, list | tuple | set) else [values])
    )


def of_orders(pairs: Pairs) -> Pairs:
    return tuple(pair for pair in pairs if not pair[0].startswith(OF_SITES))


def of_sites(pairs: Pairs) -> Pairs:
    return tuple((key.removeprefix(OF_SITES), value) for key, value in pairs if key.startswith(OF_SITES))


def column_flag(field: str, heading: str) -> str:
    return _flag("--column", field, heading)


def where_flag(heading: str, value: str) -> str:
    return _flag("--where", heading, value)


def _flag(name: str, key: str, value: str) -> str:
    """Ready to paste into a shell."""
    printable = "".join(c if c.isprintable() else " " for c in f"{key[:200]}={value[:200]}")
    return f"{name} {shlex.quote(printable)}"


def _split(flag: str, form: str, texts: Iterable[str]) -> Pairs:
    pairs = []
    for text in texts:
        key, mark, value = text.partition("=" if "=" in text else ":")
        if not mark:
            raise InputError(f"{flag}: write {form} (got {shown(text)})")
        pairs.append((key.strip(), value.removeprefix("=").strip()))
    return tuple(pairs)
