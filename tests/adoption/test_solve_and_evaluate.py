import csv
import datetime as dt
import json
import subprocess
import sys

import pytest

import coldroute
from coldroute.cli.init import starter_files
from coldroute.formats.exports.cells import as_text
from coldroute.live.fleet import LiveFleet
from coldroute_solver.network import offline_network
from tests.adoption.helpers import PAPER, plane_fleet, written
from tests.servers.serve import order, orders_in

QUICK = ("--iterations", 3)
A, B = order("a", 30, 0, kg=60), order("b", 30, 40, kg=30, window=["06:00", "08:00"])


def route(vehicle, *stops, **trip):
    return {"vehicle": vehicle, "trips": [{"stops": [{"order": name} for name in stops], **trip}]}


def test_a_solved_plan_is_evaluated_at_its_own_cost(run, tmp_path):
    plan = run("solve", PAPER / "day.json", *QUICK, "--json").json()
    evaluation = run("evaluate", PAPER / "day.json", written(tmp_path / "plan.json", plan), "--json")
    assert evaluation.code == 0
    assert evaluation.json() == plan | {"faults": []}
    assert len(orders_in(plan)) == 60


def test_the_papers_own_plan(run):
    result = run("evaluate", PAPER / "day.json", PAPER / "published-plan.json")
    assert result.code == 0
    assert "2,462.58" in result.out
    assert "No rule is broken" in result.out


def test_a_late_and_overloaded_plan_gets_its_times_and_each_broken_rule(run, tmp_path):
    problem = written(tmp_path / "day.json", plane_fleet(A, B | {"kg": 50}))
    plan = written(tmp_path / "plan.json", {"routes": [route("van-1", "a", "b", departs="07:00")]})
    result = run("evaluate", problem, plan, "--json")
    assert result.code == 1
    [trip] = result.json()["routes"][0]["trips"]
    assert [stop["starts"] for stop in trip["stops"]] == [
        f"2026-06-03T{t}:00+02:00" for t in ("07:30", "08:10")
    ]
    assert trip["returns"] == "2026-06-03T09:00:00+02:00"
    assert [fault["detail"] for fault in result.json()["faults"]] == [
        "110 kg on a trip; van-1 takes 100",
        "order b is 10 min late",
    ]
    assert "order b is 10 min late" in run("evaluate", problem, plan).out


@pytest.mark.parametrize(
    ("plan", "faults", "km"),
    [
        ({"routes": [route("van-1", "a", "b"), {"vehicle": "van-2", "trips": []}]}, [], 120),
        ({"routes": [route("van-1", "a")], "unassigned": [{"order": "b"}]}, [], 60),
        ({"routes": [route("van-1", "a")]}, [("missing_order", "b")], 60),
        ({"routes": [route("van-1", "a", 7, "b")]}, [("unknown_order", "7")], 120),
        ({"routes": [route("van-1", "a", "b"), route("van-2", "b")]}, [("repeated_order", "b")], 220),
        ({"routes": [route("van-1", "a", "b")], "unassigned": ["b"]}, [("repeated_order", "b")], 120),
        ({"routes": [route("van-1", "a"), route("lorry", "b")]}, [("unknown_vehicle", None)], 60),
        ({"routes": [route("van-1", "a"), route("van-1", "b")]}, [("repeated_vehicle", None)], 160),
        ({"routes": [route("van-1", "a", "b", departs="05:00")]}, [("leaves_too_early", None)], 120),
    ],
)
def test_a_plans_bookkeeping(plan, faults, km):
    evaluation = coldroute.evaluate(coldroute.load(plane_fleet(A, B)), plan)
    assert [(fault.rule, fault.order) for fault in evaluation.faults] == faults
    assert evaluation.distance_km == km


def test_a_trip_with_no_departure_leaves_as_soon_as_it_can():
    fields = plane_fleet(A, B | {"window": ["12:00", "13:00"]})
    fields["depot"]["reload_minutes"], fields["vehicles"][0]["max_trips"] = 15, 2
    plan = {"routes": [{"vehicle": "van-1", "trips": [{"stops": ["a"]}, {"stops": ["b"]}]}]}
    trips = coldroute.evaluate(coldroute.load(fields), plan).routes[0].trips
    assert [f"{trip.departs:%H:%M}" for trip in trips] == ["06:00", "07:15"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "none.json"], "none.json: cannot be read"),
        (["solve", PAPER / "day.json", "--plot", "plan.doc"], "--plot: the name must end in"),
        (["solve", PAPER / "day.json", "--seconds", "0"], "--seconds"),
        (["evaluate", PAPER / "day.json", PAPER / "day.json"], "day.json: routes: is missing"),
    ],
)
def test_bad_input_exits_2(run, words, message):
    result = run(*words)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_the_day_comes_from_the_orders_and_other_days_are_reported(run, tmp_path):
    fields = plane_fleet(A | {"date": "2026-06-05"}, B | {"date": "2026-06-04"}, date=None)
    path = written(tmp_path / "week.json", fields)
    result = run("solve", path, *QUICK, "--json")
    assert (result.json()["date"], orders_in(result.json())) == ("2026-06-04", ["b"])
    assert "other days than 2026-06-04" in result.err
    assert orders_in(run("solve", path, *QUICK, "--json", "--date", "2026-06-05").json()) == ["a"]

    dated_window = B | {"window": ["2026-06-09T07:00", "2026-06-09T09:00"]}
    plan = coldroute.solve(coldroute.load(plane_fleet(dated_window, date=None)), iterations=3)
    assert (plan.date, plan.unassigned) == (dt.date(2026, 6, 9), [])


