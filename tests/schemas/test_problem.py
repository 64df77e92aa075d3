"""What a fleet file may say, and what is said about one that is wrong."""

import datetime as dt
import json
import pickle

import pytest

from coldroute_schemas.checks import parse_problem
from coldroute_schemas.errors import InputError
from coldroute_schemas.resolving import resolve_order
from tests.adoption.helpers import fleet

ORDER = {"id": "1", "location": {"lat": 45.7, "lon": 4.8}, "kg": 5, "zone": "chilled"}
SITE = {"id": "shop", "location": ORDER["location"]}
LATE = ["16:00", "17:00"]
MATRIX = {"kind": "matrix", "metres": [[0, 1], [1, 0]], "seconds": [[0, 1], [1, 0]]}


def edited(path, value):
    """A sound fleet with one value, such as `vehicles.0.id`, replaced."""
    fields = target = json.loads(json.dumps(fleet(orders=[ORDER, ORDER | {"id": "2"}])))
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in parents:
        target = target[step]
    target[last] = value
    return fields


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        ("vehicles.0.capacity", 9, "vehicles[0].capacity: write a table of units"),
        ("vehicles.0.capacity", {"kg": 9}, "vehicles[0].capacity: 'kg' is no unit to name here"),
        ("vehicles.0.depot", "east", "vehicles[0].depot: the fleet has no depot 'east'; it has 'main'"),
        ("vehicles.0.ends_at", "home", "vehicles[0].ends_at: should be 'last_stop'"),
        ("vehicles.0.ends_at", {"index": 1}, "vehicles[0].ends_at: a location given as {index}"),
        ("vehicles.0.breaks", [{"minutes": 30}], "vehicles[0].breaks[0]: give one of window, after_driving"),
        (
            "vehicles.0.breaks",
            [{"minutes": 9, "window": ["13:00", "12:00"]}],
            "vehicles[0].breaks: the window",
        ),
        ("travel.slowdown", {"7 am": 2}, "travel.slowdown['7 am']: write a time as HH:MM"),
        ("travel.slowdown", {"7:00": 2, "07:00": 3}, "travel.slowdown: the time"),
        ("depots", [SITE | {"id": "main"}], "depots: the id 'main' is used twice"),
        ("depots", [SITE | {"opens": "20:00"}], "depots[0].closes: the depot is never open"),
        ("sites", [SITE, SITE], "sites: the id 'shop' is used twice"),
        ("sites", [SITE | {"windows": [["10:00", "09:00"]]}], "sites[0].windows (site 'shop'): the window"),
        ("orders.0.site", "shop", "orders[0].site (order '1'): the fleet has no site 'shop'"),
        (
            "orders.0.depot",
            "mian",
            "orders[0].depot (order '1'): the fleet has no depot 'mian'; did you mean",
        ),
        ("orders.0.location", None, "orders[0].location: is missing"),
        ("orders.0.zone", None, "orders[0].zone: is missing"),
        ("orders.0.size", {"m3": -1}, "orders[0].size.m3: should be greater than or equal to 0"),
        (
            "orders.0",
            ORDER | {"window": LATE, "windows": [LATE]},
            "orders[0].windows: give window or windows",
        ),
        ("travel.speed_kph", 9, "travel.speed_kph: unknown field; did you mean 'speed_kmh'?"),
        ("orders.0.windo", [], "orders[0].windo: unknown field; did you mean 'window'?"),
        ("orders.0.location.lng", 4, "orders[0].location.lng: unknown field; did you mean 'lon'?"),
        (
            "vehicles.0.fuel",
            {"kind": "meet", "clas": ""},
            "vehicles[0].fuel.clas: unknown field; did you mean",
        ),
        ("travel.kind", "osm", "travel.kind: should be one of 'straight', 'matrix', 'osrm', 'valhalla'"),
        ("travel", {"speed_kmh": 9}, "travel.kind: is missing"),
        ("travel", {"kind": "osrm", "url": "localhost:5000"}, "travel.url: write the server's address as"),
        (
            "travel",
            MATRIX | {"seconds": [[0, 1], [1]]},
            "travel: seconds[1] has 1 cells, but there are 2 rows",
        ),
        ("travel", MATRIX, "depot.location: matrix travel and {index} locations go together"),
        ("fleet", "a/#", "fleet: use 1 to 64 letters"),
        ("fleet", "a\n", "fleet: use 1 to 64 letters"),
        ("date", "03/06/2026", "date: write a date as 2026-01-31 (got '03/06/2026')"),
        ("date", 86400 * 20000, "date: write a date as 2026-01-31"),
        ("timezone", "Europe", "timezone: not an IANA time zone"),
        ("depot.opens", "25:00", "depot.opens: write a time as HH:MM"),
        ("depot.opens", "20:00", "depot.closes: the depot is never open"),
        ("depot", 5, "depot: should be a table of fields (got 5)"),
        ("zones.0.setpoint_c", 9, "zones[0]: setpoint_c 9 is not between min_c 1 and max_c 6"),
        ("zones.1.id", "chilled", "zones: the id 'chilled' is used twice"),
        ("vehicles.0.count", 2.0, None),
        ("vehicles.0.count", 2.5, "vehicles[0].count: should be a valid integer"),
        ("vehicles.0.id", "v" * 63, "vehicles[0]: with its number, the id is longer than 64 characters"),
        ("vehicles.0.zones", ["frozn"], "vehicles[0].zones: the fleet has no zone 'frozn'; did you mean"),
        ("vehicles.0.tracker", "1", "vehicles[0]: tracker has 1 ids for 2 vehicles"),
        ("vehicles.0.tracker", ["1", 1], "vehicles: the tracker '1' is used twice"),
        ("vehicles.0.tracker", [1.5], "vehicles[0].tracker: should be a valid string"),
        ("orders.1.id", 1, "orders[1].id: '1' is already the id of orders[0]"),
        ("orders.1.id", "a\x1b[2J", "orders[1].id: must be printable text"),
        ("orders.1.id", "<b>Café/#+</b>", None),
        ("orders.0.name", "\ud800", "orders[0].name: should be a valid string"),
        ("orders.0.kg", float("nan"), "orders[0].kg: should be a finite number"),
        ("orders.0.kg", True, "orders[0].kg: should be a valid number"),
        ("orders.0.vehicle", "van", "orders[0].vehicle (order '1'): the fleet has no vehicle 'van'"),
        ("orders.0.window", ["10:00", "09:00"], "orders[0].window (order '1'): the window"),
        ("orders.0.location", {"x_km": 1, "y_km": 1}, "orders[0].location (order '1'): a location given as"),
        ("orders.0.location", [45.7, 4.8], "orders[0].location: a location is {lat, lon}"),
    ],
)
def test_a_fault_is_told_by_its_place_and_cause(path, value, fault):
    try:
        parse_problem(edited(path, value))
        told = None
    except InputError as error:
        told = error.faults[0]
    assert (told and told[: len(fault or told)]) == fault


