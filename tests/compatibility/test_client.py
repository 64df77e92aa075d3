"""A client of the release's flags, topics, HTTP routes and metrics. It passes on the release too."""

import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.compatibility.fleets import fleet_file, order, stops_of
from tests.compatibility.messages import assert_fits_old_schema, every_event
from tests.servers.mosquitto import Mosquitto, MqttClient
from tests.servers.serve import Serve, event, midday_zone

FLEET, TOKEN = "released", "a-token-for-the-tests"
METRICS = {
    "": "ready store_up workers_ready worker_restarts_total merged_positions_total",
    "transport": "transport_up input_lag_messages outbox_messages reconnects_total",
    "fleet": "planned_co2_grams planned_fuel_liters planned_distance_meters emitted_today_co2_grams"
    " emitted_co2_grams_total burnt_fuel_liters_total driven_meters_total late_orders route_changes_total"
    " plan_revision travel_degraded last_slice_timestamp_seconds slice_interval_seconds"
    " solve_duration_seconds_count solve_duration_seconds_sum",
    "fleet le": "solve_duration_seconds_bucket",
    "fleet part": "planned_cost incurred_today_cost incurred_cost_total",
    "fleet state": "orders vehicles",
    "fleet kind": "alerts search_steps_total search_improvements_total",
    "fleet outcome type": "events_total",
    "fleet reason": "refusals_total",
    "fleet result": "slices_total",
    "fleet transport": "publish_delay_seconds_count publish_delay_seconds_sum",
    "fleet le transport": "publish_delay_seconds_bucket",
}
LABEL_VALUES = {
    ("planned_cost", "part"): "dispatch transport refrigeration spoilage carbon lateness",
    ("orders", "state"): "pending planned aboard delivered failed cancelled unassigned",
    ("vehicles", "state"): "idle loading driving serving returning unavailable",
    ("alerts", "kind"): "silent excursion",
    ("slices_total", "result"): "solved idle fallback failed",
    ("search_steps_total", "kind"): "nutcracker genetic local_search",
    ("publish_delay_seconds_count", "transport"): "http mqtt",
}


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as broker:
        yield broker


