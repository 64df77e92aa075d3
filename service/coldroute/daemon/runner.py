"""Drives one fleet from the event loop: events as they come, a plan at each slice's close."""

import asyncio
import datetime as dt
import time
from collections.abc import Awaitable, Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Self, TypeVar

import structlog

from coldroute.daemon.context import Context
from coldroute.daemon.fleet_thread import FleetThread, View
from coldroute.daemon.fleet_work import FleetWork, Release, Status
from coldroute.daemon.idle_search import IdleSearch
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import LedgerEntry, Outcome, Publication
from coldroute.store.records import NOTICE, Checkpoint, Document, Entry
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox
from coldroute.travel.protocol import Travel
from coldroute.travel.threaded import unblocking_travel_for
from coldroute_schemas.alerts import AlertMessage
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import Plan, RouteMessage
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network
from coldroute_solver.task import Task

_T = TypeVar("_T")
Saver = Callable[[Checkpoint], Awaitable[None]]
"""Returns once the checkpoint is durable."""
_MOST_WAITING = 20_000
"""Entries that are stored, and wait in memory for a busy fleet."""
_BURST, _BURST_SECONDS = 250, 0.5
"""So many waiting entries are a burst, and a fleet that is not busy is through with it in that time."""
_FIRST_TRAVEL_SECONDS = 10
_REST_FOR_A_STATUS = 100


