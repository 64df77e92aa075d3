"""Today's JSON Schemas take the release's messages, and the release's take today's results."""

import json
from pathlib import Path

import jsonschema
import pytest

import coldroute
from tests.compatibility.fleets import MONDAY, event
from tests.compatibility.messages import OLD_SCHEMAS, assert_fits_old_schema, every_event
from tests.compatibility.recorded import recorded

SCHEMAS = Path(__file__).parents[2] / "schemas" / "json"
API, SNAPSHOTS = recorded("python-api"), recorded("snapshots").values()
OLD_MESSAGES = {
    "event": [event(kind, "09:00", **fields) for kind, fields in every_event(MONDAY)],
    "problem": list(API["files"].values()),
    "written-plan": [API["faulty_plan"]],
    "plan": [case["shown"]["plan"] for case in SNAPSHOTS],
    "route": [route for case in SNAPSHOTS for route in case["shown"]["routes"].values()],
    "refusal": API["driven_day"]["rejected"],
    "evaluation": [API["evaluation"]],
    "driven-day": [API["driven_day"]],
}


@pytest.mark.parametrize("name", OLD_SCHEMAS)
def test_todays_schema_accepts_the_old_messages(name):
    assert OLD_MESSAGES[name]
    for schema in (OLD_SCHEMAS[name], json.loads((SCHEMAS / f"{name}.json").read_text())):
        validator = jsonschema.validators.validator_for(schema)(schema)
        for message in OLD_MESSAGES[name]:
            validator.validate(message)


def test_the_old_messages_hold_every_type_of_event():
    fields = [model["properties"] for model in OLD_SCHEMAS["event"]["$defs"].values()]
    types = {each["type"]["const"] for each in fields if "type" in each}
    assert {message["type"] for message in OLD_MESSAGES["event"]} == types


def test_todays_results_fit_the_old_schemas():
    on_earth, on_a_plane = (coldroute.load(API["files"][name]) for name in ("on_earth", "on_a_plane"))
    results = {
        "plan": coldroute.solve(on_earth, iterations=3),
        "evaluation": coldroute.evaluate(on_earth, API["faulty_plan"]),
        "driven-day": coldroute.replay(on_a_plane, API["events"], iterations=3),
    }
    for name, result in results.items():
        assert_fits_old_schema(name, json.loads(result.model_dump_json()))
