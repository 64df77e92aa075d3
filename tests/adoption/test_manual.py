"""The reference pages stay true."""

import re
from typing import get_args

from coldroute_schemas.alerts import AlertKind
from coldroute_schemas.decoding import EVENT_MODELS, decode_event
from coldroute_schemas.events import Refusal
from coldroute_schemas.live_rules import LiveRules
from coldroute_schemas.order import Order
from coldroute_schemas.plan import RouteMessage
from coldroute_schemas.problem import Depot, Prices, Problem, RoadTravel, StraightTravel, Vehicle, Zone
from coldroute_schemas.temperatures import TemperatureRecord
from tests.adoption.helpers import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_every_field_and_event_is_described():
    models = (Problem, Prices, Depot, StraightTravel, RoadTravel, Zone, Vehicle, Order)
    names = {field for model in models for field in model.model_fields} | set(EVENT_MODELS)
    text = page("fleet-file") + page("roads") + page("messages")
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_alert_and_every_figure_of_a_record_is_described():
    names = (*get_args(AlertKind), *TemperatureRecord.model_fields, *LiveRules.model_fields)
    text = page("messages") + page("cold-chain") + page("live")
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_link_leads_to_a_page_and_a_heading():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
        return {"", *(re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings)}

    broken = [
        (path.name, target, anchor)
        for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
        for target, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", path.read_text())
        if not (goal := path.parent / target if target else path).exists()
        or (anchor and anchor not in anchors(goal))
    ]
    assert broken == []


def test_the_sample_messages_are_valid():
    event, route, refusal = examples("messages", "json")
    assert decode_event(event.encode()).type == "order.created"
    assert RouteMessage.model_validate_json(route).revision == 4
    assert Refusal.model_validate_json(refusal).reason == "unknown_zone"


def test_the_python_example_runs_on_the_sample(run, capsys):
    run("init")
    exec(examples("commands", "python")[0], {})
    out = capsys.readouterr().out
    assert "kg CO2" in out
    assert "missing_order order 1003 is nowhere in the plan" in out
