"""What a fleet expects of its order sheets.

Sheets have long had columns such as Depot or Returns for ends of their own. Those must not change the plan
of a fleet that has no use for them.
"""

from collections.abc import Iterator, Mapping

from coldroute.formats.sheets.choices import Pairs, of_orders, pairs_of
from coldroute.formats.sheets.expectations import Expectations
from coldroute.formats.sheets.fields import Column
from coldroute.formats.sheets.layout import LOCATION_FIELDS, Layout
from coldroute.formats.sheets.order_fields import SIZES, order_sheet
from coldroute.formats.sheets.table import Table
from coldroute.formats.sheets.texts import site_names
from coldroute_schemas.errors import shown
from coldroute_schemas.problem import Problem

_READ_BY_OWN_NAME = ("setup_minutes", "pickup_kg", "ready", "split")


class OrderExpectations(Expectations):
    def __init__(self, problem: Problem, flags: Pairs = ()) -> None:
        in_file = of_orders(pairs_of(problem.columns))
        named = (key.partition(".") for key, _ in flags + in_file)
        units = {unit for size, _, unit in named if size in SIZES and unit.strip()}
        units.update(*(vehicle.capacity for vehicle in problem.vehicles))
        super().__init__(order_sheet(tuple(sorted(units))), problem, in_file)
        self.required = ["kg", "zone"] if len(problem.zones) > 1 else ["kg"]
        self._is_plain = self.doubts_extras = not (
            problem.sites
            or problem.depots
            or any(v.capacity or v.skills or v.breaks for v in problem.vehicles)
        )

    def settle(self, table: Table, layout: Layout) -> Iterator[str]:
        for column in layout.guessed_extras():
            if (
                column.field.name == "site"
                and not self.problem.sites
                and "site" not in column.heading.lower()
            ):
                del layout.chosen["site"]  # A customer's code is too common to be worth a word.
            elif reason := self._reason_to_decline(column):
                layout.decline(column)
                flag = self.kind.flag(column.field.name, table.heading(column.position))
                remedy = f"; {flag} reads it" if column.field.name in _READ_BY_OWN_NAME else ""
                yield f"ignored the column {shown(column.heading)}, as {reason}{remedy}"
        if site := self._site_stand_in(table, layout):
            layout.chosen = {
                n: c for n, c in layout.chosen.items() if n != "name" or c.position != site.position
            }
            layout.chosen["site"] = site
            yield f"has no locations, so {shown(site.heading)} was taken for the site"
        if "kg" not in layout.chosen and picks_up(dict.fromkeys(layout.chosen, 1)):
            yield f"has no weights, so its rows only pick up; {self.kind.flag('kg', 'HEADING')} names them"

    def excuses(self, name: str, values: Mapping[str, object]) -> bool:
        if name in LOCATION_FIELDS:
            return "site" in values and values.keys().isdisjoint(LOCATION_FIELDS)
        return name in ("kg", "zone") and only_picks_up(values)

    def _reason_to_decline(self, column: Column) -> str | None:
        name = column.field.name
        if name == "site" and not self.problem.sites:
            return "the fleet has no sites"
        if name == "depot" and not self.problem.depots:
            return "the fleet has one depot"
        if name == "skills" and self._is_plain:
            return "no vehicle has skills"
        if name in _READ_BY_OWN_NAME and self._is_plain and column.rank >= column.field.usual_count:
            return f"it need not mean {name}"
        return None

    def _site_stand_in(self, table: Table, layout: Layout) -> Column | None:
        """For a sheet that has no other way to say where: a column, such as Customer, of sites' ids."""
        if layout.is_named("site") or not layout.chosen.keys().isdisjoint({"site", *LOCATION_FIELDS}):
            return None
        sites, name = site_names(self.problem), layout.chosen.get("name")
        for position in [name.position] if name else layout.unread():
            cells = [str(row.at(position)) for row in table.rows]
            if 2 * sum(bool(sites.get(cell)) for cell in cells) > len(cells):
                return Column(self.kind["site"], 0, position, str(table.header.at(position)))
        return None


def picks_up(values: Mapping[str, object]) -> bool:
    return any(value for name, value in values.items() if name.startswith("pickup_"))


def only_picks_up(values: Mapping[str, object]) -> bool:
    """Pallets without a weight are a delivery whose weight was forgotten."""
    return picks_up(values) and not any(
        v for name, v in values.items() if name == "kg" or name.startswith("size.")
    )
