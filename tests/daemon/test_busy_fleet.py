"""One fleet's bad minute stalls neither the daemon nor another fleet."""

import asyncio
import json
import threading
from contextlib import contextmanager

import pytest

from coldroute.daemon import pool
from coldroute.live.fleet import LiveFleet
from coldroute.transports.access import MqttAccess
from coldroute.transports.messages import Incoming
from coldroute_solver.insertion import Inserter
from tests.compatibility.fleets import MONDAY, TUESDAY, at, event, fleet_file, order, stops_of, truck
from tests.compatibility.served_days import NORTH
from tests.daemon.in_process import serving
from tests.servers.mosquitto import MqttClient

BUSY = "busy"
FLEETS = [fleet_file(fleet=BUSY), fleet_file(fleet=NORTH)]


def created(fleet, name, **fields):
    return event("order.created", "07:00", fleet=fleet, order=order(name, 5, **fields))


def batch(*events):
    return [Incoming("coldroute.orders", json.dumps(each).encode()) for each in events]


def routed(rig, fleet):
    plan = rig.daemon.fleets[fleet].plan_json
    return {stop["order"] for stop in stops_of(json.loads(plan))} if plan else set()


@contextmanager
def held(monkeypatch, owner, method, applies=lambda live: live.problem.fleet == BUSY):
    """Calls of a method wait until the block ends. The event tells that one does."""
    is_holding, gate, real = threading.Event(), threading.Event(), getattr(owner, method)

    def gated(self, *arguments):
        if applies(self):
            is_holding.set()
            assert gate.wait(60)
        return real(self, *arguments)

    monkeypatch.setattr(owner, method, gated)
    try:
        yield is_holding
    finally:
        gate.set()


@pytest.mark.parametrize("step", ["apply", "commit", "snapshot"])
def test_all_else_goes_on_while_one_fleets_core_is_held(step, monkeypatch, mosquitto, tmp_path):
    async def play(office):
        async with serving(
            FLEETS, at("07:00"), state=tmp_path / "s", mqtt=MqttAccess.of(mosquitto.url)
        ) as rig:
            node = rig.daemon.node
            await rig.until(lambda: all(link.is_up() for link in node.links()))
            async with rig.page(BUSY) as busy_page, rig.page() as other_page:
                await anext(busy_page)
                with held(monkeypatch, LiveFleet, step) as is_holding:
                    await node.receive_kafka(batch(created(BUSY, "first")))
                    await rig.until(is_holding.is_set)
                    await node.receive_kafka(batch(created(BUSY, "mixed"), created(NORTH, "mixed")))
                    for fleet in (BUSY, NORTH):
                        await asyncio.to_thread(
                            office.send, f"coldroute/{fleet}/orders", created(fleet, "mqtt")
                        )
                    answer = await rig.http.post(f"/api/fleets/{NORTH}/events", json=created(NORTH, "http"))
                    assert answer.json()["status"] == "applied"
                    await rig.until(lambda: routed(rig, NORTH) == {"mixed", "mqtt", "http"})
                    assert (await rig.http.get("/healthz")).is_success
                    assert await rig.count("coldroute_orders", state="planned") == 3
                    assert await rig.count("coldroute_vehicles", fleet=BUSY) == 2
                    await anext(busy_page)
                    await anext(
                        push async for push in other_page if "routes/t1" in push or "routes/t2" in push
                    )
                    assert not routed(rig, BUSY)
            await rig.until(lambda: routed(rig, BUSY) == {"first", "mixed", "mqtt"})

    with MqttClient(mosquitto.port, "unused") as office:
        asyncio.run(play(office))


