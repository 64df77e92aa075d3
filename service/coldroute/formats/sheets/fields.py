"""Describes a kind of sheet: its fields, the words that head them, and the form of their values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from coldroute.formats.sheets.choices import column_flag

Form = Literal[
    "id", "text", "note", "switch", "zone", "vehicle", "site", "depot", "skills",
    "latitude", "longitude", "position", "distance", "number", "quantity", "duration", "priority",
    "date", "time", "window",
]  # fmt: skip
"""How `cells.py` reads a value."""
TIMED_FORMS: tuple[Form, ...] = ("date", "time", "window")


class Wording(NamedTuple):
    """A heading fits if it has a word of each of `needs`, and besides those only `allows` and a unit."""

    needs: tuple[frozenset[str], ...]
    allows: frozenset[str]


def wording(*needs: str, also: str = "") -> Wording:
    groups = tuple(frozenset(group.split()) for group in needs)
    return Wording(groups, frozenset(also.split()).union(*groups))


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    form: Form
    usual: str
    """Names that need no further word, the surest first. They decide between several columns."""
    wordings: tuple[Wording, ...] = ()
    """For all other headings, the surest first."""
    units: Mapping[str, float] = field(default_factory=dict)
    """What each is in the field's own."""
    parts: tuple[str, ...] = ()
    """The fields that it holds in one cell."""
    adds_up: bool = False
    """A cell that is merged over several rows would count once for each."""
    is_extra: bool = False
    """Many sheets have such a heading for ends of their own, so it gives way to any other reading."""

    @property
    def usual_count(self) -> int:
        """Also the best rank that a wording gives."""
        return self.usual.count(",") + 1

    @property
    def is_measure(self) -> bool:
        """An unknown word in its heading may be a unit: `Weight (stone)` must not pass for kilos."""
        return bool(self.units) and self.form not in TIMED_FORMS


@dataclass(frozen=True, eq=False)
class SheetKind:
    noun: str
    """What a row is."""
    fields: tuple[Field, ...]
    """One is `id`. Where a heading fits several, the first takes it."""
    telltale: frozenset[str]
    """The fields by which its sheet is known among those of a workbook."""
    id_stand_ins: tuple[Wording, ...]
    """Columns that may serve as the id where there is none, the best first."""
    prefix: str = ""
    """Of its fields in `--column`."""
    tabs: tuple[str, ...] = ()
    """The names that mark its sheet in a workbook, where `--sheet` does not apply."""

    def flag(self, name: str, heading: str) -> str:
        return column_flag(f"{self.prefix}{name}", heading)

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


class Column(NamedTuple):
    field: Field
    rank: int
    """Of several columns for one field, the lowest counts."""
    position: int
    heading: str
    scale: float | None = None
    """What the unit that it names is in the field's own."""