def test_an_id_may_come_again_on_another_day():
    problem = parse_problem(fleet(orders=[ORDER, ORDER | {"date": "2026-06-04"}]))
    assert [order.id for order in problem.orders] == ["1", "1"]


def test_an_order_takes_from_its_site_only_what_it_does_not_give():
    site = SITE | {"name": "Shop", "skills": ["lift"], "windows": [LATE], "setup_minutes": 5}
    own = {"id": "1", "site": "shop", "kg": 1, "zone": "chilled", "skills": [], "setup_minutes": 0}
    problem = parse_problem(fleet(sites=[site], orders=[own]))
    order = resolve_order(problem.orders[0], problem)
    assert (order.name, order.skills, order.all_windows, order.setup_minutes) == (
        "Shop",
        [],
        [tuple(LATE)],
        0,
    )
    renamed = problem.model_copy(update={"sites": [problem.sites[0].model_copy(update={"name": "Inn"})]})
    assert resolve_order(problem.orders[0], renamed).name == "Inn"


def test_tomls_own_times_are_taken():
    depot = {"location": ORDER["location"], "opens": dt.time(6), "closes": dt.datetime(2026, 6, 3, 20)}
    problem = parse_problem(fleet(date=dt.date(2026, 6, 3), depot=depot))
    assert (problem.depot.opens, problem.depot.closes) == ("06:00:00", "2026-06-03T20:00:00")


def test_a_problem_survives_being_written_out():
    problem = parse_problem(edited("vehicles.0.fuel", {"kind": "meet", "class": "7.5-16t"}))
    assert parse_problem(json.loads(problem.model_dump_json())) == problem


def test_many_faults_are_cut_short_and_cross_between_processes():
    error = pickle.loads(pickle.dumps(InputError(*map(str, range(25)), source="day.json")))
    assert str(error).splitlines()[-2:] == ["day.json: 9", "day.json: and 15 more"]
    assert len(error.faults) == 25


def test_remarks_go_with_a_problem_but_are_no_part_of_it():
    plain = parse_problem(fleet())
    noted = plain.with_remarks(["one"]).with_remarks(["two"])
    assert noted.model_copy(update={"currency": "EUR"}).remarks == ("one", "two")
    assert pickle.loads(pickle.dumps(noted)).remarks == ("one", "two")
    assert plain.remarks == ()
    assert noted == plain
    assert noted.model_dump_json() == plain.model_dump_json()
    with pytest.raises(InputError, match="remarks: unknown field"):
        parse_problem(fleet(remarks=["one"]))


def test_columns_are_dumped_only_where_there_are_some():
    columns = {"kg": "Load", "ignore": ["Slot"]}
    assert parse_problem(fleet(columns=columns)).model_dump()["columns"] == columns
    assert "columns" not in parse_problem(fleet()).model_dump()