@pytest.fixture(scope="module")
def daemon(broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    fleet = fleet_file(depot={"opens": "00:00", "closes": "23:59"}, timezone=midday_zone())
    flags = f"--mqtt {broker.url} --name client --slice-seconds 0.1 --iterations 5 --seed 1 --workers 1"
    flags += " --preset tuned --processes 1 --retention-days 3 --ledger-days 30 --max-rate 500"
    flags += " --log-level info --log-format json"
    words = [*flags.split(), "--state", folder / "state"]
    with Serve(folder, [fleet], *words, env={"COLDROUTE_TOKEN": TOKEN}) as daemon:
        yield daemon


@pytest.fixture(scope="module")
def heard(broker, daemon):
    """Plays a day over MQTT, and returns the client with all that came back."""

    def taken():
        return daemon.metric("coldroute_events_total", fleet=FLEET)

    def planned():
        return {stop["order"]: stop["kg"] for stop in stops_of(daemon.plan(FLEET))}

    with MqttClient(broker.port, f"coldroute/{FLEET}/#") as client:
        for kind, fields in every_event(daemon.plan(FLEET)["date"]):
            if kind == "route.accepted":
                daemon.wait_for(lambda: planned() == {"a": 12, "b": 10}, "the plan")
            before = taken()
            client.send(_topic_of(kind, fields), event(FLEET, kind, **fields))
            daemon.wait_for(lambda before=before: taken() > before, kind)
        client.send(f"coldroute/{FLEET}/orders", event(FLEET, "order.created", id="bad", order={"id": "x"}))
        daemon.wait_for(lambda: client.messages(f"coldroute/{FLEET}/rejected"), "the refusal")
        daemon.wait_for(lambda: daemon.metric("coldroute_driven_meters_total") >= 40_000, "the ledger")
        yield client


def _topic_of(kind, fields):
    if "vehicle" not in fields:
        return f"coldroute/{FLEET}/orders"
    return f"coldroute/{FLEET}/vehicles/t1/{'position' if kind == 'vehicle.position' else 'events'}"


def test_every_event_is_applied_from_its_topic(daemon, heard):
    for kind, _ in every_event(None):
        assert daemon.metric("coldroute_events_total", fleet=FLEET, type=kind, outcome="applied"), kind
    for state in ("delivered", "failed", "cancelled"):
        assert daemon.metric("coldroute_orders", fleet=FLEET, state=state) == 1


def test_routes_plans_and_refusals_come_on_their_topics_in_their_old_form(daemon, heard):
    for schema, topic in {"route": "vehicles/t1/route", "plan": "plan", "refusal": "rejected"}.items():
        for message in daemon.wait_for(lambda topic=topic: heard.messages(f"coldroute/{FLEET}/{topic}")):
            assert_fits_old_schema(schema, message)
    refusal = heard.messages(f"coldroute/{FLEET}/rejected")[0]
    assert (refusal["event"], refusal["reason"]) == ("bad", "invalid")


def test_the_route_and_the_plan_are_retained(broker, daemon, heard):
    topics = [f"coldroute/{FLEET}/vehicles/t1/route", f"coldroute/{FLEET}/plan"]
    with MqttClient(broker.port, *topics) as late:
        daemon.wait_for(lambda: {m.topic for m in list(late.received) if m.retain} == set(topics))
        assert {stop["order"] for stop in stops_of(late.messages(topics[0])[0])} == {"a", "b"}


def test_the_http_routes_answer(daemon):
    assert daemon.http.get("/healthz").json()["status"] == "ok"
    assert daemon.http.get("/readyz").json().items() >= {"ready": True, "reasons": []}.items()
    assert daemon.http.get("/api/fleets").json().items() >= {"fleets": [FLEET], "owned": [FLEET]}.items()
    assert daemon.http.head("/healthz").status_code == daemon.http.head("/readyz").status_code == 200
    assert daemon.http.get("/").headers["content-type"].startswith("text/html")
    assert_fits_old_schema("plan", daemon.plan(FLEET))
    assert daemon.status("/api/fleets/other/plan") == 404
    assert daemon.http.get("/api/fleets", headers={"Authorization": "Bearer wrong"}).status_code == 401


def test_posts_get_their_old_answers(daemon, heard):
    created = event(FLEET, "order.created", order=order("posted", 5))
    early = event(FLEET, "order.changed", order={"id": "not-yet", "kg": 1})
    for message, status in ((created, "applied"), (created, "duplicate"), (early, "deferred")):
        answer = daemon.post(message)
        assert answer.status_code == 202
        assert answer.json().items() >= {"event": message["id"], "status": status}.items()
    refused = {
        (422, "duplicate_order"): json.dumps(created | {"id": "again"}),
        (422, "unknown_zone"): json.dumps(event(FLEET, "order.created", order=order("z", 5, zone="warm"))),
        (422, "unknown_vehicle"): json.dumps(event(FLEET, "vehicle.returned", vehicle="t9")),
        (422, "unknown_type"): json.dumps(event(FLEET, "order.eaten")),
        (400, "not_json"): "{",
    }
    for expected, body in refused.items():
        answer = daemon.http.post(f"/api/fleets/{FLEET}/events", content=body)
        assert (answer.status_code, answer.json()["reason"]) == expected
        assert_fits_old_schema("refusal", answer.json())


def test_the_metrics_keep_their_names_and_labels(broker, daemon, heard):
    broker.stop()  # Reconnects have no sample before the first.
    broker.start()
    daemon.wait_for(lambda: daemon.metric("coldroute_reconnects_total") and daemon.is_up(), "a reconnect")

    families = list(text_string_to_metric_families(daemon.http.get("/metrics").text))
    samples = [sample for family in families for sample in family.samples]
    for labels, names in METRICS.items():
        for name in names.split():
            found = {" ".join(sorted(s.labels)) for s in samples if s.name == f"coldroute_{name}"}
            assert found == {labels}, name
    for (name, label), values in LABEL_VALUES.items():
        assert {s.labels[label] for s in samples if s.name == f"coldroute_{name}"} >= set(values.split())
    assert "coldroute_dropped_messages" in {family.name for family in families}
