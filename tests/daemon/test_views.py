"""Readers of a fleet's view get a fresh one, unless making it is real work."""

import time
from itertools import chain, count, repeat

import pytest

from coldroute.daemon.fleet_thread import FleetThread, View


@pytest.mark.parametrize(("work", "reading"), [((0, 0), 3), ((0, 0.05), 3), ((0.05, 0.05), 2)])
async def test_only_a_view_that_is_always_dear_rests_and_a_slice_still_renews_it(work, reading, monkeypatch):
    thread, numbers, clock = FleetThread("north"), count(1), chain([0, work[0], 0, work[1]], repeat(0))
    monkeypatch.setattr(time, "thread_time", lambda: next(clock))
    view = View(thread, lambda: next(numbers), 0, rest_for_work=10_000)
    for _ in work:
        await view.renew()
    await view.current()
    assert await thread.call(lambda: view.last) == reading
    await view.renew()
    assert view.last == reading + 1
    thread.close()
