"""The cells of an .xls workbook."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from coldroute.formats.sheets.grids.cell import error_cell, text_cell
from coldroute.formats.sheets.grids.grid import Area, Grid, GridBuilder, cell_allowance
from coldroute.formats.sheets.grids.limits import MAX_SHEETS, Allowance
from coldroute.formats.sheets.grids.number_formats import formatted

_FORMULA, _END, _SHEET, _CALCULATED_BY = 0x0006, 0x000A, 0x0085, 0x01C1
_WORKSHEET = 0


def xls_grids(data: bytes) -> list[Grid]:
    """Each visible sheet, the one that was left open first."""
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    with xlrd.open_workbook(file_contents=data, **options) as book:
        Allowance(MAX_SHEETS, "sheets").spend(book.nsheets)
        settings = list(_records(book.mem, book.base))
        starts = [
            struct.unpack_from("<i", b)[0] for code, b in settings if code == _SHEET and b[5] == _WORKSHEET
        ]
        is_calculated = any(code == _CALCULATED_BY for code, _ in settings)
        cells, scanned, grids = cell_allowance(), Allowance(2 * 256 * 65_536, "formatted cells"), []
        for index, start in enumerate(starts):
            sheet = book.sheet_by_index(index)
            scanned.spend(sum(map(sheet.row_len, range(sheet.nrows))) + 10 * sheet.nrows)
            if not sheet.visibility:
                builder = GridBuilder(sheet.name, cells)
                _put_cells(builder, book, sheet)
                _note_formulas(builder, sheet, _records(book.mem, book.base + start))
                grids.append((not sheet.sheet_visible, builder.grid(is_calculated or None)))
            book.unload_sheet(index)
    return [grid for _, grid in sorted(grids, key=lambda entry: entry[0])]


def _put_cells(builder: GridBuilder, book: Any, sheet: Any) -> None:
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    for index in range(sheet.nrows):
        for position, value in enumerate(sheet.row_values(index)):
            if value == "":
                continue
            match sheet.cell_type(index, position):
                case xlrd.XL_CELL_TEXT:
                    value = text_cell(value)
                case xlrd.XL_CELL_ERROR:
                    value = error_cell(xlrd.error_text_from_code.get(value, "#VALUE!"))
                case xlrd.XL_CELL_BOOLEAN:
                    value = bool(value)
                case _:
                    style = book.xf_list[sheet.cell_xf_index(index, position)]
                    value = formatted(value, codes.get(style.format_key, ""), bool(book.datemode))
            builder.put(index + 1, position, value)
    for top, bottom, left, right in sheet.merged_cells:
        builder.merge(Area(top + 1, left, bottom, right - 1))
    for index in sorted(index for index, row in sheet.rowinfo_map.items() if row.hidden):
        builder.hide(range(index + 1, index + 2))


def _note_formulas(builder: GridBuilder, sheet: Any, records: Iterator[tuple[int, bytes]]) -> None:
    """xlrd gives a formula's stored result, but not that it is one."""
    for code, body in records:
        if code == _FORMULA:
            index, position = struct.unpack_from("<HH", body)
            builder.note_formula(index + 1, position, "", sheet.cell_value(index, position) in (0, ""))


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Of the book's settings or of one sheet."""
    while offset + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, offset)
        if code == _END:
            return
        yield code, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
