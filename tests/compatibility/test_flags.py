"""A script that calls the release's commands still runs."""

import json

import pytest

from tests.compatibility.commands import coldroute
from tests.compatibility.flags import flags_by_command
from tests.compatibility.recorded import assert_still_said, recorded

RELEASE = recorded("flags")


@pytest.mark.parametrize("command", RELEASE)
def test_a_command_keeps_its_flags_and_needs_no_new_one(command):
    today = flags_by_command()[command]
    for flag, old in RELEASE[command].items():
        assert flag in today
        assert set(old.get("choices", ())) <= set(today[flag].get("choices", ())), flag
        kept = {name: fact for name, fact in old.items() if name not in ("choices", "required")}
        assert_still_said(kept, today[flag], flag)
    for flag, new in today.items():
        assert not new.get("required") or RELEASE[command].get(flag, {}).get("required"), flag


def test_a_script_gets_the_same_exit_codes_and_json(tmp_path):
    api = recorded("python-api")
    problem, plan = tmp_path / "problem.json", tmp_path / "plan.json"
    problem.write_text(json.dumps(api["files"]["on_earth"]))
    plan.write_text(json.dumps(api["faulty_plan"]))

    evaluation = json.loads(coldroute("evaluate", problem, plan, "--json", status=1).stdout)

    assert_still_said(api["evaluation"]["cost"], evaluation["cost"])
    assert coldroute("solve", tmp_path / "missing.json", status=2).stderr.startswith("error: ")
