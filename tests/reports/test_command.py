"""`coldroute report`, from a store and from a replay."""

import csv
import datetime as dt
import subprocess
import sys
from contextlib import closing
from importlib.resources import files

import pytest

from coldroute.cli import main
from coldroute.store.local import LocalStore
from coldroute.store.records import Checkpoint
from coldroute_schemas.problem import Problem
from tests.reports.ledgers import DAY, TRIP, entry
from tests.servers.serve import event, order, orders_in, small_fleet

PAPER = files("coldroute") / "examples" / "paper"
ODD_IDS = ["=SUM(A1)", "<script>alert(1)</script>", 'crème, "brûlée"']


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    """Runs the command in `tmp_path`, and in this process, which spares each test the imports."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["coldroute", "report", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return subprocess.CompletedProcess(sys.argv, ending.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return run


def rows_of(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def state(tmp_path):
    """Three days of `north`, and a fleet that has never driven."""
    odd = [entry("stop", name, vehicle="truck-2", kg=1, direct_km=1, co2_kg=1) for name in ODD_IDS]
    dated = [(DAY + dt.timedelta(days), item) for days in range(3) for item in TRIP + odd]
    ledger = [item.model_copy(update={"number": n, "date": day}) for n, (day, item) in enumerate(dated)]
    with closing(LocalStore(tmp_path / "state")) as store:
        for fleet in ("north", "idle"):
            store.note_fleet_file(Problem.model_validate(small_fleet(fleet=fleet, currency="EUR")), DAY, True)
        store.save(Checkpoint("north", DAY, snapshot=b"{}", cursor=0, outbox=[], ledger=ledger))
    return tmp_path / "state"


def test_a_range_of_stored_days(report, state, tmp_path):
    result = report("--state", state, "--from", "2026-03-03", "--to", "2026-03-31")
    assert "north, 2026-03-03 to 2026-03-04: 38.0 kg of CO2, 122.00 EUR" in result.stdout, result.stderr
    assert "idle: nothing to report" in result.stdout
    folder = tmp_path / "report" / "north"

    days = rows_of(folder, "days")
    assert [row["date"] for row in days] == ["2026-03-03", "2026-03-04"]
    by_hand = {"deliveries": "5", "tonne_km": "4", "fuel_l": "6", "wtw_co2_kg": "19.74", "cost_total": "61"}
    assert by_hand.items() <= days[0].items()
    assert [row["co2_kg"] for row in rows_of(folder, "vehicles")] == ["16", "3", "16", "3"]
    assert [row["order"] for row in rows_of(folder, "orders")[2:5]] == ["'=SUM(A1)", *ODD_IDS[1:]]

    page = (folder / "report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert page.count("<img ") == 4
    assert "modelled, not metered" in page
    assert "is not certified" in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either --state DIR"),
        (["--state", "state", "--fleet", "nort"], "did you mean 'north'?"),
        (["--state", "state", "--from", "3/2/2026"], "--from: write a date as YYYY-MM-DD"),
        (["--state", "state", "--from", "2026-03-04", "--to", "2026-03-03"], "is after --to"),
        (["--state", "state", "--to", "2020-01-01"], "nothing was driven on those days"),
        (["--state", "state", "--out", "/dev/null"], "--out: cannot write"),
        (["day.json", "--slice-seconds", "0"], "--slice-seconds: must be a number above 0"),
        (["--state", "nowhere"], "nowhere"),
    ],
)
def test_bad_input_exits_2_with_its_cause(report, state, arguments, message):
    result = report(*arguments)
    assert result.returncode == 2
    assert message in result.stderr


def test_the_papers_day_replayed_adds_up(report, tmp_path):
    search = ["--iterations", 5, "--slice-seconds", 900]
    result = report(PAPER / "day.json", PAPER / "events.jsonl", *search)
    assert result.returncode == 0, result.stderr
    folder = tmp_path / "report" / "paper"
    [day] = rows_of(folder, "days")
    assert day["deliveries"] == "63"
    assert float(day["co2_kg"]) == pytest.approx(float(day["fuel_l"]) * 2.63)
    for name in ("vehicles", "orders"):
        rows = rows_of(folder, name)
        for column in day.keys() - {"date", "fleet", "currency", "wtw_g_per_tonne_km"}:
            assert sum(float(row[column]) for row in rows) == pytest.approx(float(day[column]), abs=1e-4)


def test_a_running_daemons_report_agrees_with_its_metrics(report, serve, tmp_path):
    fleet = small_fleet(fleet="north", orders=[order("milk", 3, 4, kg=200, vehicle="truck-1")])
    daemon = serve([fleet], "--state", tmp_path / "state")
    daemon.wait_for(lambda: orders_in(daemon.plan("north")))
    for kind, fields in [
        ("vehicle.departed", {}),
        ("order.delivered", {"order": {"id": "milk"}}),
        ("vehicle.returned", {}),
    ]:
        daemon.post(event("north", kind, vehicle="truck-1", **fields)).raise_for_status()

    def reported():
        result = report("--state", "state")
        rows = [] if result.returncode else rows_of(tmp_path / "report" / "north", "orders")
        return [row for row in rows if row["distance_km"] == "10"]

    daemon.wait_for(lambda: daemon.metric("coldroute_driven_meters_total") == pytest.approx(10_000))
    [milk] = daemon.wait_for(reported)
    assert (milk["order"], milk["tonne_km"]) == ("milk", "1")
    assert float(milk["co2_kg"]) * 1000 == pytest.approx(daemon.metric("coldroute_emitted_co2_grams_total"))
