"""Spare solver time improves a plan, gives way to news, and ends."""

import asyncio
import datetime as dt
import random

import pytest

from coldroute.daemon.pool import SolverPool
from coldroute_solver.settings import Search
from tests.servers.serve import event, order, orders_in, small_fleet
from tests.solver.days import papers_task

SEARCHES = "coldroute_idle_searches_total"


def fleet_that_loads_later(orders):
    dice, fleet = random.Random(1), small_fleet()
    fleet["orders"] = [order(str(n), dice.uniform(-9, 9), dice.uniform(-9, 9), kg=10) for n in range(orders)]
    fleet["vehicles"] = [{"id": "van", "count": 20, "capacity_kg": 100, "cost_per_km": 1}]
    fleet["depot"] |= {"opens": str(dt.time(16)), "closes": str(dt.time(22))}
    return fleet


@pytest.mark.usefixtures("idle_search")
def test_a_plan_improves_after_a_restart_until_it_no_longer_gains_and_again_after_news(serve, tmp_path):
    fleet = fleet_that_loads_later(100)
    name, flags = (
        fleet["fleet"],
        ("--state", tmp_path / "state", "--slice-seconds", "0.1", "--iterations", "1"),
    )
    daemon = serve([fleet], *flags, "--no-idle-search")
    daemon.wait_for(lambda: daemon.metric("coldroute_slices_total", result="idle") > 5)
    first = daemon.plan(name)
    assert (daemon.metric(SEARCHES), first["revision"], daemon.stop()) == (0, 1, 0)

    daemon = serve([fleet], *flags)

    def is_quiet():
        """For twenty slices."""
        searches, slices = daemon.metric(SEARCHES), daemon.metric("coldroute_slices_total")
        daemon.wait_for(lambda: daemon.metric("coldroute_slices_total") > slices + 20)
        return daemon.metric(SEARCHES) == searches and daemon.metric(SEARCHES, result="fruitless") >= 3

    daemon.wait_for(is_quiet)
    better = daemon.plan(name)
    assert daemon.metric(SEARCHES, result="improved") > 0
    assert daemon.metric("coldroute_slices_total", result="solved") == 0
    assert better["cost"]["total"] < first["cost"]["total"]
    assert sorted(orders_in(better)) == sorted(orders_in(first))

    searches = daemon.metric(SEARCHES)
    daemon.post(event(name, "order.created", order=order("new"))).raise_for_status()
    daemon.wait_for(lambda: "new" in orders_in(daemon.plan(name)) and daemon.metric(SEARCHES) > searches)


async def test_an_endless_spare_search_gives_its_worker_up_to_a_slice():
    restarts, task, endless = [], papers_task(), Search(iterations=10**7)
    pool = SolverPool(1, lambda: restarts.append(1))
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(pool.run())
        await pool.started()
        for ending in ("a slice needs the worker", "its fleet has news"):
            spare = tasks.create_task(pool.solve(task, endless, is_spare=True))
            await asyncio.sleep(0.3)
            assert (spare.done(), pool.has_idle_worker) == (False, False)
            assert await pool.solve(task, endless, is_spare=True) is None
            if ending == "its fleet has news":
                spare.cancel()
            assert (await pool.solve(task, Search(iterations=1))).routes
            assert spare.cancelled() or await spare is None
        assert (pool.has_idle_worker, restarts) == (True, [])
        running.cancel()
