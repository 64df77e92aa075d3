"""The real daemon in this process, on a clock that is set by hand, and quick to start: it has no search."""

import asyncio
import json
from contextlib import asynccontextmanager
from unittest.mock import patch

import httpx

from coldroute.daemon.pool import SolverPool
from coldroute.daemon.settings import Settings
from coldroute.serving import running
from coldroute_schemas.checks import parse_problem
from tests.compatibility.daemon_rig import HandClock, Rig
from tests.compatibility.served_days import NORTH


class WorkerlessPool(SolverPool):
    """As after every solver process has died, so each slice inserts. The first waits for `may_start`."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.may_start = asyncio.Event()

    async def run(self):
        await asyncio.Event().wait()

    async def started(self):
        await self.may_start.wait()


class InProcess(Rig):
    def start_slices(self):
        self.daemon.node.context.pool.may_start.set()

    async def until(self, condition):
        async with asyncio.timeout(60):
            while not condition():  # noqa: ASYNC110
                await asyncio.sleep(0.01)

    async def orders(self, fleet=NORTH, **query):
        answer = await self.http.get(f"/api/fleets/{fleet}/orders", params=query)
        return {(row["order"]["date"], row["order"]["id"]): row["state"] for row in answer.json()["orders"]}

    @asynccontextmanager
    async def page(self, fleet=NORTH):
        """The pushes of the page's stream."""
        async with self.http.stream("GET", f"/api/page/fleets/{fleet}/stream") as stream:
            yield (json.loads(line.removeprefix("data:")) async for line in stream.aiter_lines() if line)


@asynccontextmanager
async def serving(fleets, now, holds_slices=False, **settings):
    clock, settings = HandClock(now), Settings(http=("127.0.0.1", 0), slice_seconds=0.03, **settings)
    with patch("coldroute.daemon.context.SolverPool", WorkerlessPool):
        async with (
            running(settings, [parse_problem(fleet) for fleet in fleets], clock) as daemon,
            httpx.AsyncClient(base_url=daemon.url, timeout=60, trust_env=False) as http,
        ):
            rig = InProcess(daemon, http, clock)
            if not holds_slices:
                rig.start_slices()
            yield rig
