"""The real daemon, solver processes and all, in a thread, on a clock that runs and can be put forward."""

import asyncio
import datetime as dt
import time
from concurrent.futures import Future
from contextlib import contextmanager
from threading import Event, Thread

import httpx

from coldroute.daemon.settings import Settings
from coldroute.serving import running
from coldroute_schemas.checks import parse_problem
from coldroute_solver.settings import Search


class MovingClock:
    rate = 1.0

    def __init__(self, moment):
        self.jump_to(moment)

    def jump_to(self, moment):
        self._offset = dt.datetime.fromisoformat(moment).timestamp() - time.time()

    def now(self):
        return time.time() + self._offset


@contextmanager
def daemon_at(clock, fleet, **settings):
    """Gives an HTTP client for it."""
    defaults = {"http": ("127.0.0.1", 0), "slice_seconds": 0.5, "search": Search(iterations=5)}
    settings, started, stop = Settings(**defaults | settings), Future(), Event()

    async def serve():
        async with running(settings, [parse_problem(fleet)], clock) as daemon:
            await daemon.ready()
            started.set_result(daemon.url)
            await asyncio.to_thread(stop.wait)

    thread = Thread(target=lambda: asyncio.run(serve()), daemon=True)
    thread.start()
    headers = {"Authorization": f"Bearer {settings.token}"} if settings.token else {}
    try:
        with httpx.Client(base_url=started.result(240), headers=headers, timeout=60, trust_env=False) as http:
            yield http
    finally:
        stop.set()
        thread.join(60)
