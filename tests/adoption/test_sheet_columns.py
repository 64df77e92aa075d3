"""Headings are known by their words, and a user can name, ignore and pick by any column."""

import datetime as dt
import re
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldroute
from coldroute.formats.sheets.headings import column_of
from coldroute.formats.sheets.order_fields import ORDER_SHEET
from tests.adoption.helpers import fleet, with_column, written

ONE_ZONE = fleet(zones=fleet()["zones"][:1])
TWO_DAYS = """TOUR_ID,CLIENT_NUMBER,CLIENT_CODE,CLIENT_LATITUDE,CLIENT_LONGITUDE,CLIENT_TIME_WINDOW_FROM_MIN,\
CLIENT_TIME_WINDOW_TO_MIN,NUMBER_OF_CASES,TOTAL_WEIGHT_KG,CLIENT_DELIVERY_SERVICE_TIME_MIN
71,1,500,45.73,4.85,540,660,3,10.5,12.5
71,2,501,45.74,4.86,481,961,3,20.125,8
72,1,501,45.74,4.86,600,720,4,30.5,9
72,2,502,45.75,4.87,600,720,5,40.5,9
"""
GERMAN = "Beleg;Nord;Ost;Last;Beginn;Schluss\nA;45,7;4,8;12,5;540;600\n"


def field_of(heading):
    column = column_of(ORDER_SHEET, 0, heading)
    return column and column.field.name


def flags_in(message):
    return [shlex.split(flag) for flag in re.findall(r"--(?:column|where) (?:'[^']*'|[^\s;,]+)", message)]


@pytest.mark.parametrize(
    ("field", "headings"),
    [
        ("window", "Time windows|TIMEWINDOWS|Requested delivery slot|Opening hours|Time window(s)"),
        (
            "opens",
            "order_start_time|CUSTOMER_TIME_WINDOW_FROM_MIN|Start of window|twFrom|Window (start)|TW1 start",
        ),
        ("opens", "Earliest arrival|Service start time|Opening time|Open from|customertimewindowfrom"),
        ("closes", "order_end_time|CUSTOMER_TIME_WINDOW_TO_MIN|Latest start|Open until|Delivery deadline"),
        (
            "service_minutes",
            "CUSTOMER_DELIVERY_SERVICE_TIME_MIN|Dwell time (s)|Time on site|Service time (hh:mm)",
        ),
        ("kg", "TOTAL_WEIGHT_KG|Shipment weight (lbs)|Weight of order|Gesamtgewicht"),
        ("lat", "CUSTOMER_LATITUDE|Ship-to lat|Drop-off latitude|Customer's latitude|GPS (lat)"),
        ("id", "Sales order no.|Delivery number|Auftragsnummer"),
        (
            None,
            "DEPOT_LATITUDE|Pickup lat|ROUTE_ID|Order date|Unit weight|Weight (stone)|Weight kg/lb|Bill to",
        ),
        (
            None,
            "Product name|Delivery zone|Vehicle type|NUMBER_OF_ARTICLES|Customer service|Actual start time",
        ),
    ],
)
def test_a_heading_is_known_by_its_words(field, headings):
    assert {h: field_of(h) for h in headings.split("|")} == dict.fromkeys(headings.split("|"), field)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.data())
def test_case_separators_and_the_order_of_words_do_not_matter(data):
    field, words = data.draw(
        st.sampled_from(
            [
                ("opens", "time window from"),
                ("closes", "window end"),
                ("kg", "total weight"),
                ("lon", "longitude"),
            ]
        )
    )
    owners = data.draw(st.lists(st.sampled_from(["customer", "delivery", "order"]), unique=True))
    case = data.draw(st.sampled_from([str.upper, str.lower, str.title]))
    mark = data.draw(st.sampled_from([" ", "_", "-", ".", ""]))
    assert field_of(mark.join(map(case, data.draw(st.permutations(words.split() + owners))))) == field


def test_every_usual_name_is_its_fields_own():
    for field in ORDER_SHEET.fields:
        assert {field_of(name) for name in field.usual.split(", ")} == {field.name}


