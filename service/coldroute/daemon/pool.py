"""Solver processes, each replaced on its own when it dies or hangs.

`ProcessPoolExecutor` cannot do that: one death breaks all its work for good, and a time-out stops nothing.
"""

import asyncio
import multiprocessing
import pickle
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple, NoReturn

import structlog

from coldroute.daemon import worker
from coldroute.history.lesson import Homework, Lesson
from coldroute.transports.link import Backoff
from coldroute_solver.fallback import solve_by_insertion
from coldroute_solver.settings import DEFAULT_SECONDS, Search
from coldroute_solver.task import Solution, Task

_WARM_UP_SECONDS = 600
_GRACE_SECONDS = 5
_UNTIMED_SECONDS = 600
_INSERTION_SECONDS = 10
"""Then what there is gets published, and the search has another try."""
_INSERTION_PATIENCE_SECONDS = 60
_MOST_PLACES_TRIED_HERE = 100_000
"""They take about as long as a process takes to start."""
_LEARNING_SECONDS = 3600
_BYTES_AT_ONCE = 2**20
_log = structlog.get_logger()


class _Request(NamedTuple):
    question: bytes
    search: Search
    answer: asyncio.Future[Solution | None]
    """Once it is done, the search is not wanted any more."""

    def settle(self, solution: Solution | None) -> None:
        if not self.answer.done():
            self.answer.set_result(solution)


class _Worker(NamedTuple):
    pid: int | None
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    async def ask(self, question: bytes) -> None:
        """In pieces, or the transport would copy a road table of any size in one go."""
        for first in range(0, len(question), _BYTES_AT_ONCE):
            self.writer.write(question[first : first + _BYTES_AT_ONCE])
            await self.writer.drain()

    async def reply(self) -> object:
        (length,) = worker.LENGTH.unpack(await self.reader.readexactly(worker.LENGTH.size))
        return pickle.loads(await self.reader.readexactly(length))


