"""The real daemon in this process, on a clock that is set by hand, and seen only from outside."""

import asyncio
from contextlib import asynccontextmanager

import httpx
from prometheus_client.parser import text_string_to_metric_families

from coldroute.daemon.settings import Settings
from coldroute.transports.access import MqttAccess
from coldroute_schemas.checks import parse_problem
from coldroute_solver.settings import Search
from tests.compatibility import served_days
from tests.compatibility.fleets import TUESDAY, WEDNESDAY, at, instant_of
from tests.compatibility.served_days import FLEET_FILES, NORTH
from tests.servers.mosquitto import MqttClient
from tests.servers.process import free_port

_PATIENCE_SECONDS = 240  # The first start on a machine compiles the solver.


class HandClock:
    rate = 1.0

    def __init__(self, time):
        self.time = time

    def now(self):
        return self.time


class Rig:
    def __init__(self, daemon, http, clock):
        self.daemon, self.http, self.clock = daemon, http, clock

    async def samples(self, prefix=""):
        """Parsing is slow, so whoever polls asks for one name."""
        lines = (await self.http.get("/metrics")).text.splitlines()
        families = text_string_to_metric_families(
            "\n".join(line for line in lines if line.startswith(prefix))
        )
        return [[s.name, s.labels, s.value] for family in families for s in family.samples]

    async def count(self, name, **labels):
        return total(await self.samples(name), name, {"fleet": NORTH} | labels)

    async def plan(self, fleet=NORTH):
        return (await self.http.get(f"/api/fleets/{fleet}/plan")).raise_for_status().json()

    async def post(self, message):
        """Waits until the fleet has taken it in, which in a cluster is after the answer."""
        self.clock.time = max(self.clock.time, instant_of(message))
        before = await self.count("coldroute_events_total")
        await self.http.post(f"/api/fleets/{NORTH}/events", json=message)
        await self._reach("coldroute_events_total", before + 1)

    async def play(self, messages):
        for message in messages:
            if instant_of(message) - self.clock.time > 3600:
                await self.slice(instant_of(message))
            await self.post(message)
            await self.slice()

    async def slice(self, now=0):
        """Waits for two, since the first may have begun before now."""
        self.clock.time = max(self.clock.time, now)
        await self._reach("coldroute_slices_total", await self.count("coldroute_slices_total") + 2)

    async def _reach(self, name, value):
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while await self.count(name) < value:  # noqa: ASYNC110
                await asyncio.sleep(0.02)


def total(samples, name, labels):
    return sum(value for other, has, value in samples if other == name and labels.items() <= has.items())


@asynccontextmanager
async def serving(running, fleets, now, slice_seconds=0.03, **settings):
    clock, problems = HandClock(now), [parse_problem(FLEET_FILES[name]) for name in fleets]
    fixed = {"http": ("127.0.0.1", free_port()), "search": Search(iterations=5), "processes": 1}
    async with (
        running(Settings(slice_seconds=slice_seconds, **fixed, **settings), problems, clock) as daemon,
        httpx.AsyncClient(base_url=daemon.url, timeout=60, trust_env=False) as http,
    ):
        rig = Rig(daemon, http, clock)
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while daemon.hindrances() or not await rig.count("coldroute_slices_total"):  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        yield rig


async def resume(running, fleets, broker, **settings):
    """Serves the rest of the days from a store, and returns what was seen on the way."""
    now, seen = instant_of(served_days.JOURNAL_TAIL[-1]), {}
    with MqttClient(broker.port, f"coldroute/{NORTH}/vehicles/+/route") as trucks:
        async with serving(running, fleets, now, mqtt=MqttAccess.of(broker.url), **settings) as rig:
            await rig.slice()
            seen["plans"] = {fleet: await rig.plan(fleet) for fleet in fleets}
            seen["metrics"] = await rig.samples()
            for message in served_days.SENT_AGAIN:
                await rig.post(message)
            seen["duplicates"] = await rig.count("coldroute_events_total", outcome="duplicate")
            await rig.play(served_days.REST_OF_TUESDAY)
            seen["evening_plan"], seen["evening_metrics"] = await rig.plan(), await rig.samples()
            await rig.slice(at("07:00", WEDNESDAY))
            seen["next_plan"] = await rig.plan()
        seen["routes"] = [route for route in trucks.messages("#") if route["date"] == TUESDAY]
    return seen