@pytest.mark.parametrize(
    ("heading", "cells", "window"),
    [
        ("Window start (min)", ["540", "540.0", "9:00"], ("09:00", "20:00")),
        ("Earliest (minutes after midnight)", ["570"], ("09:30", "20:00")),
        ("window_end_sec", ["34200"], ("06:00", "09:30")),
        ("Window start [h]", ["9.5", "9,50", "0930"], ("09:30", "20:00")),
        ("Window start (hrs)", ["9.30", "0930", "9:30"], ("09:30", "20:00")),
        ("Window start (h:min)", ["930"], ("09:30", "20:00")),
        ("Time window(s)", ["9-12"], ("09:00", "12:00")),
        ("Window start (24h)", ["9.25"], ("09:25", "20:00")),
        ("Window start (min)", ["0900", "0.375"], ("09:00", "20:00")),
        ("Time window (min)", ["540-720"], ("09:00", "12:00")),
        ("Latest", ["2026-06-03T9:00:00", "2026-6-3T9:00"], ("06:00", "2026-06-03T09:00:00")),
        ("Latest", ["2026-06-03 9:00+02:00"], ("06:00", "2026-06-03T09:00:00+02:00")),
    ],
)
def test_a_time_is_read_in_its_headings_unit(read, heading, cells, window):
    assert [order["window"] for order in read(with_column(heading, *cells))] == [window] * len(cells)


def test_hours_that_could_be_a_clock_time_are_refused(read):
    with pytest.raises(coldroute.InputError, match="could be 09:25 or 09:15"):
        read(with_column("Window start (h)", "9.25"))
    with pytest.raises(coldroute.InputError, match="could be 09:30 or 09:18"):
        read(with_column("Window start (h)", "9.3"))


def test_a_header_of_two_rows(read):
    sheet = "id,lat,lon,Weight,Time window,\n,,,lb,From,To (min)\n1,45.7,4.8,100,9:00,600\n"
    assert [(o["kg"], o["window"]) for o in read(sheet, ONE_ZONE)] == [(45.359237, ("09:00", "10:00"))]


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Delivery time", "08:00-12:00", "window", ("08:00", "12:00")),
        ("Agreed slot with buyer", "8-12", "window", ("08:00", "12:00")),
        ("Goods-in shuts, latest", "11:00", "window", ("06:00", "11:00")),
        ("Dock window from (min)", "540", "window", ("09:00", "20:00")),
        ("Typical unloading", "12", "service_minutes", 12),
        ("Minutes spent at the dock", "12", "service_minutes", 12),
    ],
)
def test_an_unread_window_or_service_time_stops_the_run(read, heading, cell, field, value):
    sheet = with_column(heading, cell)
    with pytest.raises(coldroute.InputError, match=r"looks like .* but is not read") as refusal:
        read(sheet)
    to_read, to_ignore = (dict([flag[1].split("=")]) for flag in flags_in(str(refusal.value)))
    assert read(sheet, columns=to_read)[0][field] == value
    assert field not in read(sheet, columns=to_ignore)[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Order time", "07:12"),
        ("Actual delivery time", "09:40"),
        ("Due date", "2026-06-30"),
        ("Bill to", "1001"),
        ("Service level", "2"),
        ("Travel time (min)", "25"),
        ("Window cleaner", "yes"),
        ("Aisle", "8-12"),
    ],
)
def test_other_unread_columns_are_only_reported(read, caplog, heading, cell):
    read(with_column(heading, cell))
    assert f"ignored the columns {heading!r}" in caplog.text


@pytest.mark.parametrize(
    ("header", "rows", "taken", "ids"),
    [
        ("Customer,Customer code", ["A,7", "B,8"], "Customer code", ["7", "8"]),
        ("Customer,Customer code", ["A,7", "B,7"], "Customer", ["A", "B"]),
        ("Name,Invoice no", ["A,x1", "A,x2"], "Invoice no", ["x1", "x2"]),
    ],
)
def test_a_unique_column_stands_in_for_the_id(read, caplog, header, rows, taken, ids):
    orders = read("\n".join([f"{header},lat,lon,kg", *(f"{row},45.7,4.8,1" for row in rows)]), ONE_ZONE)
    assert [order["id"] for order in orders] == ids
    assert orders[0]["name"] == "A"
    assert f"{taken!r} was taken for the id" in caplog.text


