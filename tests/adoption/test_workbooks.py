"""Each workbook format gives the same orders, the same refusals, and no way to fill the memory."""

import datetime as dt
import random
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt

import coldroute
from tests.adoption.helpers import fleet, written
from tests.adoption.workbooks import (
    FORMATS,
    Error,
    Formula,
    Merged,
    Padded,
    ods_cell,
    ods_of_xml,
    ods_row,
    workbook,
)

HEADER = ["id", "lat", "lon", "kg", "zone", "From", "To", "Date", "Name"]
FIRST = [Padded(7), 45.7, 4.8, 60.5, "chilled", dt.time(7), dt.time(9, 30), dt.date(2026, 6, 3), "Café & Co"]
SECOND = [12, 45.8, 4.9, 900, "frozen", 0.375, "10:00", "2026-06-03", "=1+1"]


@pytest.fixture(params=FORMATS)
def path(request, tmp_path):
    return tmp_path / f"orders.{request.param}"


def rows(first=None, second=None):
    """With some cells replaced, by their headings."""
    edited = [
        [(edits or {}).get(name, cell) for name, cell in zip(HEADER, row, strict=True)]
        for row, edits in ((FIRST, first), (SECOND, second))
    ]
    return [HEADER, *edited]


def test_a_workbook_reads_as_its_csv(read, path):
    text = (
        f"{','.join(HEADER)}\n007,45.7,4.8,60.5,chilled,07:00,09:30,2026-06-03,Café & Co\n"
        "12,45.8,4.9,900,frozen,09:00,10:00,2026-06-03,=1+1\n"
    )
    assert read(workbook(path, [["Deliveries"], [], *rows()])) == read(text)


@pytest.mark.parametrize("seed", range(3))
def test_random_orders_come_back_from_every_format(read, path, seed):
    chance, order = random.Random(seed), list(range(len(HEADER)))
    chance.shuffle(order)
    sheet, expected = [HEADER], []
    for number in range(30):
        kg, opens = round(chance.uniform(0, 900), 3), dt.time(chance.randrange(6, 12), chance.randrange(60))
        name = "".join(chance.choices("aé<&\"'7,;店", k=6)).join("xx")
        sheet.append([number, 45.7, 4.8, kg, "frozen", opens, None, None, name])
        expected.append((str(number), kg, f"{opens:%H:%M}", name))
    orders = read(workbook(path, [[row[n] for n in order] for row in sheet]))
    assert [(o["id"], o["kg"], o["window"][0], o["name"]) for o in orders] == expected


@pytest.mark.parametrize(("heading", "cell"), [("kg", "D2"), ("To", "G2")])
def test_a_formula_that_was_not_calculated_is_refused(read, path, heading, cell):
    with pytest.raises(coldroute.InputError, match=f"row 2: .*formula.* cell {cell} .* not calculated"):
        read(workbook(path, rows({heading: Formula("B2*10")})))


@pytest.mark.parametrize("name", ["orders.xlsx", "orders.ods"])
def test_a_formulas_stored_result_is_read(read, tmp_path, name):
    assert read(workbook(tmp_path / name, rows({"kg": Formula("B2*10", 457)})))[0]["kg"] == 457


