"""The cells of an .xlsx workbook.

openpyxl's and calamine's readers fill the whole rectangle up to the furthest cell, and neither shows a
formula together with its stored result.
"""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple
from openpyxl.utils.datetime import from_ISO8601

from coldroute.formats.sheets.grids.cell import error_cell, text_cell, uncalculated
from coldroute.formats.sheets.grids.grid import Area, Grid, GridBuilder, cell_allowance
from coldroute.formats.sheets.grids.number_formats import formatted
from coldroute.formats.sheets.grids.package import Attributes, Listener, Package

_TRUE = ("1", "true")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")


class _Book(NamedTuple):
    strings: list[object]
    formats: list[str]
    is_1904: bool


def xlsx_grids(package: Package) -> Iterator[Grid]:
    """Each visible sheet, the one that was left open first."""
    main = next((path for kind, path in _links(package, "").values() if kind == "officeDocument"), "")
    if not main.endswith(".xml"):
        raise ValueError("it holds no workbook in XML")
    links = _links(package, main)
    settings = package.elements(main, "sheet", "workbookView", "workbookPr", "calcPr")
    book = _book(package, dict(links.values()), _merged(settings["workbookPr"]).get("date1904") in _TRUE)
    active = int(_merged(settings["workbookView"]).get("activeTab", 0))
    cells = cell_allowance()
    for _, sheet in sorted(enumerate(settings["sheet"]), key=lambda entry: entry[0] != active):
        kind, path = links.get(sheet.get("id", ""), ("", ""))
        if kind == "worksheet" and path in package and sheet.get("state", "visible") == "visible":
            builder = GridBuilder(sheet["name"], cells)
            package.parse(path, _Sheet(builder, book))
            yield builder.grid(_is_calculated(_merged(settings["calcPr"])))


def _is_calculated(settings: Attributes) -> bool | None:
    if settings.get("fullCalcOnLoad") in _TRUE or settings.get("calcCompleted") in ("0", "false"):
        return False
    return True if settings.get("calcId", "0") != "0" else None


def _merged(elements: list[dict[str, str]]) -> Attributes:
    return {name: value for element in reversed(elements) for name, value in element.items()}


def _links(package: Package, owner: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that `owner` refers to, by its id."""
    folder, name = posixpath.split(owner)
    links = package.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")["Relationship"]
    return {
        link["Id"]: (
            link["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
        )
        for link in links
    }


def _book(package: Package, parts: dict[str, str], is_1904: bool) -> _Book:
    strings, styles = _Strings(), _Styles()
    for kind, listener in (("sharedStrings", strings), ("styles", styles)):
        if parts.get(kind, "") in package:
            package.parse(parts[kind], listener)
    return _Book(strings.strings, [styles.codes.get(number, "") for number in styles.numbers], is_1904)


class _Styles(Listener):
    def __init__(self) -> None:
        self.codes, self.numbers = dict(BUILTIN_FORMATS), list[int]()
        self._section = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            self._section = tag
        elif tag == "numFmt" and self._section == "numFmts":
            self.codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif tag == "xf" and self._section == "cellXfs":
            self.numbers.append(int(attributes.get("numFmtId", 0)))


class _RichText(Listener):
    """Joins the runs of a string, without the hints on how to pronounce it."""

    def __init__(self) -> None:
        self._runs: list[str] = []

    def end(self, tag: str, text: str) -> None:
        if tag == "t":
            self._runs.append(text)
        elif tag == "rPh":
            del self._runs[-1:]

    def _take_text(self) -> str:
        text, self._runs = "".join(self._runs), []
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Strings(_RichText):
    def __init__(self) -> None:
        super().__init__()
        self.strings, self._allowance = list[object](), cell_allowance()

    def end(self, tag: str, text: str) -> None:
        if tag == "si":
            self._allowance.spend(1)
            self.strings.append(text_cell(self._take_text()))
        else:
            super().end(tag, text)


class _Sheet(_RichText):
    def __init__(self, builder: GridBuilder, book: _Book) -> None:
        super().__init__()
        self._builder, self._book = builder, book
        self._number, self._position, self._stored = 0, -1, ""
        self._cell: Attributes = {}
        self._formula: str | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._stored, self._formula = attributes, "", None
            letters = attributes.get("r", "").rstrip("0123456789")
            self._position = column_index_from_string(letters) - 1 if letters else self._position + 1
        elif tag == "row":
            self._number, self._position = int(float(attributes.get("r", self._number + 1))), -1
            self.is_done = self._builder.excess is not None
            if attributes.get("hidden") in _TRUE:
                self._builder.hide(range(self._number, self._number + 1))
        elif tag == "mergeCell" and ":" in attributes["ref"]:
            (top, left), (bottom, right) = map(coordinate_to_tuple, attributes["ref"].split(":"))
            self._builder.merge(Area(top, left - 1, bottom, right - 1))

    def end(self, tag: str, text: str) -> None:
        if tag == "v":
            self._stored = text
        elif tag == "c":
            self._builder.put(self._number, self._position, self._value(self._cell.get("t", "n")))
        elif tag == "f":
            self._formula = text
        else:
            super().end(tag, text)

    def _value(self, kind: str) -> object:
        stored = self._take_text() if kind == "inlineStr" else self._stored
        if self._formula is not None:
            if not stored and kind != "str":
                return uncalculated(self._formula)
            is_zero = kind != "s" and stored in ("0", "0.0")
            self._builder.note_formula(self._number, self._position, self._formula, is_zero)
        if not stored:
            return ""
        match kind:
            case "n":
                return self._number_of(stored)
            case "s":
                return self._book.strings[int(stored)]
            case "b":
                return stored in _TRUE
            case "e":
                return error_cell(stored)
            case "d":
                return from_ISO8601(stored)  # type: ignore[no-untyped-call]
        return text_cell(stored)

    def _number_of(self, stored: str) -> object:
        if len(stored) > 15 and stored.isdigit():
            return int(stored)  # More digits than a float holds.
        style, formats = int(self._cell.get("s") or 0), self._book.formats
        return formatted(float(stored), formats[style] if style < len(formats) else "", self._book.is_1904)
