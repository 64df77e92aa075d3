"""The published JSON Schemas and the AsyncAPI document."""

import json
from functools import reduce
from operator import getitem

import pytest
import yaml
from jsonschema import Draft7Validator, Draft202012Validator

import coldroute
from coldroute_schemas.decoding import EVENT_MODELS
from schemas.generate import generated_files
from tests.adoption.helpers import PAPER, ROOT

FOLDER = ROOT / "schemas"
EVENTS = [json.loads(line) for line in (PAPER / "events.jsonl").read_text().splitlines()]


def validator(name):
    schema = json.loads((FOLDER / "json" / f"{name}.json").read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_files_are_current():
    paths = [FOLDER / "asyncapi.yaml", *FOLDER.glob("json/*")]
    on_disk = {path.relative_to(FOLDER).as_posix(): path.read_text() for path in paths}
    generated = generated_files()
    stale = sorted(name for name in on_disk | generated if on_disk.get(name) != generated.get(name))
    assert not stale, "run: python schemas/generate.py"


@pytest.mark.parametrize(
    "path",
    [
        PAPER / "day.json",
        *(ROOT / f"benchmarks/days/{name}.json" for name in ("city-600-mixed", "wholesale-150")),
    ],
)
def test_real_problems_fit_their_schema(path):
    problem = json.loads(path.read_text())
    validator("problem").validate(problem)
    assert not validator("problem").is_valid(problem | {"timezon": "UTC"})


def test_real_events_and_plans_fit_their_schemas():
    for event in EVENTS:
        validator("event").validate(event)
    assert not validator("event").is_valid(EVENTS[3] | {"order": {"id": "50", "kg": -1}})
    written = json.loads((PAPER / "published-plan.json").read_text())
    plan = coldroute.evaluate(coldroute.load(PAPER / "day.json"), written).model_dump(mode="json")
    for name, document in (("written-plan", written), ("written-plan", plan), ("plan", plan)):
        validator(name).validate(document)


def test_asyncapi_takes_every_event_on_both_transports():
    document = yaml.safe_load((FOLDER / "asyncapi.yaml").read_text())

    def resolved(reference):
        return reduce(getitem, reference["$ref"].split("/")[1:], document)

    for protocol in ("mqtt", "kafka"):
        inputs = [o for n, o in document["operations"].items() if protocol in n and o["action"] == "receive"]
        messages = [resolved(m) for o in inputs for m in resolved(o["channel"])["messages"].values()]
        types = [resolved(message["payload"])["properties"]["type"]["const"] for message in messages]
        assert sorted(types) == sorted(EVENT_MODELS)
    payload = document["components"]["messages"]["OrderCreated"]["payload"]
    Draft7Validator(document | payload).validate(EVENTS[0])
