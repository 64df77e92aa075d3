"""The daemon, put together: a node, its solver processes and its HTTP server."""

import asyncio
import signal
import sys
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing, suppress
from dataclasses import dataclass

import structlog

from coldroute.daemon.clock import Clock, WallClock
from coldroute.daemon.cluster import ClusterNode
from coldroute.daemon.context import Context
from coldroute.daemon.gauges import Gauges
from coldroute.daemon.node import Node
from coldroute.daemon.runner import FleetRunner
from coldroute.daemon.settings import Settings
from coldroute.daemon.standalone import StandaloneNode
from coldroute.memory import collect_in_short_pauses, keep_the_heap_small
from coldroute.store.local import LocalStore
from coldroute.store.records import StoreError
from coldroute.web.app import build_app
from coldroute.web.server import HttpServer, listen
from coldroute_schemas.errors import InputError
from coldroute_schemas.problem import Problem

_FLUSH_SECONDS = 2
_SWITCH_SECONDS = 0.0005
"""After each system call the loop may wait this long for a busy fleet's thread. Python's own is 5 ms."""
_log = structlog.get_logger()


@dataclass(frozen=True)
class Daemon:
    node: Node
    url: str

    @property
    def fleets(self) -> dict[str, FleetRunner]:
        return self.node.fleets

    def hindrances(self) -> list[str]:
        return self.node.hindrances()

    async def ready(self) -> None:
        while self.hindrances():  # noqa: ASYNC110
            await asyncio.sleep(0.05)


@asynccontextmanager
async def running(
    settings: Settings, problems: Sequence[Problem], clock: Clock | None = None
) -> AsyncIterator[Daemon]:
    """Serves the fleets for as long as the block lasts. Raises InputError where it cannot start."""
    context = Context(settings, problems, clock or WallClock())
    async with AsyncExitStack() as resources:
        node = await _node(context, resources)
        listener = resources.enter_context(listen(*settings.http))
        context.metrics.registry.register(Gauges(node))
        server: HttpServer = HttpServer(build_app(node, lambda: server.should_exit), listener)
        async with asyncio.TaskGroup() as tasks:
            work = [tasks.create_task(node.run()), tasks.create_task(context.pool.run())]
            answering = tasks.create_task(server.answer())
            await asyncio.sleep(0)  # The node lists its connections as it starts.
            yield Daemon(node, server.url)
            server.should_exit = True
            await answering
            await _flush(node)
            for task in work:
                task.cancel()


def tune_process() -> None:
    """For a process that is the daemon and nothing else."""
    collect_in_short_pauses()
    keep_the_heap_small()
    sys.setswitchinterval(_SWITCH_SECONDS)


async def serve(settings: Settings, problems: Sequence[Problem]) -> None:
    """Until SIGTERM or SIGINT."""
    tune_process()
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with running(settings, problems) as daemon:
        _log.info("started", fleets=len(problems), url=daemon.url)
        if not (settings.state or settings.cluster):
            _log.warning("without --state, a restart forgets the day and counts revisions from 1 again")
        announcing = asyncio.create_task(_announce(daemon))
        await stop.wait()
        announcing.cancel()
        _log.info("stopping")
    _log.info("stopped")


async def _node(context: Context, resources: AsyncExitStack) -> Node:
    settings = context.settings
    if settings.cluster and settings.kafka:
        return ClusterNode(context, settings.kafka)
    try:
        node = StandaloneNode(context, resources.enter_context(closing(LocalStore(settings.state))))
        await node.recover(resources)
    except StoreError as error:
        raise InputError(f"cannot keep the state here: {error}", source=str(settings.state)) from None
    return node


async def _announce(daemon: Daemon) -> None:
    await daemon.ready()
    _log.info("ready")


async def _flush(node: Node) -> None:
    """What is left unsent goes out after the next start."""
    with suppress(TimeoutError):
        async with asyncio.timeout(_FLUSH_SECONDS):
            for outbox in node.outboxes():
                await outbox.emptied()
