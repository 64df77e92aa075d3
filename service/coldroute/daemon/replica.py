"""A copy of a fleet that another member of the cluster owns, kept for as long as someone looks at it."""

import asyncio
import copy
import time
from contextlib import AsyncExitStack

import structlog
from aiokafka import AIOKafkaConsumer
from aiokafka.errors import KafkaError

from coldroute.daemon.context import Context
from coldroute.daemon.metrics import Metrics
from coldroute.daemon.runner import FleetRunner
from coldroute.store.records import Checkpoint, Entry
from coldroute.store.shared import FleetTopics
from coldroute.transports.access import KafkaAccess
from coldroute.transports.kafka import consuming
from coldroute.transports.kafka_reading import bounds, read_range
from coldroute.transports.link import cause_of
from coldroute_schemas.errors import InputError

_POLL_SECONDS = 0.4
_IDLE_SECONDS = 120
_log = structlog.get_logger()


class Replica:
    """The last checkpoint and the journal since, as in a recovery. It plans, stores and sends nothing."""

    def __init__(self, context: Context, access: KafkaAccess, fleet: str) -> None:
        self._context, self._access, self._topics = copy.copy(context), access, FleetTopics(fleet)
        self._context.metrics = Metrics(logs_refusals=False)  # The owner counts and logs.
        self._runner: FleetRunner | None = None
        self._is_settled, self._wanted = asyncio.Event(), time.monotonic()
        self.task = asyncio.create_task(self._run())

    async def runner(self) -> FleetRunner | None:
        """None where the fleet's state cannot be had."""
        self._wanted = time.monotonic()
        await self._is_settled.wait()
        return self._runner

    async def _run(self) -> None:
        try:
            async with AsyncExitStack() as stack:
                await self._follow(await stack.enter_async_context(consuming(self._access)), stack)
        except (KafkaError, OSError, InputError) as error:
            _log.warning("cannot read another node's fleet", fleet=self._topics.fleet, cause=cause_of(error))
        finally:
            self._runner = None
            self._is_settled.set()

    async def _follow(self, consumer: AIOKafkaConsumer, stack: AsyncExitStack) -> None:
        topics, runner, stored, cursor = self._topics, None, -1, -1
        while time.monotonic() - self._wanted < _IDLE_SECONDS:
            if stored != (stored := (await bounds(consumer, topics.state))[1]):
                if (saved := await topics.checkpoint(consumer)) is None:
                    return
                tail, cursor = await self._tail(consumer, saved.cursor)
                runner = runner or await self._opened(saved, stack)
                await runner.reload(saved, tail)
            elif runner:
                tail, cursor = await self._tail(consumer, cursor)
                await runner.apply(tail)
            self._runner = runner
            self._is_settled.set()
            await asyncio.sleep(_POLL_SECONDS)

    async def _opened(self, saved: Checkpoint, stack: AsyncExitStack) -> FleetRunner:
        problem = self._context.problems[self._topics.fleet]
        runner = await FleetRunner.opened(self._context, problem, saved, _never, ())
        stack.push_async_callback(runner.aclose)
        return runner

    async def _tail(self, consumer: AIOKafkaConsumer, cursor: int) -> tuple[list[tuple[int, Entry]], int]:
        """The journal's entries after `cursor`, and the number of the last."""
        first, end = await bounds(consumer, self._topics.journal)
        records = read_range(consumer, self._topics.journal, max(first, cursor + 1), end)
        tail = [(record.offset, self._topics.entry(record)) async for record in records]
        return tail, tail[-1][0] if tail else cursor


async def _never(checkpoint: Checkpoint) -> None:
    raise AssertionError("a replica stores nothing")
