"""The routing rules in order sheets, and sheets of sites."""

import json

import pytest

import coldroute
from coldroute_schemas.problem import Problem
from coldroute_schemas.service_day import ServiceDay
from tests.adoption.helpers import fleet, with_column, written
from tests.adoption.workbooks import workbook

SITES = [{"id": "C1", "location": {"lat": 45.7, "lon": 4.8}, "name": "Bakery"}]
WHOLESALER = fleet(
    sites=SITES,
    depots=[{"id": "east", "location": {"lat": 45.7, "lon": 5}, "closes": "22:00"}],
    vehicles=[
        {
            "id": "van",
            "capacity_kg": 100,
            "capacity": {"pallets": 4, "m3": 5},
            "skills": ["tail-lift", "permit"],
        }
    ],
)
LUNCH = [("08:00", "11:30"), ("14:30", "17:00")]
SITE_ROWS = [
    ["Customer code", "Name", "Lat", "Lon", "Address", "Opening hours", "Skills", "Setup (min)"],
    ["007", "Bakery", 45.7, 4.8, "1 Rue Neuve", "8-11:30; 14:30-17", "Tail lift", 4],
]


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Site", "c1", "site", "C1"),
        ("CUSTOMER_CODE", "C1", "site", "C1"),
        ("Ship-to address", "1 Rue Neuve", "address", "1 Rue Neuve"),
        ("Driver instructions", "Ring twice", "notes", "Ring twice"),
        ("Set-up time (s)", "90", "setup_minutes", 1.5),
        ("Number of pallets", "2", "size", {"pallets": 2}),
        ("Pallet", "2 pallets", "size", {"pallets": 2}),
        ("TOTAL_VOLUME_M3", "0,32", "size", {"m3": 0.32}),
        ("Volume (m³)", "1.4", "size", {"m3": 1.4}),
        ("size.m3", "1.4", "size", {"m3": 1.4}),
        ("Pallets (returned)", "3", "pickup_size", {"pallets": 3}),
        ("pickup_size.m3", "3", "pickup_size", {"m3": 3}),
        ("Pick-up weight (lb)", "100", "pickup_kg", 45.359237),
        ("Required skills", "Tail lift; PERMIT, crane", "skills", ["tail-lift", "permit", "crane"]),
        ("skills", "tail-lift permit", "skills", ["tail-lift", "permit"]),
        ("Goods ready at", "9.30", "ready", "09:30"),
        ("Ready time", "9.30", "window", ("09:30", "22:00")),
        ("May be split?", "Yes", "split", True),
        ("Warehouse", "East", "depot", "east"),
        ("windows", "08:00-11:30, 14:30-17:00", "windows", LUNCH),
        ("Time windows", "8 to 11:30 and 2:30-5pm", "windows", LUNCH),
        ("Window", "08:00-11:30 / 14:30-17:00", "windows", LUNCH),
        ("Window 1\tWindow 2", "8-11:30\t14:30-17", "windows", LUNCH),
        ("From 1\tTo 1\tFrom 2\tTo 2", "8\t11:30\t14:30\t17", "windows", LUNCH),
        ("TW1 start\tTW1 end\tTW2 start\tTW2 end", "\t\t14:30\t17", "window", LUNCH[1]),
    ],
)
def test_a_rule_is_known_by_its_heading(read, heading, cell, field, value):
    assert read(with_column(heading, cell), WHOLESALER)[0][field] == value


def test_every_rule_can_be_named_and_a_unit_need_not_be_a_vehicles(read):
    sheet = with_column("A\tB\tC\tD\tE", "2\t3\t9:30\t14-15\tx")
    named = {"size.cages": "A", "pickup_size.cages": "B", "ready": "C", "window_2": "D", "split": "E"}
    (order,) = read(sheet, columns=named)
    fields = [order[name] for name in ("size", "pickup_size", "ready", "window", "split")]
    assert fields == [{"cages": 2}, {"cages": 3}, "09:30", ("14:00", "15:00"), True]


def test_a_site_stands_for_coordinates_and_a_pickup_for_zone_and_weight(read):
    sheet = "name,id,site,lat,lon,kg,zone,Returns kg\nTotal Energies,1,C1,,,5,frozen,\n,2,,45.7,4.9,,,30\n"
    assert read(sheet, WHOLESALER) == [
        {"id": "1", "name": "Total Energies", "site": "C1", "kg": 5, "zone": "frozen"},
        {"id": "2", "location": {"lat": 45.7, "lon": 4.9}, "kg": 0, "pickup_kg": 30},
    ]


def test_a_column_of_customers_is_the_site_where_nothing_else_says_where(read, caplog):
    assert read("Order,Customer,pickup_kg\n1,C1,5\n", WHOLESALER) == [
        {"id": "1", "site": "C1", "kg": 0, "pickup_kg": 5}
    ]
    assert "'Customer' was taken for the site" in caplog.text
    assert "its rows only pick up" in caplog.text


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,,,,5,frozen,,,", "row 2: 'site' is empty, and the row has no location$"),
        ("1,C1,45.7,,5,frozen,,,", "row 2: 'lon' is empty"),
        ("1,C9,,,5,frozen,,,", "the fleet has no site 'C9'.*--column ignore=site"),
        ("1,C1,,,,frozen,,,", "'kg' is empty"),
        ("1,C1,,,5,,9,,", "'zone' is empty"),
        ("1,C1,,,5,frozen,,west,", "no depot 'west'.*--column ignore=depot"),
        ("1,C1,,,5,frozen,,,maybe", "'maybe' in 'split' is neither yes nor no.*--column ignore=split"),
    ],
)
def test_a_faulty_row_is_explained(read, row, message):
    with pytest.raises(coldroute.InputError, match=message):
        read(f"id,site,lat,lon,kg,zone,pickup_kg,depot,split\n{row}\n", WHOLESALER)


