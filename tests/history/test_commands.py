"""`learn`, `--history` and `--traffic`, as a user types them."""

import json

import pytest

from tests.history.town import SLOW, customers, drive, take_orders, town
from tests.live.harness import event, order

FLEET = town(customers(25, windows=True), on_time_share=0.95, depot={"max_hold_minutes": 30})


@pytest.fixture
def files(tmp_path):
    (tmp_path / "fleet.json").write_text(FLEET.model_dump_json(exclude_defaults=True))
    (tmp_path / "traffic.json").write_text(SLOW.model_dump_json())
    late = event("order.created", "11:00", order=order("late", 9))
    (tmp_path / "events.jsonl").write_text(late.model_dump_json(exclude_unset=True))
    return drive(tmp_path / "past", FLEET, stops=4, days=4)


def test_learn_shows_what_it_found_beside_the_file_and_draws_it(run, files, tmp_path):
    (files / "monday.jsonl").touch()
    (files / "2026-06-01.jsonl").mkdir()
    shown = run("learn", "fleet.json", "--history", "past", "--plot", "found.png")
    assert shown.code == 0
    for words in (
        "4 past days",
        "beats the file",
        "Doors furthest",
        "monday.jsonl is left out",
        "2026-06-01 is left",
    ):
        assert words in shown.out
    assert (tmp_path / "found.png").read_bytes().startswith(b"\x89PNG")
    found = json.loads(run("learn", "fleet.json", "--history", "past", "--json").out)
    assert found["held_out"][0]["learnt_error"] < found["held_out"][0]["file_error"]
    assert found["service_factor"] == pytest.approx(1.4, abs=0.15)


def test_learn_shows_when_orders_come(run, files, tmp_path):
    take_orders(
        tmp_path / "orders", FLEET, lambda _: [("09:10", order("a", 1)), ("11:50", order("b", 2, kg=30))]
    )
    found = json.loads(run("learn", "fleet.json", "--history", "orders", "--json", "--plot", "found.svg").out)
    assert [tuple(hour.values()) for hour in found["orders"]] == [
        ("09:00", 1, 10),
        ("10:00", 0, 0),
        ("11:00", 1, 30),
    ]
    assert [(check["what"], check["learnt_error"]) for check in found["held_out"]] == [("Orders to come", 0)]


def test_solve_states_expected_times_and_evaluate_gives_any_plans_risk(run, files, tmp_path):
    def share_of(*flags):
        (tmp_path / "plan.json").write_text(
            run("solve", "fleet.json", "--iterations", 20, "--json", *flags).out
        )
        judged = run("evaluate", "fleet.json", "plan.json", "--history", "past", "--json")
        return judged.code, json.loads(judged.out)["on_time_share"]

    assert share_of() < (2, 0.9)
    assert share_of("--history", "past") >= (0, 0.95)
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert len({s["service_minutes"] for r in plan["routes"] for t in r["trips"] for s in t["stops"]}) > 10


def test_replay_has_a_column_for_the_day_all_known_and_rows_for_traffic(run, files):
    flags = ["--iterations", 10, "--slice-seconds", 1800, "--history", "past", "--traffic", "traffic.json"]
    shown = run("replay", "fleet.json", "events.jsonl", *flags).out
    for words in (
        "All known",
        "Windows kept",
        "ETA error an hour ahead",
        "Knowing every order in the morning",
    ):
        assert words in shown
    day = json.loads(
        run("replay", "fleet.json", "events.jsonl", *flags, "--policy", "all-known", "--json").out
    )
    [trip] = (
        t for r in day["routes"] for t in r["trips"] if "late" in (stop["order"] for stop in t["stops"])
    )
    assert len(trip["stops"]) > 1


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ("learn fleet.json", "give one of --history DIR and --state DIR"),
        ("learn fleet.json --state past", "no coldroute.sqlite here"),
        ("solve fleet.json --history nowhere", "nowhere: --history: there is no such folder"),
        ("serve fleet.json --history events.jsonl", "events.jsonl: --history: is a file"),
        ("replay fleet.json events.jsonl --traffic fleet.json", "fleet.json: "),
    ],
)
def test_bad_input_is_named(run, files, words, fault):
    refused = run(*words.split())
    assert (refused.code, fault in refused.err) == (2, True), refused.err