@pytest.mark.parametrize(
    ("cells", "ids"),
    [
        (["1001.0", "1002.0", "A7"], ["1001", "1002", "A7"]),
        (["7.0", "7.1", "7.10"],) * 2,
        (["7", "7.0"],) * 2,
    ],
)
def test_an_id_loses_only_a_needless_point(read, cells, ids):
    sheet = "id,lat,lon,kg\n" + "".join(f"{cell},45.7,4.8,1\n" for cell in cells)
    assert [order["id"] for order in read(sheet, ONE_ZONE)] == ids


def test_priorities_in_words(read):
    words = ["L", "M", "H", "C", "standard", "express", "Critical", "High priority", "-1"]
    assert [o["priority"] for o in read(with_column("Priority", *words))] == [-1, 0, 1, 2, 0, 1, 2, 1, -1]
    with pytest.raises(coldroute.InputError, match=r"'gold' .* low.* express.* --column ignore=Priority"):
        read(with_column("Priority", "gold"))


def test_every_column_can_be_named_and_a_flag_wins_over_the_fleet_file(read):
    in_file = {"id": "beleg", "Latitude": "Nord", "lon": "#3", "kg": "Gone", "ignore": ["Gone too"]}
    named = {"Last": "weight", "window_start": "Beginn (min)", "closes": "Schluss (min)"}
    (order,) = read(GERMAN, ONE_ZONE | {"columns": in_file}, columns=named)
    assert (order["id"], order["kg"], order["window"]) == ("A", 12.5, ("09:00", "10:00"))
    assert order["location"] == {"lat": 45.7, "lon": 4.8}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no column for kg; name it with --column 'kg=Unit weight'"),
        ({"columns": {"kg": "Unit wieght"}}, "no column 'Unit wieght'; did you mean 'Unit weight'"),
        ({"columns": {"prioirty": "Rank"}}, "'prioirty' is no field; did you mean 'priority'"),
        ({"columns": {"kg": ["Unit weight", "Tour"]}}, "kg is given two columns"),
        ({"columns": {"Tour": "7"}}, "--where Tour=7 picks rows"),
        ({"where": {"Tour": 8}}, "no row where 'Tour' is '8'; it has '7'"),
        ({"where": {"Lap": 8}}, "--where: the sheet has no column 'Lap'"),
        ({"sheet": "Monday"}, "this is no workbook"),
    ],
)
def test_a_choice_that_does_not_fit_is_explained(read, options, message):
    with pytest.raises(coldroute.InputError, match=message):
        read("id,lat,lon,Unit weight,Tour\n1,45.7,4.8,5,7\n", ONE_ZONE, **options)


def test_a_wrong_field_in_the_fleet_file_shows_without_a_sheet():
    with pytest.raises(coldroute.InputError, match="columns: 'prioirty' is no field"):
        coldroute.load(fleet(columns={"prioirty": "Rank"}))


@pytest.mark.parametrize(
    "flags",
    [
        "--column ignore=Slot",
        "--column Slot=",
        "--column window=none",
        "--column=-=slot",
        "--ignore-column Slot",
    ],
)
def test_ways_to_ignore_a_column(run, tmp_path, flags):
    written(tmp_path / "fleet.json", fleet())
    written(tmp_path / "orders.csv", with_column("Slot", "morning"))
    assert "--column ignore=Slot" in run("send", "fleet.json", "orders.csv", "--dry-run").err
    assert run("send", "fleet.json", "orders.csv", "--dry-run", *flags.split()).code == 0


