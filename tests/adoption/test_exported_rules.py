"""Exports and tables of a plan that uses the routing rules."""

import csv
import io
import json

import pytest
from rich.console import Console

import coldroute
from coldroute.cli.tables import print_plan
from coldroute.formats.exports.destinations import Destinations
from coldroute_schemas.plan import Unassigned
from tests.adoption.helpers import plane_fleet

EAST, HOME, SHOP = ({"x_km": x, "y_km": y} for x, y in [(20, 0), (30, 9), (25, 0)])
PROBLEM = plane_fleet(
    {"id": "big", "site": "shop", "kg": 300, "zone": "chilled", "size": {"pallets": 6}, "split": True},
    {"id": "crates", "site": "shop", "kg": 0, "pickup_kg": 12, "pickup_size": {"pallets": 1}},
    depots=[{"id": "east", "location": EAST}],
    sites=[
        {
            "id": "shop",
            "location": SHOP,
            "address": "=1+1",
            "notes": "[red]Ring",
            "windows": [["06:00", "12:00"]],
        }
    ],
    vehicles=[{"id": "van", "capacity_kg": 100, "max_trips": 2, "depot": "east", "ends_at": HOME}],
)
BREAK = {"after": "big", "starts": "2026-06-03T06:05:00+02:00", "ends": "2026-06-03T06:35:00+02:00"}
TRIPS = [
    {"stops": [{"order": "big", "kg": 100}], "breaks": [BREAK]},
    {"stops": [{"order": "big", "kg": 100}, "crates"]},
]


@pytest.fixture(scope="module")
def day():
    problem = coldroute.load(PROBLEM)
    plan = coldroute.evaluate(problem, {"routes": [{"vehicle": "van", "trips": TRIPS}]})
    rest = Unassigned(order="big", reason="no_room", detail="no room", kg=100)
    return problem, plan.model_copy(update={"unassigned": [rest]})


def test_a_drivers_sheet_has_the_whole_day(day, tmp_path):
    Destinations(csv=tmp_path).write(*day)
    rows = list(csv.DictReader((tmp_path / "van.csv").read_text("utf-8-sig").splitlines()))
    assert ",".join(rows[0]).startswith("trip,stop,time,order,name,zone,kg,x_km,y_km,arrives,starts,leaves,")
    leave, first, rest, back, _, second, pickup, end = rows
    assert (leave["depot"], leave["x_km"], leave["size"]) == ("east", "20.0", "2 pallets")
    assert (first["address"], first["window"]) == ("'=1+1", "06:00-12:00")
    assert (first["part"], second["part"], pickup["part"]) == ("1 of 3", "2 of 3", "")
    assert (rest["time"], rest["name"], back["name"]) == ("06:05", "Break until 06:35", "Back at the depot")
    assert (pickup["pickup_kg"], pickup["pickup_size"]) == ("12.0", "1 pallets")
    assert (end["name"], end["x_km"]) == ("End of the day", "30.0")


def test_a_map_has_every_depot_and_each_trips_own_ends(day, tmp_path):
    Destinations(geojson=tmp_path / "plan.json", plot=tmp_path / "plan.svg").write(*day)
    features = json.loads((tmp_path / "plan.json").read_text())["features"]

    def places(kind):
        return [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == kind]

    assert places("depot") == [[0, 0], [20, 0]]
    assert [(line[0], line[-1]) for line in places("trip")] == [([20, 0], [20, 0]), ([20, 0], [30, 9])]
    assert places("break") == places("unassigned") == [[25, 0]]
    assert [f["properties"]["part"] for f in features if "part" in f["properties"]] == [1, 2]
    drawn = (tmp_path / "plan.svg").read_text()
    assert all(f"<!-- {label} -->" in drawn for label in ("east", "break", "pickup", "end of the day"))


def test_the_tables_count_a_split_order_once(day):
    console = Console(file=io.StringIO(), width=160)
    print_plan(console, day[1])
    text = " ".join(console.file.getvalue().split())
    for said in (
        "│ from east │",
        "06:05 big (part 1 of 3; 100 kg, 2 pallets; 06:00-12:00)",
        "[red]Ring",
        "break 06:05-06:35",
        "picks up 12 kg, 1 pallets",
        "ends at 30, 9",
        "big (the rest, 100 kg)",
        "Orders served │ 1 │",
    ):
        assert said in text
