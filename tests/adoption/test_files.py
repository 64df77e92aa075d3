"""Fleet files, event logs and benchmark instances."""

import json

import pytest

import coldroute
from coldroute.formats.files import load_events
from coldroute_schemas.events import Refusal
from tests.adoption.helpers import PAPER, ROOT, fleet, written

STARTER = ROOT / "service" / "coldroute" / "examples" / "starter" / "fleet.toml"
# The legs of the tour are 5, the square root of 2, and that of 41: 12.817 in all.
CVRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 4 5
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
WINDOWS = CVRP.replace("CVRP", "VRPTW\nSERVICE_TIME : 90").replace(
    "DEPOT_", "TIME_WINDOW_SECTION\n1 0 5000\n2 2000 2100\n3 0 2095\nDEPOT_"
)
MATRIX = CVRP.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX").replace(
    "NODE_", "EDGE_WEIGHT_SECTION\n0 100 7\n8 0 20\n3 9 0\nNODE_"
)
SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  4         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       200         0
    1      3         4          4         10        20        30
    2      4         5          5          0        45        30
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("load", "path"),
    [(coldroute.load, PAPER / "day.json"), (coldroute.load, STARTER), (load_events, PAPER / "events.jsonl")],
)
def test_a_byte_order_mark_and_windows_line_ends(tmp_path, load, path, encoding):
    saved = path.read_text().replace("\n", "\r\n").encode(encoding)
    assert load(written(tmp_path / "saved.txt", saved)) == load(path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{\n"fleet": "x",\n}', "a.json: line 3, column 1: not valid JSON"),
        ("a.json", '{"fleet": "x", "fleet": "y"}', "a.json: 'fleet' is given twice"),
        ("a.json", "[" * 100_000, "a.json: is nested too deeply"),
        ("a.json", fleet(timezon="UTC"), "a.json: timezon: unknown field; did you mean 'timezone'"),
        ("a.toml", 'fleet = "x"\nopens = 8:00\n', "a.toml: not valid TOML: .* line 2"),
        ("a.toml", " \n", "a.toml: is empty"),
        ("a.csv", "id,lat,lon\n", "a.csv: is an order sheet"),
        ("a.vrp", CVRP.replace("CAPACITY : 10\n", ""), "a.vrp: CAPACITY is missing"),
        ("a.vrp", CVRP.replace("3 5\n", ""), "DEMAND_SECTION has 2 rows, but DIMENSION is 3"),
        ("a.vrp", CVRP.replace("3 4 5", "3 4 x"), "NODE_COORD_SECTION has a row with a value"),
        ("a.vrp", CVRP.replace("1\n-1", "1\n2\n-1"), "must name one depot"),
        ("a.vrp", CVRP.replace("EOF", "PRIZE_SECTION\n1 0\n2 1\n3 1"), "PRIZE_SECTION is not supported"),
        ("a.vrp", CVRP.replace("EUC_2D", "GEO"), "GEO is not supported"),
        ("a.txt", SOLOMON.replace("45 ", "4.5"), "line 12 should hold 7 whole numbers"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_problem_file_is_told_by_its_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(coldroute.InputError, match=message):
        coldroute.load(written(tmp_path / name, content))


def test_a_bad_line_of_a_log_is_refused_and_the_rest_is_kept(tmp_path):
    first, second, *_ = (PAPER / "events.jsonl").read_bytes().splitlines()
    lines = [b"# Monday", first, b"", b"\x00\xff junk", second.replace(b"18", b"-18"), second, first[:30]]
    entries = load_events(written(tmp_path / "log.jsonl", b"\n".join(lines)))
    told = [entry.detail.split(":")[0] if isinstance(entry, Refusal) else entry.id for entry in entries]
    assert told == ["e1", "line 4", "line 5", "e2", "line 7"]


def test_a_log_may_be_one_array(tmp_path):
    events = [json.loads(line) for line in (PAPER / "events.jsonl").read_text().splitlines()]
    array = written(tmp_path / "log.json", json.dumps(events, indent=2))
    assert load_events(array) == load_events(PAPER / "events.jsonl")


def test_another_kind_of_file_is_no_log():
    with pytest.raises(coldroute.InputError, match="is no event log"):
        load_events(STARTER)


@pytest.mark.parametrize(
    ("text", "rounding", "objective", "vehicles"),
    [
        (CVRP, None, 5 + 1 + 6, 2),
        (CVRP, "none", 5 + 2**0.5 + 41**0.5, 2),
        (CVRP.replace("1 0 0", "1 0.6 0.8"), None, 4 + 2**0.5 + 29.2**0.5, 2),
        (WINDOWS, None, 5 + 1.4 + 6.4, 2),
        (SOLOMON, None, 5 + 1.4 + 6.4, 4),
        (MATRIX, None, 100 + 20 + 3, 2),
        (CVRP.replace("CVRP", "CCVRP\nVEHICLES : 1"), None, 5 + (5 + 2**0.5), 1),
    ],
    ids=["cvrp", "flag", "real-coordinates", "windows", "solomon", "matrix", "cumulative"],
)
def test_an_instance_costs_its_familys_objective(tmp_path, text, rounding, objective, vehicles):
    problem = coldroute.load(written(tmp_path / "tiny (1).txt", text), rounding=rounding)
    evaluation = coldroute.evaluate(problem, written(tmp_path / "tiny.sol", "Route #1: 1 2\nCost 0\n"))
    assert evaluation.cost.total == pytest.approx(objective, abs=1e-4)
    assert evaluation.faults == []
    assert len(problem.vehicles_by_id()) == vehicles


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (WINDOWS.replace("2095", "2091"), "late"),
        (SOLOMON.replace("45 ", "41 "), "late"),
        (CVRP.replace("CAPACITY : 10", "CAPACITY : 8"), "over_capacity"),
        (CVRP.replace("CAPACITY", "DISTANCE : 11\nCAPACITY"), "back_too_late"),
    ],
    ids=["windows", "solomon", "capacity", "distance"],
)
def test_an_instances_limits_hold(tmp_path, text, rule):
    problem = coldroute.load(written(tmp_path / "tiny.txt", text))
    evaluation = coldroute.evaluate(problem, written(tmp_path / "tiny.sol", "Route #1: 1 2\n"))
    assert [fault.rule for fault in evaluation.faults] == [rule]
