"""What one fleet expects of a kind of sheet."""

from collections.abc import Iterable, Mapping, Sequence

from coldroute.formats.sheets.choices import Pairs
from coldroute.formats.sheets.fields import SheetKind
from coldroute.formats.sheets.layout import Layout
from coldroute.formats.sheets.table import Table
from coldroute_schemas.problem import Problem


class Expectations:
    """Every row has an id and a location, and every known heading is read."""

    required: Sequence[str] = ()
    """Besides those two."""
    doubts_extras = False
    """An extra column with a value that does not fit is taken for something else, and is no fault."""

    def __init__(self, kind: SheetKind, problem: Problem, named_in_file: Pairs) -> None:
        self.kind, self.problem, self.named_in_file = kind, problem, named_in_file

    def settle(self, table: Table, layout: Layout) -> Iterable[str]:
        """Amends the layout, and says how."""
        return ()

    def excuses(self, name: str, values: Mapping[str, object]) -> bool:
        """Whether a row with these values can do without that required field."""
        return False
