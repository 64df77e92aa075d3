"""Today's daemon resumes from the state folder, and from the Kafka records, that the release left."""

import asyncio
import uuid

import pytest

from coldroute.serving import running
from coldroute.transports.access import KafkaAccess
from tests.compatibility.commands import exported, reported
from tests.compatibility.daemon_rig import resume, total
from tests.compatibility.fleets import MONDAY, TUESDAY, WEDNESDAY, stops_of
from tests.compatibility.kafka_records import load_topics
from tests.compatibility.recorded import assert_still_said, copy_of_state_folder, recorded
from tests.compatibility.served_days import FLEET_FILES, NORTH, SENT_AGAIN
from tests.servers.mosquitto import Mosquitto

RELEASE = recorded("state-folder")
RESUMED = RELEASE["resumed"]
"""What the release showed when it resumed the same days itself."""


@pytest.fixture(scope="module", params=["state-folder", "cluster"])
def store(request):
    return request.param


@pytest.fixture(scope="module")
def seen(store, request, tmp_path_factory):
    scratch = tmp_path_factory.mktemp(store)
    folder = scratch / "state"
    with Mosquitto(scratch / "mosquitto") as broker:
        if store == "cluster":
            kafka = request.getfixturevalue("kafka")
            asyncio.run(load_topics(kafka, recorded("cluster")["topics"]))
            settings = {"cluster": True, "kafka": KafkaAccess.of(kafka), "name": uuid.uuid4().hex}
            seen = asyncio.run(resume(running, [NORTH], broker, **settings))
            seen["monday"] = exported(NORTH, MONDAY, folder, "--kafka", kafka)
        else:
            seen = asyncio.run(resume(running, list(FLEET_FILES), broker, state=copy_of_state_folder(folder)))
            seen["monday"] = exported(NORTH, MONDAY, scratch, "--state", folder)
    return seen | {"report": reported(folder, NORTH, scratch)}


def without_revision(plan):
    return {name: value for name, value in plan.items() if name != "revision"}


def test_the_plans_are_there(seen):
    for fleet, plan in seen["plans"].items():
        assert_still_said(without_revision(RESUMED["plans"][fleet]), plan, fleet)


def test_the_journal_tail_is_applied(store, seen):
    before = {stop["order"]: stop["status"] for stop in stops_of(recorded(store)["last_plan"])}
    after = {stop["order"]: stop["status"] for stop in stops_of(seen["plans"][NORTH])}
    assert (before["shop"], after["shop"]) == ("driving", "delivered")
    assert after.keys() - before.keys() == {"clinic"}


def test_revisions_go_on_and_none_has_two_contents(store, seen):
    stored = recorded(store)
    assert seen["plans"][NORTH]["revision"] > stored["last_plan"]["revision"]
    highest = max(route["revision"] for route in stored["last_routes"].values())
    assert max(route["revision"] for route in seen["routes"]) > highest
    for vehicle, last in stored["last_routes"].items():
        routes = [route for route in seen["routes"] if route["vehicle"] == vehicle]
        revisions = [route["revision"] for route in routes]
        assert last["revision"] <= revisions[0]
        assert revisions == sorted(revisions)
        for route in routes:
            if route["revision"] == last["revision"]:
                assert_still_said(last, route, vehicle)


def test_a_truck_without_news_gets_its_stored_route_again(store, seen):
    first = next(route for route in seen["routes"] if route["vehicle"] == "t2")
    assert_still_said(recorded(store)["last_routes"]["t2"], first)


@pytest.mark.parametrize("moment", ["metrics", "evening_metrics"])
def test_the_counters_go_on(seen, moment):
    samples = [sample for sample in RESUMED[moment] if sample[1]["fleet"] == NORTH]
    assert total(samples, "coldroute_driven_meters_total", {}) > 0
    for name, labels, value in samples:
        assert_still_said(value, total(seen[moment], name, labels), f"{name}{labels}")


def test_the_ids_of_yesterday_today_and_the_tail_are_remembered(seen):
    assert seen["duplicates"] == len(SENT_AGAIN)


def test_the_day_is_driven_to_its_end_with_the_right_ledger(seen):
    report = seen["report"]
    delivered = [(row["date"], row["order"], row["delivered_kg"]) for row in report["orders"]]
    today = {"bakery": 10, "clinic": 50, "inn": 30, "school": 40, "shop": 20}
    expected = [(MONDAY, "shop", 11), *((TUESDAY, name, kg) for name, kg in today.items())]
    assert sorted(row for row in delivered if row[2]) == expected
    assert {row["date"]: row["distance_km"] for row in report["days"]} == {MONDAY: 50, TUESDAY: 140}
    assert_still_said(RESUMED["report"], report, "report")
    assert_still_said(without_revision(RESUMED["evening_plan"]), seen["evening_plan"], "plan")


def test_the_later_days_orders_are_planned_on_their_day(seen):
    plan = seen["next_plan"]
    assert plan["date"] == WEDNESDAY
    assert sorted((stop["order"], stop["kg"]) for stop in stops_of(plan)) == [("market", 6), ("shop", 22)]


def test_the_finished_day_can_still_be_exported(seen):
    once_each = {event["id"]: event for event in seen["monday"]["events"]}  # One was sent again on Tuesday.
    assert_still_said(RELEASE["exports"][MONDAY], seen["monday"] | {"events": list(once_each.values())})


def test_report_reads_a_folder_that_no_newer_daemon_has_opened(tmp_path):
    folder = copy_of_state_folder(tmp_path / "state")
    assert_still_said(RELEASE["report"], reported(folder, NORTH, tmp_path))


@pytest.mark.parametrize("day", [MONDAY, TUESDAY, WEDNESDAY])
def test_export_reads_a_folder_that_no_newer_daemon_has_opened(tmp_path, day):
    folder = copy_of_state_folder(tmp_path / "state")
    assert_still_said(RELEASE["exports"][day], exported(NORTH, day, tmp_path, "--state", folder))
