"""Writes the same rows as .xlsx, .xls or .ods, as programs that calculate nothing write them."""

import datetime as dt
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

FORMATS = ("xlsx", "xls", "ods")


class Formula(NamedTuple):
    text: str
    result: object = None


class Error(NamedTuple):
    code: str


class Merged(NamedTuple):
    value: object
    down: int = 0
    across: int = 0


class Padded(NamedTuple):
    """A number that its format shows with three digits."""

    number: int


_CODES = {dt.time: "hh:mm", dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd hh:mm", Padded: "000"}


def workbook(path, sheets, hidden_rows=()):
    """`sheets` are the rows of one, or those of several by name. None is an empty cell."""
    sheets = sheets if isinstance(sheets, dict) else {"Orders": sheets}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, hidden_rows)
    return path


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None)


def _xlsx(path, sheets, hidden_rows):
    with xlsxwriter.Workbook(path) as book:
        styles = {kind: book.add_format({"num_format": code}) for kind, code in _CODES.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, cell in _cells(rows):
                match cell:
                    case Formula(text, result):
                        sheet.write_formula(r, c, text, None, result or 0)
                    case Error(code):
                        sheet.write_formula(r, c, "NA()", None, code)
                    case Merged(value, down, across):
                        sheet.merge_range(r, c, r + down, c + across, value)
                    case str():
                        sheet.write_string(r, c, cell)
                    case _:
                        sheet.write(r, c, getattr(cell, "number", cell), styles.get(type(cell)))
            for number in hidden_rows:
                sheet.set_row(number - 1, options={"hidden": True})


def _xls(path, sheets, hidden_rows):
    book = xlwt.Workbook()
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in _CODES.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in _cells(rows):
            match cell:
                case Formula(text):
                    sheet.write(r, c, xlwt.Formula(text))
                case Error(code):
                    sheet.row(r).set_cell_error(c, code.replace("#N/A", "#N/A!"))
                case Merged(value, down, across):
                    sheet.write_merge(r, r + down, c, c + across, value)
                case _:
                    style = styles.get(type(cell), xlwt.Style.default_style)
                    sheet.write(r, c, getattr(cell, "number", cell), style)
        for number in hidden_rows:
            sheet.row(number - 1).hidden = True
    book.save(path)


def _ods(path, sheets, hidden_rows):
    tables = {
        name: "".join(
            ods_row(row, 'table:visibility="filter"' * (number in hidden_rows))
            for number, row in enumerate(rows, 1)
        )
        for name, rows in sheets.items()
    }
    ods_of_xml(path, tables)


def ods_of_xml(path, tables):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    body = "".join(f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in tables.items())
    content = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
    manifest = "urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{manifest}"/>')
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{content}</office:document-content>"
        )
    return path


def ods_row(cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(map(ods_cell, cells))}</table:table-row>"


def ods_cell(cell, attributes=""):
    match cell:
        case None:
            return f"<table:table-cell {attributes}/>"
        case Formula(text, result):
            return ods_cell(result or 0, f'table:formula="of:={text}"')
        case Merged(value, down, across):
            spans = f'table:number-rows-spanned="{down + 1}" table:number-columns-spanned="{across + 1}"'
            return ods_cell(value, spans)
        case Error(code):
            value, cell = '"string" office:string-value="" calcext:value-type="error"', code
        case Padded(number):
            value, cell = f'"float" office:value="{number}"', f"{number:03}"
        case dt.time():
            value = f'"time" office:time-value="PT{cell:%HH%MM%SS}"'
        case dt.date():
            value = f'"date" office:date-value="{cell.isoformat()}"'
        case int() | float():
            value = f'"float" office:value="{cell}"'
        case _:
            value = '"string"'
    text = f"<text:p>{escape(str(cell))}</text:p>"
    return f"<table:table-cell {attributes} office:value-type={value}>{text}</table:table-cell>"