def test_users_text_is_no_markup_in_a_table(run, tmp_path):
    orders = order("[/red]", 1, 1), order("[bold]x", 2, 2, kg=900)
    out = run("solve", written(tmp_path / "day.json", plane_fleet(*orders, currency="[/]")), *QUICK).out
    assert all(text in out for text in ("[/red]", "[bold]x", "too_heavy", "Total ([/])"))


def test_exports(run, tmp_path):
    orders = order("=1+1", -3, 4) | {"name": '@SUM(A1);"Café"'}, order("heavy", 1, 2, kg=900)
    problem = written(tmp_path / "day.json", plane_fleet(*orders, currency="$^$"))
    plan = written(tmp_path / "plan.json", {"routes": [route("van-1", "=1+1")], "unassigned": ["heavy"]})
    (tmp_path / "drivers").mkdir()
    stale = written(tmp_path / "drivers" / "van-2.csv", "an\nold\nroute\n")
    exports = ("--csv", "drivers", "--geojson", "out/plan.geojson", "--plot", "plan.png")
    assert run("evaluate", problem, plan, *exports).code == 0

    rows = list(csv.DictReader((tmp_path / "drivers" / "van-1.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["time"], row["order"], row["name"], row["x_km"]) for row in rows] == [
        ("06:00", "", "Leave the depot", "0.0"),
        ("06:05", "'=1+1", '\'@SUM(A1);"Café"', "-3.0"),
        ("06:10", "", "Back at the depot", "0.0"),
    ]
    assert len(stale.read_text("utf-8").splitlines()) == 1
    features = json.loads((tmp_path / "out" / "plan.geojson").read_text("utf-8"))["features"]
    assert [(f["properties"]["kind"], f["geometry"]["coordinates"]) for f in features] == [
        ("depot", [0, 0]),
        ("trip", [[0, 0], [-3, 4], [0, 0]]),
        ("stop", [-3, 4]),
        ("unassigned", [1, 2]),
    ]
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("text", ["=A1", "+33 4 72", "-5", "@me", " =A1", "\t1"])
def test_a_cell_that_could_be_a_formula_stays_text(text):
    assert as_text(text) == f"'{text}"


def test_init_writes_over_nothing_unasked(run, tmp_path):
    mine = written(tmp_path / "orders.csv", "mine")
    assert (run("init").code, mine.read_text(), (tmp_path / "fleet.toml").exists()) == (2, "mine", False)
    assert run("init", "--force").code == 0
    assert len(coldroute.load("fleet.toml", "orders.csv").orders) == 15


@pytest.mark.parametrize("hour", [*range(19), 23])
def test_the_sample_can_be_served_at_any_hour_but_the_last_before_it_closes(tmp_path, hour):
    now = dt.datetime(2026, 3, 28, hour, 59, tzinfo=dt.UTC)  # The clocks change in the night that follows.
    problem = coldroute.load(*(written(tmp_path / name, text) for name, text in starter_files().items()))
    live, network = LiveFleet(problem, now.timestamp()), offline_network(problem)
    live.advance(now.timestamp())
    live.commit(None, now.timestamp(), network)
    assert len(orders_in(live.plan().model_dump())) == 15


def test_the_python_api_repeats_for_a_seed_and_replays():
    problem = coldroute.load(PAPER / "day.json")
    plan = coldroute.solve(problem, iterations=2, seed=1)
    assert plan == coldroute.solve(problem, iterations=2, seed=1)
    assert coldroute.evaluate(problem, plan).cost == plan.cost
    created = {"type": "order.created", "id": "1", "fleet": "lyon", "time": "2026-06-03T06:10:00+02:00"}
    events = [created | {"order": B}, {"type": "junk"}]
    day = coldroute.replay(coldroute.load(plane_fleet(A)), events, iterations=1, slice_seconds=600)
    assert sorted(orders_in(day.model_dump())) == ["a", "b"]
    assert [refusal.reason for refusal in day.rejected] == ["unknown_type"]


def test_heavy_libraries_stay_off_the_way_in():
    code = (
        "import sys, coldroute; print(sorted({'numpy', 'pydantic'} & set(sys.modules)));"
        "import coldroute.cli.solve; coldroute.solve;"
        "print(sorted({'matplotlib', 'openpyxl', 'httpx', 'fastapi', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["[]", "[]"]
