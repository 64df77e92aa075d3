"""Sheets as people save them give the orders of the clean one."""

import datetime as dt

import openpyxl
import pytest

import coldroute
from tests.adoption.helpers import fleet, plane_fleet, with_column

CLEAN = """id,name,lat,lon,kg,zone,window_start,window_end
007,Café Müller,45.7745,4.832,60.5,chilled,07:00,09:30
12,"Bistro, Vaise",45.779,4.805,1250,frozen,13:15,17:00
"""
EXPECTED = [
    {
        "id": "007",
        "name": "Café Müller",
        "location": {"lat": 45.7745, "lon": 4.832},
        "kg": 60.5,
        "zone": "chilled",
        "window": ("07:00", "09:30"),
    },
    {
        "id": "12",
        "name": "Bistro, Vaise",
        "location": {"lat": 45.779, "lon": 4.805},
        "kg": 1250,
        "zone": "frozen",
        "window": ("13:15", "17:00"),
    },
]
CONTINENTAL = """Lieferungen am 3. Juni;;;;;;
;;;;;;
Order ID;Customer;Latitude;lng;Weight (kg);Temperature Zone;Time Window
007;Café Müller;45,7745;4,832;60,5;CHILLED;7.00 - 9.30
;;;;;;
12;Bistro, Vaise;45,779;4,805;1.250;Frozen;13h15-17h
Summe;;;;1.310,5;;
"""
AMERICAN = """Order #,NAME,Coordinates,Gross weight,Zone,Earliest,Latest,Memo
="007", Café Müller ,"45.7745, 4.832",60.5 kg,chilled,7:00 AM,9:30 am,
'12,"Bistro, Vaise","45.779 N, 4.805 E","1,250",frozen,1:15 PM,5pm,"ring twice
and wait"
Exported on 3 June
"""
HEADER, *ROWS = CLEAN.splitlines(keepends=True)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(CLEAN, id="clean"),
        *(pytest.param(CLEAN.encode(e), id=e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(pytest.param(CLEAN.encode(e), id=e) for e in ("utf-32", "cp1252", "mac_roman", "cp850")),
        pytest.param(CLEAN.replace("\n", "\r\n"), id="windows"),
        pytest.param(CLEAN.replace("\n", "\r"), id="old-mac"),
        pytest.param(CONTINENTAL.encode("cp1252"), id="continental"),
        pytest.param("sep=;\n" + CONTINENTAL, id="sep-line"),
        pytest.param(CONTINENTAL.replace(";", "\t").encode("utf-16"), id="unicode-text"),
        pytest.param(CONTINENTAL.replace(";", " | "), id="pipes"),
        pytest.param(AMERICAN, id="american"),
        pytest.param(HEADER + ROWS[0] + HEADER + ROWS[1], id="header-repeated"),
        pytest.param(CLEAN + "Total,,91.5535,9.637,1310.5,,,\n", id="everything-summed"),
        pytest.param(HEADER + ",,deg,deg,kg,,hh:mm,hh:mm\n" + "".join(ROWS), id="row-of-units"),
        pytest.param(CLEAN.replace("60.5", "\uff16\uff10.\uff15"), id="full-width"),
    ],
)
def test_the_result_equals_the_clean_files(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding", "timezone"),
    [
        ("Piekarnia Łąka, Gdańsk", "cp1250", "Europe/Warsaw"),
        ("Piekarnia Łąka, Gdańsk", "cp1250", "UTC"),
        ("Řeznictví u Dvořáků", "cp1250", "Europe/Prague"),
        ("Молочный магазин", "cp1251", "UTC"),
        ("上海生鲜超市", "gbk", "Asia/Shanghai"),
        ("さくら青果店", "cp932", "Asia/Tokyo"),
        ("Café Müller", "cp1252", "Asia/Shanghai"),
        ("Peña\u2019s \u2013 São João", "cp1252", "UTC"),
    ],
)
def test_a_code_page_is_found_and_reported(read, caplog, name, encoding, timezone):
    sheet = f'id,name,lat,lon,kg,zone\n1,"{name}",45.7,4.8,1,chilled\n'.encode(encoding)
    assert read(sheet, fleet(timezone=timezone))[0]["name"] == name
    assert "is not UTF-8, and was read as" in caplog.text


def test_an_encoding_can_be_named(read):
    sheet = "id,name,lat,lon,kg,zone\n1,Dvořák,45.7,4.8,1,chilled\n".encode("cp1250")
    assert read(sheet, encoding="cp1250")[0]["name"] == "Dvořák"


