"""HTTP alone: the API, its guards and its limits."""

import json

import httpx
import pytest

from coldroute.daemon.token_bucket import TokenBucket
from coldroute_schemas.limits import MAX_MESSAGE_BYTES, MAX_NESTING
from tests.servers.serve import Serve, event, order, orders_in, small_fleet

FLEET = small_fleet()
NAME = FLEET["fleet"]
EVENTS = f"/api/fleets/{NAME}/events"


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("serve"), [FLEET], "--slice-seconds", "3600") as running:
        yield running


def created(name):
    return event(NAME, "order.created", order=order(name))


def test_an_event_counts_once_and_waits_for_the_slice_unless_a_truck_breaks_down(daemon):
    message = created("<b>café</b> / #1")
    as_curl_sends_it = {"Content-Type": "application/x-www-form-urlencoded"}
    first = daemon.http.post(EVENTS, content=json.dumps(message), headers=as_curl_sends_it)
    assert (first.status_code, first.json()) == (202, {"event": message["id"], "status": "applied"})
    assert daemon.post(message).json()["status"] == "duplicate"
    assert message["order"]["id"] not in orders_in(daemon.plan(NAME))

    daemon.post(event(NAME, "vehicle.unavailable", vehicle="truck-1")).raise_for_status()
    daemon.wait_for(lambda: orders_in(daemon.plan(NAME)).count(message["order"]["id"]) == 1)


@pytest.mark.parametrize(
    ("body", "status", "reason"),
    [
        (b"", 400, "not_json"),
        (b"[]", 422, "invalid"),
        (b" " * (MAX_MESSAGE_BYTES + 1), 413, "too_large"),
        (iter([b" " * 4096] * 100), 413, "too_large"),
        (b'{"a":' * (MAX_NESTING + 1) + b"1" + b"}" * (MAX_NESTING + 1), 422, "too_deep"),
        (b"[" * 100_000, 400, "not_json"),
        (json.dumps(created("x") | {"fleet": "other"}), 422, "wrong_fleet"),
        (json.dumps(event(NAME, "vehicle.returned", vehicle="truck-1/#")), 422, "invalid"),
        (json.dumps(event(NAME, "vehicle.returned", vehicle="truck-9")), 422, "unknown_vehicle"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_refusals(daemon, body, status, reason):
    answer = daemon.http.post(EVENTS, content=body)
    assert (answer.status_code, answer.json()["reason"]) == (status, reason)


def test_an_unknown_fleet_is_not_found(daemon):
    assert daemon.status("/api/fleets/other/plan") == 404
    assert daemon.post(created("x") | {"fleet": "other"}).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://elsewhere.example", "Content-Type": "text/plain"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        (
            {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
            403,
        ),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 202),
        ({"Host": "[::1]:9", "Sec-Fetch-Site": "same-origin"}, 202),
    ],
)
def test_only_our_own_page_may_post(daemon, headers, status):
    before = daemon.metric("coldroute_events_total")
    assert daemon.http.post(EVENTS, json=created(str(headers)), headers=headers).status_code == status
    assert daemon.metric("coldroute_events_total") - before == (status == 202)


def test_a_rebound_name_cannot_read_either(daemon):
    assert daemon.http.get(f"/api/fleets/{NAME}/plan", headers={"Host": "rebound.example"}).status_code == 403


def test_a_token_guards_all_data_and_posts_are_limited_in_rate(serve):
    daemon = serve([FLEET], env={"COLDROUTE_TOKEN": "open-sesame", "COLDROUTE_MAX_RATE": "1"})
    guarded = ("/metrics", "/api/fleets", f"/api/fleets/{NAME}/plan", f"/api/page/fleets/{NAME}/stream")
    for given in ({}, {"Authorization": "Bearer open"}, {"Authorization": b"Bearer \xff"}):
        with httpx.Client(base_url=daemon.url, headers=given, trust_env=False) as stranger:
            assert {stranger.get(path).status_code for path in guarded} == {401}
            assert {stranger.get(path).status_code for path in ("/", "/healthz", "/readyz")} == {200}
            assert stranger.post(EVENTS, json=created("x")).status_code == 401
    assert daemon.http.get("/metrics", headers={"Host": "routes.example"}).status_code == 200

    answers = [daemon.post(created(f"o{number}")) for number in range(100)]
    assert [answer.status_code for answer in answers[:10]] == [202] * 10
    refused = next(answer for answer in answers if answer.status_code == 429)
    assert (refused.json()["reason"], refused.headers["Retry-After"]) == ("too_fast", "1")
    assert "open-sesame" not in daemon.log


def test_an_allowance_fills_again_but_no_further_than_its_burst(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("coldroute.daemon.token_bucket.time.monotonic", lambda: now[0])
    allowance = TokenBucket(per_second=2, seconds=3)
    taken = []
    for now[0] in (0, 1, 1000):
        taken.append(sum(allowance.take() for _ in range(50)))
    assert taken == [6, 2, 6]