class SolverPool:
    def __init__(self, size: int, on_restart: Callable[[], None]) -> None:
        self.warm_workers = 0
        self._size, self._on_restart = size, on_restart
        self._requests = asyncio.Queue[_Request]()
        self._is_spare: dict[asyncio.Future[Solution | None], bool] = {}
        """For each answer that someone waits for."""
        self._has_started = asyncio.Event()
        self._inserting = asyncio.Semaphore(size + 1)
        self._learning = asyncio.Lock()

    async def run(self) -> None:
        """The first worker fills the compiler's cache for the others."""
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._keep_one())
            await self._has_started.wait()
            for _ in range(self._size - 1):
                tasks.create_task(self._keep_one())

    async def started(self) -> None:
        """Waits until the first worker is warm, or has failed."""
        await self._has_started.wait()

    @property
    def has_idle_worker(self) -> bool:
        return sum(not answer.done() for answer in self._is_spare) < self.warm_workers

    async def solve(self, task: Task, search: Search, is_spare: bool = False) -> Solution | None:
        """None where the search failed, or no worker is there for it.

        A spare search waits for no worker, and is stopped as soon as any other would have to.
        """
        question = await asyncio.to_thread(pickle.dumps, (task, search))
        if not self.warm_workers or (is_spare and not self.has_idle_worker):
            return None
        spare = [answer for answer, is_so in self._is_spare.items() if is_so and not answer.done()]
        if spare and not self.has_idle_worker:
            spare[-1].set_result(None)
        request = _Request(question, search, asyncio.get_running_loop().create_future())
        self._requests.put_nowait(request)
        self._is_spare[request.answer] = is_spare
        try:
            return await request.answer
        finally:
            del self._is_spare[request.answer]

    async def insert(self, task: Task) -> Solution:
        """A plan without a search. A long insertion gets a process of its own, and so takes no worker."""
        routed = sum(len(trip) for trips in task.start.values() for trip in trips)
        if (len(task.jobs) - routed) * len(task.jobs) > _MOST_PLACES_TRIED_HERE:
            question = await asyncio.to_thread(pickle.dumps, (task, _INSERTION_SECONDS))
            with suppress(OSError, EOFError):
                async with (
                    self._inserting,
                    _spawned(worker.insert) as process,
                    asyncio.timeout(_INSERTION_PATIENCE_SECONDS),
                ):
                    await process.ask(question)
                    if isinstance(solution := await process.reply(), Solution):
                        return solution
            _log.error("no process could insert the orders; the daemon does it itself")
        return await asyncio.to_thread(solve_by_insertion, task, _INSERTION_SECONDS)

    async def learn(self, work: Homework) -> Lesson:
        """In a process of its own, one fleet at a time: it takes no worker, and its memory is given back."""
        question = await asyncio.to_thread(pickle.dumps, work)
        async with self._learning, _spawned(worker.learn) as process, asyncio.timeout(_LEARNING_SECONDS):
            await process.ask(question)
            reply = await process.reply()
        if not isinstance(reply, bytes):
            raise RuntimeError(reply)
        lesson: Lesson = await asyncio.to_thread(pickle.loads, reply)
        return lesson

    async def _keep_one(self) -> NoReturn:
        backoff = Backoff()
        while True:
            try:
                async with _spawned(worker.work) as process:
                    await _warm_up(process)
                    backoff = Backoff()
                    await self._serve(process)
            except TimeoutError:
                _log.error("a solver process hung; replacing it")
            except (OSError, EOFError):
                _log.error("a solver process ended; replacing it")
            self._has_started.set()
            self._on_restart()
            await backoff.pause()

    async def _serve(self, process: _Worker) -> NoReturn:
        self.warm_workers += 1
        self._has_started.set()
        try:
            while True:
                await self._answer_one(process)
        finally:
            self.warm_workers -= 1
            while not self.warm_workers and not self._requests.empty():
                self._requests.get_nowait().settle(None)

    async def _answer_one(self, process: _Worker) -> None:
        # Listening before there is a request notices the death of an idle worker.
        reply, taking = asyncio.create_task(process.reply()), asyncio.create_task(self._requests.get())
        try:
            await asyncio.wait([reply, taking], return_when=asyncio.FIRST_COMPLETED)
            if reply.done():
                await reply
            if (request := await taking).answer.done():
                return
            async with asyncio.timeout(_patience(request.search)):
                await process.ask(request.question)
                ends: list[asyncio.Future[Any]] = [reply, request.answer]
                await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            if not reply.done():
                async with asyncio.timeout(_GRACE_SECONDS):
                    await process.ask(worker.STOP)
                    await reply
            result = await reply
            if isinstance(result, Solution):
                request.settle(result)
            elif not request.answer.done():
                _log.error("the search failed", exception=result)
        finally:
            if not reply.cancel() and not reply.cancelled():
                reply.exception()  # Where asking failed first, asyncio would log this one as overlooked.
            if not taking.cancel():
                taking.result().settle(None)


@asynccontextmanager
async def _spawned(job: Callable[[socket.socket], None]) -> AsyncIterator[_Worker]:
    ours, theirs = socket.socketpair()
    process = multiprocessing.get_context("spawn").Process(target=job, args=(theirs,), daemon=True)
    with theirs:
        process.start()
    try:
        reader, writer = await asyncio.open_connection(sock=ours)
        try:
            yield _Worker(process.pid, reader, writer)
        finally:
            writer.transport.abort()
    finally:
        process.kill()
        process.join()


async def _warm_up(process: _Worker) -> None:
    async with asyncio.timeout(_WARM_UP_SECONDS):
        while await process.reply() == "compiling":
            _log.info("compiling the solver for this machine; this takes under a minute, once")
    _log.info("a solver process is warm", pid=process.pid)


def _patience(search: Search) -> float:
    """The search keeps its own deadline; this is the kill behind it."""
    if search.iterations is not None:
        return _UNTIMED_SECONDS
    return 1.5 * (search.seconds or DEFAULT_SECONDS) + _GRACE_SECONDS