def test_a_workbook_with_its_own_numbers_and_times(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Orders")
    for row in (
        [None, "Deliveries"],
        [],
        [None, "Order No.", "Customer name", "LAT", "Long", "KG", "Zone", "From", "To"],
        [None, 7, "Café Müller", 45.7745, 4.832, 60.5, "chilled", dt.time(7), dt.timedelta(hours=9.5)],
        [None, 12.0, "Bistro, Vaise", "45,779", 4.805, 1250, "frozen", 13.25 / 24, 1700],
        [None, "Total", None, None, None, "=SUM(F4:F5)"],
    ):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    book.save(tmp_path / "orders.xlsx")
    assert read(tmp_path / "orders.xlsx") == EXPECTED

    sheet["H4"] = "=I4-1/24"
    book.save(tmp_path / "orders.xlsx")
    with pytest.raises(coldroute.InputError, match=r"row 4: the formula =I4-1/24 with no result"):
        read(tmp_path / "orders.xlsx")


@pytest.mark.parametrize(
    ("heading", "cells", "field", "expected"),
    [
        ("Weight", ["1 250,5", "1'250.5", "1,250.5", "1.250,5", "1.2505e3"], "kg", 1250.5),
        ("Weight", ["1,250", "1,25"], "kg", 1.25),
        ("Weight", ["1,250", "1250.0"], "kg", 1250),
        ("Weight (t)", ["0.5", "500 kg"], "kg", 500),
        ("Weight in lb", ["100"], "kg", 45.359237),
        ("Service time", ["10", "10 min", "0:10", "00:10:00", "600 s"], "service_minutes", 10),
        ("Price/kg", ["€4,50", "$4.50", "4.5 EUR"], "price_per_kg", 4.5),
        ("Priority", ["2", "2.0", "Urgent"], "priority", 2),
        ("Truck", ["VAN-2", "van 2"], "vehicle", "van-2"),
        ("Earliest", ["8:30", "08:30:00", "8.30", "8h30", "0830", "830"], "window", ("08:30", "20:00")),
        ("Earliest", ["8:30 a.m.", "8:30 Uhr", "0.354166667"], "window", ("08:30", "20:00")),
        ("Latest", ["12", "noon", "12 PM", "0.5"], "window", ("06:00", "12:00")),
        ("Window", ["1-3pm", "13 to 15", "13:00\u201315:00", "1300-1500"], "window", ("13:00", "15:00")),
        ("Window", ["11-1pm", "11am - 1pm"], "window", ("11:00", "13:00")),
        ("Latest", ["2026-06-03 9:00", "3.6.2026 09:00"], "window", ("06:00", "2026-06-03T09:00")),
        ("Window", ["", "n/a", "-", "any time"], "window", None),
        (
            "Date",
            ["2026-06-03", "3.6.26", "3 June 2026", "Jun 3rd, 2026", "46176"],
            "date",
            dt.date(2026, 6, 3),
        ),
        ("Date", ["03/06/2026", "6/3/2026"], "date", dt.date(2026, 6, 3)),
    ],
)
def test_spellings_of_a_value(read, heading, cells, field, expected):
    assert [order.get(field) for order in read(with_column(heading, *cells))] == [expected] * len(cells)


def test_one_date_shows_which_way_round_the_others_are(read):
    assert read(with_column("Date", "04/07/2026", "25/07/2026"))[0]["date"] == dt.date(2026, 7, 4)
    assert read(with_column("Date", "04/07/2026", "07/25/2026"))[0]["date"] == dt.date(2026, 4, 7)


def test_degrees_with_minutes_and_sides(read):
    sheet = "id;lat;lon;kg;zone\n1;45°45'36\"N;0° 30' W;1;chilled\n2;45.76°;\u22120.5;1;chilled\n"
    assert [order["location"] for order in read(sheet)] == [{"lat": pytest.approx(45.76), "lon": -0.5}] * 2


def test_a_plane_with_one_zone_needs_no_zone_column(read):
    problem = plane_fleet(zones=fleet()["zones"][:1])
    expected = {"id": "a", "location": {"x_km": -1.234, "y_km": 5}, "kg": 2, "zone": "chilled"}
    assert read("id;x;y;kg\na;-1,234;5;2\n", problem) == [expected]


def test_what_is_left_out_is_reported(read, caplog):
    read(AMERICAN)
    assert "ignored the columns 'Memo'" in caplog.text
    assert "row 4 is no order" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("45.779,4.805", "4.805,45.779"), "row 3: latitude and longitude look swapped"),
        (CLEAN.replace("45.779,4.805", "121.4,31.2"), "row 3: latitude and longitude look swapped"),
        (CLEAN.replace("45.779,4.805", "0,0"), "row 3: latitude and longitude are 0, 0"),
        (CLEAN.replace("\n12,", "\n007,"), "row 3: the id '007' is repeated from row 2"),
        (CLEAN.replace("\n12,", "\n1.23457E+11,"), "row 3: .* rounded by a spreadsheet"),
        (CLEAN.replace("60.5", "60,5"), "row 2: has 9 cells, but the header has 8"),
        (CLEAN.replace("60.5", "-60"), "row 2: kg: should be greater than or equal to 0"),
        (CLEAN.replace("60.5", "NaN"), "row 2: 'kg' is 'NaN'"),
        (CLEAN.replace("60.5", ""), "row 2: 'kg' is empty"),
        (CLEAN.replace("frozen", "frozn"), "row 3: zone: .* did you mean 'frozen'"),
        (CLEAN.replace("17:00", "11"), "row 3: window: .* ends before it opens"),
        (CLEAN.replace("09:30", "9.5"), "row 2: '9.5' in 'window_end' is not a time"),
        (CLEAN.replace("07:00", "0.25"), "row 2: .* could be 00:25 or, as a part of a day, 06:00"),
        (CLEAN.replace('"Bistro, Vaise"', "Bistro").replace("Café", '"Café'), "row 2: a quote is not closed"),
        (CLEAN.replace(",kg,", ",Weight (stone),"), "row 1: no column for kg"),
        (CLEAN.replace("name", "ID"), "row 1: 'id' and 'ID' name the same field"),
        (with_column("Weight", "1,250"), "row 2: '1,250' in 'Weight' could have a decimal or a thousands"),
        (with_column("Date", "04/07/2026"), "row 2: .* could be 2026-07-04 or 2026-04-07"),
        ("".join(ROWS), "has no header row"),
        (b"\xd0\xcf\x11\xe0 and so on", "save it as .xlsx or CSV"),
        (b"PK\x03\x04 cut short", "cannot be read as an .xlsx workbook"),
    ],
)
def test_a_fault_is_told_by_its_row_and_cause(read, content, message):
    with pytest.raises(coldroute.InputError, match=f"orders.csv: .*{message}"):
        read(content)
