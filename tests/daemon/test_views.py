"""Readers of a fleet's view get a fresh one, unless making it is real work."""

import time
from itertools import count

import pytest

from coldroute.daemon.fleet_thread import FleetThread, View


@pytest.mark.parametrize(("cpu_seconds", "second_reading"), [(0.0, 2), (0.05, 1)])
async def test_only_a_dear_view_rests_and_a_slice_still_renews_it(cpu_seconds, second_reading, monkeypatch):
    thread, numbers, clock = FleetThread("north"), count(1), count(0.0, cpu_seconds)
    monkeypatch.setattr(time, "thread_time", lambda: next(clock))
    view = View(thread, lambda: next(numbers), 0, rest_for_work=10_000)
    await view.renew()
    await view.current()
    assert await thread.call(lambda: view.last) == second_reading
    await view.renew()
    assert view.last == second_reading + 1
    thread.close()