class FleetRunner:
    """Nothing is published before it is stored, so a revision that anyone has seen is never used again."""

    travel: Travel
    status: View[Status]
    _work: FleetWork

    def __init__(self, context: Context, problem: Problem, save: Saver, outboxes: Sequence[Outbox]) -> None:
        """Use `opened`."""
        self.problem = problem
        self.plan: Plan | None = None
        self.plan_json: bytes | None = None
        self.ledger: Sequence[LedgerEntry] = ()
        self.last_change: tuple[float, Publication] | None = None
        """Today's last slice that changed someone's stops."""
        self.last_slice = time.time()
        self.interval = context.settings.slice_seconds / context.clock.rate
        self.has_planned = False
        self._context, self._save, self._outboxes = context, save, outboxes
        self._log = structlog.get_logger(fleet=problem.fleet)
        self._thread = FleetThread(problem.fleet)
        self._idle_search = IdleSearch(context, problem.fleet)
        self._is_urgent, self._has_room = asyncio.Event(), asyncio.Event()
        self._waiting, self._burst_began, self._must_save = 0, 0.0, False
        self._travel_warnings: Sequence[str] = ()
        self._later_travel: Travel | None = None
        """Apart from today's, so that neither day's table of legs pushes the other's out."""
        for result in ("solved", "idle", "fallback", "failed"):  # Prometheus sees a rise only from a zero.
            context.metrics.slices.labels(problem.fleet, result)

    @classmethod
    async def opened(
        cls,
        context: Context,
        problem: Problem,
        saved: Checkpoint | None,
        save: Saver,
        outboxes: Sequence[Outbox],
    ) -> Self:
        """The fleet as it was saved, or at its first start. It has to be closed. Raises InputError."""
        runner = cls(context, problem, save, outboxes)
        try:
            await runner._open(saved)
        except BaseException:
            runner._thread.close()
            raise
        return runner

    async def aclose(self) -> None:
        self._idle_search.reset()
        self._thread.close()
        await self.travel.aclose()
        if self._later_travel:
            await self._later_travel.aclose()

    @property
    def date(self) -> dt.date:
        """The service day, as of the last status."""
        return self.status.last.date

    @property
    def refusals(self) -> Sequence[tuple[float, Refusal]]:
        return self._work.refusals

    def read(self, reader: Callable[[LiveFleet], _T]) -> asyncio.Future[_T]:
        """Waits its turn, so it sees every entry that has been handed over."""
        return self._thread.call(lambda: reader(self._work.live))

    def unstored_documents(self, vehicles: Collection[str]) -> asyncio.Future[list[Document]]:
        return self._thread.call(lambda: self._work.unstored_documents(vehicles))

    def view(self, reader: Callable[[LiveFleet], _T], first: _T, rest_for_work: float) -> View[_T]:
        return View(self._thread, lambda: reader(self._work.live), first, rest_for_work)

    def apply(self, entries: Sequence[tuple[int, Entry]]) -> asyncio.Future[list[Outcome]]:
        """Hands over the journal's next entries. They are applied whether or not anyone waits for that."""
        if self._waiting < _BURST:
            self._burst_began = time.monotonic()
        self._waiting += len(entries)
        applying = self._thread.call(self._work.apply, entries)
        applying.add_done_callback(self._note_applied)
        return asyncio.shield(applying)

    async def reload(self, saved: Checkpoint, tail: Sequence[tuple[int, Entry]]) -> None:
        """For a replica. Readers see the checkpoint only together with the journal's entries after it."""

        def load() -> tuple[Plan, Sequence[RouteMessage]]:
            work = FleetWork(self._context, self.problem, saved, lambda _: None)
            work.refusals = [
                each for each in self._work.refusals if not tail or each[0] < tail[0][1].received
            ]
            work.apply(tail)
            self._work = work
            return work.live.plan(), work.live.routes()

        plan, routes = await self._thread.call(load)
        self.plan, self.ledger = plan, saved.ledger
        if changed := [route for route in routes if route.change == "stops" and route.date == plan.date]:
            last = max(route.issued for route in changed)
            self.last_change = last.timestamp(), Publication([r for r in changed if r.issued == last])

    async def network_on(self, date: dt.date) -> Network:
        """For the current day or a later one."""
        if date <= self.date:
            return await self.travel.network(await self.read(LiveFleet.travel_needs))
        if self._later_travel is None:
            self._later_travel = await self._thread.call(unblocking_travel_for, self.problem)
        return await self._later_travel.network(
            await self.read(lambda live: live.later_days.travel_needs(date))
        )

    async def room(self) -> None:
        """Waits while the fleet is too far behind to be handed more."""
        await self._fewer_waiting_than(_MOST_WAITING)

    async def caught_up(self) -> None:
        """Waits for the end of a burst, but not for a fleet that is busy with something else."""
        if self._waiting >= _BURST and (left := self._burst_began + _BURST_SECONDS - time.monotonic()) > 0:
            with suppress(TimeoutError):
                async with asyncio.timeout(left):
                    await self._fewer_waiting_than(_BURST)

    def hurry(self) -> None:
        """Closes the slice now, and stores it."""
        self._must_save = True
        self._is_urgent.set()

    async def run(self) -> None:
        """One slice after another. One that overruns delays the next, and none is made up for."""
        await self._context.pool.started()
        for number in count():
            closed = time.monotonic()
            self._is_urgent.clear()
            await self._slice(number, closed)
            if not self._is_urgent.is_set():
                await self._plan_ahead(number)
            with suppress(TimeoutError):
                async with asyncio.timeout(max(0.001, closed + self.interval - time.monotonic())):
                    await self._is_urgent.wait()

    async def checkpoint(self) -> Checkpoint:
        return self._with_outbox(await self._thread.call(self._work.checkpoint))

    async def _open(self, saved: Checkpoint | None) -> None:
        call, loop = self._thread.call, asyncio.get_running_loop()

        def send(refusals: Sequence[Outgoing]) -> None:
            """They so reach the outboxes before the result of any later job, such as a checkpoint."""
            loop.call_soon_threadsafe(self._send, refusals)

        work = self._work = await call(FleetWork, self._context, self.problem, saved, send)
        self.status = View(
            self._thread, lambda: self._work.status(), await call(work.status), _REST_FOR_A_STATUS
        )
        if saved:
            self._show(await call(work.resume, saved))
            self._log.info("resumed", day=str(saved.day), revision=self.status.last.plan.revision)
        self.travel = await call(unblocking_travel_for, self.problem)

    async def _fewer_waiting_than(self, entries: int) -> None:
        while self._waiting >= entries:
            self._has_room.clear()
            await self._has_room.wait()

    def _note_applied(self, applying: asyncio.Future[list[Outcome]]) -> None:
        outcomes = applying.result()
        self._waiting -= len(outcomes)
        self._has_room.set()
        if any(outcome.urgent for outcome in outcomes):
            self._is_urgent.set()

    async def _slice(self, number: int, closed: float) -> None:
        metrics, fleet = self._context.metrics, self.problem.fleet
        try:
            result, release = await self._replan(number)
        except Exception:
            self._log.exception("the slice failed; the last plan stands")
            metrics.slices.labels(fleet, "failed").inc()
            return
        if release is None or release.publication.urgent:
            self._is_urgent.set()
        if release is None:
            return
        await self._store(release)
        self._publish(release, closed)
        await self.status.renew()
        metrics.slices.labels(fleet, result).inc()
        self.last_slice, self.has_planned = time.time(), True

    async def _store(self, release: Release) -> None:
        if release.checkpoint or self._must_save:
            made: Checkpoint = release.checkpoint or (await self.checkpoint())
            await self._save(checkpoint := self._with_outbox(made, release.publication.alerts))
            self._thread.call(self._work.note_saved, checkpoint)

    async def _plan_ahead(self, number: int) -> None:
        """One search for a later day that has news."""
        context, now = self._context, self._context.clock.now
        try:
            if (date := await self.read(lambda live: live.later_days.next_to_plan(now()))) is None:
                return
            network, solution, was_searched = await self.network_on(date), None, True
            if task := await self.read(lambda live: live.later_days.subproblem(date, now(), network)):
                search = replace(context.settings.search, seed=context.settings.search.seed + number)
                was_searched = (solution := await context.pool.solve(task, search)) is not None
                solution = solution or await context.pool.insert(task)
            travel = self._later_travel or self.travel
            arguments = (date, solution, was_searched and not travel.is_degraded, network, travel.warnings)
            release = await self._thread.call(self._work.commit_ahead, *arguments)
        except Exception:
            self._log.exception("a later day could not be planned; its last plan stands")
            return
        if release:
            await self._store(release)
            self._send(release.messages)
            self._log.info("planned ahead", day=str(date))

    async def _replan(self, number: int) -> tuple[str, Release | None]:
        """How the slice was planned, and what came of it: nothing, if its day has ended meanwhile."""
        context, call, work = self._context, self._thread.call, self._work
        patience = {} if number else {"patience": _FIRST_TRAVEL_SECONDS}
        network = await self.travel.network(await call(work.travel_needs), **patience)
        network, warnings = await self._with_new_places(network)
        found = self._idle_search.take()
        if not isinstance(task := await call(work.pose, network, warnings, found), Task):
            if found and task:
                self._idle_search.judge(any(route.change == "stops" for route in task.publication.routes))
            self._idle_search.go_on(
                lambda is_first: self.read(lambda live: live.review(context.clock.now(), network, is_first))
            )
            return "idle", task
        self._idle_search.reset()
        try:
            search = replace(context.settings.search, seed=context.settings.search.seed + number)
            if solution := await context.pool.solve(task, search):
                context.metrics.note_solve(self.problem.fleet, solution)
                network, warnings = await self._with_new_places(network)
                return "solved", await call(work.commit, solution, True, network, warnings)
        except Exception:
            self._log.exception("the solution could not be used; inserting instead")
        if not isinstance(task := await call(work.pose, network, warnings), Task):
            return "fallback", task
        return "fallback", await call(work.commit, await context.pool.insert(task), False, network, warnings)

    async def _with_new_places(self, network: Network) -> tuple[Network, Sequence[str]]:
        """With its warnings. Orders come in while the road server or the search is waited for."""
        if await self.read(lambda live: live.lacks_roads(network)):
            network = await self.travel.network(await self.read(LiveFleet.travel_needs))
        if (warnings := tuple(self.travel.warnings)) != self._travel_warnings:
            news = "road travel is degraded" if warnings else "road travel is back"
            self._log.warning(news, cause=list(warnings))
            self._travel_warnings = warnings
        return network, warnings

    def _with_outbox(self, checkpoint: Checkpoint, alerts: Sequence[AlertMessage] = ()) -> Checkpoint:
        """`alerts` are about to be sent."""
        queued = dict.fromkeys(
            m for outbox in self._outboxes for m in outbox.unsent_notices(checkpoint.fleet)
        )
        unsent = [
            *(NOTICE.validate_json(each.payload) for each in queued),
            *(alerts if self._outboxes else ()),
        ]
        self._must_save = bool(unsent)  # The stored outbox has to be emptied again.
        return checkpoint._replace(outbox=unsent)

    def _publish(self, release: Release, closed: float) -> None:
        routes = release.publication.routes
        if release.plan and self.plan and release.plan.date != self.plan.date:
            self.last_change = None
        if any(route.change == "stops" for route in routes):
            self.last_change = self._context.clock.now(), Publication(routes)
        self._show(release)
        for alert in release.publication.alerts:
            log = self._log.warning if alert.state == "open" else self._log.info
            log("alert", **alert.model_dump(include={"id", "kind", "state", "vehicle", "detail", "note"}))
        if not release.messages:
            return
        delay = self._context.metrics.publish_delay

        def note_delay(transport: str) -> None:
            seconds = time.monotonic() - closed
            delay.labels(self.problem.fleet, transport).observe(seconds)
            self._log.debug("sent", transport=transport, seconds=seconds, routes=len(routes))

        note_delay("http")
        for outbox in self._outboxes:
            outbox.when_sent(self.problem.fleet, note_delay)
        if routes:
            self._log.info("published", routes=len(routes), revision=self.plan and self.plan.revision)

    def _show(self, release: Release) -> None:
        self.ledger = release.ledger
        if release.plan:
            self.plan, self.plan_json = release.plan, release.messages[-1].payload
        self._send(release.messages)

    def _send(self, messages: Sequence[Outgoing]) -> None:
        for outbox in self._outboxes:
            outbox.put(messages)
