"""Who may say what on which topic, and the decoder under fuzzing."""

import json
import os

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coldroute.daemon.clock import WallClock
from coldroute.daemon.context import Context
from coldroute.daemon.intake import Intake
from coldroute.daemon.settings import Settings
from coldroute.live.fleet import LiveFleet
from coldroute.store.journal import likely_day
from coldroute.store.records import Entry
from coldroute.transports.messages import Incoming, Outgoing
from coldroute_schemas.checks import parse_problem
from coldroute_schemas.decoding import decode_event, encode_event
from coldroute_schemas.events import Refusal
from tests.servers.serve import event, order, small_fleet

PROBLEMS = [parse_problem(small_fleet(fleet=name, orders=[order("known")])) for name in ("a", "b")]
INTAKE = Intake(Context(Settings(), PROBLEMS, WallClock()))
PLACE = {"x_km": 1, "y_km": 2}
SAMPLES = [
    event("a", "order.created", order=order("o", window=["09:00", "17:00"], date="2999-01-15", priority=1)),
    event("a", "order.changed", order={"id": "known", "kg": 2, "window": None, "vehicle": "truck-1"}),
    event("a", "order.cancelled", order={"id": "known"}),
    event("a", "order.delivered", vehicle="truck-1", order={"id": "known"}, kg=1),
    event(
        "a", "vehicle.position", vehicle="truck-1", location=PLACE, heading=9, temperatures_c={"chilled": 4}
    ),
    event("a", "vehicle.departed", vehicle="truck-1", load_kg={"chilled": 5}),
    event("a", "vehicle.delayed", vehicle="truck-1", minutes=5),
    event("a", "route.accepted", vehicle="truck-1", revision=1),
]
fuzzing = settings(
    max_examples=int(os.environ.get("COLDROUTE_TEST_EXAMPLES", "300")),
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


@pytest.mark.parametrize(
    ("topic", "message", "reason"),
    [
        ("a/vehicles/truck-1/position", SAMPLES[4], None),
        ("a/vehicles/truck-1/events", SAMPLES[3], None),
        ("a/orders", event("a", "vehicle.unavailable", vehicle="truck-2"), None),
        ("a/vehicles/truck-2/position", SAMPLES[4], "wrong_vehicle"),
        ("a/vehicles/truck-2/events", SAMPLES[3], "wrong_vehicle"),
        ("a/vehicles/truck-1/events", SAMPLES[2], "wrong_topic"),
        ("a/vehicles/truck-1/position", SAMPLES[0] | {"vehicle": "truck-1"}, "wrong_topic"),
        ("b/vehicles/truck-1/position", SAMPLES[4], "wrong_fleet"),
        ("b/orders", SAMPLES[0], "wrong_fleet"),
    ],
)
def test_a_topic_speaks_only_for_its_own(topic, message, reason):
    [entry] = INTAKE.from_mqtt([Incoming(f"coldroute/{topic}", json.dumps(message).encode())])
    assert entry.fleet == topic[0]
    assert (entry.message.reason if entry.is_refusal else None) == reason


@pytest.mark.parametrize("name", ["a/b", "+", "#", "$SYS", "a\n", "a\x00", "", "..", "x" * 65])
def test_no_id_gets_into_a_topic_unchecked(name):
    for field in ("fleet", "vehicle"):
        [entry] = INTAKE.from_kafka(
            [Incoming("coldroute.positions", json.dumps(SAMPLES[4] | {field: name}).encode())]
        )
        assert (entry.message.reason, entry.fleet) == ("invalid", "" if field == "fleet" else "a")


@pytest.mark.parametrize("message", [SAMPLES[0], SAMPLES[0] | {"order": 7}, SAMPLES[4] | {"type": "newer"}])
def test_a_lone_daemon_only_counts_the_events_of_other_fleets_good_or_bad(message):
    context, payload = Context(Settings(), PROBLEMS[1:], WallClock()), json.dumps(message).encode()
    assert Intake(context).from_kafka([Incoming("coldroute.orders", payload)]) == []
    assert Intake(context).from_mqtt([Incoming("coldroute/a/orders", payload)]) == []
    labels = {"fleet": "", "reason": "unknown_fleet"}
    assert context.metrics.registry.get_sample_value("coldroute_refusals_total", labels) == 2


def survives(payload):
    """The way of a message through the daemon: decoded, journalled, read back, applied or answered."""
    entry = INTAKE.from_http("a", payload)
    assert Entry.stored("a", entry.received, entry.payload, entry.is_refusal) == entry
    if isinstance(entry.message, Refusal):
        assert entry.message.detail
        assert len(Outgoing.refusal("a", entry.message).payload) < 5_000
        return
    assert decode_event(encode_event(entry.message)) == entry.message
    fleet = LiveFleet(PROBLEMS[0], entry.received)
    likely_day(entry, fleet.date)
    fleet.day_of(entry.message, entry.received)
    fleet.apply(entry.message, entry.received)
    LiveFleet.restore(PROBLEMS[0], fleet.snapshot())


NASTY = [
    "\ud800",
    "\x00",
    "24:00",
    "0001-01-01T00:00:00+23:59",
    "2999-12-31T23:59:59-23:59",
    "x" * 5_000,
    10**400,
]
NASTY += [
    "1970-01-01T00:00",
    "1970-01-02",
    "2999-12-30",
    "20260115T0830",
    "\u0669:00",
    1e9,
    1e308,
    -0.0,
    2**63,
]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(NASTY),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8), inner, max_size=3),
    max_leaves=5,
)


def mutated(draw, value):
    """One part of a JSON value, at any depth, replaced or removed."""
    if not isinstance(value, dict | list) or not value or draw(st.integers(0, 9)) == 0:
        return draw(st.sampled_from(NASTY) | VALUES)
    copy = value.copy()
    key = draw(st.sampled_from(list(copy) if isinstance(copy, dict) else range(len(copy))))
    if draw(st.integers(0, 9)) == 0:
        del copy[key]
    else:
        copy[key] = mutated(draw, copy[key])
    return copy


@fuzzing
@given(st.data(), st.sampled_from(SAMPLES))
def test_fuzzed_fields(data, sample):
    survives(json.dumps(mutated(data.draw, sample)).encode())


@fuzzing
@given(st.sampled_from(SAMPLES), st.integers(0, 300), st.integers(0, 8), st.binary(max_size=8))
def test_fuzzed_bytes(sample, place, removed, inserted):
    payload = json.dumps(sample).encode()
    survives(payload[:place] + inserted + payload[place + removed :])
