"""The cells of an .ods workbook.

odfpy builds the whole document in memory, and calamine writes out every repeated row and column.
"""

import datetime as dt
import re

from coldroute.formats.sheets.grids.cell import error_cell, text_cell, uncalculated
from coldroute.formats.sheets.grids.grid import Area, Grid, GridBuilder, cell_allowance
from coldroute.formats.sheets.grids.limits import MAX_ROWS, MAX_SHEETS, Allowance
from coldroute.formats.sheets.grids.number_formats import plain_number
from coldroute.formats.sheets.grids.package import Attributes, Listener, Package

_CELLS = ("table-cell", "covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CALCULATING_PROGRAMS = re.compile(r"Office|Collabora|gnumeric")


def ods_grids(package: Package) -> list[Grid]:
    """Each visible sheet, the one that was left open first."""
    generators = package.elements("meta.xml", "generator")["generator"]
    is_calculated = any(_CALCULATING_PROGRAMS.search(entry["#text"]) for entry in generators)
    content = _Content(package.characters)
    package.parse("content.xml", content)
    settings = package.elements("settings.xml", "config-item")["config-item"]
    active = [item["#text"] for item in settings if item.get("name") == "ActiveTable"]
    grids = [builder.grid(is_calculated or None) for builder in content.visible]
    return sorted(grids, key=lambda grid: grid.name not in active)


class _Content(Listener):
    def __init__(self, characters: Allowance) -> None:
        self.visible: list[GridBuilder] = []
        self._characters, self._cells = characters, cell_allowance()
        self._sheets = Allowance(MAX_SHEETS, "sheets")
        self._builder: GridBuilder | None = None
        self._style, self._hidden_styles = "", set[str]()
        self._number, self._height, self._position = 1, 1, 0
        self._cell: Attributes = {}
        self._text: list[str] = []
        self._open_paragraphs = self._aside_depth = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._aside_depth or tag in ("annotation", "frame", "shapes", "custom-shape", "dde-link"):
            self._aside_depth += 1  # Comments and drawings have text, and even tables, of their own.
        elif tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag == "p":
            self._open_paragraphs += 1
        elif tag == "table-row":
            self._height, self._position = _count(attributes, "table:number-rows-repeated"), 0
            if self._builder and attributes.get("table:visibility", "visible") != "visible":
                self._builder.hide(range(self._number, self._number + self._height))
        elif tag in ("s", "tab", "line-break"):
            self._characters.spend(count := _count(attributes, "text:c"))
            self._text.append("\n" if tag == "line-break" else " " * count)
        elif tag == "table":
            self._start_sheet(attributes)
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text_before_child(self, text: str) -> None:
        if self._open_paragraphs and not self._aside_depth:
            self._text.append(text)

    def end(self, tag: str, text: str) -> None:
        if self._aside_depth:
            self._aside_depth -= 1
        elif tag == "p":
            self._open_paragraphs -= 1
            self._text.append(f"{text}\n")
        elif tag in _CELLS:
            width = _count(self._cell, "table:number-columns-repeated")
            if self._builder and not self._builder.excess and tag == "table-cell":
                self._put(self._builder, width)
            self._position += width
        elif tag == "table-row":
            self._number += self._height
        elif self._open_paragraphs:
            self._text.append(text)

    def _start_sheet(self, attributes: Attributes) -> None:
        self._sheets.spend(1)
        self._builder, self._number = None, 1
        if attributes.get("table:style-name") not in self._hidden_styles:
            self._builder = GridBuilder(attributes.get("table:name", ""), self._cells)
            self.visible.append(self._builder)

    def _put(self, builder: GridBuilder, width: int) -> None:
        cell, top, left = self._cell, self._number, self._position
        value, formula = _value(cell, "".join(self._text).strip()), cell.get("table:formula")
        if formula is not None:
            formula = formula.partition("=")[2]
            if value == "" and not self._text and "office:string-value" not in cell:
                value, formula = uncalculated(formula), None
        if (value := text_cell(value) if isinstance(value, str) else value) == "":
            return
        if "table:number-rows-spanned" in cell or "table:number-columns-spanned" in cell:
            down, across = (_count(cell, f"table:number-{way}-spanned") - 1 for way in ("rows", "columns"))
            builder.merge(Area(top, left, top + down, left + across))
        if self._height > 1:  # Refused before it is written out.
            cell_allowance().spend(min(self._height, MAX_ROWS) * width)
        for number in range(top, top + self._height):
            for position in range(left, left + width):
                builder.put(number, position, value)
                if formula is not None:
                    builder.note_formula(number, position, formula, may_be_placeholder=value == 0)
                if builder.excess:
                    return


def _count(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


def _value(cell: Attributes, shown: str) -> object:
    if cell.get("calcext:value-type") == "error":
        return error_cell(shown)
    match cell.get("office:value-type"):
        case "float" | "percentage" | "currency" if "office:value" in cell:
            number = plain_number(float(cell["office:value"]))
            has_leading_zeros = re.fullmatch(r"0\d+", shown) and int(shown) == number
            is_error = "table:formula" in cell and shown.startswith(("#", "Err:")) and number == 0
            return shown if has_leading_zeros or is_error else number
        case "date":
            return dt.datetime.fromisoformat(cell["office:date-value"])
        case "time" if match := _DURATION.fullmatch(cell["office:time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
            duration = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            return -duration if match[1] else duration
        case "boolean":
            return cell.get("office:boolean-value") == "true"
    return cell.get("office:string-value") or shown
