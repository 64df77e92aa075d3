"""A program written against the release's Python API. It passes on the release too."""

import datetime as dt
import inspect
import json
import logging

import pydantic
import pytest

import coldroute
from tests.compatibility.fleets import order
from tests.compatibility.model_fields import attributes_of, rebuilt
from tests.compatibility.recorded import assert_still_said, recorded

RELEASE = recorded("python-api")
FILES = RELEASE["files"]


@pytest.fixture
def problem():
    return coldroute.load(FILES["on_a_plane"])


def served(plan):
    return sorted(stop.order for route in plan.routes for trip in route.trips for stop in trip.stops)


def test_every_name_is_still_public():
    assert set(RELEASE["names"]) <= set(coldroute.__all__)
    assert all(callable(getattr(coldroute, name)) for name in RELEASE["names"])


@pytest.mark.parametrize("function", RELEASE["parameters"])
def test_a_function_keeps_its_parameters_and_needs_no_new_one(function):
    today = dict(inspect.signature(getattr(coldroute, function)).parameters)
    positional = [name for name, each in today.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    for place, old in enumerate(RELEASE["parameters"][function]):
        default = repr(today.pop(old["name"]).default)
        assert old["default"] in (default, repr(inspect.Parameter.empty)), old
        assert not old["positional"] or positional[place] == old["name"]
    assert all(each.default is not each.empty for each in today.values())


@pytest.mark.parametrize("name", FILES)
def test_every_field_of_a_problem_is_read_and_built(name):
    old, problem = RELEASE["problems"][name], coldroute.load(FILES[name])
    assert isinstance(problem, coldroute.Problem)
    assert_still_said(old, attributes_of(problem))
    assert_still_said(old, attributes_of(coldroute.Problem(**FILES[name])))
    assert_still_said(old, attributes_of(rebuilt(problem, old)))
    assert_still_said(old, attributes_of(coldroute.Problem.model_validate_json(problem.model_dump_json())))


def test_a_problem_spells_out_its_vehicles():
    problem = coldroute.load(FILES["on_earth"])
    assert list(problem.vehicles_by_id()) == ["van-1", "van-2", "lorry"]
    assert (problem.vehicles[0].ids, problem.vehicles[0].trackers) == (["van-1", "van-2"], ["one", "two"])
    assert problem.date == dt.date(2026, 6, 15)


def test_a_changed_copy_of_a_problem_is_what_gets_solved(problem):
    first = problem.orders[0]
    point = type(first.location)
    changes = {
        "depot": problem.depot.model_copy(update={"location": point(x_km=5, y_km=0), "opens": "10:00"}),
        "orders": [first.model_copy(update={"kg": 42}), type(first)(**order("new", 30))],
        "vehicles": [problem.vehicles[0].model_copy(update={"id": "hired"})],
    }

    plan = coldroute.solve(problem.model_copy(update=changes), iterations=5)

    [(vehicle, trip)] = [(route.vehicle, trip) for route in plan.routes for trip in route.trips]
    assert (vehicle, trip.load_kg, f"{trip.departs:%H:%M}") == ("hired", {"chilled": 52}, "10:00")
    assert (served(plan), plan.distance_km) == (["a", "new"], pytest.approx(50))
    with pytest.raises(pydantic.ValidationError):
        problem.fleet = "frozen"


def test_load_takes_files_a_sheet_and_its_encoding(tmp_path, caplog):
    fleet, sheet = tmp_path / "fleet.json", tmp_path / "orders.csv"
    fleet.write_text(json.dumps(FILES["on_earth"]))
    sheet.write_bytes("id,name,lat,lon,kg,zone,colour\n7,Café,45.8,4.8,12,chilled,red\n".encode("cp850"))
    with caplog.at_level(logging.WARNING, "coldroute.files"):
        problem = coldroute.load(str(fleet), sheet, encoding="cp850")
    assert [(each.id, each.name, each.kg) for each in problem.orders] == [("7", "Café", 12)]
    assert any(each.name == "coldroute.files" and "colour" in each.getMessage() for each in caplog.records)
    assert coldroute.load(problem=fleet, orders=str(sheet), rounding=None, encoding="cp850") == problem


def test_load_rounds_a_benchmark_instance(tmp_path):
    path = tmp_path / "tiny.vrp"
    path.write_text(
        "NAME : tiny\nTYPE : CVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 5\n"
        "NODE_COORD_SECTION\n1 0 0\n2 1 1\nDEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    assert coldroute.solve(coldroute.load(path, rounding="tenth"), iterations=2).cost.total == pytest.approx(
        2.8
    )


@pytest.mark.parametrize("preset", ["tuned", "paper", "noa"])
def test_solve_takes_every_option(problem, preset):
    told = []
    options = {"seconds": None, "iterations": 3, "seed": 7, "workers": 1, "preset": preset}
    plan = coldroute.solve(
        problem=problem, progress=lambda share, cost: told.append((share, cost)), **options
    )
    assert isinstance(plan, coldroute.Plan)
    assert (served(plan), plan.distance_km) == (["a", "b"], pytest.approx(40))
    assert told
    assert all(0 <= share <= 1 and cost > 0 for share, cost in told)


def test_evaluate_takes_a_plan_its_copy_a_dictionary_and_a_path(problem, tmp_path):
    plan, path = coldroute.solve(problem, seconds=0.05), tmp_path / "plan.json"
    path.write_text(plan.model_dump_json())
    for given in (plan, coldroute.Plan(**plan.model_dump()), plan.model_dump(mode="json"), path, str(path)):
        evaluation = coldroute.evaluate(problem, given)
        assert (evaluation.faults, evaluation.cost.total) == ([], pytest.approx(plan.cost.total, abs=0.01))
    emptied = coldroute.evaluate(problem=problem, plan=plan.model_copy(update={"routes": []}))
    assert {(fault.rule, fault.order) for fault in emptied.faults} == {
        ("missing_order", name) for name in "ab"
    }


def test_every_field_of_an_evaluation_is_read_and_built():
    old = RELEASE["evaluation"]
    evaluation = coldroute.evaluate(coldroute.load(FILES["on_earth"]), RELEASE["faulty_plan"])
    assert isinstance(evaluation, coldroute.Evaluation)
    assert isinstance(evaluation, coldroute.Plan)
    assert_still_said(old, attributes_of(evaluation))
    assert_still_said(old, attributes_of(rebuilt(evaluation, old)))
    assert_still_said(old, attributes_of(coldroute.Evaluation(**old)))


def test_every_field_of_a_driven_day_is_read_and_built(problem):
    old, day = RELEASE["driven_day"], coldroute.replay(problem, iter(RELEASE["events"]), iterations=5)
    assert isinstance(day, coldroute.DrivenDay)
    # How often a plan is published, and which of two like trucks drives it, is no promise.
    free = {"revision": day.revision, "routes": attributes_of(day.routes)}
    assert_still_said(old | free, attributes_of(day))
    assert_still_said(old["routes"][0]["trips"], attributes_of(day.routes[0].trips))
    assert_still_said(old, attributes_of(rebuilt(coldroute.DrivenDay(**old), old)))


def test_replay_takes_a_log_and_every_option(problem, tmp_path):
    log = tmp_path / "events.jsonl"
    log.write_text("\n".join(map(json.dumps, RELEASE["events"])))
    options = {"slice_seconds": 300, "seconds": 0.02, "iterations": None, "seed": 1, "workers": 1}
    day = coldroute.replay(problem=problem, events=log, policy="insert", preset="paper", **options)
    assert served(day) == ["a", "b", "c"]
    assert [refusal.reason for refusal in day.rejected] == ["unknown_zone"]


def test_bad_input_raises_input_error():
    with pytest.raises(coldroute.InputError) as caught:
        coldroute.load(FILES["on_a_plane"] | {"orders": [order("a", 1, kg=-1)]})
    assert isinstance(caught.value, ValueError)
    assert [fault.partition(": ")[0] for fault in caught.value.faults] == ["orders[0].kg"]
    error = coldroute.InputError("kg: too many", "id: is missing", source="mine")
    assert (error.faults, error.source) == (("kg: too many", "id: is missing"), "mine")