def test_a_day_is_picked_by_its_date_in_any_spelling(read):
    sheet = with_column("Delivery date", "3.6.2026", "4.6.2026", "2026-06-04", "")
    assert [order["id"] for order in read(sheet, where={"date": dt.date(2026, 6, 4)})] == ["1", "2"]


def test_a_sheet_of_many_days_plans_with_the_flag_that_it_suggests(run, tmp_path):
    written(tmp_path / "fleet.json", ONE_ZONE)
    written(tmp_path / "orders.csv", TWO_DAYS)
    solve = ("solve", "fleet.json", "--orders", "orders.csv", "--iterations", 1, "--json")
    refused = run(*solve)
    flag = flags_in(refused.err[refused.err.index("error:") :])[0]
    assert (refused.code, flag) == (2, ["--where", "TOUR_ID=71"])

    plan = run(*solve, *flag).json()
    assert {s["order"] for r in plan["routes"] for trip in r["trips"] for s in trip["stops"]} == {
        "500",
        "501",
    }
    assert plan["warnings"] == [
        "orders.csv: read the 2 of 4 rows where 'TOUR_ID' is '71'",
        "orders.csv: has no id column, so 'CLIENT_CODE' was taken for the id; "
        "--column id=HEADING takes another",
        "orders.csv: ignored the columns 'CLIENT_NUMBER', 'NUMBER_OF_CASES'",
    ]
    written(tmp_path / "plan.json", plan)
    checked = run("evaluate", "fleet.json", "plan.json", "--orders", "orders.csv", "--json", *flag).json()
    assert (checked["faults"], checked["warnings"]) == ([], plan["warnings"])
    first = coldroute.load(ONE_ZONE, "orders.csv", where={"TOUR_ID": 71}).orders[0]
    assert (first.window, first.service_minutes) == (("09:00", "11:00"), 12.5)


@pytest.mark.parametrize("command", ["solve", "evaluate plan.json", "replay log.jsonl", "report", "serve"])
def test_every_command_with_a_sheet_takes_the_flags(run, tmp_path, monkeypatch, command):
    monkeypatch.setattr("coldroute.cli.serve.configure_logs", lambda *_: None)
    written(tmp_path / "fleet.json", ONE_ZONE)
    written(tmp_path / "orders.csv", TWO_DAYS)
    name, *rest = command.split()
    result = run(name, "fleet.json", *rest, "--orders", "orders.csv", "--column", "kg=Load")
    assert (result.code, "the sheet has no column 'Load'" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("heading", "cell", "said"),
    [
        (
            "Earliest",
            "540",
            "as '05:40', and others like it the same way; for minutes after midnight, add --column",
        ),
        ("Date", "03/06/2026", "read '03/06/2026' as 2026-06-03, since that is the fleet file's date"),
        ("Colour", "red", "ignored the columns 'Colour'"),
    ],
)
def test_what_was_assumed_is_on_the_problem_and_in_the_log(tmp_path, caplog, heading, cell, said):
    (remark,) = coldroute.load(fleet(), written(tmp_path / "orders.csv", with_column(heading, cell))).remarks
    assert said in remark
    assert [(record.name, record.getMessage()) for record in caplog.records] == [("coldroute.files", remark)]


def test_picking_rows_hides_none_in_silence(read, caplog):
    sheet = "id,lat,lon,kg,Name,Tour\n1,45.7,4.8,5,A,7\n2,45.7,4.8,5,B,8\n3,45.7,4.8,5,C,\n"
    assert len(read(sheet, ONE_ZONE, where={"Tour": [7, 8]})) == 2
    assert "left out the rows with no 'Tour', such as row 4" in caplog.text
    with pytest.raises(coldroute.InputError, match="row 3: a quote is not closed"):
        read(sheet.replace("B", '"B'), ONE_ZONE, where={"Tour": 7})


def test_of_two_names_the_first_is_read_and_it_stays_text(read):
    sheet = "id,lat,lon,kg,Site name,Company name\n1,45.7,4.8,5,#YUM!,Acme\n"
    assert read(sheet, ONE_ZONE)[0]["name"] == "#YUM!"
