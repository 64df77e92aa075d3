"""Has a fleet learn from its past days when it starts and whenever its day rolls over."""

import asyncio
import datetime as dt
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import NamedTuple, NoReturn

import structlog

from coldroute.daemon.context import Context
from coldroute.daemon.runner import FleetRunner
from coldroute.history.lesson import Homework
from coldroute.live.state.setup import LONGEST_OVERTIME
from coldroute_schemas.service_day import current_day
from coldroute_solver.learnt import Learnt

_FIRST_PLAN_WAITS_SECONDS = 20
_LOOKING_SECONDS = 0.25
_RETRY_SECONDS = 600


class Shelf(NamedTuple):
    """Where the digests of a fleet's past days are kept."""

    load: Callable[[], Awaitable[bytes | None]]
    save: Callable[[bytes], Awaitable[None]]


async def run_and_learn(context: Context, runner: FleetRunner, shelf: Shelf) -> None:
    """Runs the fleet's slices. The first waits a little for what there is to learn."""
    if not runner.problem.uses_history:
        await runner.run()
        return
    learner = _Learner(context, runner, shelf)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(learner.run())
        with suppress(TimeoutError):
            await asyncio.wait_for(learner.has_tried.wait(), _FIRST_PLAN_WAITS_SECONDS)
        await runner.run()


class _Learner:
    def __init__(self, context: Context, runner: FleetRunner, shelf: Shelf) -> None:
        self.has_tried = asyncio.Event()
        self._context, self._runner, self._shelf = context, runner, shelf
        self._log = structlog.get_logger(fleet=runner.problem.fleet)
        self._days = context.metrics.history_days.labels(runner.problem.fleet)
        self._failures = context.metrics.learning_failures.labels(runner.problem.fleet)

    async def run(self) -> NoReturn:
        """Where learning fails, what was learnt before stands."""
        runner = self._runner
        while True:
            # After a long stop the fleet is still on its old day, until its first slice.
            date = max(
                runner.date, current_day(runner.problem, self._context.clock.now() - LONGEST_OVERTIME).date
            )
            again_at = float("inf")
            try:
                await self._learn(date)
            except Exception as error:
                self._log.error(
                    "cannot learn from past days; trying again later", cause=str(error) or repr(error)
                )
                self._failures.inc()
                again_at = time.monotonic() + _RETRY_SECONDS
            self.has_tried.set()
            while runner.date <= date and time.monotonic() < again_at:  # noqa: ASYNC110
                await asyncio.sleep(_LOOKING_SECONDS)

    async def _learn(self, date: dt.date) -> None:
        settings, runner = self._context.settings, self._runner
        has_served = runner.status.last.plan.revision > 0 and runner.problem.live.learn
        kafka = settings.kafka.servers if settings.cluster and settings.kafka else None
        learnt, days = Learnt(), 0
        if settings.history or (has_served and (settings.state or kafka)):
            memory = await self._shelf.load()
            work = Homework(runner.problem, date, memory, settings.history, settings.state, kafka)
            learnt, kept, days, remarks = await self._context.pool.learn(work)
            if kept != memory:
                await self._shelf.save(kept)
            for remark in remarks:
                self._log.warning("about the history", detail=remark)
            self._log.info(
                "learnt",
                day=str(date),
                past_days=days,
                times=bool(learnt.timing),
                orders=bool(learnt.forecast),
            )
        elif runner.problem.on_time_share:
            self._log.info(
                "on_time_share takes effect once there are past days, from --history or from --state"
            )
        await runner.read(lambda live: live.learn(learnt, settings.slice_seconds))
        runner.hurry()
        self._days.set(days)