@pytest.mark.parametrize(
    ("heading", "cell", "said"),
    [
        ("Site", "North gate", "as the fleet has no sites"),
        ("Depot", "Lyon", "as the fleet has one depot"),
        ("Skills", "forklift", "as no vehicle has skills"),
        ("Pallets", "two", "ignored the columns 'Pallets'"),
        ("Returns (kg)", "30", "--column 'pickup_kg=Returns (kg)' reads it"),
        ("Goods ready", "09:00", "--column 'ready=Goods ready' reads it"),
        ("Ready", "yes", "as in row 2 'yes' in 'Ready' is not a time"),
        ("Split", "60/40", "is neither yes nor no"),
        ("From 1", "Lyon", "ignored the column"),
        ("Slot 2", "B7", "ignored the column"),
        ("Notes", "#REF!", "left out the error #REF!"),
    ],
)
def test_a_column_that_a_fleet_has_no_use_for_changes_nothing(read, caplog, heading, cell, said):
    assert read(with_column(heading, cell)) == read(with_column("Colour", "red"))
    assert said in caplog.text


def test_no_note_or_address_stops_a_sheet(read, caplog):
    sheet = f"id,Address (lat),Address (lon),kg,zone,Notes,Notes\n1,45,5,1,frozen,{'x' * 2000},other\n"
    assert read(sheet)[0]["notes"] == "x" * 1000
    assert "kept the first 1,000 characters" in caplog.text


def test_any_fleet_reads_a_rule_under_its_own_name(read):
    (order,) = read(with_column("pickup_kg\tsetup_minutes\tready\tsplit", "3\t4\t09:00\ttrue"))
    assert [order[name] for name in ("pickup_kg", "setup_minutes", "ready", "split")] == [3, 4, "09:00", True]


@pytest.mark.parametrize(
    ("opens", "closes", "cell", "first_served"),
    [
        ("06:00", "03:00", "02:30-08:00", "03 06:00"),
        ("06:00", "00:00", "00:00-24:00", "03 06:00"),
        ("00:00", "24:00", "11pm-1am", "03 00:00"),
        ("04:00", "20:00", "22:00-06:00", "03 04:00"),
        ("06:00", "20:00", "09:00-midnight", "03 09:00"),
    ],
)
def test_a_window_may_cross_midnight(tmp_path, opens, closes, cell, first_served):
    depot = fleet()["depot"] | {"opens": opens, "closes": closes}
    problem = coldroute.load(
        fleet(depot=depot), written(tmp_path / "orders.csv", with_column("Window", cell))
    )
    day = ServiceDay(problem, problem.date)
    starts = max(day.windows(problem.orders[0].all_windows)[0][0], day.opens)
    assert f"{day.stamp(starts):%d %H:%M}" == first_served


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "xls", "ods"])
def test_sites_come_from_a_sheet_beside_the_fleet_file(tmp_path, suffix):
    sheet = tmp_path / f"customers.{suffix}"
    if suffix == "csv":
        written(sheet, "\n".join(",".join(map(str, row)) for row in SITE_ROWS))
    else:
        workbook(sheet, {"Monday": [["id", "site", "kg"], [1, "007", 5]], "Sites": SITE_ROWS})
    order = {"id": "1", "site": "007", "kg": 5, "zone": "frozen"}
    problem = coldroute.load(
        written(tmp_path / "fleet.json", WHOLESALER | {"sites": sheet.name, "orders": [order]})
    )
    (site,) = Problem.model_validate_json(problem.model_dump_json()).sites
    assert (site.id, site.address, site.windows) == ("007", "1 Rue Neuve", LUNCH)
    assert (site.skills, site.setup_minutes) == (["tail-lift"], 4)


def test_a_sheet_of_sites_has_flags_of_its_own(run, tmp_path):
    written(tmp_path / "sites.csv", "id,Nord,lon\nC1,45.7,4.8\n")
    written(tmp_path / "orders.csv", "id,site,Last,zone\n1,C1,5,frozen\n")
    described = fleet(sites="sites.csv", columns={"kg": "Last"})
    send = ("send", written(tmp_path / "fleet.json", described), "orders.csv", "--dry-run")
    assert "sites.csv: row 1: no column for lat; name it with --column sites.lat=HEADING" in run(*send).err
    assert json.loads(run(*send, "--column", "sites.lat=Nord").out)["order"]["site"] == "C1"
    assert coldroute.load(described | {"columns": {"sites.lat": "Nord"}}).sites[0].location.lat == 45.7


def test_the_code_page_of_an_order_sheet_does_not_garble_the_sites(tmp_path):
    sites = written(tmp_path / "sites.csv", "id,name,lat,lon\nA,Café,45,5\n")
    assert coldroute.load(fleet(sites=sites), encoding="cp1252").sites[0].name == "Café"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "sites.csv: "),
        ("id,lat,lon\nA,45,5\nA,45,5\n", "row 3: the id 'A' is repeated from row 2"),
        ("id,lat,lon,window\nA,45,5,12-11\n", "row 2: windows: .* ends before it opens"),
        ("id,lat,lon,Unloading\nA,45,5,10\n", "--column sites.setup_minutes=Unloading"),
    ],
)
def test_a_faulty_sheet_of_sites_is_explained(tmp_path, content, message):
    if content:
        written(tmp_path / "sites.csv", content)
    with pytest.raises(coldroute.InputError, match=message):
        coldroute.load(fleet(sites=tmp_path / "sites.csv"))
