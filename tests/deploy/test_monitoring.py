"""The shipped scrape job, rules and dashboard, on a real Prometheus that scrapes the real daemon."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from tests.servers.prometheus import Prometheus
from tests.servers.serve import event, order, small_fleet

DEPLOY = Path(__file__).parents[2] / "deploy"
TOKEN = "a-token-for-prometheus"


def rules():
    groups = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"]
    return [rule for group in groups for rule in group["rules"]]


def dashboard_queries():
    dashboard = json.loads((DEPLOY / "grafana/dashboards/coldroute.json").read_text())
    queries = [target["expr"] for panel in dashboard["panels"] for target in panel["targets"]]
    queries += re.findall(r"label_values\((\w+), fleet\)", json.dumps(dashboard["templating"]))
    return [re.sub(r"\$__\w+", "5m", query).replace("$fleet", "example") for query in queries]


def shipped_config(folder, daemon):
    """With only the addresses and the pace changed."""
    shutil.copytree(DEPLOY / "prometheus", folder)
    (folder / "token").write_text(TOKEN)
    config = folder / "prometheus.yml"
    text = config.read_text().replace("coldroute:8080", f"127.0.0.1:{daemon.port}").replace("15s", "500ms")
    config.write_text(text.replace("/run/secrets/read_token", str(folder / "token")))
    return config


def test_every_query_finds_its_series_in_the_daemon(serve, mosquitto, tmp_path):
    fleet = small_fleet(fleet="example", orders=[order("light"), order("heavy", kg=5000)])
    daemon = serve(
        [fleet], "--mqtt", mosquitto.url, env={"COLDROUTE_TOKEN": "writes", "COLDROUTE_READ_TOKEN": TOKEN}
    )
    daemon.post(event("example", "order.created", order=order("later"))).raise_for_status()
    selectors = {
        selector
        for rule in rules()
        for selector in re.findall(r"\b(?:up\b|(?:fleet:)?coldroute_\w+)(?:\{.*?\})?", rule["expr"])
    }
    assert len(selectors) >= len(rules())

    with Prometheus(shipped_config(tmp_path / "prometheus", daemon)) as prometheus:
        for query in [*selectors, *dashboard_queries()]:
            prometheus.wait_for(lambda query=query: prometheus.values(query), query, timeout=60)

        def running_rules():
            return [rule for group in prometheus.api("rules")["groups"] for rule in group["rules"]]

        def raised():
            return [rule["name"] for rule in running_rules() if rule.get("alerts")]

        prometheus.wait_for(lambda: all(rule["health"] == "ok" for rule in running_rules()), "every rule")
        prometheus.wait_for(lambda: raised() == ["ColdrouteOrdersUnassigned"], "the one true alert")
        planned_kg = prometheus.values('coldroute_planned_co2_grams{fleet="example"} / 1000')
        assert planned_kg == [pytest.approx(daemon.plan("example")["co2_kg"], abs=0.01)]


@pytest.mark.parametrize(
    ("metric", "labels", "expected"),
    [("emitted_co2_grams_total", "", 180), ("incurred_cost_total", ',part="transport"', 180_000)],
)
def test_the_totals_hold_when_a_fleet_moves_to_another_node_and_back(tmp_path, metric, labels, expected):
    [query] = [query for query in dashboard_queries() if metric in query]
    # Node b begins from a checkpoint, a little behind, and a goes on reporting for a moment.
    nodes = {
        "a": "500000 530000 560000 560000 stale _ 650000 680000",
        "b": "_ _ _ 555000 590000 620000 stale _",
    }
    series = [
        {"series": f'coldroute_{metric}{{fleet="example",instance="{node}"{labels}}}', "values": values}
        for node, values in nodes.items()
    ]
    check = {"expr": query, "eval_time": "290s", "exp_samples": [{"labels": "{}", "value": expected}]}
    cases = tmp_path / "cases.yml"
    cases.write_text(
        yaml.safe_dump(
            {
                "evaluation_interval": "10s",
                "tests": [{"interval": "40s", "input_series": series, "promql_expr_test": [check]}],
            }
        )
    )
    result = subprocess.run(["promtool", "test", "rules", cases], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_each_alert_fires_on_bad_figures_alone():
    cases = Path(__file__).with_name("alerts.test.yml")
    result = subprocess.run(["promtool", "test", "rules", cases], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert set(re.findall(r"alertname: (\w+)", cases.read_text())) == {rule["alert"] for rule in rules()}