def test_a_busy_fleet_queues_posts_and_its_backlog_is_bounded(monkeypatch):
    monkeypatch.setattr("coldroute.daemon.runner._MOST_WAITING", 2)
    monkeypatch.setattr("coldroute.web.answers.BUSY_FLEET_SECONDS", 0.05)

    async def play():
        async with serving(FLEETS, at("07:00")) as rig:
            with held(monkeypatch, LiveFleet, "apply"):
                for name in "ab":
                    answer = await rig.http.post(f"/api/fleets/{BUSY}/events", json=created(BUSY, name))
                    assert (answer.status_code, answer.json()["status"]) == (202, "queued")
                assert (await rig.http.get(f"/api/fleets/{BUSY}/orders")).status_code == 503
                one_more = asyncio.create_task(rig.daemon.node.receive_kafka(batch(created(BUSY, "c"))))
                await rig.play([created(NORTH, "other")])
                assert not one_more.done()
            await one_more
            await rig.until(lambda: routed(rig, BUSY) == set("abc"))

    asyncio.run(play())


def test_reading_waits_for_a_burst_but_not_for_a_fleet_that_stays_busy(monkeypatch):
    monkeypatch.setattr("coldroute.daemon.runner._BURST", 2)
    monkeypatch.setattr("coldroute.daemon.runner._BURST_SECONDS", 3600)

    async def play():
        async with serving(FLEETS, at("07:00")) as rig:
            node = rig.daemon.node
            with held(monkeypatch, LiveFleet, "apply"):
                await node.receive_kafka(batch(created(BUSY, "a"), created(BUSY, "b")))
                paced = asyncio.create_task(node.receive_kafka(batch(created(NORTH, "paced"))))
                await rig.play([created(NORTH, "posted")])
                assert not paced.done()
                monkeypatch.setattr("coldroute.daemon.runner._BURST_SECONDS", 0)
                await node.receive_kafka(batch(created(NORTH, "late")))
            await paced
            await rig.until(lambda: routed(rig, NORTH) == {"paced", "posted", "late"})

    asyncio.run(play())


def test_a_fleet_takes_events_during_its_insertion_and_plans_the_day_that_begins_meanwhile(monkeypatch):
    async def play():
        async with serving(FLEETS, at("07:00")) as rig:
            with held(
                monkeypatch, Inserter, "insert_all", lambda inserter: hasattr(inserter, "misfits")
            ) as busy:
                await rig.post(created(NORTH, "a"))
                await rig.until(busy.is_set)
                await rig.post(created(NORTH, "b"))
                assert await rig.orders() == {(MONDAY, "a"): "pending", (MONDAY, "b"): "pending"}
                await rig.post(event("order.created", "07:00", TUESDAY, NORTH, order=order("c", 5)))
            await rig.until(lambda: routed(rig, NORTH) == {"c"})

    asyncio.run(play())


@pytest.mark.parametrize("has_process", [True, False])
def test_an_insertion_that_runs_out_of_time_is_continued_at_once(has_process, monkeypatch):
    def no_process(_):
        raise OSError("no more processes")

    monkeypatch.setattr(pool, "_INSERTION_SECONDS", 0)
    monkeypatch.setattr(pool, "_MOST_PLACES_TRIED_HERE", 100)
    monkeypatch.setattr("coldroute.live.planning.reconciling._MOST_INSERTED_AFTER_A_SEARCH", 5)
    if has_process:
        monkeypatch.setattr(pool, "solve_by_insertion", _only_if_small(pool.solve_by_insertion))
    else:
        monkeypatch.setattr(pool, "_spawned", no_process)
    orders = [order(f"o{number}", number, kg=1) for number in range(1, 13)]
    fleet = fleet_file(orders, fleet=NORTH, vehicles=[truck("t1")])

    async def play():
        async with serving([fleet], at("07:00"), holds_slices=True) as rig:
            rig.daemon.fleets[NORTH].interval = 3600
            rig.start_slices()
            await rig.until(lambda: len(routed(rig, NORTH)) == len(orders))
            await rig.until(lambda: rig.daemon.fleets[NORTH].status.last.figures.orders["pending"] == 0)
            assert await rig.count("coldroute_slices_total", result="fallback") == 2

    asyncio.run(play())


def _only_if_small(insert):
    def checked(task, seconds):
        assert task.start, "the long insertion ran in the daemon's own process"
        return insert(task, seconds)

    return checked