def test_a_zero_that_was_calculated_is_read(read, tmp_path):
    path = workbook(tmp_path / "orders.xlsx", rows({"kg": Formula("B2*0")}))
    assert read(edited(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', ""))[0]["kg"] == 0


@pytest.mark.parametrize(
    ("heading", "code", "cell"), [("From", "#N/A", "F2"), ("Date", "#N/A", "H2"), ("id", "#REF!", "A2")]
)
def test_an_error_is_refused_with_its_cell(read, path, heading, code, cell):
    message = f"row 2: the error {code} is in cell {cell}"
    with pytest.raises(coldroute.InputError, match=message):
        read(workbook(path, rows({heading: Error(code)})))
    with pytest.raises(coldroute.InputError, match=message):
        read("\n".join(",".join(map(str, row)) for row in rows({heading: code})[:2]))


def test_a_row_of_errors_is_no_comment_and_no_row_of_units(read, path):
    with pytest.raises(coldroute.InputError, match="row 2: the error #REF! is in cell A2"):
        read(workbook(path, [HEADER, [Error("#REF!")] * 4, SECOND]))


def test_errors_and_formulas_in_unread_columns_do_no_harm(read, path):
    sheet = [[*HEADER, "Margin"], [*FIRST, Error("#DIV/0!")], [*SECOND, Formula("D3*2")]]
    assert len(read(workbook(path, sheet))) == 2


def test_a_merged_cell_holds_for_its_rows_unless_it_would_count_twice(read, path):
    orders = read(workbook(path, rows({"zone": Merged("chilled", down=1)}, {"zone": None})))
    assert [order["zone"] for order in orders] == ["chilled", "chilled"]
    with pytest.raises(coldroute.InputError, match=r"row 2: cell D2 \('kg'\) is merged over D2:D3"):
        read(workbook(path, rows({"kg": Merged(900, down=1)}, {"kg": None})))
    with pytest.raises(coldroute.InputError, match="is merged over F2:G2"):
        read(workbook(path, rows({"From": Merged("08:00", across=1), "To": None})))


def test_the_sheet_that_was_read_and_hidden_rows_are_reported(path):
    workbook(path, {"Notes": [["Read me"]], "Monday": rows(), "Tuesday": rows()[:2]}, hidden_rows=[3])
    assert [remark.partition(": ")[2] for remark in coldroute.load(fleet(), path).remarks] == [
        "read the sheet 'Monday', and not 'Tuesday'; --sheet NAME reads another",
        "hidden rows are read too, such as row 3",
    ]
    assert len(coldroute.load(fleet(), path, sheet="tuesday").orders) == 1


def test_comments_and_runs_of_spaces_in_ods(read, tmp_path):
    name = (
        '<table:table-cell office:value-type="string">'
        "<office:annotation><text:p>call</text:p></office:annotation>"
        "<text:p>Le<text:s/><text:span>petit</text:span> marché</text:p></table:table-cell></table:table-row>"
    )
    xml = ods_row(HEADER) + ods_row(FIRST[:-1]).replace("</table:table-row>", name)
    assert read(ods_of_xml(tmp_path / "orders.ods", {"A": xml}))[0]["name"] == "Le petit marché"


def test_a_damaged_workbook_is_bad_input_and_no_crash(read, path):
    sound, chance = workbook(path, rows()).read_bytes(), random.Random(0)
    for _ in range(10):
        with pytest.raises(coldroute.InputError, match="cannot be read as an"):
            read(written(path, sound[: chance.randrange(8, len(sound) // 4)]))


def edited(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text.replace(old, new) if name == part else text)
    return path


def xlsx_with(old, new):
    return lambda folder: edited(workbook(folder / "a.xlsx", rows()), "xl/worksheets/sheet1.xml", old, new())


def ods_with(xml):
    return lambda folder: ods_of_xml(folder / "a.ods", {"A": "".join(map(ods_row, rows())) + xml})


def repeated(cell, down, across):
    cells = ods_cell(cell, f'table:number-columns-repeated="{across}"')
    return f'<table:table-row table:number-rows-repeated="{down}">{cells}</table:table-row>'


def coloured_far_away(folder):
    book = openpyxl.load_workbook(workbook(folder / "a.xlsx", rows(second={"Name": None})))
    book.active["XFD1048576"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def xls_with_last_column(value, count):
    def write(folder):
        book = xlwt.Workbook()
        sheet, yellow = book.add_sheet("A"), xlwt.easyxf("pattern: pattern solid, fore_colour yellow")
        for r, row in enumerate([HEADER, SECOND, ["b", *SECOND[1:]]]):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
        for r in range(65_536 - count, 65_536):
            sheet.write(r, 255, value, yellow)
        book.save(folder / "a.xls")
        return folder / "a.xls"

    return write


END = "</sheetData>"
SMALL_BUT_VAST = {
    "coloured-cell": (coloured_far_away, "^2 orders"),
    "declared-dimension": (xlsx_with('ref="A1:I3"', lambda: 'ref="A1:XFD1048576"'), "^2 orders"),
    "merged-to-the-end": (xlsx_with(END, lambda: f'{END}<mergeCell ref="I3:XFD1048576"/>'), "^2 orders"),
    "far-value": (
        xlsx_with(END, lambda: f'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>{END}'),
        "a value in XFD1048576; the limit is 1,000 columns",
    ),
    "wide-rows": (
        xlsx_with(END, lambda: '<row><c r="ALL1"><v>1</v></c></row>' * 5000 + END),
        "4,000,000 cells",
    ),
    "packed-tightly": (xlsx_with(END, lambda: "<row/>" * 4_000_000 + END), "over 300 times its size"),
    "long-text": (
        xlsx_with(END, lambda: f"<row><c><v>{'1' * 200_000}</v></c></row>{END}"),
        "131,072 characters",
    ),
    "entities": (xlsx_with("<worksheet", lambda: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "entities"),
    "ods-empty-repeats": (ods_with(repeated(None, 1_048_573, 16_384)), "^2 orders"),
    "ods-repeated-rows": (ods_with(repeated(1, 10**9, 1)), "more than 101,000 filled rows"),
    "ods-repeated-columns": (ods_with(repeated(1, 1, 10**9)), "the limit is 1,000 columns"),
    "ods-repeated-both": (ods_with(repeated(1, 10**6, 900)), "4,000,000 cells"),
    "ods-spaces": (ods_with('<text:s text:c="9000000000"/>'), "50,000,000 characters"),
    "xls-coloured-cell": (xls_with_last_column(None, 1), "^2 orders"),
    "xls-wide-rows": (xls_with_last_column(1, 17_000), "4,000,000 cells"),
    "csv-rows": (
        lambda folder: written(folder / "a.csv", "id,kg\n" + "1,1\n" * 10**6),
        "101,000 filled rows",
    ),
    "csv-line": (lambda folder: written(folder / "a.csv", "id,kg\n" + "," * 10**7), "a line of more than"),
}
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
import coldroute
try:
    print(len(coldroute.load(*sys.argv[1:]).orders), "orders")
except coldroute.InputError as error:
    print(error)
"""


@pytest.mark.parametrize(("write", "outcome"), SMALL_BUT_VAST.values(), ids=SMALL_BUT_VAST)
def test_a_vast_sheet_is_read_or_refused_within_a_gigabyte(tmp_path, write, outcome):
    command = [sys.executable, "-c", CAPPED, written(tmp_path / "fleet.json", fleet()), write(tmp_path)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert re.search(outcome, result.stdout), result.stderr
