"""The real daemon learns from its own days, on one node and in a cluster, and keeps that over a restart."""

import asyncio
import uuid
from contextlib import asynccontextmanager

import httpx
import pytest

from benchmarks.past_days import created, driven_day, messages
from coldroute.daemon.settings import Settings
from coldroute.serving import running
from coldroute.store.archive import Archive
from coldroute.store.day_export import export_day
from coldroute.transports.access import KafkaAccess
from coldroute_schemas.order import Order
from coldroute_schemas.service_day import ServiceDay
from coldroute_schemas.traffic import Traffic
from coldroute_solver.settings import Search
from tests.compatibility.daemon_rig import HandClock, total
from tests.compatibility.fleets import instant_of, stops_of
from tests.daemon.in_process import InProcess
from tests.history.town import TODAY, customers, findings, past_dates, town
from tests.live.harness import at, order

TWICE = Traffic(slowdown={"00:00": 2}, leg_spread=0.05)


class Served(InProcess):
    async def count(self, name, **labels):
        return total(await self.samples(name), name, labels)

    async def send(self, fleet, message):
        self.clock.time = max(self.clock.time, instant_of(message))
        await self.http.post(f"/api/fleets/{fleet}/events", json=message)


@asynccontextmanager
async def serving(fleet, now, **settings):
    fixed = {"http": ("127.0.0.1", 0), "search": Search(iterations=30), "slice_seconds": 0.2}
    async with (
        running(
            Settings(**fixed, **settings, improves_when_idle=False), [fleet], clock := HandClock(now)
        ) as daemon,
        httpx.AsyncClient(base_url=daemon.url, timeout=60, trust_env=False) as http,
    ):
        rig = Served(daemon, http, clock)
        await rig._reach("coldroute_slices_total", 1)
        await daemon.ready()
        yield rig


def past_day(fleet, date):
    shops = fleet.model_copy(update={"orders": [Order(**each) for each in customers(12)]})
    late = created(Order(**order("late", 11)), ServiceDay(fleet, date).instant("09:20"))
    return messages(fleet, date, [*driven_day(shops, TWICE, date, stops=6, share=1, fix_seconds=None), late])


@pytest.mark.parametrize("store", ["state", "cluster"])
def test_it_learns_at_each_roll_over_and_remembers_after_a_restart(store, request, tmp_path):
    name, settings = f"f{uuid.uuid4().hex[:8]}", {"state": tmp_path / "state"}
    fleet = town([], fleet=name, date=None, on_time_share=0.95, depot={"max_hold_minutes": 120})
    if store == "cluster":
        settings = {"cluster": True, "kafka": KafkaAccess.of(request.getfixturevalue("kafka")), "name": name}
    first = messages(fleet, TODAY, [created(Order(**order("first", 10)), at("07:30"))])[0]

    async def check(rig):
        await rig._reach("coldroute_history_days", 2)
        await rig.slice()
        plan = await rig.plan(name)
        [trip], [stop] = plan["routes"][0]["trips"], stops_of(plan)
        assert "about 1 more is likely by 09:20" in trip["waits"]
        assert 15 < (at(stop["arrives"]) - at(trip["departs"])) / 60 < 22
        assert await rig.count("coldroute_learning_failures_total") == 0
        return plan

    async def play():
        async with serving(fleet, at(f"{past_dates(2)[0]}T07:00+00:00"), **settings) as rig:
            for number, date in enumerate(past_dates(2), 1):
                for message in past_day(fleet, date):
                    await rig.send(name, message)
                await rig.slice(ServiceDay(fleet, date).closes + 5 * 3600)
                await rig._reach("coldroute_history_days", number)
            await rig.send(name, first)
            await rig.slice()
            before = await check(rig)
        async with serving(fleet, at("07:30"), **settings, retention_days=0) as rig:
            assert await check(rig) == before

    asyncio.run(play())
    if store == "state":
        with Archive(settings["state"]) as archive:
            assert archive.journal_days(name) == [TODAY]
            day = export_day(archive, name, TODAY, tmp_path / "out")
        sources = settings["state"], day.events.parent
        stored, exported = (findings(source, fleet) for source in sources)
        assert (len(stored.days), stored.learnt) == (2, exported.learnt)
