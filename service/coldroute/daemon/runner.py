"""Drives one fleet's live core: events as they come, a plan at each slice's close."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

import structlog

from coldroute.daemon.context import Context
from coldroute.live.fleet import LiveFleet
from coldroute.live.results import LedgerEntry, Outcome, Publication
from coldroute.store.records import Checkpoint, Entry
from coldroute.transports.messages import Outgoing
from coldroute.transports.outbox import Outbox
from coldroute.travel import travel_for
from coldroute_schemas.events import Refusal
from coldroute_schemas.plan import Plan
from coldroute_schemas.problem import Problem
from coldroute_solver.network import Network, offline_network

Saver = Callable[[Checkpoint], Awaitable[None]]
"""Returns once the checkpoint is durable."""
_FIRST_TRAVEL_SECONDS = 10


class FleetRunner:
    """Nothing is published before it is stored, so a revision that anyone has seen is never used again."""

    def __init__(
        self,
        context: Context,
        problem: Problem,
        saved: Checkpoint | None,
        save: Saver,
        outboxes: Sequence[Outbox],
    ) -> None:
        self.problem, self.travel = problem, travel_for(problem)
        self.network: Network = offline_network(problem)
        self.live = (
            LiveFleet.restore(problem, saved.snapshot) if saved else LiveFleet(problem, context.clock.now())
        )
        self.cursor = saved.cursor if saved else -1
        self.plan: Plan | None = None
        self.plan_json: bytes | None = None
        self.ledger: list[LedgerEntry] = [*saved.ledger] if saved else []
        self.refusals = deque[tuple[float, Refusal]](maxlen=50)
        self.publications = deque[tuple[float, Publication]](maxlen=20)
        self.changes = 0
        """Rises with every event and every publication."""
        self.last_slice = time.time()
        self.interval = context.settings.slice_seconds / context.clock.rate
        self.has_planned = False
        self._context, self._save, self._outboxes = context, save, outboxes
        self._log = structlog.get_logger(fleet=problem.fleet)
        self._is_urgent = asyncio.Event()
        self._has_unsaved_news = True
        self._unsaved_ledger: list[LedgerEntry] = []
        self._travel_warnings: list[str] = []
        for result in ("solved", "idle", "fallback", "failed"):  # Prometheus sees a rise only from a zero.
            context.metrics.slices.labels(problem.fleet, result)
        if saved:
            self._resume(saved)

    def apply(self, number: int, entry: Entry) -> Outcome:
        """Takes in the journal's next entry."""
        message, now = entry.message, entry.received
        if isinstance(message, Refusal):
            kind, outcome = "invalid", Outcome("refused", [message])
        else:
            kind = message.type
            try:
                outcome = self.live.apply(message, now)
            except (
                Exception
            ):  # One event never stops the fleet, neither now nor when the journal is read again.
                self._log.exception("an event could not be applied", id=message.id)
                detail = "coldroute could not apply this event; its log has the cause"
                outcome = Outcome("refused", [Refusal(event=message.id, reason="internal", detail=detail)])
        self.cursor, self._has_unsaved_news = number, True
        self.changes += 1
        self._context.metrics.events(entry.fleet, kind, outcome.status).inc()
        if outcome.refusals:
            self._refuse(outcome.refusals, now)
        if outcome.urgent:
            self.hurry()
        return outcome

    def hurry(self) -> None:
        """Closes the slice now, and stores it."""
        self._has_unsaved_news = True
        self._is_urgent.set()

    async def run(self) -> None:
        """One slice after another. One that overruns delays the next, and none is made up for."""
        try:
            await self._context.pool.started()
            for number in count():
                closed = time.monotonic()
                self._is_urgent.clear()
                await self._slice(number, closed)
                with suppress(TimeoutError):
                    async with asyncio.timeout(max(0.001, closed + self.interval - time.monotonic())):
                        await self._is_urgent.wait()
        finally:
            await self.travel.aclose()

    def checkpoint(self) -> Checkpoint:
        fleet = self.problem.fleet
        unsent = dict.fromkeys(
            message for outbox in self._outboxes for message in outbox.unsent_refusals(fleet)
        )
        refusals = [Refusal.model_validate_json(message.payload) for message in unsent]
        self._has_unsaved_news = bool(refusals)  # The stored outbox has to be emptied again.
        return Checkpoint(
            fleet, self.live.date, self.live.snapshot(), self.cursor, refusals, [*self._unsaved_ledger]
        )

    async def _slice(self, number: int, closed: float) -> None:
        metrics, fleet = self._context.metrics, self.problem.fleet
        try:
            result, publication = await self._replan(number)
        except Exception:
            self._log.exception("the slice failed; the last plan stands")
            metrics.slices.labels(fleet, "failed").inc()
            return
        self._refuse(publication.refusals, self._context.clock.now())
        self._unsaved_ledger += publication.ledger
        plan = self._plan_to_publish(publication)
        if self._has_unsaved_news or plan or publication.routes or publication.ledger:
            await self._save(self.checkpoint())
            self._unsaved_ledger = []
        self._publish(publication, plan, closed)
        metrics.slices.labels(fleet, result).inc()
        self.last_slice, self.has_planned = time.time(), True

    async def _replan(self, number: int) -> tuple[str, Publication]:
        """How the slice was planned, and what came of it."""
        context, live = self._context, self.live
        live.advance(context.clock.now())
        patience = {} if number else {"patience": _FIRST_TRAVEL_SECONDS}
        network = self.network = await self.travel.network(live.travel_needs(), **patience)
        result = "fallback"
        try:
            search = replace(context.settings.search, seed=context.settings.search.seed + number)
            live.settle(context.clock.now(), network)
            if (task := live.subproblem(context.clock.now(), network)) is None:
                result = "idle"
            elif solution := await context.pool.solve(task, search):
                context.metrics.note_solve(self.problem.fleet, solution)
                return "solved", live.commit(solution, context.clock.now(), network)
        except Exception:
            self._log.exception("the solution could not be used; inserting instead")
        return result, live.commit(None, context.clock.now(), network)

    def _plan_to_publish(self, publication: Publication) -> Plan | None:
        """The core's plan with the road server's warnings, where either has changed."""
        warnings = list(self.travel.warnings)
        if warnings == self._travel_warnings and publication.plan is None and self.plan:
            return None
        if warnings != self._travel_warnings:
            self._log.warning(
                "road travel is degraded" if warnings else "road travel is back", cause=warnings
            )
            self._travel_warnings = warnings
        plan = publication.plan or self.live.plan()
        return plan.model_copy(update={"warnings": [*plan.warnings, *warnings]})

    def _publish(self, publication: Publication, plan: Plan | None, closed: float) -> None:
        if publication.ledger or plan:
            self.ledger = [
                entry for entry in (*self.ledger, *publication.ledger) if entry.date == self.live.date
            ]
            self.changes += 1
        if plan and self.plan and plan.date != self.plan.date:
            self.publications.clear()
        if any(route.change == "stops" for route in publication.routes):
            self.publications.append((self._context.clock.now(), replace(publication, plan=None)))
        if not (publication.routes or plan):
            return
        self._send([Outgoing.route(route) for route in publication.routes], plan)
        delay = self._context.metrics.publish_delay

        def note_delay(transport: str) -> None:
            seconds = time.monotonic() - closed
            delay.labels(self.problem.fleet, transport).observe(seconds)
            self._log.debug("sent", transport=transport, seconds=seconds, routes=len(publication.routes))

        note_delay("http")
        for outbox in self._outboxes:
            outbox.when_sent(self.problem.fleet, note_delay)
        if publication.routes:
            self._log.info(
                "published", routes=len(publication.routes), revision=self.plan and self.plan.revision
            )

    def _resume(self, saved: Checkpoint) -> None:
        """Whether the brokers got the last routes is not known, so they get them again."""
        plan = self.live.plan()
        refusals = [Outgoing.refusal(saved.fleet, refusal) for refusal in saved.outbox]
        self._send([*map(Outgoing.route, self.live.routes()), *refusals], plan if plan.revision else None)
        self._log.info("resumed", day=str(saved.day), revision=plan.revision)

    def _refuse(self, refusals: Sequence[Refusal], now: float) -> None:
        self.refusals.extend((now, refusal) for refusal in refusals)
        self._context.metrics.note_refusals(self.problem.fleet, refusals)
        self._send([Outgoing.refusal(self.problem.fleet, refusal) for refusal in refusals])

    def _send(self, messages: list[Outgoing], plan: Plan | None = None) -> None:
        if plan:
            messages.append(Outgoing.plan(plan))
            self.plan, self.plan_json = plan, messages[-1].payload
        for outbox in self._outboxes:
            outbox.put(messages)
