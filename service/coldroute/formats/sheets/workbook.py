"""The cells of an XLSX workbook."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import openpyxl
from openpyxl.cell.cell import Cell, MergedCell
from openpyxl.worksheet.worksheet import Worksheet

from coldroute.formats.text import remarks
from coldroute_schemas.errors import InputError, shown


class Uncalculated(NamedTuple):
    """A formula that was saved without its result. No field takes it."""

    formula: str

    def __repr__(self) -> str:
        return f"the formula {self.formula} with no result; open the workbook and save it again"


def sheets_of(data: bytes, source: str) -> Iterator[tuple[str, Iterator[Sequence[object]]]]:
    """The name and the rows of each visible sheet, the one that was left open first."""
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions.
            values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=b) for b in (True, False))
    except Exception as error:  # A damaged file fails in the zip, the XML or openpyxl, in many ways.
        raise InputError(f"cannot be read as an .xlsx workbook: {shown(str(error))}", source=source) from None
    for sheet in sorted(values.worksheets, key=lambda sheet: sheet is not values.active):
        if sheet.sheet_state == "visible":
            if hidden := [number for number, row in sheet.row_dimensions.items() if row.hidden]:
                remarks.warning("%s: hidden rows are read too, such as row %d", source, hidden[0])
            yield sheet.title, _rows(sheet, formulas[sheet.title])


def _rows(sheet: Worksheet, formulas: Worksheet) -> Iterator[Sequence[object]]:
    # A cell that is merged down a column holds for each of its rows.
    merged = {
        (row, area.min_col): sheet.cell(area.min_row, area.min_col)
        for area in sheet.merged_cells.ranges
        for row in range(area.min_row + 1, area.max_row + 1)
    }
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield [
            _value(merged.get((number, position), cell), formulas.cell(number, position))
            for position, cell in enumerate(cells, 1)
        ]


def _value(cell: Cell | MergedCell, written: Cell | MergedCell) -> object:
    if cell.value is None and written.data_type == "f" and cell.data_type != "str":
        return Uncalculated(str(written.value))
    if type(cell.value) is int and re.fullmatch(r"00+", cell.number_format):
        return f"{cell.value:0{len(cell.number_format)}}"  # The leading zeros that the sheet shows.
    return cell.value
