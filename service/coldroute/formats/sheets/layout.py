"""Chooses a column for each field."""

from collections.abc import Iterator, Sequence

from coldroute.formats.sheets.fields import Column, SheetKind
from coldroute.formats.sheets.grids.grid import Row
from coldroute.formats.sheets.headings import fits, terms_of
from coldroute.formats.sheets.naming import Naming
from coldroute.formats.sheets.table import Table
from coldroute_schemas.errors import shown

LOCATION_FIELDS = ("lat", "lon", "lat_lon", "x_km", "y_km", "index")


class Layout:
    def __init__(self, kind: SheetKind, table: Table, naming: Naming, place: Sequence[str]) -> None:
        """`place` are the fields of the fleet's locations."""
        self._kind, self._table, self._naming = kind, table, naming
        named = {name: column for name, column in naming.columns.items() if column}
        self._candidates = sorted(self._unnamed(list(named.values())), key=lambda column: column.rank)
        found = {*named, *(column.field.name for column in self._candidates)}
        self.place = ["lat_lon"] if "lat" in place and "lat_lon" in found and not found >= {*place} else place
        self.chosen: dict[str, Column] = {}
        for column in (*named.values(), *self._candidates):
            if column.field.name in self.place or column.field.name not in LOCATION_FIELDS:
                self.chosen.setdefault(column.field.name, column)
        self.declined: set[int] = set()
        """The positions of columns that have a field's heading, but are not read as that field."""

    def guessed_extras(self) -> list[Column]:
        """Those that were chosen by their heading alone."""
        return [
            c for c in self.chosen.values() if c.field.is_extra and c.field.name not in self._naming.columns
        ]

    def decline(self, column: Column) -> None:
        del self.chosen[column.field.name]
        self.declined.add(column.position)

    def is_named(self, name: str) -> bool:
        """The user has given that field a column, or has said that it has none."""
        return name in self._naming.columns

    def unread(self) -> list[int]:
        """The positions of the columns that no field takes, and that the user has not ignored."""
        dropped = {name for name, column in self._naming.columns.items() if column is None}
        dropped.update(*(self._kind[name].parts for name in list(dropped)))
        known = {column.position for column in self.chosen.values()} | self._naming.ignored
        known |= {column.position for column in self._table.columns if column.field.name in dropped}
        return [position for position in range(len(self._table.header.cells)) if position not in known]

    def id_stand_ins(self) -> list[Column]:
        """The best first."""
        if "id" in self._naming.columns:
            return []
        headings = [(position, str(self._table.header.at(position))) for position in self.unread()]
        found = [
            h for wording in self._kind.id_stand_ins for h in headings if fits(self._kind, wording, h[1])
        ]
        found += [(c.position, c.heading) for name in ("site", "name") if (c := self.chosen.get(name))]
        return [Column(self._kind["id"], 0, position, heading) for position, heading in found]

    def faults(self, required: Sequence[str], rows: Sequence[Row]) -> Iterator[str]:
        """Where a column is there twice, or is missing."""
        for column in self._candidates:
            is_loose_name = column.field.form == "text" and column.rank >= column.field.usual_count
            if is_loose_name or column.field.form == "note":
                continue  # "Site name" beside "Company name" is no reason to stop.
            first = self.chosen.get(column.field.name)
            is_rival = first in self._candidates and first is not column and first.rank == column.rank
            if (
                first
                and is_rival
                and first.scale == column.scale
                and differ(rows, first.position, column.position)
            ):
                flag = self._kind.flag(column.field.name, self._table.heading(first.position))
                both = f"{shown(first.heading)} and {shown(column.heading)}"
                yield f"{both} name the same field; choose one, as in {flag}"
        for name in required:
            if name not in self.chosen:
                yield f"no column for {name}; name it with {self._kind.flag(name, self._likeliest(name))}"

    def _unnamed(self, named: list[Column]) -> Iterator[Column]:
        """The known columns that the user has said nothing against. A name may also serve as the id."""
        taken, settled = {column.position for column in named}, set(self._naming.columns)
        for field in self._kind.fields:
            if field.name in self._naming.columns:
                settled.update(field.parts)
            elif field.parts and set(field.parts) <= set(self._naming.columns):
                settled.add(field.name)
        for column in self._table.columns:
            is_free = column.position not in taken or column.field.form == "text"
            if is_free and column.field.name not in settled and column.position not in self._naming.ignored:
                yield column

    def _likeliest(self, name: str) -> str:
        """The one unread heading that has a word of that field."""
        words = {name}.union(*(wording.needs[0] for wording in self._kind[name].wordings))
        headings = self._table.header
        found = [n for n in self.unread() if words.intersection(terms_of(self._kind, str(headings.at(n))))]
        return self._table.heading(found[0]) if len(found) == 1 and name != "id" else "HEADING"


def differ(rows: Sequence[Row], one: int, other: int) -> bool:
    return any(row.at(one) != row.at(other) for row in rows)
